"""Move lifecycle, `pre` and `post` scripts to where the new manager runs them at the same times."""

from lclint.engine.problem import NoFixError
from lclint.errors import LclintError
from lclint.facts.project_facts import Facts
from lclint.fixes import joining
from lclint.fixes.migration.context import Migration, Note, facts_with, script_place
from lclint.fixes.migration.hooks.placement import Orders, PlacementProblem, accept_moves, solve
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.lifecycle import Pair, hook_pairs
from lclint.project.package import Package
from lclint.shell.actions import Request
from lclint.shell.tools import Effect


def firing_orders(facts: Facts, package: Package) -> Orders:
    verbs = ("install", "version", "pack", *([] if package.is_private else ["publish"]))
    orders = {verb: facts.hooks(verb, package, usual=True) for verb in verbs}
    # Managers differ too much in which install hooks they fire again on `remove`.
    removing = facts.hooks("remove", package, usual=True)
    orders["remove"] = [hook for hook in removing if hook.endswith("uninstall")]
    return tuple((verb, tuple(dict.fromkeys(hooks))) for verb, hooks in orders.items())


def only_installs_git_hooks(facts: Facts, package: Package, script: str) -> bool:
    """True if the script only sets up git hooks.

    Such a script has nothing to do on pack or publish, though `prepare` runs there.
    """
    effects = {
        facts.planner.tools.effect(run.program) for run in facts.planner.reach(package, script).runs
    }
    return effects - {Effect.NOTHING, Effect.CONDITION} == {Effect.GIT_HOOKS}


def keep_lifecycle_scripts(migration: Migration, package: Package, old: Orders) -> None:
    """Move lifecycle scripts so that they run when they did.

    `old` is `firing_orders` under the old manager, from before anything was edited.
    """
    facts, scripts = migration.target, package.scripts
    new = firing_orders(facts, package)
    involved = [
        h for h in scripts if scripts[h].strip() and any(h in hooks for _, hooks in (*old, *new))
    ]
    for_install = {hook for hook in involved if only_installs_git_hooks(facts, package, hook)}
    had = tuple((verb, _wanted(verb, old, new, involved, for_install)) for verb, _ in old)
    has_consumers = migration.source.publication(package).may_be_published
    by_hook = solve(PlacementProblem(had, new, tuple(involved), has_consumers))
    moved = [s for s in involved if by_hook.get(s) != (s,) or _hooks_of(by_hook, s) != [s]]
    if not moved:
        return
    editor = ScriptEditor(facts, package)
    try:
        _rearrange(editor, by_hook, moved)
    except NoFixError as error:
        text = f"{package.name}: its lifecycle scripts are left as they are: {error}"
        migration.to_do.append(Note(text, script_place(package, moved[0])))
        return
    moves = [_described(script, _hooks_of(by_hook, script), editor) for script in moved]
    accept_moves(migration, package, editor, "; ".join(filter(None, moves)))


def _wanted(
    verb: str, old: Orders, new: Orders, involved: list[str], for_install: set[str]
) -> tuple[str, ...]:
    """Return the scripts that the command should run.

    Beyond the install, a script that sets up git hooks may run or not, as `new` has it.
    """
    was, will = dict(old), dict(new)
    hooks = [hook for hook in was[verb] if hook in involved]
    if verb == "install":
        return tuple(hooks)
    stays = for_install.intersection(was["install"], will["install"])
    gained = [hook for hook in will[verb] if hook in stays and hook not in hooks]
    return (*(hook for hook in hooks if hook not in for_install or hook in will[verb]), *gained)


def _hooks_of(by_hook: dict[str, tuple[str, ...]], script: str) -> list[str]:
    return [hook for hook, scripts in by_hook.items() if script in scripts]


def _rearrange(editor: ScriptEditor, by_hook: dict[str, tuple[str, ...]], moved: list[str]) -> None:
    texts, renames = dict(editor.scripts), {}
    for script in moved:
        hooks = _hooks_of(by_hook, script)
        editor.check_movable(script)
        leads = any(by_hook[hook][-1] != script for hook in hooks)
        if len(hooks) == 1 and by_hook[hooks[0]] == (script,) and hooks[0] not in texts:
            renames[script] = hooks[0]
        elif not hooks or editor.callers(script) or not joining.fits(texts[script], leading=leads):
            renames[script] = editor.spare_name(f"run-{script}" if hooks else f"manual-{script}")
            texts[script] = editor.call_to(renames[script])
    editor.rename_all(renames)
    # Renames may have changed the calls in these.
    texts |= {script: editor.scripts[script] for script in moved if script not in renames}
    for hook, scripts in by_hook.items():
        if renames.get(scripts[0]) != hook and not set(scripts).isdisjoint(moved):
            anchor = next((script for script in scripts if script in editor.scripts), "")
            editor.set(hook, _joined([texts[script] for script in scripts]), before=anchor)
    for script in moved:
        if script not in by_hook and script not in renames:
            editor.remove(script)


def _joined(texts: list[str]) -> str:
    whole = texts[-1]
    for text in texts[-2::-1]:
        joined = joining.join(text, whole)
        if joined is None:
            raise NoFixError("two of them cannot be joined with `&&`")
        whole = joined.text
    return whole


def _described(script: str, hooks: list[str], editor: ScriptEditor) -> str:
    if not hooks:
        return f"renamed `{script}` to `{editor.renames[script]}`, to keep it from running"
    others = " and ".join(f"`{each}`" for each in hooks if each != script)
    return others and f"{'copied' if script in hooks else 'moved'} `{script}` to {others}"


def pairs_that_run(facts: Facts, package: Package) -> set[Pair]:
    pairs = hook_pairs(package.scripts)
    return {pair for pair in pairs if not facts.planner.hook_veto(package, pair.script, pair.hook)}


def keep_script_hooks(migration: Migration, package: Package, ran: set[Pair]) -> None:
    # Longest first: `preprebuild` is settled while `prebuild` is still there.
    for pair in sorted(hook_pairs(package.scripts), key=lambda pair: -len(pair.hook)):
        package = migration.now(package)
        will_run = not migration.target.planner.hook_veto(package, pair.script, pair.hook)
        if will_run != (pair in ran) and pair in hook_pairs(package.scripts):
            try:
                _settle(migration, package, pair, will_run)
            except NoFixError as error:
                text = f"{package.name}: `{pair.hook}` is left as it is: {error}"
                migration.to_do.append(Note(text, script_place(package, pair.hook)))


def starts_by_default(facts: Facts, package: Package) -> bool:
    """True if the package starts with no script.

    Some managers run server.js where there is no `start`.
    """
    return (
        "start" not in package.scripts
        and facts.project.files.has(package.directory, "server.js")
        and facts.planner.plan(Request("start", "start"), package).outcome == "ok"
    )


def keep_default_start(migration: Migration, package: Package) -> None:
    ran, will = (starts_by_default(side, package) for side in (migration.source, migration.target))
    if ran and not will:
        editor = ScriptEditor(migration.target, package)
        editor.set("start", "node server.js")
        migration.accept(editor.draft, "wrote out the default `start`", package.name)


def _settle(migration: Migration, package: Package, pair: Pair, will_run: bool) -> None:
    editor = ScriptEditor(migration.target, package, keeps_repeats=True)
    if will_run:
        name = editor.spare_name(f"{pair.side}-{pair.script}")
        editor.rename(pair.hook, name)
        done = f"renamed `{pair.hook}` to `{name}`, so that it still does not run by itself"
    else:
        editor.inline(pair.hook, pair.script, goes_first=pair.is_pre)
        done = f"made `{pair.hook}` a part of `{pair.script}`"
        if editor.moves_arguments:
            editor.draft.notes.append(
                f"{package.name}: arguments to `{pair.script}` no longer reach its own command"
            )
    accept_moves(migration, package, editor, done)


def require_known_version(source: Facts) -> None:
    candidates = source.installer.plausible
    if len(candidates) < 2:
        return
    sides = [facts_with(source, each, source.choices.publisher) for each in candidates]
    for package in source.project.packages():
        *earlier, newest = (_what_runs(side, package) for side in sides)
        for manager, other in zip(candidates, earlier, strict=False):
            if differing := sorted(other ^ newest):
                raise LclintError(
                    f"{source.installer.evidence} leaves open whether this project uses "
                    f"{manager.label} or {candidates[-1].label}, and only one of them runs "
                    f"{differing[0]} in {package.name}; name the one that you use, as in "
                    f"`--pm {manager.id}`"
                )


def _what_runs(facts: Facts, package: Package) -> set[str]:
    fired = ((verb, hook) for verb, hooks in firing_orders(facts, package) for hook in hooks)
    return {
        *(f"`{hook}` on {verb}" for verb, hook in fired if package.scripts.get(hook, "").strip()),
        *(f"`{pair.hook}`" for pair in pairs_that_run(facts, package)),
        *(["server.js on start"] if starts_by_default(facts, package) else []),
    }

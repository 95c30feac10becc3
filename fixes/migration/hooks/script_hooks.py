"""Keep the `pre` and `post` scripts that only one of the two managers runs."""

from lclint.engine.problem import NoFixError
from lclint.facts.project_facts import Facts
from lclint.fixes.migration.context import Migration, Note, script_place
from lclint.fixes.migration.hooks.placement import accept_moves
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.lifecycle import Pair, hook_pairs
from lclint.project.package import Package
from lclint.shell.actions import Request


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

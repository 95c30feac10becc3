"""`preX` and `postX` around users' scripts, where only one of the two managers runs them."""

from lclint.engine.problem import NoFixError
from lclint.fixes.migration.context import Migration
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.lifecycle import Pair, hook_pairs
from lclint.project.package import Package
from lclint.shell.actions import Request


def pairs_that_run(migration: Migration, package: Package) -> set[Pair]:
    """Under the old manager; to be asked before anything is edited."""
    pairs = hook_pairs(package.scripts)
    return {
        pair
        for pair in pairs
        if not migration.source.planner.hook_veto(package, pair.script, pair.hook)
    }


def keep_script_hooks(migration: Migration, package: Package, ran: set[Pair]) -> None:
    # Longest first: `preprebuild` is settled while `prebuild` is still there.
    for pair in sorted(hook_pairs(package.scripts), key=lambda pair: -len(pair.hook)):
        package = migration.now(package)
        will_run = not migration.target.planner.hook_veto(package, pair.script, pair.hook)
        if will_run != (pair in ran) and pair in hook_pairs(package.scripts):
            try:
                _settle(migration, package, pair, will_run)
            except NoFixError as error:
                migration.to_do.append(f"{package.name}: `{pair.hook}` is left as it is: {error}")


def keep_default_start(migration: Migration, package: Package) -> None:
    """Some managers run server.js where there is no `start`."""
    if "start" in package.scripts or not migration.project.files.has(
        package.directory, "server.js"
    ):
        return
    start = Request("start", "start")
    ran, will = (
        side.planner.plan(start, package).outcome == "ok"
        for side in (migration.source, migration.target)
    )
    if ran and not will:
        editor = ScriptEditor(migration.target, package)
        editor.set("start", "node server.js")
        migration.accept(editor.draft, f"{package.name}: wrote out the default `start`")


def _settle(migration: Migration, package: Package, pair: Pair, will_run: bool) -> None:
    editor = ScriptEditor(migration.target, package)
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
    migration.accept(editor.draft, f"{package.name}: {done}")
    migration.renames |= {(package.directory, old): new for old, new in editor.renames.items()}

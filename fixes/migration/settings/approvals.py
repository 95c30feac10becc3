"""Carry approvals of dependencies' scripts over to the new manager. None is made up."""

from lclint.data import names_in
from lclint.engine.problem import NoFixError
from lclint.facts.dependencies.approval_keys import key_for
from lclint.facts.dependencies.build_policy import BuildPolicy
from lclint.facts.dependencies.known import works_unbuilt
from lclint.facts.dependencies.scripts import DependencyView
from lclint.fixes.approvals import preferred_setting, write_approvals
from lclint.fixes.draft import Draft
from lclint.fixes.migration.context import Migration, Note
from lclint.project.lockfiles.graph import Locked
from lclint.project.place import Place
from lclint.shell.actions import Request


def carry_approvals(migration: Migration) -> None:
    project, label = migration.project, migration.new.label
    # Whichever release wrote a list, the project meant it.
    olds = [BuildPolicy(project, each) for each in migration.installer.plausible]
    settled = {entry.spec for entry in BuildPolicy(project, migration.new).entries()}
    entries = {e.spec: e for old in olds for e in old.entries() if e.spec not in settled}
    setting = preferred_setting(project, migration.new)
    if entries and setting is None:
        text = f"{label} has no approvals: it runs all dependencies' scripts"
        migration.not_kept.append(Note(text))
    elif entries and setting:
        try:
            draft = Draft()
            write_approvals(draft, project, setting, entries.values())
            migration.accept(draft, f"carried the approvals over to {setting}")
        except NoFixError as error:
            migration.not_kept.append(Note(f"the approvals: {error}"))
    new = BuildPolicy(project, migration.new)
    if not _runs_all(new):
        _list_unapproved(migration, olds, new)
    elif not all(map(_runs_all, olds)):
        text = f"{label} may run the install scripts of dependencies that nobody approved"
        migration.to_do.append(Note(text))


def _runs_all(policy: BuildPolicy) -> bool:
    return bool(policy.allows_all) or policy.unlisted == "run"


def _list_unapproved(migration: Migration, olds: list[BuildPolicy], new: BuildPolicy) -> None:
    project, manager = migration.project, migration.new
    migration.by_hand += [
        Note(f"`{entry.spec}`: {manager.label} {flaw.reason}", Place(listed.document, entry.path))
        for listed, entry, flaw in new.flaws()
    ]
    invocation = migration.target.planner.invocation(Request("install"), manager, project.root)
    view = DependencyView(invocation, manager)
    is_open = view.notes and (new.unlisted == "fail" or any(e.unlisted != "skipped" for e in olds))
    known = [each.locked for each in view.found]
    needed, optional = set[str](), set[str]()
    for locked in (*known, *(_likely_to_build(migration) if is_open else ())):
        verdict = new.verdict(locked)
        ran = any(old.verdict(locked).runs is not False for old in olds)
        if verdict.is_undecided and (verdict.fails_install or ran):
            is_needed = verdict.fails_install or not works_unbuilt(locked)
            listed = needed if is_needed and not locked.is_for_some_machines else optional
            has_entry = any(entry.name == locked.name for entry in new.entries())
            listed.add(str(locked) if has_entry else key_for(locked, manager))
    setting, label = preferred_setting(project, manager), manager.label
    if needed:
        outcome = "fails the install" if new.unlisted == "fail" else "skips their install scripts"
        text = f"approve or deny {', '.join(sorted(needed))} in {setting}, or {label} {outcome}"
        migration.by_hand.append(Note(text))
    if optional := optional - needed:
        text = f"{', '.join(sorted(optional))} will build only once approved in {setting}"
        migration.to_do.append(Note(text))
    if is_open:
        text = (
            f"{label} runs a dependency's install scripts only once it is approved; with "
            f"node_modules in place, `lclint explain install --pm {manager.id}` lists them all"
        )
        migration.to_do.append(Note(text))


def _likely_to_build(migration: Migration) -> list[Locked]:
    """Return the dependencies that probably have install scripts.

    Only npm's lockfile, and pnpm's before version 9, say which packages have install scripts.
    """
    if graph := migration.source.lockfile:
        used = [each for each in graph.packages if each.has_install_script is None]
    else:
        packages = migration.project.packages()
        used = [Locked(name, "") for each in packages for name in each.dependencies()]
    return [each for each in used if each.name in names_in("dependencies", "known-to-build")]

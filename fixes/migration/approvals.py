"""Carrying approvals of dependencies' scripts over to the new manager. None is made up."""

from lclint.engine.problem import NoFixError
from lclint.facts.build_policy import BuildPolicy
from lclint.facts.dependency_scripts import DependencyView
from lclint.fixes.approvals import preferred_setting, write_approvals
from lclint.fixes.draft import Draft
from lclint.fixes.migration.context import Migration, Note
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
    job = migration.target.planner.job(Request("install"), manager, project.root)
    view = DependencyView(job, manager)
    needed, doubtful = set[str](), set[str]()
    for locked in (each.locked for each in view.found):
        verdict = new.verdict(locked.name, locked.version)
        ran = any(old.verdict(locked.name, locked.version).runs is not False for old in olds)
        is_decided = any(entry.name == locked.name for entry in new.entries())
        if verdict.fails_install or (ran and not verdict.runs and not is_decided):
            is_certain = verdict.runs is False and not locked.systems
            (needed if is_certain else doubtful).add(str(locked) if is_decided else locked.name)
    setting, label = preferred_setting(project, manager), manager.label
    if needed:
        outcome = "fails the install" if new.unlisted == "fail" else "skips their install scripts"
        names = ", ".join(sorted(needed))
        migration.by_hand.append(
            Note(f"approve or deny {names} in {setting}, or {label} {outcome}")
        )
    if doubtful:
        names = ", ".join(sorted(doubtful))
        migration.to_do.append(Note(f"{names} may need approval in {setting} to build"))
    if view.notes and (new.unlisted == "fail" or any(old.unlisted != "skipped" for old in olds)):
        text = (
            f"{label} runs a dependency's install scripts only once it is approved, and the "
            "lockfile does not say which have any; with node_modules in place, "
            f"`lclint explain install --pm {manager.id}` lists them"
        )
        migration.to_do.append(Note(text))

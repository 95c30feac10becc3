"""Carry approvals of dependencies' scripts over to the new manager. None is made up."""

from lclint.data import names_in
from lclint.engine.problem import NoFixError
from lclint.facts.dependencies.approval_keys import key_for
from lclint.facts.dependencies.build_policy import BuildPolicy
from lclint.facts.dependencies.known import works_unbuilt
from lclint.facts.dependencies.locked import as_declared, declared_dependencies
from lclint.facts.dependencies.scripts import DependencyView
from lclint.fixes.approvals import preferred_setting, write_approvals
from lclint.fixes.draft import Draft
from lclint.fixes.migration.context import Migration, Note
from lclint.project.approvals import Setting
from lclint.project.lockfiles.graph import Locked
from lclint.project.lockfiles.script_table import WITH_SCRIPT, has_script, with_machines
from lclint.project.package import strings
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
    elif entries and setting is Setting.BUN and any(old.runs_all for old in olds):
        # Today's list limits nothing, and a first one for Bun would.
        names = ", ".join(sorted(entry.name for entry in entries.values() if entry.allows))
        text = f"the approvals of {names}: a first {setting} would replace Bun's built-in list"
        migration.not_kept += [Note(text)] if names else []
    elif entries and setting:
        try:
            draft = Draft()
            write_approvals(draft, project, setting, entries.values())
            replaced = ", which replaces Bun's built-in list" if setting is Setting.BUN else ""
            migration.accept(draft, f"carried the approvals over to {setting}{replaced}")
        except NoFixError as error:
            migration.not_kept.append(Note(f"the approvals: {error}"))
    is_refused = migration.new.refused_settings(project)
    if is_refused and (settings := project.document(migration.new.WORKSPACE_FILE)):
        draft, root = Draft(), project.root
        patterns = strings(root.data.get("workspaces")) if root else []
        draft.set(settings, ("packages",), patterns)
        migration.accept(
            draft, f"added `packages`, which {label} needs", migration.new.WORKSPACE_FILE
        )
    new = BuildPolicy(project, migration.new)
    if not new.runs_all:
        _list_unapproved(migration, olds, new)
    elif not all(old.runs_all for old in olds):
        text = f"{label} may run the install scripts of dependencies that nobody approved"
        migration.to_do.append(Note(text))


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
    direct = migration.target.remember(declared_dependencies)
    needed, optional = set[str](), set[str]()
    for locked in known or (_likely_to_build(migration) if is_open else ()):
        verdict = new.verdict(locked)
        ran = any(old.verdict(locked).runs is not False for old in olds)
        is_idle = locked.name in names_in("dependencies", "ship-built")
        if verdict.is_undecided and (verdict.fails_install or (ran and not is_idle)):
            is_needed = verdict.fails_install or not works_unbuilt(
                locked, is_direct=locked.name in direct
            )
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
        others = ", and other packages may have scripts too" if needed or optional else ""
        text = (
            f"{label} runs a dependency's install scripts only once it is approved{others}; with "
            f"node_modules in place, `lclint explain install --pm {manager.id}` lists them all"
        )
        migration.to_do.append(Note(text))


def _likely_to_build(migration: Migration) -> list[Locked]:
    """Return the declared dependencies that probably have scripts, where no lockfile is read."""
    declared = () if migration.source.lockfile else as_declared(migration.project)
    return [with_machines(each) for each in declared if has_script(each) in WITH_SCRIPT]

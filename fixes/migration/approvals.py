"""Carrying approvals of dependencies' scripts over to the new manager. None is made up."""

from lclint.engine.problem import NoFixError
from lclint.facts.build_policy import BuildPolicy
from lclint.fixes.approvals import preferred_setting, write_approvals
from lclint.fixes.draft import Draft
from lclint.fixes.migration.context import Migration


def carry_approvals(migration: Migration) -> None:
    project, label = migration.project, migration.new.label
    old, new = BuildPolicy(project, migration.old), BuildPolicy(project, migration.new)
    settled = {entry.spec for entry in new.entries()}
    entries = list({e.spec: e for e in old.entries() if e.spec not in settled}.values())
    setting = preferred_setting(project, migration.new)
    if entries and setting is None:
        migration.not_kept.append(f"{label} has no approvals: it runs all dependencies' scripts")
    elif entries and setting:
        try:
            draft = Draft()
            write_approvals(draft, project, setting, entries)
            if draft.changes():
                migration.accept(draft, f"carried the approvals over to {setting}")
        except NoFixError as error:
            migration.not_kept.append(f"the approvals: {error}")
    ran_all, will_run_all = (bool(each.allows_all) or each.unlisted == "run" for each in (old, new))
    if ran_all and not will_run_all:
        migration.to_do.append(
            f"{label} runs a dependency's install scripts only once it is approved; "
            f"`lclint explain install --pm {migration.new.id}` lists them"
        )
    elif will_run_all and not ran_all:
        migration.to_do.append(
            f"{label} may run the install scripts of dependencies that nobody approved"
        )

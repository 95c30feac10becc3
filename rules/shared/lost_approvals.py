"""LC210's finding on a list that a manager passes over, and its fix."""

from collections.abc import Iterator
from functools import partial

from lclint.config.severity import Severity
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.subject import Subject
from lclint.facts.build_policy import BuildPolicy, is_read
from lclint.facts.evidence import Fact
from lclint.facts.locked_dependencies import has_many_lockfiles, locked_as, with_install_scripts
from lclint.facts.lockfile_gaps import some_of
from lclint.facts.project_facts import Facts
from lclint.fixes.approvals import preferred_setting, write_approvals
from lclint.fixes.draft import Draft
from lclint.fixes.image_copies import add_to_copies, images_without
from lclint.project.approvals import MANIFEST, Approval, ApprovalList, Setting
from lclint.project.paths import relative
from lclint.project.place import Place


def lost_list_problem(
    subject: Subject, listed: ApprovalList, policy: BuildPolicy, fact: Fact
) -> Problem:
    manager, lost = policy.manager, policy.lost_entries(listed)
    rival = policy.replacing(listed, lost[0]) if is_read(listed, manager) else None
    target = rival or preferred_setting(subject.facts.project, manager)
    where = " in a workspace" if listed.is_in_member else ""
    ignores = f"reads {rival} in place of" if rival else "does not read"
    return Problem(
        _severity(subject, listed, lost, policy),
        f"{manager.label} {ignores} {listed.setting}{where}, "
        f"so it has no effect on {some_of({entry.spec for entry in lost})}",
        _advice(subject.facts, listed, target),
        Place(listed.document, listed.setting.path),
        fixes=partial(_translate, subject.facts, policy, listed, target) if target else None,
        detail=".".join(listed.setting.path),
        facts=(fact,),
    )


def _advice(facts: Facts, listed: ApprovalList, target: Setting | None) -> str:
    if target is None:
        return "remove it: this manager has no approvals"
    advice = f"move the entries to {target}" + " at the root" * listed.is_in_member
    if target.file == MANIFEST:
        return advice

    lines = images_without(facts, target.file)
    return (
        f"{advice}, and copy that file before the install at {some_of(lines)}" if lines else advice
    )


def _severity(
    subject: Subject, listed: ApprovalList, lost: list[Approval], policy: BuildPolicy
) -> Severity:
    """A list that is only left over, and changes nothing that runs, is a note."""
    facts, manager = subject.facts, policy.manager
    if policy.hidden_approvals or manager.scripts_setting(facts.project, "install"):
        return "note"
    if policy.unlisted == "run":
        return "warning" if listed.setting.owner == manager.name else "note"
    fails = policy.unlisted == "fail"
    names = {entry.name for entry in lost if entry.allows or fails}
    known = facts.remember(with_install_scripts)
    locked = None if has_many_lockfiles(facts) else known or locked_as(facts, names)
    hit = [
        each for each in locked or () if each.name in names and policy.verdict(each).is_undecided
    ]
    if not names or known == [] or (locked is not None and not hit):
        return "note"
    if not fails:
        return "warning"
    if known is None and any(each.entries for each in policy.lists):
        return "note"  # whoever wrote the list that is read saw the install succeed with it
    is_sure = any(not each.is_for_some_machines for each in hit)
    return "error" if is_sure and (known or not listed.is_in_member) else "warning"


def _translate(
    facts: Facts, policy: BuildPolicy, listed: ApprovalList, target: Setting
) -> Iterator[Fix]:
    draft, path, setting = Draft(), listed.setting.path, listed.setting
    write_approvals(draft, facts.project, target, policy.lost_entries(listed))
    is_in_use = any(each.entries for each in policy.lists if each[:2] == listed[:2])
    is_given_up = setting.owner == policy.manager.name and setting.shape != "meta"
    if is_given_up and setting.file != ".npmrc" and not is_in_use:
        is_alone = len(path) > 1 and len(listed.document.get(*path[:-1])) == 1
        draft.remove(listed.document, path[:-1] if is_alone else path)
    draft.mark_unsafe("install scripts of dependencies would run that do not today")
    for image in add_to_copies(draft, facts, target.file) if target.file != MANIFEST else ():
        name = relative(facts.project.directory, image.path)
        draft.notes.append(f"check that {name} still builds: it now copies {target.file}")
    yield draft.finish(f"Move to {'.'.join(target.path)}", Intent())

"""What LC210 and LC211 share."""

from lclint.engine.outline import Outline
from lclint.engine.subject import Subject
from lclint.project.approvals import MANIFEST_FIELDS, ApprovalList, lists_of_member, lists_of_root


def may_have_approvals(outline: Outline) -> bool:
    return outline.speaks_for_project or not MANIFEST_FIELDS.isdisjoint(outline.fields)


def own_lists(subject: Subject) -> list[ApprovalList]:
    """The lists that this package answers for."""
    project = subject.planner.project
    found = lists_of_root(project) if subject.speaks_for_project else []
    is_workspace = project.is_linked(subject.package.directory)
    return found + lists_of_member(subject.package) if is_workspace else found

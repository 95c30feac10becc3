"""What LC210 and LC211 share."""

from lclint.engine.subject import Subject
from lclint.project.approvals import ApprovalList, lists_of_member, lists_of_root


def own_lists(subject: Subject) -> list[ApprovalList]:
    """The lists that this package answers for."""
    project = subject.planner.project
    found = lists_of_root(project) if subject.reports_project_files else []
    is_workspace = project.is_linked(subject.package.directory)
    return found + lists_of_member(subject.package) if is_workspace else found

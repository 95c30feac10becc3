"""Hold what the rules on approvals share."""

from lclint.engine.subject import Subject
from lclint.project.approvals import MANIFEST_FIELDS, ApprovalList, lists_of_member, lists_of_root


def own_lists(subject: Subject) -> list[ApprovalList]:
    """Return the lists that this package answers for."""
    if not subject.reports_project_files and MANIFEST_FIELDS.isdisjoint(subject.fields):
        return []
    project = subject.facts.project
    found = lists_of_root(project) if subject.reports_project_files else []
    is_workspace = project.is_linked(subject.package.directory)
    return found + lists_of_member(project.files, subject.package) if is_workspace else found

"""Whether a project lets a dependency's install scripts run under a manager."""

from typing import NamedTuple

from lclint.plan.runners.manager import Manager
from lclint.project.approvals import Approval, ApprovalList, lists_of_member, lists_of_root
from lclint.project.project import Project


class Verdict(NamedTuple):
    runs: bool | None  # None: it cannot be known offline
    reason: str
    fails_install: bool = False


def is_read(listed: ApprovalList, manager: Manager) -> bool:
    is_in_sight = not listed.is_in_member or manager.READS_APPROVALS_OF_MEMBERS
    return is_in_sight and listed.setting in manager.pick(manager.APPROVALS)


class BuildPolicy:
    def __init__(self, project: Project, manager: Manager) -> None:
        members = project.members() if manager.READS_APPROVALS_OF_MEMBERS else []
        written = [*lists_of_root(project), *(each for m in members for each in lists_of_member(m))]
        self.lists = [each for each in written if is_read(each, manager)]
        self.manager = manager
        self.allows_all = manager.allows_all_builds(project)
        self.unlisted = manager.unlisted_builds(project, {each.setting for each in self.lists})

    def entries(self) -> list[Approval]:
        return [entry for each in self.lists for entry in each.entries]

    def verdict(self, name: str, version: str) -> Verdict:
        if self.allows_all:
            return Verdict(True, f"{self.allows_all} lets all run")
        found = [
            (e.allows, each)
            for each in self.lists
            for e in each.entries
            if e.matches(name, version)
        ]
        if found:
            allows, listed = min(found, key=lambda match: match[0])
            return Verdict(allows, f"{listed.setting} {'approves' if allows else 'denies'} it")
        label = self.manager.label
        return {
            "run": Verdict(True, f"{label} needs no approval here"),
            "skipped": Verdict(False, f"it is not approved, so {label} skips its scripts"),
            "fail": Verdict(
                False, f"it is neither approved nor denied, so {label} fails the install", True
            ),
            "unknown": Verdict(None, f"it runs only if it is on {label}'s built-in list"),
        }[self.unlisted]

"""Write approvals where a manager reads them."""

from collections.abc import Iterable

from lclint.engine.problem import NoFixError
from lclint.fixes.draft import Draft
from lclint.plan.runners.manager import Manager
from lclint.project.approvals import MANIFEST, Approval, Setting, lists_of_root
from lclint.project.document import Document
from lclint.project.project import Project


def preferred_setting(project: Project, manager: Manager) -> Setting | None:
    """Return the setting for approvals that the project uses, or else the manager's newest."""
    readable = [
        s for s in manager.pick(manager.APPROVALS) if s.shape != "denied" and s.file != ".npmrc"
    ]
    used = {each.setting for each in lists_of_root(project)}
    return next((each for each in readable if each in used), readable[0] if readable else None)


def write_approvals(
    draft: Draft, project: Project, setting: Setting, entries: Iterable[Approval]
) -> None:
    """Write approvals into the setting.

    A list of names cannot hold a denial, and needs none: what it leaves out does not run.
    """
    if setting.file != MANIFEST:
        document = project.document(setting.file) or Document.blank(project.directory, setting.file)
    elif project.root:
        document = project.root.document
    else:
        raise NoFixError("the root has no manifest to hold the approvals")
    for entry in entries:
        if setting.shape == "map":
            draft.set(document, (*setting.path, entry.spec), entry.allows)
        elif setting.shape == "meta":
            draft.set(document, (*setting.path, entry.spec, "built"), entry.allows)
        elif entry.allows:
            if setting is Setting.BUN and entry.spec != entry.name:
                raise NoFixError(f"Bun cannot limit the approval of {entry.spec} to its versions")
            draft.append(document, setting.path, entry.spec)

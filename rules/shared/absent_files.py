"""Files that a hook names and the repository lacks."""

import glob
import os
from typing import TYPE_CHECKING

from lclint.engine.subject import Subject
from lclint.pipelines.repository import pipelines_of
from lclint.plan.machine.inputs import needs_of
from lclint.project.files import resolve

if TYPE_CHECKING:
    from lclint.plan.machine.faults import Fault


def names_absent_file(subject: Subject, hook: str) -> bool:
    """A quick test, which spares most hooks a walk with state."""
    files = subject.planner.project.files
    is_clone = files.has(pipelines_of(subject.planner.project).top, ".git")
    return is_clone and any(
        need.is_named and not any(os.path.exists(resolve(run.directory, p)) for p in need.paths)
        for run in subject.reach(hook).runs
        if run.directory and not (run.is_conditional or run.is_tolerated)
        for need in needs_of(run.program, run.directory, files)
    )


def is_made_elsewhere(subject: Subject, fault: "Fault") -> bool:
    """Whether it has a source to be compiled from, or a script or pipeline speaks of it."""
    stem, ending = os.path.splitext(fault.path)
    if ending in ("", ".js", ".mjs", ".cjs") and glob.glob(f"{glob.escape(stem)}.*ts"):
        return True
    hook, root = fault.hook, subject.planner.project.root
    own = {step.command for step in fault.run.step.chain()} if fault.run else set()
    if hook and _is_built_into(subject, fault.name):
        return True
    pipelines = pipelines_of(subject.planner.project)
    texts = [
        *(text for text in subject.scripts.values() if text not in own),
        *(text for text in (root.scripts.values() if root else ()) if text not in own),
        *map(pipelines.text, pipelines.paths(subject.package.directory)),
    ]
    return any(fault.name.removeprefix("./") in text for text in texts)


def _is_built_into(subject: Subject, path: str) -> bool:
    """Whether it lies in an absent folder that the manifest's entry points lie in too."""
    folder, slash, _ = path.removeprefix("./").partition("/")
    entries = [subject.package.data.get(key) for key in ("main", "module", "bin", "exports")]
    is_absent = not os.path.exists(resolve(subject.package.directory, folder))
    return bool(slash) and is_absent and f"{folder}/" in str(entries)

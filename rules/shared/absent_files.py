"""Files that a hook names and the repository lacks."""

import os
import re

from lclint.engine.subject import Subject
from lclint.pipelines.repository import pipelines_of
from lclint.plan.machine.faults import Fault
from lclint.project.entry_points import entry_points


def is_made_elsewhere(subject: Subject, fault: Fault) -> bool:
    """Whether it has a source to be compiled from, or a script or pipeline speaks of it."""
    stem, ending = os.path.splitext(fault.path)
    sources = (stem + each for each in (".ts", ".mts", ".cts"))
    if ending in ("", ".js", ".mjs", ".cjs") and any(
        map(subject.facts.project.files.exists, sources)
    ):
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
    path = fault.name.removeprefix("./")
    words = (word for text in texts for word in re.findall(r"[\w@./-]+", text))
    return any(f"/{path}/" in f"/{word}/" for word in words)


def _is_built_into(subject: Subject, path: str) -> bool:
    """Whether it lies in an absent folder that the manifest's entry points lie in too."""
    folder, slash, _ = path.removeprefix("./").partition("/")
    outputs = {entry.partition("/")[0] for _, entry in entry_points(subject.package)}
    is_absent = not subject.has_file(folder)
    return bool(slash) and is_absent and folder in outputs

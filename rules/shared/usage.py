"""Whether anything runs a script by its name."""

from lclint.engine.subject import Subject
from lclint.pipelines.mentions import outside_mentions


def is_called(subject: Subject, script: str) -> bool:
    planner, package = subject.planner, subject.package
    callers = [
        each for each in subject.facts.callers.of(package, script) if each[:2] != (package, script)
    ]
    return bool(callers or outside_mentions(planner.project, package, script))

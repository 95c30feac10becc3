from collections.abc import Iterator

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject

_CONFIG = {
    "lclint.toml": '[[suppressions]]\nrule = "LC101"\nreason = "Built by the release job."\n'
}


@rule(
    "LC003",
    "unused-suppression",
    what="Finds a suppression in the configuration that matches no finding.",
    why="It would hide the fault if that came back.",
    managers="All.",
    exceptions="""
    Quiet where the suppression's rule is not selected, and where the run covers only some of the
    packages that it may be about.
    """,
    bad=[Example({"prepare": "tsc"}, files=_CONFIG)],
    good=[Example({"prepublish": "tsc"}, files=_CONFIG)],
)
def check(subject: Subject) -> Iterator[Problem]:
    for suppression in subject.unused_suppressions:
        codes = ", ".join(sorted(each.code for each in suppression.rules))
        scope = [f"`{each}`" for each in (suppression.script, suppression.package) if each]
        target = f" for {' in '.join(scope)}" if scope else ""
        message = f"the suppression of {codes}{target} matches nothing"
        yield Problem("warning", message, "remove it", suppression.place, detail=codes + target)

from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.rules.shared import prepublish
from lclint.rules.shared.operations import first_operation
from lclint.shell.tools import Effect


@rule(
    "LC103",
    "deprecated-prepublish",
    what="Finds any other `prepublish` that runs on install, or is skipped on publish.",
    why="""
    A test in `prepublish` is meant to guard a release. Under npm 7 and later it guards nothing, and
    slows down or fails every install.
    """,
    managers="npm, Yarn 1 and Bun.",
    exceptions="Quiet under Yarn 2+ and pnpm, which run `prepublish` on publish and only then.",
    fix="""
    Checks go to `prepublishOnly`, a clean-up before the build, and anything else where a build
    would go. That is safe, except for a clean-up that no build follows.
    """,
    bad=[
        Example({"prepublish": "vitest run"}, fixed={"prepublishOnly": "vitest run"}),
        Example({"prepublish": "node make.js"}, fixed={"prepare": "node make.js"}),
        Example({"prepublish": "node make.js"}, "bun@1", fixed={"prepack": "node make.js"}),
        Example(
            {"prepublish": "rimraf dist", "prepack": "tsc"}, fixed={"prepack": "rimraf dist && tsc"}
        ),
        Example({"prepublish": "rimraf dist"}, unsafe_fixed={"prepare": "rimraf dist"}),
        Example({"prepublish": "pinst --disable"}, fixed={"prepublishOnly": "pinst --disable"}),
        Example({"prepublish": "run-script-os"}),
        Example({"prepublish": "node a.js"}, files={"a.js": "process.env.npm_lifecycle_event"}),
    ],
    good=[
        Example({"prepublishOnly": "vitest run"}),
        Example({"prepublish": "vitest run"}, "yarn@4"),
        Example({"prepublish": "vitest run"}, "pnpm@10"),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not subject.has("prepublish"):
        return
    is_misplaced = prepublish.runs_on_install(subject) or not prepublish.runs_on_publish(subject)
    is_specific = first_operation(subject, prepublish.HOOK, Effect.BUILD, Effect.SIDE_EFFECT)
    if is_misplaced and not is_specific and not prepublish.is_guarded(subject):
        yield Problem(
            "warning",
            f"`prepublish` is deprecated: {prepublish.what_happens(subject)}",
            f"move it to `{prepublish.destination(subject)}`",
            subject.key(prepublish.HOOK),
            prepublish.HOOK,
            fixes=partial(prepublish.fixes, subject),
        )

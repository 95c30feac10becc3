from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.rules.shared import prepublish, prepublish_fixes
from lclint.rules.shared.manager_facts import firing_fact
from lclint.rules.shared.operations import does_only, first_operation
from lclint.shell.tools import Effect


@rule(
    "LC103",
    "deprecated-prepublish",
    what="Finds any other `prepublish` that runs on install, or is skipped on publish.",
    why="""
    A test in `prepublish` is meant to guard a release. Under npm 7 and later it guards nothing, and
    slows down or fails every install.
    """,
    managers="""
    npm, Yarn 1 and Bun. In a package that is not published it is a note, unless it runs checks on
    every install.
    """,
    exceptions="""
    It is not reported under Yarn 2+ and pnpm, which run `prepublish` on publish and only then.
    """,
    fix="""
    The fix moves checks to `prepublishOnly`, a clean-up to the start of the hook that builds, and
    anything else to where a build would go. It is safe, unless no build follows the clean-up.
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
    on_install = prepublish.runs_on_install(subject)
    is_misplaced = on_install or not prepublish.runs_on_publish(subject)
    is_specific = first_operation(subject, prepublish.HOOK, Effect.BUILD, Effect.SIDE_EFFECT)
    if is_misplaced and not is_specific and not prepublish.is_guarded(subject):
        # In a package that is not published, set-up on install is what the hook is good for.
        slows_installs = on_install and does_only(subject, prepublish.HOOK, Effect.CHECK)
        is_for_a_release = not slows_installs and prepublish.is_for_a_release(subject)
        published = [subject.publication.fact] if is_for_a_release and subject.is_published else []
        fact = firing_fact(subject, "install", prepublish.HOOK)
        yield Problem(
            "warning" if slows_installs or is_for_a_release else "note",
            f"`prepublish` is deprecated: {prepublish.what_happens(subject)}",
            prepublish.advice(subject),
            subject.key(prepublish.HOOK),
            prepublish.HOOK,
            fixes=partial(prepublish_fixes.fixes, subject),
            facts=(fact, *published),
        )

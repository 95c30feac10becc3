from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.lifecycle import hooks_before_packing
from lclint.rules.shared.operations import first_operation
from lclint.rules.shared.publishing import (
    is_built_before_release,
    is_published,
    publishes_with_scripts_on,
)
from lclint.shell.tools import Effect


@rule(
    "LC104",
    "build-skipped-on-publish",
    what="Finds a package whose only build hook is one that its publisher does not run.",
    why="The publish succeeds, and the tarball holds a stale build or none.",
    managers="""
    Yarn 2+, which runs neither `prepare` nor `prepublishOnly`, and any manager whose settings
    switch scripts off.
    """,
    exceptions="""
    Quiet where a release script or a CI job builds before it publishes, or switches scripts on.
    """,
    fix="""
    It moves the script to `prepack`. That is safe for `prepublishOnly`. It is unsafe for `prepare`,
    which npm and pnpm run for a git dependency.
    """,
    bad=[
        Example({"prepublishOnly": "tsc"}, "yarn@4", fixed={"prepack": "tsc"}),
        Example({"prepare": "tsc"}, "yarn@4", unsafe_fixed={"prepack": "tsc"}),
        Example({"prepack": "tsc"}, files={".npmrc": "ignore-scripts=true\n"}),
    ],
    good=[
        Example({"prepack": "tsc"}, "yarn@4"),
        Example({"prepublishOnly": "tsc", "release": "npm publish"}, "yarn@4"),
        Example(
            {"prepack": "tsc", "release": "npm publish --ignore-scripts false"},
            files={".npmrc": "ignore-scripts=true\n"},
        ),
        Example(
            {"prepack": "tsc"},
            files={
                ".npmrc": "ignore-scripts=true\n",
                "Makefile": "release:\n\t./build.sh\n\tnpm publish\n",
            },
        ),
        Example({"prepare": "tsc", "release": "yarn prepare && yarn npm publish"}, "yarn@4"),
        Example(
            {"prepack": "npm run build", "build": "tsc"},
            files={
                ".npmrc": "ignore-scripts=true\n",
                ".github/workflows/release.yml": (
                    "jobs:\n  release:\n    steps:\n"
                    "      - run: npm run build\n      - run: npm publish\n"
                ),
            },
        ),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not is_published(subject):
        return
    defined = [hook for hook in subject.scripts if hook in hooks_before_packing()]
    fired = subject.hooks("publish")
    if all(hook in fired for hook in defined):
        return
    builds = {
        h: operation for h in defined if (operation := first_operation(subject, h, Effect.BUILD))
    }
    # A command that lclint does not know may well be the build.
    is_covered = any(first_operation(subject, h, Effect.BUILD, Effect.UNKNOWN) for h in fired)
    hook = next((hook for hook in builds if hook != "prepublish"), None)  # that one is LC101's
    if hook is None or is_covered or is_built_before_release(subject):
        return
    publisher = subject.publisher
    setting = publisher.scripts_setting(subject.planner.project, "publish")
    is_switched_off = bool(setting) and hook in subject.usual_hooks("publish")
    if is_switched_off and publishes_with_scripts_on(subject):
        return
    cause = (
        f"{setting} switches it off" if is_switched_off else f"{publisher.label} does not run it"
    )
    yield Problem(
        "error",
        f"`{hook}` is the only hook that builds the package, and on publish {cause}",
        "build in the release script" if setting else "move the build to `prepack`",
        subject.key(hook, builds[hook].route()),
        hook,
        builds[hook].trail(),
        None if setting else partial(_move_to_prepack, subject, hook),
        supersedes=("LC306",),
    )


def _move_to_prepack(subject: Subject, hook: str) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    editor.move(hook, "prepack", goes_first=hook == "prepublishOnly")
    if hook == "prepare":
        editor.draft.mark_unsafe("npm and pnpm would no longer build the package from git")
    yield editor.finish("Move to prepack", Intent(shifts=(hook,), needs=("publish",)))

from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.rules.shared.manager_facts import firing_fact
from lclint.rules.shared.operations import first_operation, parts_that_only
from lclint.shell.tools import Effect

_PACK_HOOKS = lifecycle_hooks("pack") - {"prepublish"}  # that one is LC102's


@rule(
    "LC105",
    "pack-side-effect",
    what="""
    Finds a `prepare`, `prepack` or `postpack` that pushes, tags, commits, deploys or uploads.
    """,
    why="""
    These hooks also run on `pack` and on `publish --dry-run`, which people take to be harmless.
    `prepare` runs on every local install, too.
    """,
    managers="All. It is an error where the hook also runs on install, and otherwise a warning.",
    exceptions="""
    Installing git hooks, cleaning up, and a command behind a condition are not reported.
    """,
    fix="""
    The fix moves the command to `postpublish`. It is unsafe, since the command then runs after the
    upload and not before it.
    """,
    bad=[
        Example(
            {"prepack": "tsc && git commit -am built"},
            unsafe_fixed={"postpublish": "git commit -am built", "prepack": "tsc"},
        ),
        Example({"postpack": "git push"}, "yarn@4"),
    ],
    good=[
        Example({"prepack": "tsc", "postpublish": "git push"}),
        Example({"prepare": "husky", "postpack": "git checkout package.json && rm README.md"}),
        Example({"prepack": "git tag --merged HEAD && release-it --changelog"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    for hook in [each for each in subject.scripts if each in _PACK_HOOKS]:
        operation = first_operation(subject, hook, Effect.SIDE_EFFECT)
        if operation is None or operation.is_conditional or hook not in subject.hooks("pack"):
            continue
        on_install = hook in subject.hooks("install")
        when = "on every install and pack" if on_install else "on pack and on a dry run"
        yield Problem(
            "error" if on_install else "warning",
            f"`{hook}` runs `{operation.name}`, and {subject.manager.label} also runs it {when}",
            "move the command to `postpublish`, or to a release script"
            if "postpublish" in subject.hooks("publish")
            else "move the command to a release script",
            subject.key(hook, operation.route()),
            hook,
            operation.trail(),
            partial(_move_to_postpublish, subject, hook),
            facts=(firing_fact(subject, "install" if on_install else "pack", hook),),
        )


def _move_to_postpublish(subject: Subject, hook: str) -> Iterator[Fix]:
    parts = parts_that_only(subject, hook, Effect.SIDE_EFFECT)
    if parts and "postpublish" in subject.hooks("publish"):
        editor = ScriptEditor(subject.facts, subject.package)
        editor.move_parts(hook, parts, "postpublish", goes_first=True)
        editor.draft.mark_unsafe("the command would run after the upload, not before it")
        yield editor.finish("Move to postpublish", Intent(shifts=(hook,)))

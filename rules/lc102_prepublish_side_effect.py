from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.rules.shared import prepublish, prepublish_fixes
from lclint.rules.shared.manager_facts import firing_fact
from lclint.rules.shared.operations import first_operation
from lclint.shell.tools import Effect


@rule(
    "LC102",
    "prepublish-side-effect",
    what="Finds a `prepublish` that pushes, tags, commits, deploys, uploads or bumps a version.",
    why="""
    npm and Yarn 1 run `prepublish` on every local install, so cloning the project and installing
    it is enough to push or deploy.
    """,
    managers="""
    It is an error where the installer runs `prepublish` on install, and a warning under the others.
    """,
    exceptions="Quoted text, git commands that only read, and dry runs are not reported.",
    fix="""
    The fix is safe, and moves the command to `prepublishOnly`. Yarn 2+ does not run that hook, so
    there is no fix under it.
    """,
    bad=[
        Example({"prepublish": "git push --tags"}, fixed={"prepublishOnly": "git push --tags"}),
        Example({"prepublish": "git push"}, "yarn@4"),
        Example({"prepublish": "aws s3 cp dist s3://site --recursive"}, "yarn@4"),
        Example({"prepublish": "npm version patch"}, fixed={"prepublishOnly": "npm version patch"}),
        Example({"prepublish": "tsc && git push"}, fixed={"prepublishOnly": "tsc && git push"}),
        Example(
            {"prepublish": "tsc && git push"},
            "yarn@1",
            fixed={"prepublishOnly": "git push", "prepare": "tsc"},
        ),
    ],
    good=[
        Example({"postpublish": "git push --tags"}),
        Example({"prepublish": "aws s3 sync s3://assets assets && rsync -a src/ dist"}),
        Example({"prepublish": "echo 'then git push'"}),
        Example({"prepublish": "git tag --list 'v*' && git push --dry-run"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not subject.has("prepublish"):
        return
    operation = first_operation(subject, prepublish.HOOK, Effect.SIDE_EFFECT)
    if operation is None or prepublish.is_guarded(subject):
        return
    on_install = prepublish.runs_on_install(subject)
    if on_install or not prepublish.runs_on_publish(subject):
        outcome = prepublish.what_happens(subject)
    else:
        outcome = f"{subject.publisher.label} runs it on a dry run too, and npm on every install"
    has_better_hook = "prepublishOnly" in subject.usual_hooks("publish")
    yield Problem(
        "error" if on_install else "warning",
        f"`prepublish` runs `{operation.name}`, and {outcome}",
        f"move it to {'`prepublishOnly`' if has_better_hook else 'a release script'}",
        subject.key(prepublish.HOOK, operation.route()),
        prepublish.HOOK,
        operation.trail(),
        partial(prepublish_fixes.fixes, subject),
        facts=(firing_fact(subject, "install", prepublish.HOOK),),
    )

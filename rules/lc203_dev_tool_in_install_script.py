from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, NoFixError, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.rules.shared.operations import (
    Operation,
    does_only,
    first_operation,
    operations,
    parts_that_only,
)
from lclint.rules.shared.publishing import consumer_hooks, uses_pinst
from lclint.shell.tools import Effect

_CONTRIBUTOR = (Effect.GIT_HOOKS, Effect.CONTRIBUTOR)
_INSTALLED_FOR_CONSUMERS = ("dependencies", "optionalDependencies", "peerDependencies")
_PINST = {"postinstall": "husky", "prepack": "pinst --disable", "postpack": "pinst --enable"}


@rule(
    "LC203",
    "dev-tool-in-install-script",
    what="""
    Finds an install script that makes consumers run a contributor's tool or a devDependency.
    """,
    why="""
    Consumers do not get your devDependencies, so their install fails with "command not found". A
    tool that is fetched, such as `npx only-allow`, forces your choice of manager on them. pinst
    does not help under `npm publish`: the registry's metadata keeps the script.
    """,
    managers="Every manager that a consumer may use.",
    exceptions="""
    Quiet in `prepare`, in private packages, for a tool that is in `dependencies`, and for a command
    behind a test other than for CI.
    """,
    fix="""
    It moves the command to `prepare`. That is safe for git-hook installers and patch-package, and
    unsafe for a build, whose output must then be published. Yarn 2+ has no `prepare`, so no fix.
    """,
    bad=[
        Example({"postinstall": "husky"}, fixed={"prepare": "husky"}),
        Example(
            {"postinstall": "patch-package && node setup.js", "prepare": "tsc"},
            unsafe_fixed={"postinstall": "node setup.js", "prepare": "patch-package && tsc"},
        ),
        Example(
            {"postinstall": "husky && node setup.js"},
            fixed={"prepare": "husky", "postinstall": "node setup.js"},
        ),
        Example(
            {"postinstall": "tsc"},
            fields={"devDependencies": {"typescript": "^5"}},
            unsafe_fixed={"prepare": "tsc"},
        ),
        Example({"postinstall": "is-ci || husky"}, fixed={"prepare": "is-ci || husky"}),
        Example({"preinstall": "npx only-allow pnpm"}, "pnpm@10"),
        Example({"postinstall": "husky"}, "yarn@4"),
    ],
    good=[
        Example({"prepare": "husky"}),
        Example({"postinstall": "patch-package"}, fields={"dependencies": {"patch-package": "^8"}}),
        Example({"postinstall": "test -d .git && husky || exit 0"}),
        Example(_PINST, "yarn@4"),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not subject.has(*INSTALL_HOOKS):
        return
    for hook in consumer_hooks(subject):
        found = [
            operation
            for operation in operations(subject, hook)
            if _is_out_of_reach(subject, hook, operation)
        ]
        if not found:
            continue
        operation = next((each for each in found if each.effect is not Effect.CONDITION), found[0])
        is_fetched = operation.run is not None and operation.run.program.is_fetched
        harm = "which is meant for contributors" if is_fetched else "which they do not have"
        pinst = "; pinst does not help when npm publishes" if uses_pinst(subject) else ""
        rest = (
            each for each in operations(subject, hook) if not _is_out_of_reach(subject, hook, each)
        )
        is_all = all(each.effect in (Effect.NOTHING, Effect.CONDITION) for each in rest)
        yield Problem(
            "warning" if operation.is_tolerated else "error",
            f"`{hook}` makes consumers run `{operation.name}`, {harm}{pinst}",
            _advice(subject, operation),
            subject.key(hook, operation.route()),
            hook,
            operation.trail(),
            partial(_move_to_prepare, subject, hook),
            supersedes=("LC201",) if is_all else (),
        )


def _is_out_of_reach(subject: Subject, hook: str, operation: Operation) -> bool:
    if operation.run is None or (
        operation.is_conditional and not subject.remember(_only_asks_for_ci, hook)
    ):
        return False
    package, program = subject.package, operation.run.program
    providers = subject.planner.tools.packages_of(program.name)
    if not package.dependencies(_INSTALLED_FOR_CONSUMERS).keys().isdisjoint(providers):
        return False
    if operation.effect in (*_CONTRIBUTOR, Effect.GATE):
        return True
    # npm brings node-gyp itself, and npx fetches what is missing.
    is_at_hand = program.is_fetched or program.name in ("node-gyp", "node", "npm", "yarn", "pnpm")
    return not is_at_hand and not package.mapping("devDependencies").keys().isdisjoint(providers)


def _only_asks_for_ci(subject: Subject, hook: str) -> bool:
    """Such a test does not tell a consumer from a contributor."""
    tests = [
        d.run.program for d in operations(subject, hook) if d.run and d.effect is Effect.CONDITION
    ]
    return bool(tests) and all(p.name == "is-ci" or "$CI" in p.arguments for p in tests)


def _advice(subject: Subject, operation: Operation) -> str:
    if operation.effect is Effect.GATE:
        return "name the manager in `packageManager` or `devEngines` instead"
    if "prepare" in subject.usual_hooks("install"):
        return "move the command to `prepare`, which does not run for consumers"
    return "move the command to a private workspace root, or take it out on pack with pinst"


def _move_to_prepare(subject: Subject, hook: str) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    if parts := parts_that_only(subject, hook, *_CONTRIBUTOR):
        editor.move_parts(hook, parts, "prepare", goes_first=True)
        patch = first_operation(subject, hook, Effect.CONTRIBUTOR)
        if patch and not does_only(subject, hook, *_CONTRIBUTOR):
            editor.draft.mark_unsafe(f"the rest of `{hook}` would run before `{patch.name}`")
    elif does_only(subject, hook, Effect.BUILD, Effect.CLEAN, Effect.FILES, *_CONTRIBUTOR):
        editor.move(hook, "prepare", goes_first=True)
        editor.draft.mark_unsafe("what it builds must then be in the published tarball")
    else:
        return
    if "prepare" not in subject.usual_hooks("install"):
        raise NoFixError(f"{subject.manager.label} does not run `prepare` on install here")
    yield editor.finish("Move to prepare", Intent(shifts=(hook,)))

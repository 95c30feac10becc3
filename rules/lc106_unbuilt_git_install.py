from collections.abc import Iterator

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.plan.lifecycle import hooks_before_packing
from lclint.plan.managers import newest_of_each_family
from lclint.plan.schedule import Consumer
from lclint.plan.trace import Plan
from lclint.rules.shared.operations import first_operation, operations_in
from lclint.shell.actions import Request
from lclint.shell.tools import Effect


@rule(
    "LC106",
    "unbuilt-git-install",
    is_default=False,
    what="""
    Finds a package that is built on publish, but not when it is installed from git or packed.
    """,
    why="People install a fork or a branch to try a fix, and get a package with no build in it.",
    managers="""
    For a git dependency npm, Yarn 1 and Bun run `prepare` and not `prepack`. In a repository that
    uses Yarn 2+, Yarn runs `prepack` and not `prepare`. No manager runs `prepublishOnly` there.
    """,
    exceptions="""
    The rule is off by default, since many packages are not meant to be installed from git.
    """,
    bad=[Example({"prepublishOnly": "tsc"}), Example({"prepack": "tsc"}, "pnpm@10")],
    good=[Example({"prepare": "tsc"}), Example({"prepare": "tsc", "prepack": "tsc"}, "yarn@4")],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not subject.has(*hooks_before_packing()):
        return
    planner, package = subject.planner, subject.package
    hooks = subject.usual_hooks("publish") if subject.is_published else []
    hook = next((each for each in hooks if first_operation(subject, each, Effect.BUILD)), None)
    if hook is None:
        return

    def builds(plan: Plan) -> bool:
        return any(operation.effect is Effect.BUILD for operation in operations_in(plan, planner))

    from_git = Consumer("git", approved=True)
    unbuilt = [
        manager.label
        for manager in newest_of_each_family()
        if not builds(planner.plan_for_consumer(Request("install"), package, from_git, manager))
    ]
    cases = [f"installed from git by {', '.join(unbuilt)}"] if unbuilt else []
    if not builds(planner.plan(Request("pack"), package)):
        cases.append(f"packed by {subject.manager.label}")
    both = ["prepare", "prepack"]
    idle = [each for each in both if not first_operation(subject, each, Effect.BUILD)]
    if cases:
        wanted = ["prepare"] if "prepare" in idle and "prepare" in subject.hooks("pack") else both
        yield Problem(
            "warning",
            f"`{hook}` builds the package, but not when it is {', or '.join(cases)}",
            f"build in `{'` and `'.join(wanted)}`" if idle else "switch scripts on for it",
            subject.key(hook),
            hook,
            facts=(subject.publication.fact,),
        )

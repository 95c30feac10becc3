from collections.abc import Iterator

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject, calls_leading_to, place_in
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.plan.trace import Step
from lclint.project.entry import Span
from lclint.project.package import strings
from lclint.rules.shared.operations import Operation, operations
from lclint.rules.shared.publishing import consumer_hooks
from lclint.shell.options import names
from lclint.shell.syntax import Feature

_POSIX_PROGRAMS = names(
    "rm cp mv ln chmod chown touch cat sed awk grep ls export source sh bash test [ [["
)
_POSIX_SYNTAX = {
    Feature.ASSIGNMENT: "`NAME=value`",
    Feature.BRANCH: "a shell `if` or loop",
    Feature.SUBSTITUTION: "command substitution",
    Feature.SEMICOLON: "`;` between commands",
    Feature.HEREDOC: "a here-document",
    Feature.DEV_NULL: "/dev/null",
    Feature.VARIABLE: "`$NAME`",
}
_EXCUSES = ("cross-env", "cross-var", "run-script-os", "is-os", "process.platform")


@rule(
    "LC207",
    "posix-only-install-script",
    what="Finds a consumer's install script that cmd.exe cannot run.",
    why="On Windows, npm, Yarn 1 and pnpm run scripts with cmd.exe, so the install fails there.",
    managers="npm, Yarn 1 and pnpm on Windows.",
    exceptions="""
    Quiet for `&&` and `||`, for a command whose failure is caught with `||`, and where `os` leaves
    Windows out.
    """,
    bad=[
        Example({"postinstall": "rm -rf .cache"}),
        Example({"postinstall": "MODE=fast node setup.js"}),
        Example({"postinstall": "./setup.sh"}),
        Example({"postinstall": "mkdir -p a/b"}),
        Example({"postinstall": "node -e 'require(`./a`)'"}),
        Example({"postinstall": "node a.js; node b.js"}),
    ],
    good=[
        Example({"postinstall": "node setup.js && node check.js || exit 0"}),
        Example({"postinstall": "rm -rf .cache"}, fields={"os": ["!win32"]}),
        Example({"postinstall": ":; node setup.js"}),
        Example({"postinstall": "chmod +x bin/tool || exit 0"}),
        Example({"postinstall": "cross-env MODE=$MODE node setup.js"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not subject.has(*INSTALL_HOOKS):
        return
    systems = strings(subject.package.data.get("os"))
    allowed = [each for each in systems if not each.startswith("!")]
    if "!win32" in systems or (allowed and not {"win32", "any"} & set(allowed)):
        return
    for hook in consumer_hooks(subject):
        if found := next(_posix_only(subject, hook), None):
            what, step, span = found
            places = (*calls_leading_to(step), place_in(step, span, f"uses {what}"))
            yield Problem(
                "warning",
                f"`{hook}` uses {what}, which fails in cmd.exe for consumers on Windows",
                "move the work into a Node.js file, or list the supported systems in `os`",
                places[0],
                hook,
                places[1:],
            )


def _posix_only(subject: Subject, hook: str) -> Iterator[tuple[str, Step, Span]]:
    certain = [
        operation
        for operation in operations(subject, hook)
        if operation.run
        and not (operation.is_tolerated or any(e in operation.step.command for e in _EXCUSES))
    ]
    for operation in certain:
        if not operation.is_conditional and (what := _posix_command(operation)):
            yield what, operation.step, operation.span
    for step in dict.fromkeys(
        operation.step for operation in certain if not operation.step.is_conditional
    ):
        script = subject.planner.analyse(step.command).script
        # To cmd.exe, a line that starts with a colon is a label, and does nothing.
        if step.command.startswith(":") or any(link.operator == "||" for link in script.links):
            continue
        for feature, what in _POSIX_SYNTAX.items():
            if feature in script.features:
                yield what, step, Span(0, len(step.command))


def _posix_command(operation: Operation) -> str:
    if operation.name in _POSIX_PROGRAMS or operation.name.startswith("./"):
        return f"`{operation.name}`"
    start = operation.step.command[slice(*operation.span)].split()[:3]
    if start[:2] == ["mkdir", "-p"]:
        return "`mkdir -p`"
    is_quoted_code = start[:2] in (["node", "-e"], ["node", "-p"]) and start[-1].startswith("'")
    return "single quotes around code" if is_quoted_code else ""

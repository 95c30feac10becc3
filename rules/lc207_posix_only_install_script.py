import re
from collections.abc import Iterator

from lclint.data import programs_of_kind
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject, calls_leading_to, place_in
from lclint.facts.pipelines import installs_on_windows
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.schedule import INSTALL_HOOKS, Runner
from lclint.plan.trace import Step
from lclint.project.entry import Span
from lclint.project.package import strings
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.rules.shared.operations import Operation, operations
from lclint.shell.options import names
from lclint.shell.syntax import Feature
from lclint.shell.words import has_word
from lclint.structs import replace

_SHELL_WORDS = names("export source [[")
# cmd.exe stops at these.
_FAILING_SYNTAX = {
    Feature.ASSIGNMENT: "`NAME=value`",
    Feature.BRANCH: "a shell `if` or loop",
}
# It hands these to the program as they are, which may or may not mind.
_MISREAD_SYNTAX = {
    Feature.SUBSTITUTION: "command substitution",
    Feature.SEMICOLON: "`;` between commands",
    Feature.HEREDOC: "a here-document",
    Feature.DEV_NULL: "/dev/null",
    Feature.VARIABLE: "`$NAME`",
}
_RELATIVE_PATH = Regex(r"[\w.-]+/\S*").match


_PRIVATE = {"private": True}
_GUARDED = {"prepare": "if [ -d .git ]; then husky; fi"}


def _job(install: str) -> dict[str, str]:
    job = f"jobs:\n  test:\n    runs-on: windows-latest\n    steps:\n      - run: {install}\n"
    return {".github/workflows/ci.yml": f"on: push\n{job}"}


@rule(
    "LC207",
    "posix-only-install-script",
    what="""
    Finds an install script that cmd.exe cannot run: in a published package, and in any package that
    a pipeline installs on Windows. A separate project inside a repository that is installed on
    Windows gets a note.
    """,
    why="""
    On Windows, npm, Yarn 1 and pnpm hand scripts to cmd.exe, whichever shell they were started
    from. It knows neither Unix programs such as `rm` nor Unix shell syntax such as `NAME=value
    command`, so the install fails there.
    """,
    managers="""
    npm, Yarn 1 and pnpm on Windows. Yarn 2 and later, and Bun, have shells of their own.
    """,
    exceptions="""
    `&&` and `||` work in cmd.exe. The rule is quiet for a command whose failure is caught with
    `||`, and where the `os` field leaves Windows out. For a pipeline it accepts Unix programs,
    since CI machines have them from Git, and it is quiet where `script-shell` names another shell.
    """,
    bad=[
        Example({"postinstall": "rm -rf .cache"}),
        Example({"postinstall": "MODE=fast node setup.js"}),
        Example({"postinstall": "./setup.sh"}),
        Example({"postinstall": "mkdir -p a/b"}),
        Example({"postinstall": "node -e 'require(`./a`)'"}),
        Example({"postinstall": "node a.js; node b.js"}),
        Example({"postinstall": "../node_modules/.bin/tool"}),
        Example(_GUARDED, fields=_PRIVATE, files=_job("npm ci")),
    ],
    good=[
        Example({"postinstall": "node setup.js && node check.js || exit 0"}),
        Example({"postinstall": "rm -rf .cache"}, fields={"os": ["!win32"]}),
        Example({"postinstall": ":; node setup.js"}),
        Example({"postinstall": "chmod +x bin/tool || exit 0"}),
        Example({"postinstall": "cross-env MODE=$MODE node setup.js"}),
        Example(_GUARDED, fields=_PRIVATE),
        Example(_GUARDED, fields=_PRIVATE, files=_job("npm ci --ignore-scripts")),
        Example(_GUARDED, fields=_PRIVATE, files=_job("npm ci") | {".npmrc": "script-shell=bash"}),
        Example(_GUARDED, "bun", _PRIVATE, _job("bun install")),
        Example({"prepare": "rm -rf dist"}, fields=_PRIVATE, files=_job("npm ci")),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not subject.has(*lifecycle_hooks("install")):
        return

    for_consumers = subject.has(*INSTALL_HOOKS) and _is_for_windows(subject)
    shipped = subject.consumer_hooks if for_consumers else []
    for hook in [each for each in subject.scripts if each in lifecycle_hooks("install")]:
        if hook in shipped and (found := first_posix_only(subject, hook)):
            what, places = found
            yield Problem(
                "warning",
                f"`{hook}` uses {what}, which fails in cmd.exe for consumers on Windows",
                "move the work into a Node.js file, or list the supported systems in `os`",
                places[0],
                hook,
                places[1:],
                facts=(subject.publication.fact,),
            )
        elif hook in subject.hooks("install"):
            yield from _in_a_pipeline(subject, hook)


def _is_for_windows(subject: Subject) -> bool:
    systems = strings(subject.package.data.get("os"))
    allowed = {each for each in systems if not each.startswith("!")}
    return "!win32" not in systems and not (allowed and allowed.isdisjoint({"win32", "any"}))


def _in_a_pipeline(subject: Subject, hook: str) -> Iterator[Problem]:

    found = first_posix_only(subject, hook, has_unix_programs=True)
    if found is None or not _uses_cmd(subject.facts.project, subject.manager):
        return

    (what, places), facts = found, subject.facts
    message = f"`{hook}` uses {what}, which fails in cmd.exe"
    problem = Problem("warning", message, "move the work into a Node.js file", places[0], hook)
    for install, plan in facts.remember(installs_on_windows):
        steps = (each for each in plan.steps if each.script == hook and not each.is_conditional)
        own = (each for each in steps if each.package.directory == subject.package.directory)
        if any(_uses_cmd(facts.project, each.runner) for each in own):
            yield replace(
                problem,
                message=f"{message}, and a pipeline runs it on Windows",
                related=(*places[1:], replace(install, label="installs on Windows")),
            )
            return
    # A project inside another is often installed by a tool that lclint cannot follow.
    outer = facts.at(facts.project.checkout.top)
    for install, _ in outer.remember(installs_on_windows)[:1] if outer is not facts else ():
        yield replace(
            problem,
            severity="note",
            message=f"{message}, though the repository is built on Windows",
            related=(*places[1:], replace(install, label="installs on Windows")),
        )


def _uses_cmd(project: Project, runner: Runner) -> bool:
    settings = (
        *((".npmrc", key) for key in ("script-shell", "shell-emulator")),
        *(("pnpm-workspace.yaml", key) for key in ("scriptShell", "shellEmulator")),
        (".yarnrc", "script-shell"),
    )
    has_own_shell = runner.HAS_OWN_SHELL
    return not (has_own_shell or any(project.setting(*each) for each in settings))


def first_posix_only(
    subject: Subject, hook: str, *, has_unix_programs: bool = False
) -> tuple[str, tuple[Place, ...]] | None:
    """Return the first thing that cmd.exe cannot run, and each call on the way to it.

    With `has_unix_programs`, only what is sure to fail on a machine that has them.
    """
    for what, step, span in _posix_only(subject, hook, has_unix_programs=has_unix_programs):
        return what, (*calls_leading_to(step), place_in(step, span, f"uses {what}"))
    return None


def _posix_only(
    subject: Subject, hook: str, *, has_unix_programs: bool
) -> Iterator[tuple[str, Step, Span]]:
    found = operations(subject, hook)
    steps = {each.step for each in found if not each.step.is_tolerated}
    steps = {step for step in steps if not _is_written_for_windows(step.command)}
    certain = [each for each in found if each.run and not each.is_tolerated and each.step in steps]
    as_written = {
        (step, command.span): [step.command[slice(*word.span)] for word in command.words]
        for step in steps
        for command in subject.planner.analyse(step.command).script.commands
    }
    for operation in certain:
        words = as_written.get((operation.step, operation.span)) or [""]
        what = _failing_command(operation.step, words[0], is_own_install=has_unix_programs)
        what = what or ("" if has_unix_programs else _unix_command(operation, words[:3]))
        if what and not operation.is_conditional:
            yield what, operation.step, operation.span
    syntax = _FAILING_SYNTAX if has_unix_programs else _FAILING_SYNTAX | _MISREAD_SYNTAX
    for step in dict.fromkeys(each.step for each in certain if not each.step.is_conditional):
        script = subject.planner.analyse(step.command).script
        # To cmd.exe, a line that starts with a colon is a label, and does nothing.
        if step.command.startswith(":") or any(link.operator == "||" for link in script.links):
            continue
        for feature, what in syntax.items():
            if feature in script.features:
                yield what, step, Span(0, len(step.command))


def _is_written_for_windows(text: str) -> bool:
    wrappers = programs_of_kind("portable-wrappers")
    return has_word(text, wrappers) or "process.platform" in re.findall(r"[\w.]+", text)


def _failing_command(step: Step, written: str, *, is_own_install: bool) -> str:
    """Only the script's own commands count: `sh -c` and `concurrently` start a shell of theirs."""
    # To cmd.exe a slash starts an option.
    is_mended = is_own_install and step.runner.TURNS_SLASHES
    is_path = _RELATIVE_PATH(written) and not is_mended
    return f"`{written}`" if written in _SHELL_WORDS or is_path else ""


def _unix_command(operation: Operation, start: list[str]) -> str:
    if operation.name in programs_of_kind("unix-only"):
        return f"`{operation.name}`"
    if start[:2] == ["mkdir", "-p"]:
        return "`mkdir -p`"
    is_quoted_code = start[:2] in (["node", "-e"], ["node", "-p"]) and start[-1].startswith("'")
    return "single quotes around code" if is_quoted_code else ""

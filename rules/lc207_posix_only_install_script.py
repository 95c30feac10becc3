import re
from collections.abc import Callable, Iterator
from functools import partial

from lclint.config.rule_set import Severity
from lclint.data import programs_of_kind, table
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject, calls_leading_to, place_in
from lclint.facts.pipelines import installs_on_windows
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.schedule import Runner
from lclint.plan.trace import Step
from lclint.project.entry import Span
from lclint.project.package import strings
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.rules.shared.operations import Operation, operations, trail_to
from lclint.shell.parser import parse
from lclint.shell.syntax import Command, Feature, Group, Sequence
from lclint.shell.words import has_word
from lclint.structs import replace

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
    `||`, and where the `os` field leaves Windows out. `|| true` catches nothing, since cmd.exe has
    no `true`: after a command that works on Windows, it gets a note. For a pipeline the rule
    accepts Unix programs, since CI machines have them from Git, and it is quiet where
    `script-shell` names another shell.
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
        Example({"postinstall": "chmod +x bin/tool || true"}),
        Example({"postinstall": "npm run mode || true", "mode": "chmod +x bin/tool"}),
        Example({"postinstall": "node setup.js || true"}),
    ],
    good=[
        Example({"postinstall": "node setup.js && node check.js || exit 0"}),
        Example({"postinstall": "rm -rf .cache"}, fields={"os": ["!win32"]}),
        Example({"postinstall": ":; node setup.js"}),
        Example({"postinstall": "chmod +x bin/tool || exit 0"}),
        Example({"postinstall": "chmod +x bin/tool || true || exit 0"}),
        Example({"postinstall": "npm run mode || exit 0", "mode": "chmod +x bin/tool || true"}),
        Example({"prepare": "husky || true"}, fields=_PRIVATE, files=_job("npm ci")),
        Example({"postinstall": "cross-env MODE=$MODE node setup.js"}),
        Example(_GUARDED, fields=_PRIVATE),
        Example(_GUARDED, fields=_PRIVATE, files=_job("npm ci --ignore-scripts")),
        Example(_GUARDED, fields=_PRIVATE, files=_job("npm ci") | {".npmrc": "script-shell=bash"}),
        Example(_GUARDED, "bun", _PRIVATE, _job("bun install")),
        Example({"prepare": "rm -rf dist"}, fields=_PRIVATE, files=_job("npm ci")),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    on_install = lifecycle_hooks("install")
    for hook in [each for each in subject.scripts if each in on_install]:
        is_shipped = _is_for_windows(subject) and hook in subject.consumer_hooks
        if is_shipped and (found := next(_posix_only(subject, hook), None)):
            what, places = found
            advice = "move the work into a Node.js file, or list the supported systems in `os`"
            if _useless_true(subject, hook):
                advice = "write `|| exit 0`, since cmd.exe has no `true`"
            yield Problem(
                "warning",
                f"`{hook}` uses {what}, which fails in cmd.exe for consumers on Windows",
                advice,
                places[0],
                hook,
                places[1:],
                facts=(subject.publication.fact,),
            )
        elif is_shipped and (fallback := _useless_true(subject, hook)):
            yield Problem(
                "note",
                f"`|| true` in `{hook}` catches no failure for consumers on Windows",
                "write `|| exit 0`, since cmd.exe has no `true`",
                place_in(fallback.step, fallback.span, ""),
                hook,
                calls_leading_to(fallback.step),
                facts=(subject.publication.fact,),
            )
        elif hook in subject.hooks("install"):
            yield from _in_a_pipeline(subject, hook)


def _is_for_windows(subject: Subject) -> bool:
    systems = strings(subject.package.data.get("os"))
    allowed = {each for each in systems if not each.startswith("!")}
    return "!win32" not in systems and not (allowed and allowed.isdisjoint({"win32", "any"}))


def _in_a_pipeline(subject: Subject, hook: str) -> Iterator[Problem]:
    found = next(_posix_only(subject, hook, has_unix_programs=True), None)
    facts, directory = subject.facts, subject.package.directory
    if found is None or not _uses_cmd(facts.project, subject.manager):
        return
    what, (first, *others) = found

    def problem(severity: Severity, why: str, install: Place) -> Problem:
        message = f"`{hook}` uses {what}, which fails in cmd.exe, {why} on Windows"
        related = (*others, replace(install, label="installs on Windows"))
        return Problem(severity, message, "move the work into a Node.js file", first, hook, related)

    for install, plan in facts.remember(installs_on_windows):
        steps = (each for each in plan.steps if each.script == hook and not each.is_conditional)
        own = (each for each in steps if each.package.directory == directory)
        if any(_uses_cmd(facts.project, each.runner) for each in own):
            yield problem("warning", "and a pipeline runs it", install)
            return
    # A project inside another is often installed by a tool that lclint cannot follow.
    outer = facts.at(facts.project.checkout.top)
    if outer is not facts and (installs := outer.remember(installs_on_windows)):
        yield problem("note", "though the repository is built", installs[0][0])


def _uses_cmd(project: Project, runner: Runner) -> bool:
    files = table("programs")["shell-settings"].items()
    is_set = any(project.setting(file, key) for file, keys in files for key in keys)
    return not (runner.HAS_OWN_SHELL or is_set)


def _posix_only(
    subject: Subject, hook: str, *, has_unix_programs: bool = False
) -> Iterator[tuple[str, tuple[Place, ...]]]:
    """Yield each thing that cmd.exe cannot run, with the calls on the way to it."""
    found = operations(subject, hook)
    # A machine with Unix programs has `true` as well.
    catches = partial(_catches_failure, has_true=has_unix_programs)
    uncaught = [each for each in found if each.run and not _is_caught(each, catches)]
    steps = {each.step for each in uncaught}  # a long script has many operations
    steps = {step for step in steps if not _is_written_for_windows(step.command)}
    certain = [each for each in uncaught if each.step in steps]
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
            yield what, trail_to(operation.step, operation.span, f"uses {what}")
    syntax = _FAILING_SYNTAX if has_unix_programs else _FAILING_SYNTAX | _MISREAD_SYNTAX
    for step in dict.fromkeys(each.step for each in certain if not each.step.is_conditional):
        script = subject.planner.analyse(step.command).script
        # To cmd.exe, a line that starts with a colon is a label, and does nothing.
        if step.command.startswith(":") or catches(step):
            continue
        for feature, what in syntax.items():
            if feature in script.features:
                yield what, trail_to(step, Span(0, len(step.command)), f"uses {what}")


def _is_caught(operation: Operation, catches: Callable[[Step], bool]) -> bool:
    if not operation.is_tolerated:
        return False
    chain = operation.step.chain()
    with_fallback = [step for step in chain if _fallbacks(parse(step.command).links)]
    return not with_fallback or any(map(catches, with_fallback))


def _catches_failure(step: Step, *, has_true: bool) -> bool:
    """True if the script has an `||` with something after it that cmd.exe may run."""
    return any(has_true or not _is_true(each) for each in _fallbacks(parse(step.command).links))


def _fallbacks(links: Sequence) -> list[Command | Group]:
    found = [link.node for link in links if link.operator == "||"]
    groups = (link.node for link in links if isinstance(link.node, Group))
    return found + [each for group in groups for each in _fallbacks(group.body)]


def _is_true(node: Command | Group) -> bool:
    return isinstance(node, Command) and [word.text for word in node.words] == ["true"]


def _useless_true(subject: Subject, hook: str) -> Operation | None:
    """Return the `true` of an `|| true` that is all that catches a failure."""
    for operation in operations(subject, hook):
        step = operation.step
        if operation.name == "true" and not (operation.is_tolerated or step.is_conditional):
            spans = [each.span for each in _fallbacks(parse(step.command).links)]
            is_for_cmd = not (step.command.startswith(":") or _is_written_for_windows(step.command))
            if operation.span in spans and is_for_cmd:
                return operation
    return None


def _is_written_for_windows(text: str) -> bool:
    wrappers = programs_of_kind("portable-wrappers")
    return has_word(text, wrappers) or "process.platform" in re.findall(r"[\w.]+", text)


def _failing_command(step: Step, written: str, *, is_own_install: bool) -> str:
    """Return a command's first word if cmd.exe cannot start it, or else nothing."""
    # To cmd.exe a slash starts an option.
    is_mended = is_own_install and step.runner.TURNS_SLASHES
    is_path = _RELATIVE_PATH(written) and not is_mended
    return f"`{written}`" if is_path or written in programs_of_kind("posix-shell-words") else ""


def _unix_command(operation: Operation, start: list[str]) -> str:
    if operation.name in programs_of_kind("unix-only"):
        return f"`{operation.name}`"
    if start[:2] == ["mkdir", "-p"]:
        return "`mkdir -p`"
    is_quoted_code = start[:2] in (["node", "-e"], ["node", "-p"]) and start[-1].startswith("'")
    return "single quotes around code" if is_quoted_code else ""

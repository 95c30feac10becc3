import re
from collections.abc import Callable, Iterator
from functools import partial

from lclint.data import names_in, programs_of_kind
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.pipelines import sure_commands
from lclint.pipelines.github.exports import VALUE_FILES
from lclint.plan.runners.manager import Manager
from lclint.plan.trace import Call, Plan, Step
from lclint.project.entry import Span
from lclint.project.place import Place
from lclint.rules.shared.releasing import workflow
from lclint.shell.parser import parse
from lclint.shell.syntax import Command, Script
from lclint.shell.words import has_word, may_start, words_of

_TSC = {"prepack": "tsc"}
_VITE = {"prepack": "vite build"}


@rule(
    "LC314",
    "captured-pack-output",
    what="""
    Finds a script or a CI step that takes all the output of `npm pack` for the tarball's name,
    although a hook prints there too.
    """,
    why="""
    npm runs `prepack`, `prepare` and `postpack` in the foreground, so their output comes before the
    name. `cp "$(npm pack)" out/` then looks for a file whose name is a build log. `--silent` drops
    npm's own line about each hook, but not what the hook prints.
    """,
    managers="""
    npm 7 and 8, and 10.5 and later. npm 12 no longer writes its own line about a hook to standard
    output.
    """,
    exceptions="""
    The rule is quiet if the output goes through another program, as in `npm pack | tail -n 1`, if
    it is only printed, or if `foreground-scripts` is set. Where npm prints no line of its own, a
    hook must run a tool that is known to print, such as vite or webpack.
    """,
    bad=[
        Example({**_TSC, "try": "npm install --global $(npm pack)"}),
        Example({**_VITE, "keep": 'FILE=$(npm pack --silent) && cp "$FILE" out/'}),
        Example(_VITE, "npm@12", files=workflow('echo "file=$(npm pack)" >> "$GITHUB_OUTPUT"')),
        Example(_TSC, files=workflow('export FILE="$PWD/`npm pack`"; tar xf ${FILE}')),
    ],
    good=[
        Example({**_TSC, "try": "npm install --global $(npm pack | tail -n 1)"}),
        Example({**_TSC, "try": "npm install --global $(npm pack --silent)"}),
        Example({**_TSC, "try": "npm install --global $(npm pack)"}, "npm@12"),
        Example({**_VITE, "try": "npm install --global $(npm pack)"}, "npm@9"),
        Example({**_VITE, "try": "tar tf $(npm pack --ignore-scripts)"}),
        Example({**_VITE, "try": "tar tf $(npm pack --foreground-scripts=false)"}),
        Example({**_VITE, "try": "tar tf $(npm pack left-pad)"}),
        Example({**_VITE, "try": 'OUT=$(npm pack) && echo "$OUT" | tail -n 1'}),
        Example({**_VITE, "try": "OUT=$(npm pack) && tar tf ${OUT##*[[:space:]]}"}),
        Example({**_VITE, "try": 'tail -n 1 <<< "$(npm pack)"; tail -n 1 <(npm pack)'}),
        Example({"prepack": "vite build >&2", "try": "tar tf $(npm pack -s)"}),
        Example({"prepack": "vite build --logLevel silent", "try": "tar tf $(npm pack -s)"}),
        Example({**_TSC, "try": "tar tf $(npm pack)"}, files={".npmrc": "loglevel=silent\n"}),
        Example({"prepublishOnly": "vite build", "try": "tar tf $(npm pack)"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    for name, text in subject.scripts.items():
        if may_start(text, {"pack"}) and _captured(parse(text)):
            locate = partial(Place, subject.package.document, ("scripts", name))
            plan = subject.reach(name)
            calls = [each for each in plan.calls if each.caller and not each.caller.call]
            yield from _problems(plan, calls, text, locate, name)
    if subject.reports_project_files:
        for command in sure_commands(subject.facts):
            calls = [each for each in command.plan.calls if each.caller is None]
            yield from _problems(command.plan, calls, command.command.step.command, command.place)


def _problems(
    plan: Plan, calls: list[Call], text: str, locate: Callable[[Span], Place], script: str = ""
) -> Iterator[Problem]:
    for call in calls:
        request = call.request
        if request.verb != "pack" or request.arguments or request.has_flag("--json"):
            continue
        if request.span in _captured(parse(text)) and (found := _printing_hook(plan, call)):
            hook, printer = found
            yield Problem(
                "warning",
                f"the output of `npm pack` is taken for a file name, but {printer} prints there "
                f"too when `{hook.script}` runs",
                "keep only the last line, as in `$(npm pack | tail -n 1)`",
                locate(request.span),
                script or None,
                (Place(hook.package.document, ("scripts", hook.script), label="runs on pack"),),
                detail=hook.script,
            )


def _captured(script: Script) -> list[Span]:
    """Return the commands whose whole output is used as one name."""
    found = []
    for outer in script.commands:
        for inner in (links[0].node for links in outer.substitutions if len(links) == 1):
            if not isinstance(inner, Command) or inner.redirects:
                continue
            before = script.text[outer.span.start : inner.span.start].rstrip()
            if re.search(r"<\($|<<<\s*\S*$", before):  # it is the command's input
                continue
            assigned = re.search(r"(\w+)=\S*$", before)
            is_kept = not outer.words or outer.words[0].text in programs_of_kind("declaring")
            users = _users(script, assigned[1], outer) if is_kept and assigned else [outer]
            if any(map(_takes_name, users)):
                found.append(inner.span)
    return found


def _users(script: Script, variable: str, after: Command) -> Iterator[Command]:
    """Yield the commands that get a variable's value unchanged, until it is set again."""
    whole = rf"\$(?:{variable}\b|\{{{variable}\}})"
    for command in (each for each in script.commands if each.span.start >= after.span.end):
        if variable in dict(command.assignments):
            return
        if not command.substitutions and any(re.search(whole, w.text) for w in command.words):
            yield command


def _takes_name(command: Command) -> bool:
    words = [word.text for word in command.words]
    if words[:1] == ["echo"] and re.match(r"[\w-]+=", "".join(words[1:2])):
        return any(has_word(each.path, VALUE_FILES) for each in command.redirects)
    taking_text = programs_of_kind("taking-text") | programs_of_kind("declaring")
    return bool(words) and words[0] not in taking_text


def _printing_hook(plan: Plan, call: Call) -> tuple[Step, str] | None:
    """Return a hook that adds to the output of a pack, and the program that prints."""
    hooks = [step for step in plan.steps if step.call is call]
    if not (hooks and isinstance(call.runner, Manager)):
        return None
    prints = call.runner.pick(call.runner.PACK_PRINTS)
    if not prints or _may_set(call, "foreground-scripts"):
        return None
    for run in plan.runs:
        chain = run.step.chain()
        hook = next((each for each in chain if each.call is call), None)
        if hook and run.program.name in programs_of_kind("printing") and not run.is_conditional:
            texts = (each.command for each in chain[chain.index(hook) :])
            if not any(map(_may_hide_output, texts)):
                return hook, run.program.name
    is_silent = _may_set(call, "loglevel") or call.request.has_flag("--silent", "-s")
    return (hooks[0], "npm") if "banner" in prints and not is_silent else None


def _may_hide_output(text: str) -> bool:
    quieting = names_in("programs", "flags", "quieting")
    words = (each.lstrip("-").lower() for each in words_of(text))
    return bool(re.search(r">|(?<!\|)\|(?!\|)|\$\(", text)) or not quieting.isdisjoint(words)


def _may_set(call: Call, setting: str) -> bool:
    """True if a flag, a variable or .npmrc gives one of npm's settings."""
    variable = f"npm_config_{setting}".replace("-", "_")
    project = call.invocation.project if call.invocation else None
    return (
        call.request.has_flag(f"--{setting}", f"--no-{setting}")
        or any(name.lower() == variable for name in call.environment)
        or bool(project and project.setting(".npmrc", setting))
    )

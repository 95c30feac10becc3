import re
from collections.abc import Callable, Iterator
from functools import partial

from lclint.config.rule_set import Severity
from lclint.data import names_in, programs_of_kind
from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.pipelines import sure_commands
from lclint.facts.project_facts import Facts
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.trace import Call, Plan, Step
from lclint.project.entry import Span
from lclint.project.place import Place
from lclint.project.text_index import text_index
from lclint.regex import Regex
from lclint.rules.shared.missed_calls import may_read_flags_otherwise
from lclint.rules.shared.releasing import workflow
from lclint.shell.actions import SCRIPT_VERBS, Program, Request
from lclint.shell.command_lines.npm import is_unknown_to_npm_12
from lclint.shell.options import Flag
from lclint.shell.tools import Effect
from lclint.structs import Struct

_VARIABLE = Regex(r"npm_config_(\w*)", re.IGNORECASE)
Locate = Callable[[Span], Place]


class _Misplaced(Struct, frozen=True):
    flag: str
    span: Span
    severity: Severity
    message: str
    help: str
    edit: tuple[Span, str] | None = None


@rule(
    "LC312",
    "misplaced-argument",
    what="""
    Finds a flag that is meant for a script and does not reach it as a flag. Under npm it lacks a
    `--` before it. Under pnpm and Yarn 2+ it has a `--` too many. It also finds an option of
    pnpm's own, such as `--filter`, that follows the script's name and reaches a tool which
    rejects it, and `&&` in an input of changesets/action, which uses no shell.
    """,
    why="""
    npm keeps every flag before a `--` for itself. `npm run test --coverage` runs the tests without
    coverage, and npm 12 refuses to run them at all. pnpm and Yarn 2+ hand on all that follows the
    script's name, so `pnpm run test -- --coverage` runs `vitest -- --coverage`. Most tools then
    take the flag for a file name, or ignore it.
    """,
    managers="npm, pnpm, and Yarn 2 and later. Yarn 1 and Bun take both forms.",
    exceptions="""
    npm's own options, such as `--silent` and `--if-present`, are in the right place. Before npm 12,
    a flag also sets a variable such as `npm_config_report`, so lclint stays quiet if a file of the
    project mentions that variable. A needless `--` is reported only where it reaches a known tool,
    since task runners and your own programs may want it.
    """,
    fix="""
    In a script, the fix inserts or removes the `--`. It is unsafe, because the tool then gets a
    flag that it does not get today.
    """,
    bad=[
        Example(
            {"lint": "eslint .", "fix": "npm run lint --fix"},
            unsafe_fixed={"lint": "eslint .", "fix": "npm run lint -- --fix"},
        ),
        Example(
            {"unit": "vitest run", "cover": "pnpm run unit -- --coverage"},
            "pnpm@10",
            unsafe_fixed={"unit": "vitest run", "cover": "pnpm run unit --coverage"},
        ),
        Example(
            {"test": "jest", "ci": "npm test --coverage -- --runInBand"},
            unsafe_fixed={"test": "jest", "ci": "npm test -- --coverage --runInBand"},
        ),
        Example({"test": "jest", "ci": "npm test --coverage --silent"}),
        Example({"test": "jest"}, files=workflow("npm test --coverage")),
        Example({"go": "serve $npm_config_port", "dev": "npm run go --port=1 --silent"}, "npm@12"),
        Example({"build": "tsc", "web": "pnpm build --filter=web"}, "pnpm@10"),
    ],
    good=[
        Example({"build": "turbo run build", "web": "pnpm build --filter=web"}, "pnpm@10"),
        Example({"lint": "eslint .", "fix": "npm run lint --silent -- --fix"}),
        Example({"unit": "vitest run", "cover": "pnpm run unit --coverage"}, "pnpm@10"),
        Example({"go": "serve -p $npm_config_port", "dev": "npm run go --port=80"}),
        Example({"addon": "node-gyp clean configure build", "arm": "npm run addon --arch=arm64"}),
        Example(
            {"build": "webpack", "report": "npm run build --bundle-report"},
            files={"config/index.js": "process.env.npm_config_bundle_report"},
        ),
        Example({"build": "node-gyp rebuild", "debug": "npm run build --debug"}),
        Example({"test": "turbo run test", "cover": "pnpm test -- --coverage"}, "pnpm@10"),
        Example({"go": "node go.js", "dev": "pnpm go -- --watch"}, "pnpm@10"),
        Example({"test": "jest", "cover": "pnpm test -- --coverage"}, "pnpm@9"),
        Example({"unit": "jest", "cover": "pnpm unit -- --coverage"}, "pnpm@6"),
        Example({"test": "jest", "cover": "yarn test -- --coverage"}, "yarn@1"),
        Example({"lint": "eslint .", "fix": "npm run lint --fix"}, "bun@1"),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    for name, text in subject.scripts.items():
        planner = subject.planner
        if planner.may_call_scripts(text) and any(map(_is_suspect, planner.analyse(text).requests)):
            plan = subject.reach(name)
            calls = [each for each in plan.calls if each.caller and not each.caller.call]
            locate = partial(Place, subject.package.document, ("scripts", name))
            yield from _problems(subject, plan, calls, text, locate, name)
    if subject.reports_project_files:
        for command in sure_commands(subject.facts):
            calls = [each for each in command.plan.calls if each.caller is None]
            text = command.command.step.command
            yield from _problems(subject, command.plan, calls, text, command.place)
            action, links = command.command.step.action, subject.planner.analyse(text).script.links
            is_chain = command.command.position == 0 and len(links) > 1
            if is_chain and action in names_in("pipelines", "github", "shell-less-actions"):
                message = f"{action} uses no shell, so this command gets the next as arguments"
                advice = "move the commands into one script, and call that"
                yield Problem("warning", message, advice, command.place())


def _is_suspect(request: Request) -> bool:
    if request.verb not in SCRIPT_VERBS or request.written is None:
        return False
    if request.runner == "npm":
        return any(map(is_unknown_to_npm_12, request.written.options))
    if _option_of_pnpm(request):
        return True
    first, second, *_ = (*request.arguments, "", "")
    return request.runner in ("pnpm", "yarn") and first == "--" and second.startswith("-")


def _problems(
    subject: Subject, plan: Plan, calls: list[Call], text: str, locate: Locate, script: str = ""
) -> Iterator[Problem]:
    suspects = {each.request.span: each for each in calls if _is_suspect(each.request)}
    for call in suspects.values():
        if call.request.runner == "npm":
            found = _kept_by_npm(subject, plan, call, text)
        elif may_read_flags_otherwise(subject.facts, call):
            continue
        elif option := _option_of_pnpm(call.request):
            found = _option_passed_on(plan, call, *option)
        else:
            found = _dashes_passed_on(subject, plan, call)
        if found:
            edit = found.edit
            fixes = partial(_rewrite, subject, script, plan, *edit) if edit and script else None
            yield Problem(
                found.severity,
                found.message,
                found.help,
                locate(found.span),
                script or None,
                fixes=fixes,
                detail=f"{call.request.script} {found.flag}",
            )


def _kept_by_npm(subject: Subject, plan: Plan, call: Call, text: str) -> _Misplaced | None:
    request, runner = call.request, call.runner
    if runner.name != "npm" or request.written is None or request.unknown_options:
        return None  # Bun runs the line itself, or the script's name is in doubt
    flags = [each for each in request.written.options if is_unknown_to_npm_12(each)]
    fails = any(each is call for each in plan.rejected)
    stray = [each for each in flags if _is_stray(each)]
    if not fails:
        runs = (run for run in plan.runs if _is_below(run.step, call))
        if any(subject.planner.tools.effect(run.program) is Effect.NATIVE for run in runs):
            return None  # node-gyp and its kin read every such variable
        stray = [each for each in stray if not _is_read_as_variable(subject.facts, each.written)]
    flag = next(iter(stray or (flags if fails else ())), None)
    if flag is None:
        return None
    written = flag.written
    if not stray:
        is_short = flag.is_abbreviated or not written.startswith("--")
        advice = f"write `--{flag.names[0]}`" if is_short else "remove it"
        message = f"{runner.label} no longer takes `{written}`, so the command fails"
        return _Misplaced(written, flag.span, "error", message, advice)
    effect = "the command fails" if fails else f"`{request.script}` does not get it"
    message = f"npm takes `{written}` for itself, so {effect}"
    span = Span(flag.span.start, flag.span.start + len(written))
    severity: Severity = "error" if fails else "warning"
    edit = _with_dashes(request, stray, text)
    return _Misplaced(written, span, severity, message, "put it after a `--`", edit)


def _is_read_as_variable(facts: Facts, flag: str) -> bool:
    """True if code reads the flag's `npm_config_*` variable, all flags, or a computed name."""
    name = flag.lstrip("-").removeprefix("no-").replace("-", "_").lower()
    return not facts.remember(_mentioned_names).isdisjoint((name, "argv", ""))


def _mentioned_names(facts: Facts) -> set[str]:
    index = text_index(facts.project.checkout)
    paths = (path for path in index.may_hold("npm_config_") if not path.endswith(".md"))
    texts = map(facts.project.files.text, paths)
    return {name.lower() for text in texts for name in _VARIABLE.findall(text)}


def _is_stray(flag: Flag) -> bool:
    is_well_known = flag.written in names_in("programs", "flags", "short-for-npm")
    return not flag.names or (flag.is_abbreviated and not is_well_known)


def _with_dashes(request: Request, stray: list[Flag], text: str) -> tuple[Span, str] | None:
    """Return the edit that adds `--`, or None if npm's options or the name would follow it."""
    assert request.written
    start, end = stray[0].span.start, request.written.line.end
    later = [each for each in request.written.options if each.span.start >= start]
    if later != stray or (request.name_span or request.span).start > start:
        return None
    return Span(start, end), "-- " + re.sub(r" +--(?= |$)", "", text[start:end], count=1)


def _option_of_pnpm(request: Request) -> tuple[str, Span] | None:
    """Return the first of pnpm's own options that follows the script's name with no `--`."""
    if request.runner != "pnpm" or request.written is None or "--" in request.arguments:
        return None
    flags = (each.partition("=")[0] for each in request.arguments)
    placed = zip(flags, request.written.operands, strict=False)
    return next(
        (each for each in placed if each[0] in names_in("programs", "flags", "only-pnpm")), None
    )


def _option_passed_on(plan: Plan, call: Call, option: str, span: Span) -> _Misplaced | None:
    strict = programs_of_kind("reject-unknown-options")
    tool = next((each.name for each in _reached(plan, call) if each.name in strict), "")
    message = f"pnpm passes `{option}` on to {tool}, which rejects it"
    advice = f"put it before `{call.request.script}`"
    return _Misplaced(option, span, "warning", message, advice) if tool else None


def _reached(plan: Plan, call: Call) -> list[Program]:
    """Return the programs that get the call's arguments."""
    passed = call.request.arguments
    programs = (run.program for run in plan.runs if _is_below(run.step, call))
    return [each for each in programs if each.arguments[-len(passed) :] == passed]


def _dashes_passed_on(subject: Subject, plan: Plan, call: Call) -> _Misplaced | None:
    request = call.request
    passed, tools = request.arguments, subject.planner.tools
    reached = _reached(plan, call)
    are_known = all(
        tools.effect(each) in (Effect.BUILD, Effect.CHECK)
        and each.name not in programs_of_kind("take-dashes")
        and not each.is_wrapper
        for each in reached
    )
    if not (reached and are_known and request.written):
        return None
    dashes, following = request.written.operands[:2]
    flag = passed[1].partition("=")[0]
    message = f"{call.runner.title} passes `--` on, so {reached[0].name} misreads `{flag}`"
    edit = Span(dashes.start, following.start), ""
    return _Misplaced(flag, dashes, "warning", message, "remove the `--`", edit)


def _is_below(step: Step, call: Call) -> bool:
    return any(each.call is call for each in step.chain())


def _rewrite(subject: Subject, script: str, plan: Plan, span: Span, text: str) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    editor.draft.rewrite(subject.package.document, script, {span: text})
    editor.draft.mark_unsafe("the script then gets a flag that it does not get today")
    reached = dict.fromkeys(step.script for step in plan.steps)
    yield editor.finish("Insert --" if text else "Remove --", Intent(wakes=tuple(reached)))

"""A plan for people."""

from collections.abc import Callable

from lclint.explanation.answer import Explanation
from lclint.explanation.environment import environment
from lclint.plan.runners.manager import Manager
from lclint.plan.trace import ManagerWork, Step
from lclint.project.package import Package
from lclint.report.plan_records import concurrent_groups
from lclint.report.styled import Styled

_MOST_IN_HEADLINE = 30
_WIDEST_COLUMN = 44
_ANSWERS = {True: ("runs", "green"), False: ("does not run", "yellow"), None: ("may run", "")}

Namer = Callable[[Package, str], str]


def render(explanation: Explanation, cwd: str, *, with_env: bool = False) -> Styled:
    plan, name = explanation.plan, namer([explanation])
    out = Styled()
    out.line((heading(explanation), "bold"))
    hooks = [name(step.package, step.script) for step in plan.steps if not step.depth]
    more = [f"... ({len(hooks) - _MOST_IN_HEADLINE:,} more)"] * (len(hooks) > _MOST_IN_HEADLINE)
    out.line("Running ", (" -> ".join(hooks[:_MOST_IN_HEADLINE] + more) or "no scripts", "cyan"))
    if plan.timeline:
        out.line()
        _timeline(out, explanation, name, cwd if with_env else None)
    if explanation.dependencies:
        out.line()
        _dependencies(out, explanation)
    closing = _closing(explanation, name)
    if closing.lines:
        out.line()
        out.extend(closing)
    return out


def heading(explanation: Explanation) -> str:
    runner = explanation.runner
    who = (
        f"{runner.title} {'.'.join(map(str, runner.version[:2]))}"
        if isinstance(runner, Manager)
        else runner.label
    )
    evidence = (
        f"from {explanation.evidence}"
        if explanation.evidence
        else "assumed: nothing names a manager"
    )
    return f"{who} ({evidence}): {command_of(explanation)}"


def command_of(explanation: Explanation) -> str:
    request, consumer = explanation.request, explanation.question.consumer
    subject = explanation.package.name if explanation.package else "the project"
    if consumer:
        source = "git" if consumer.origin == "git" else "the registry"
        return f"a consumer installs {subject} from {source}{', approved' * consumer.approved}"
    if request.selection:
        subject = ", ".join(request.selection.include) or "all workspaces"
    words = (request.verb, request.script * (request.verb == "run"), *request.arguments)
    joint = "" if request.verb in ("publish", "pack") else "in "
    return f"{' '.join(filter(None, words))} {joint}{subject}"


def namer(explanations: list[Explanation]) -> Namer:
    """Scripts get their package's name in front only where several packages take part."""
    folders = set()
    for each in explanations:
        packages = [*(s.package for s in each.plan.steps), *(s.package for s in each.skipped)]
        folders |= {package.directory for package in packages}
        if each.package and not each.request.selection:
            folders.add(each.package.directory)
    return lambda package, script: f"{package.name}#{script}" if len(folders) > 1 else script


def _timeline(out: Styled, explanation: Explanation, name: Namer, env_from: str | None) -> None:
    plan, groups = explanation.plan, concurrent_groups(explanation.plan)

    def title(step: Step) -> str:
        return "  " * (step.depth - 1) + "└ " * bool(step.depth) + name(step.package, step.script)

    title_width = min(max((len(title(step)) for step in plan.steps), default=0), _WIDEST_COLUMN)
    command_width = min(max((len(step.command) for step in plan.steps), default=0), _WIDEST_COLUMN)
    margin = len(str(sum(not step.depth for step in plan.steps))) + 2
    number, group = 0, None
    for event in plan.timeline:
        if isinstance(event, ManagerWork):
            out.line(" " * (margin + 2 + 2 * event.depth), (f"· {event.milestone.text}", "dim"))
            continue
        if groups.get(event.wave) not in (None, group):
            group = groups[event.wave]
            out.line(" " * (margin + 2), (f"· group {group}: its packages may run at once", "dim"))
        number += not event.depth
        remarks = [event.reason, *["only under a condition"] * event.is_conditional]
        remarks += [f"group {groups[event.wave]}"] if event.wave in groups else []
        out.line(
            f"{'' if event.depth else number:>{margin}}  ",
            (f"{title(event):<{title_width}}", "cyan"),
            f"  {event.command:<{command_width}}",
            (f"  ({'; '.join(remarks)})", "dim"),
        )
        variables = environment(event, explanation.facts.project, env_from) if env_from else {}
        for variable, value in variables.items():
            shown = "(set by the manager)" if value is None else value
            out.line(" " * (margin + 6 + 2 * event.depth), (f"{variable}={shown}", "dim"))


def _dependencies(out: Styled, explanation: Explanation) -> None:
    out.line(("Dependencies with install scripts, in order:", "bold"))
    for locked, scripts, chain, change, verdict, _ in explanation.dependencies:
        answer, style = _ANSWERS[verdict.runs]
        out.line(
            "  ", (str(locked), "cyan"), f"  {change}; ", (answer, style), f": {verdict.reason}"
        )
        out.line((f"    via {' -> '.join(chain)}", "dim"))
        for hook, command in (scripts or {}).items():
            out.line(f"    {hook}: {command}")
        if scripts is None:
            out.line(("    its commands cannot be known offline: it is not installed", "dim"))


def _closing(explanation: Explanation, name: Namer) -> Styled:
    plan, out = explanation.plan, Styled()
    if plan.outcome == "loops":
        cycle = " -> ".join(name(step.package, step.script) for step in plan.cycles[-1].steps)
        out.line(("Loops", "bold red"), f": {cycle}")
    elif plan.outcome == "fails":
        out.line(("Fails", "bold red"), f": {plan.failure}")
    for package, script, reason in explanation.skipped:
        is_lost = explanation.lost.get((package.directory, script))
        label = ("Lost", "bold red") if is_lost else ("Not run", "bold yellow")
        out.line(label, f": {name(package, script)} ({reason})")
    for note in explanation.notes:
        out.line(("Note", "bold"), f": {note}")
    return out

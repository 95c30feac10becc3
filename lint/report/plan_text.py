"""A plan for people."""

from collections.abc import Iterator

from lclint.explanation.answer import Explanation
from lclint.explanation.environment import environment
from lclint.explanation.skipped import IS_PRIVATE
from lclint.plan.schedule import Skip
from lclint.project.package import Package
from lclint.report import plan_dependencies
from lclint.report.plan_folding import listed
from lclint.report.plan_heading import candidates, heading, home_of, is_release, namer, published
from lclint.report.plan_outline import Outline, with_work_joined, work_row
from lclint.report.plan_records import concurrent_groups
from lclint.report.plan_table import Row, table
from lclint.report.styled import Styled, counted

VERBOSE_HINT = "--verbose lists every step."
_WIDEST_HEADLINE = 90
_MOST_REASONS = 4


def render(
    explanation: Explanation, cwd: str, *, verbose: bool = False, with_env: bool = False
) -> Styled:
    verbose = verbose or with_env
    if verbose:
        rows, hides = list(_every_step(explanation, cwd if with_env else None)), False
    else:
        outline = Outline(explanation.plan, home_of(explanation))
        rows, hides = outline.rows, outline.hides_steps
    out = Styled()
    out.line((heading(explanation), "bold"), hang=2)
    if not is_release(explanation):
        out.line("Running ", (_hooks(explanation), "cyan"), hang=2)
    dependencies = explanation.dependencies
    is_long = not verbose and len(dependencies) > plan_dependencies.MOST_IN_FULL
    describe = plan_dependencies.in_short if is_long else plan_dependencies.in_full
    closing = _closing(explanation, verbose=verbose, has_hint=hides or is_long)
    for part in (rows and table(rows), dependencies and describe(dependencies), closing):
        if isinstance(part, Styled) and part:
            out.line()
            out.extend(part)
    return out


def _hooks(explanation: Explanation) -> str:
    steps = [step for step in explanation.plan.steps if not step.depth]
    home, packages = home_of(explanation), {step.package for step in steps}
    in_order = " -> ".join(_title(step.package, step.script, home) for step in steps)
    if len(in_order) <= _WIDEST_HEADLINE or len(packages) == 1:
        return in_order or "no scripts"
    scripts = listed(list(dict.fromkeys(step.script for step in steps)), _WIDEST_HEADLINE // 2)
    return f"{scripts} in {counted(len(packages), 'package')}"


def _title(package: Package, script: str, home: Package | None) -> str:
    is_home = home is not None and home.directory == package.directory
    return script if is_home else f"{package.name}#{script}"


def _every_step(explanation: Explanation, env_from: str | None) -> Iterator[Row]:
    plan, name = explanation.plan, namer([explanation])
    groups, group = concurrent_groups(plan), None
    for event in with_work_joined(plan.timeline):
        if isinstance(event, list):
            yield work_row(event, home_of(explanation))
            continue
        if groups.get(event.wave) not in (None, group):
            group = groups[event.wave]
            yield Row("aside", 0, f"· group {group}: its packages may run at once")
        remarks = [event.reason, *["only under a condition"] * event.is_conditional]
        remarks += [f"group {groups[event.wave]}"] if event.wave in groups else []
        title = name(event.package, event.script)
        yield Row("script", event.depth, title, event.command, "; ".join(remarks))
        variables = environment(event, explanation.facts.project, env_from) if env_from else {}
        for variable, value in variables.items():
            shown = "(set by the manager)" if value is None else value
            yield Row("aside", event.depth + 2, f"{variable}={shown}")


def _closing(explanation: Explanation, *, verbose: bool, has_hint: bool) -> Styled:
    plan, name, out = explanation.plan, namer([explanation]), Styled()
    if plan.outcome == "loops":
        cycle = " -> ".join(name(step.package, step.script) for step in plan.cycles[-1].steps)
        out.line(("Loops", "bold red"), f": {cycle}", hang=2)
    elif plan.outcome == "fails":
        out.line(("Fails", "bold red"), f": {plan.failure}", hang=2)
    has_hint |= _not_run(out, explanation, verbose=verbose)
    for note in explanation.notes:
        out.line(("Note", "bold"), f": {note}", hang=2)
    hint = (VERBOSE_HINT if has_hint else "", "dim")
    if left_out := _not_published(explanation, verbose=verbose):
        out.line(("Not published", "bold"), f": {left_out}.{' ' * has_hint}", hint, hang=2)
    elif has_hint:
        out.line(hint)
    return out


def _not_run(out: Styled, explanation: Explanation, *, verbose: bool) -> bool:
    """One line for each reason. Returns whether it leaves something out."""
    groups: dict[tuple[bool, str], list[Skip]] = {}
    is_counted_below = not verbose and is_release(explanation)
    for skip in explanation.skipped:
        if not (is_counted_below and skip.reason == IS_PRIVATE):
            is_lost = bool(explanation.lost.get((skip.package.directory, skip.script)))
            groups.setdefault((is_lost, skip.reason), []).append(skip)
    lost_first = sorted(groups, key=lambda key: not key[0])
    shown = (
        lost_first if verbose or len(groups) <= _MOST_REASONS + 1 else lost_first[:_MOST_REASONS]
    )
    home, hides = home_of(explanation), False
    for is_lost, reason in shown:
        skips = groups[is_lost, reason]
        scripts = ", ".join(_title(each.package, each.script, home) for each in skips)
        if not verbose and len(packages := dict.fromkeys(s.package.name for s in skips)) > 2:
            hooks = listed(list(dict.fromkeys(each.script for each in skips)))
            scripts, hides = f"{hooks} in {listed(list(packages))}", True
        label = ("Lost", "bold red") if is_lost else ("Not run", "bold yellow")
        out.line(label, f": {scripts} ({reason})", hang=2)
    if others := sum(len(groups[key]) for key in lost_first[len(shown) :]):
        out.line(("Not run", "bold yellow"), f": {counted(others, 'more script')}")
    return hides or bool(others)


def _not_published(explanation: Explanation, *, verbose: bool) -> str:
    if not is_release(explanation):
        return ""
    done = published(explanation)
    left_out = [package for package in candidates(explanation) if package not in done]
    private = [each.name for each in left_out if each.is_private]
    public = [each.name for each in left_out if not each.is_private]
    parts = []
    if private:
        parts.append(
            counted(len(private), "private package") + f" ({', '.join(private)})" * verbose
        )
    if public:
        parts.append(
            f"{', '.join(public) if verbose else listed(public)}, which the command leaves out"
        )
    return "; ".join(parts)

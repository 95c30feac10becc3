"""Write a plan for people."""

from collections.abc import Collection, Iterator, Sequence

from lclint.explanation.answer import Explanation
from lclint.explanation.environment import environment
from lclint.explanation.skipped import IS_PRIVATE
from lclint.grouping import grouped
from lclint.plan.schedule import Skip
from lclint.plan.trace import Step
from lclint.project.package import Package
from lclint.report.plans import dependencies as plan_dependencies
from lclint.report.plans.heading import candidates, heading, home_of, is_release, namer, published
from lclint.report.plans.rows import Outline, listed, script_title
from lclint.report.plans.table import SCREEN_ROWS, Row, table
from lclint.report.styled import Styled
from lclint.wording import counted

_MOST_REASONS = 4
VERBOSE_HINT = "--verbose lists every step."
_WIDEST_HEADLINE = 90


def render(
    explanation: Explanation, cwd: str, *, verbose: bool = False, with_env: bool = False
) -> Styled:
    verbose = verbose or with_env
    outline = Outline(explanation.plan, home_of(explanation), None if verbose else SCREEN_ROWS)
    rows, hides = outline.rows, outline.hides_steps
    if with_env:
        rows = [each for row in rows for each in (row, *_variables(explanation, cwd, row.step))]
    out = Styled()
    out.line((heading(explanation), "bold"), hang=2)
    if not is_release(explanation):
        out.line("Running ", (_hooks(explanation), "cyan"), hang=2)
    dependencies = explanation.dependencies
    is_long = not verbose and len(dependencies) > plan_dependencies.MOST_IN_FULL
    describe = plan_dependencies.in_short if is_long else plan_dependencies.in_full
    closing = _closing(explanation, verbose=verbose, has_hint=hides or is_long)
    parts = [table(rows)] if rows else []
    parts += [describe(dependencies)] if dependencies else []
    for part in filter(None, (*parts, closing)):
        out.line()
        out.extend(part)
    return out


def _hooks(explanation: Explanation) -> str:
    steps = [step for step in explanation.plan.steps if not step.depth]
    home, packages = home_of(explanation), {step.package for step in steps}
    in_order = " -> ".join(script_title(step.package, step.script, home) for step in steps)
    if len(in_order) <= _WIDEST_HEADLINE or len(packages) == 1:
        return in_order or "no scripts"
    scripts = listed(list(dict.fromkeys(step.script for step in steps)), _WIDEST_HEADLINE // 2)
    return f"{scripts} in {counted(len(packages), 'package')}"


def _variables(explanation: Explanation, cwd: str, step: Step | None) -> Iterator[Row]:
    if step is None:
        return
    for variable, value in environment(step, explanation.facts.project, cwd).items():
        text = f"{variable}={'(set by the manager)' if value is None else value}"
        yield Row("aside", step.depth + 2, text)


def _closing(explanation: Explanation, *, verbose: bool, has_hint: bool) -> Styled:
    plan, name, out = explanation.plan, namer([explanation]), Styled()
    if plan.outcome == "loops":
        cycle = " -> ".join(name(step.package, step.script) for step in plan.cycles[-1].steps)
        out.line(("Loops", "bold red"), f": {cycle}", hang=2)
    elif plan.outcome == "fails":
        out.line(("Fails", "bold red"), f": {plan.failure}", hang=2)
    is_counted = not verbose and is_release(explanation)  # below, among the private packages
    skipped = [s for s in explanation.skipped if not (is_counted and s.reason == IS_PRIVATE)]
    lost = {key for key, is_lost in explanation.lost.items() if is_lost}
    has_hint |= not_run(out, skipped, home_of(explanation), verbose=verbose, lost=lost)
    for note in explanation.notes:
        out.line(("Note", "bold"), f": {note}", hang=2)
    hint = (VERBOSE_HINT if has_hint else "", "dim")
    if left_out := _not_published(explanation, verbose=verbose):
        out.line(("Not published", "bold"), f": {left_out}.{' ' if has_hint else ''}", hint, hang=2)
    elif has_hint:
        out.line(hint)
    return out


def _not_published(explanation: Explanation, *, verbose: bool) -> str:
    if not is_release(explanation):
        return ""
    done = published(explanation)
    left_out = [package for package in candidates(explanation) if package not in done]
    private = [each.name for each in left_out if each.is_private]
    public = [each.name for each in left_out if not each.is_private]
    parts = []
    if private:
        names = f" ({', '.join(private)})" if verbose else ""
        parts.append(counted(len(private), "private package") + names)
    if public:
        names = ", ".join(public) if verbose else listed(public)
        parts.append(f"{names}, which the command leaves out")
    return "; ".join(parts)


def not_run(
    out: Styled,
    skipped: Sequence[Skip],
    home: Package | None,
    *,
    verbose: bool,
    lost: Collection[tuple[str, str]] = (),
    indent: int = 0,
) -> bool:
    """Write the hooks that do not run, and return whether the lines leave something out."""
    groups = grouped((((s.package.directory, s.script) in lost, s.reason), s) for s in skipped)
    lost_first = sorted(groups, key=lambda key: not key[0])
    most = len(groups) if verbose or len(groups) <= _MOST_REASONS + 1 else _MOST_REASONS
    margin, hides = " " * indent, False
    for is_lost, reason in lost_first[:most]:
        skips = groups[is_lost, reason]
        scripts = ", ".join(script_title(each.package, each.script, home) for each in skips)
        if not verbose and len(packages := dict.fromkeys(s.package.name for s in skips)) > 2:
            hooks = listed(list(dict.fromkeys(each.script for each in skips)))
            scripts, hides = f"{hooks} in {listed(list(packages))}", True
        label = ("Lost", "bold red") if is_lost else ("Not run", "bold yellow")
        out.line(margin, label, f": {scripts} ({reason})", hang=indent + 2)
    if others := sum(len(groups[key]) for key in lost_first[most:]):
        out.line(margin, ("Not run", "bold yellow"), f": {counted(others, 'more script')}")
    return hides or bool(others)

"""Write the plan of a workflow or Dockerfile, for people."""

from lclint.explanation.pipelines import PipelineExplanation, PlannedJob, ShownStep
from lclint.explanation.skipped import IS_PRIVATE
from lclint.pipelines.model import Pipeline
from lclint.plan.pipeline.plans import CommandPlan
from lclint.plan.runners.manager import Manager
from lclint.project.paths import relative
from lclint.project.secrets import masked
from lclint.report.findings.records import locate
from lclint.report.findings.summary import unchecked_lines
from lclint.report.plans.rows import Outline, listed
from lclint.report.plans.table import Row, table
from lclint.report.plans.text import VERBOSE_HINT, not_run
from lclint.report.styled import Styled, shortened
from lclint.wording import counted

_ROWS_OF_A_COMMAND = 10
_LONGEST_ASIDE = 86
_LONGEST_LIST = 64
_INDENT = 7
_INSTALLED = {
    "nothing": "nothing is installed",
    "production": "only production dependencies are installed",
    "all": "all dependencies are installed",
    "unknown": "what is installed is not known",
}


def render(explanation: PipelineExplanation, cwd: str, *, verbose: bool = False) -> Styled:
    return _Writer(explanation, cwd, verbose).out


def title(pipeline: Pipeline) -> str:
    return masked(f"{pipeline.name} ({pipeline.variant})" if pipeline.variant else pipeline.name)


def verdict(command: CommandPlan) -> tuple[str, str]:
    """Return a label and the reason, both empty if the command succeeds."""
    plan = command.plan
    if plan.outcome == "ok":
        return "", ""
    if plan.outcome == "loops":
        return "Loops" if command.fails else "May loop", " -> ".join(plan.loop)
    if command.command.is_tolerated:
        return "Fails", f"{plan.failure}; the pipeline goes on"
    return "Fails" if command.fails else "May fail", plan.failure


def _names(jobs: list[PlannedJob]) -> str:
    return masked(", ".join(dict.fromkeys(each.pipeline.name for each in jobs)))


class _Writer:
    def __init__(self, explanation: PipelineExplanation, cwd: str, verbose: bool) -> None:
        self.out = out = Styled()
        self._explanation, self._cwd, self._verbose = explanation, cwd, verbose
        self._shown: dict[object, str] = {}  # where each plan was first printed
        self._hides = False
        jobs = explanation.jobs
        out.line((f"{explanation.file}: {counted(len(jobs), explanation.noun)}", "bold"), hang=2)
        is_brief = not verbose and len(jobs) > 1 and explanation.noun == "job"
        idle = [j for j in jobs if is_brief and not any(each.command for each in j.entries)]
        variants: list[PlannedJob] = []
        shown: set[str] = set()
        for job in (each for each in jobs if each not in idle):
            if is_brief and job.pipeline.name in shown and not job.failure:
                variants.append(job)
                continue
            shown.add(job.pipeline.name)
            out.line()
            self._job(job)
        out.line()
        self._closing(idle, variants)

    def _closing(self, idle: list[PlannedJob], variants: list[PlannedJob]) -> None:
        out, explanation = self.out, self._explanation
        if idle:
            out.line(("No hooks", "bold"), f": {_names(idle)}", hang=2)
        if variants:
            more = f"{counted(len(variants), 'more variant')} of {_names(variants)}"
            out.line(("Not shown", "bold"), f": {more}", hang=2)
        for note in explanation.notes:
            out.line(("Note", "bold"), f": {note}", hang=2)
        if explanation.unchecked:
            out.line(("Not checked", "bold"), ":")
            out.extend(unchecked_lines(explanation.unchecked, self._cwd))
        failing = [(job, job.failure) for job in explanation.jobs if job.failure]
        for job, entry in failing:
            where = f"{explanation.noun} {title(job.pipeline)}, at {self._where(entry)}"
            out.line(("Fails", "bold red"), f": {where}", hang=2)
        hint = (VERBOSE_HINT if self._hides or idle or variants else "", "dim")
        if not failing:
            limit = ", among those that could be checked" if explanation.unchecked else ""
            out.line(f"No step is known to fail{limit}.", " " if hint[0] else "", hint)
        elif hint[0]:
            out.line(hint)

    def _job(self, job: PlannedJob) -> None:
        pipeline, noun = job.pipeline, self._explanation.noun
        base = pipeline.parent.name if pipeline.parent else pipeline.image
        commands = (each.command for each in job.entries if each.command)
        runners = (runner for each in commands for runner, _ in each.plan.invocations)
        managers = dict.fromkeys(each.label for each in runners if isinstance(each, Manager))
        details = [
            f"from {base}" if base else "",
            f"after {', '.join(pipeline.needs)}" if pipeline.needs and noun == "job" else "",
            f"with {' and '.join(managers)}" if managers else "",
            self._aside(f"if {' '.join(pipeline.condition.split())}") if pipeline.condition else "",
        ]
        detail = masked("; ".join(filter(None, details)))
        if pipeline.name or detail:
            name = f"{noun.capitalize()} {title(pipeline)}" if pipeline.name else "Commands"
            self.out.line((name, "bold"), (f" ({detail})" if detail else "", "dim"), hang=2)
        state = ""
        for entry in job.entries:
            self._step(entry)
            if entry.command:
                if state != (state := self._state(entry, entry.command)) or self._verbose:
                    self.out.line(" " * _INDENT, (state, "dim"))
                self._plan(entry, entry.command)

    def _step(self, entry: ShownStep) -> None:
        is_own = locate(entry.place, self._cwd).path == self._explanation.file
        number = locate(entry.place, self._cwd).line if is_own else ""
        remarks = [] if is_own else [f"in {self._where(entry)}"]
        remarks += [self._aside(f"if {entry.condition}")] if entry.condition else []
        text = (entry.text, "bold") if entry.command else (self._aside(entry.text), "")
        remark = (f"  ({'; '.join(remarks)})" if remarks else "", "dim")
        self.out.line((f"{number:>{_INDENT - 2}}  ", "blue"), text, remark, hang=_INDENT + 2)

    def _state(self, entry: ShownStep, command: CommandPlan) -> str:
        state, project = entry.state, self._explanation.facts.project
        parts = [_INSTALLED[entry.installed]]
        if entry.installed == "unknown" and state.unknown_since:
            parts[0] += f" after {masked(state.unknown_since)}"
        if command.package.directory != project.directory:
            parts.insert(0, f"in {relative(self._cwd, command.package.directory)}")
        width = 10_000 if self._verbose else _LONGEST_LIST
        if state.copied is not None:
            parts.append(f"copied: {masked(listed(state.copied, width)) or 'nothing'}")
        if state.built:
            parts.append(f"built: {listed(state.built, width)}")
        return f"[{'; '.join(parts)}]"

    def _plan(self, entry: ShownStep, command: CommandPlan) -> None:
        plan, home = command.plan, command.package
        outline = Outline(plan, home, None if self._verbose else _ROWS_OF_A_COMMAND)
        rows = outline.rows
        skips = Styled()
        skipped = [each for each in entry.skipped if self._verbose or each.reason != IS_PRIVATE]
        hides = not_run(skips, skipped, home, verbose=self._verbose, indent=_INDENT)
        key = tuple(rows), skips.plain()
        if not self._verbose and len(rows) + len(skipped) > 2 and key in self._shown:
            rows, skips = [Row("aside", 0, f"· the same as at {self._shown[key]}")], Styled()
        self._shown.setdefault(key, self._where(entry))
        self._hides |= not self._verbose and (hides or outline.hides_steps)
        if rows:
            self.out.extend(table(rows, _INDENT))
        label, reason = verdict(command)
        if label:
            style = "bold red" if command.fails else "bold yellow"
            self.out.line(" " * _INDENT, (label, style), f": {reason}", hang=_INDENT + 2)
        self.out.extend(skips)

    def _where(self, entry: ShownStep) -> str:
        at = locate(entry.place, self._cwd)
        return f"line {at.line}" if at.path == self._explanation.file else f"{at.path}:{at.line}"

    def _aside(self, text: str) -> str:
        return text if self._verbose else shortened(text, _LONGEST_ASIDE)

"""Draw the rows of a plan, or the jobs of a pipeline, as a Mermaid flowchart."""

import re
from collections.abc import Callable, Iterator

from lclint.explanation.answer import Explanation
from lclint.explanation.pipelines import PipelineExplanation, PlannedJob
from lclint.plan.trace import Step
from lclint.report.escaping import inert
from lclint.report.plans.heading import heading, home_of, namer
from lclint.report.plans.pipeline_text import title, verdict
from lclint.report.plans.rows import Outline
from lclint.report.plans.table import SCREEN_ROWS, Row
from lclint.report.styled import shortened

_LONGEST_LABEL = 80


def render(explanation: Explanation) -> str:
    plan, name, chart = explanation.plan, namer([explanation]), _Chart("start", "n")
    lines = ["flowchart TD", f'start(["{label(heading(explanation))}"])']
    lines += chart.rows(Outline(plan, home_of(explanation), None).rows, label)
    if plan.outcome == "loops":
        first, *_, again = plan.cycles[-1].steps
        lines.append(f"{chart.nodes[again.parent or first]} == loops ==> {chart.nodes[first]}")
    elif plan.outcome == "fails":
        lines += [f'failure{{{{"fails: {label(plan.failure)}"}}}}', *chart.link("failure")]
    for index, (package, script, reason) in enumerate(explanation.skipped):
        lines.append(f's{index}[/"not run: {label(name(package, script))}<br/>{label(reason)}"/]')
    return "\n  ".join(lines) + "\n"


def render_pipeline(explanation: PipelineExplanation) -> str:
    lines, jobs = ["flowchart TD"], explanation.jobs
    for index, job in enumerate(jobs):
        lines.append(f'subgraph j{index}["{label(title(job.pipeline) or explanation.file)}"]')
        lines += [*(f"  {line}" for line in _job(job, f"j{index}")), "end"]
    for index, (pipeline, _) in enumerate(jobs):
        for other, (earlier, _) in enumerate(jobs):
            if earlier is pipeline.parent or earlier.name in pipeline.needs:
                lines.append(f"j{other} --> j{index}")
    return "\n  ".join(lines) + "\n"


def _job(job: PlannedJob, prefix: str) -> Iterator[str]:
    for index, entry in enumerate(job.entries):
        node, command = f"{prefix}s{index}", entry.command
        state = f"<br/>installed#58; {entry.installed}" if command else ""
        yield f'{node}["{_short(entry.text)}{state}"]'
        if index:
            yield f"{prefix}s{index - 1} --> {node}"
        if command is None:
            continue
        rows = Outline(command.plan, command.package, SCREEN_ROWS).rows
        scripts = [each for each in rows if not each.spans_columns]
        yield from _Chart(node, f"{node}h", is_called=True).rows(scripts, _short)
        word, reason = verdict(command)
        if word:
            text = label(f"{word.lower()}: {reason}")
            yield f'{node}f{{{{"{text}"}}}}'
            yield f"{node} ==> {node}f"


def _short(text: str) -> str:
    return label(shortened(text, _LONGEST_LABEL))


class _Chart:
    """A solid arrow leads to what runs next, and a dotted one to what is called.

    Packages that may run at once each get a branch. With `is_called`, `start` calls the first rows.
    """

    def __init__(self, start: str, prefix: str, *, is_called: bool = False) -> None:
        self.nodes: dict[Step | None, str] = {}
        self._prefix = prefix
        self._callers = {-1: start} if is_called else {}
        self._group: int | None = None
        self._before = [start]
        self._ends = {"": start}

    def rows(self, rows: list[Row], escape: Callable[[str], str]) -> Iterator[str]:
        for index, row in enumerate(each for each in rows if each.kind != "aside"):
            if row.kind == "work" and row.depth:
                continue
            node = self.nodes[row.step] = f"{self._prefix}{index}"
            text = "<br/>".join(escape(each) for each in (row.title, row.text) if each)
            yield f'{node}(["{text}"])' if row.kind == "work" else f'{node}["{text}"]'
            # A row with no title goes on from the one before it.
            caller = self._callers.get(row.depth - 1 if row.title else row.depth)
            if caller := caller or self._callers.get(-1):
                yield f"{caller} -.-> {node}"
            else:
                branch = row.step.package.directory if row.step else ""
                yield from self.link(node, row.group, branch)
            self._callers[row.depth] = node

    def link(self, node: str, group: int | None = None, branch: str = "") -> list[str]:
        lines = []
        if group is None or group != self._group:
            self._group, self._before, self._ends = group, list(self._ends.values()), {}
            if group is not None and len(self._before) > 1:  # spares an arrow from each to each
                lines = [f'j{node}((" "))', *(f"{end} --> j{node}" for end in self._before)]
                self._before = [f"j{node}"]
        sources = [self._ends[branch]] if branch in self._ends else self._before
        self._ends[branch] = node
        return [*lines, *(f"{source} --> {node}" for source in sources)]


def label(text: str) -> str:
    """Escape text for Mermaid. Mermaid shows `#35;` as a character, and reads no syntax in it."""
    return re.sub(r"[^\w .,/()=+@-]|_(?!\w)|(?<!\w)_", lambda m: f"#{ord(m[0])};", inert(text))

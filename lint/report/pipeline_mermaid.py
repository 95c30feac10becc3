"""The plan of a workflow or Dockerfile as a Mermaid flowchart, with a box for each job."""

from collections.abc import Iterator

from lclint.explanation.pipelines import PipelineExplanation, PlannedJob
from lclint.plan.pipeline.plans import CommandPlan
from lclint.report.pipeline_text import title, verdict
from lclint.report.plan_mermaid import label
from lclint.report.plan_outline import Outline
from lclint.report.wrapping import shortened

_LONGEST_LABEL = 80


def render(explanation: PipelineExplanation) -> str:
    lines, jobs = ["flowchart TD"], explanation.jobs
    for index, job in enumerate(jobs):
        lines.append(f'  subgraph j{index}["{label(title(job.pipeline) or explanation.file)}"]')
        lines += [f"    {line}" for line in _job(job, f"j{index}")]
        lines.append("  end")
    for index, (pipeline, _) in enumerate(jobs):
        for other, (earlier, _) in enumerate(jobs):
            if earlier is pipeline.parent or earlier.name in pipeline.needs:
                lines.append(f"  j{other} --> j{index}")
    return "\n".join(lines) + "\n"


def _job(job: PlannedJob, prefix: str) -> Iterator[str]:
    for index, entry in enumerate(job.entries):
        node = f"{prefix}s{index}"
        state = f"<br/>installed#58; {entry.installed}" * bool(entry.command)
        yield f'{node}["{_short(entry.text)}{state}"]'
        if index:
            yield f"{prefix}s{index - 1} --> {node}"
        if entry.command:
            yield from _hooks(entry.command, node)


def _hooks(command: CommandPlan, step: str) -> Iterator[str]:
    callers = {-1: step}
    for index, row in enumerate(Outline(command.plan, command.package).rows):
        if row.kind != "aside":
            node = f"{step}h{index}"
            text = "<br/>".join(_short(each) for each in (row.title, row.text) if each)
            yield f'{node}("{text}")'
            # A row with no title goes on from the one before it.
            yield f"{callers.get(row.depth - bool(row.title), step)} -.-> {node}"
            callers[row.depth] = node
    word, reason = verdict(command)
    if word:
        text = label(f"{word.lower()}: {reason}")
        yield f'{step}f{{{{"{text}"}}}}'
        yield f"{step} ==> {step}f"


def _short(text: str) -> str:
    return label(shortened(text, _LONGEST_LABEL))

"""A plan as a Mermaid flowchart."""

import re

from lclint.explanation.answer import Explanation
from lclint.plan.trace import Step
from lclint.report.escaping import inert
from lclint.report.plan_heading import heading, home_of, namer
from lclint.report.plan_records import concurrent_groups
from lclint.report.plan_rows import with_work_joined, work_row


def render(explanation: Explanation) -> str:
    plan, name = explanation.plan, namer([explanation])
    lines = ["flowchart TD", f'  start(["{label(heading(explanation))}"])']
    ids: dict[Step, str] = {}
    order = _Order()
    groups = concurrent_groups(plan)
    home = home_of(explanation)
    for index, event in enumerate(with_work_joined(plan.timeline)):
        node = f"n{index}"
        if isinstance(event, list):
            if not event[0].depth:
                text = work_row(event, home).title.removeprefix("· ")
                lines += [f'  {node}(["{label(text)}"])', *order.link(node, None, "")]
            continue
        ids[event] = node
        lines.append(
            f'  {node}["{label(name(event.package, event.script))}<br/>{label(event.command)}"]'
        )
        if event.parent:
            lines.append(f"  {ids[event.parent]} -.-> {node}")
        else:
            lines += order.link(node, groups.get(event.wave), event.package.directory)
    if plan.outcome == "loops":
        first, *_, again = plan.cycles[-1].steps
        lines.append(f"  {ids[again.parent or first]} == loops ==> {ids[first]}")
    elif plan.outcome == "fails":
        lines += [
            f'  failure{{{{"fails: {label(plan.failure)}"}}}}',
            *order.link("failure", None, ""),
        ]
    for index, (package, script, reason) in enumerate(explanation.skipped):
        lines.append(f'  s{index}[/"not run: {label(name(package, script))}<br/>{label(reason)}"/]')
    return "\n".join(lines) + "\n"


class _Order:
    """Draws the solid arrows. Packages that may run at once each get a branch."""

    def __init__(self) -> None:
        self._group: int | None = None
        self._before = ["start"]
        self._ends = {"": "start"}

    def link(self, node: str, group: int | None, branch: str) -> list[str]:
        lines = []
        if group is None or group != self._group:
            self._group, self._before, self._ends = group, list(self._ends.values()), {}
            if group is not None and len(self._before) > 1:  # spares an arrow from each to each
                lines = [f'  j{node}((" "))', *(f"  {end} --> j{node}" for end in self._before)]
                self._before = [f"j{node}"]
        sources = [self._ends[branch]] if branch in self._ends else self._before
        self._ends[branch] = node
        return [*lines, *(f"  {source} --> {node}" for source in sources)]


def label(text: str) -> str:
    """Mermaid shows `#35;` as a character, and reads no syntax in it."""
    return re.sub(r"[^\w .,/()=+@-]|_(?!\w)|(?<!\w)_", lambda m: f"#{ord(m[0])};", inert(text))

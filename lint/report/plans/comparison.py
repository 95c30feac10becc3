"""Write one command under several managers, as one table."""

from lclint.explanation.answer import Explanation
from lclint.grouping import grouped
from lclint.plan.comparison import differing
from lclint.plan.runners.manager import Manager
from lclint.report.plans.heading import command_of, namer
from lclint.report.plans.rows import listed
from lclint.report.plans.table import SCREEN_ROWS
from lclint.report.styled import Styled

_NOT_RUN = "-"


class Comparison:
    """Managers with the same plan share a column. A cell holds a script's places in the order."""

    def __init__(self, explanations: list[Explanation]) -> None:
        name = namer(explanations)
        self.command = command_of(explanations[0])
        groups: dict[tuple[tuple[str, ...], str], list[Manager]] = {}
        for each in explanations:
            steps = tuple(name(step.package, step.script) for step in each.plan.steps)
            groups.setdefault((steps, each.plan.outcome), []).append(each.manager)
        self.columns = [version_spans(managers) for managers in groups.values()]
        orders = [steps for steps, _ in groups]
        skips = [(s.package, s.script) for each in explanations for s in each.skipped]
        places = [_places(order) for order in orders]
        self.rows = {
            script: [each.get(script, _NOT_RUN) for each in places]
            for script in dict.fromkeys([*_merged(orders), *(name(*each) for each in skips)])
        }
        self.differences = differing(orders)
        ran = [(s.package, s.script) for each in explanations for s in each.plan.steps]
        self.owners = {name(p, script): (p.name, script) for p, script in ran + skips}
        self.outcomes = [outcome for _, outcome in groups]


def render(comparison: Comparison, *, verbose: bool = False) -> Styled:
    rows = [(name in comparison.differences, name, row) for name, row in comparison.rows.items()]
    packages = {package for package, _ in comparison.owners.values()}
    is_folded = len(rows) > SCREEN_ROWS and len(packages) > 1 and not verbose
    height = max(map(len, comparison.columns))
    head = [[""] * (height - len(column)) + column for column in comparison.columns]
    table = [(False, "", list(row)) for row in zip(*head, strict=True)]
    table += _folded(comparison) if is_folded else rows
    table.append((len(set(comparison.outcomes)) > 1, "(outcome)", list(comparison.outcomes)))
    first = max(len(name) for _, name, _ in table)
    widths = [max(len(cells[i]) for _, _, cells in table) for i in range(len(comparison.columns))]
    out = Styled(wraps=False)
    out.line((comparison.command, "bold"))
    out.line()
    for index, (differs, name, cells) in enumerate(table):
        padded = "  ".join(f"{cell:<{width}}" for cell, width in zip(cells, widths, strict=True))
        style = "bold" if index < height else "yellow" if differs else ""
        out.line((f"{'*' if differs else ' '} {name:<{first}}  {padded}".rstrip(), style))
    out.line()
    legend = Styled()
    key = "A number is the script's place in the order"
    key = "--verbose shows the order" if is_folded else key
    legend.line((f"{key}; - is not run; * marks a difference.", "dim"))
    out.extend(legend)
    return out


def _folded(comparison: Comparison) -> list[tuple[bool, str, list[str]]]:
    """Return one row for a script that the same managers run in many packages."""
    groups: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for name, cells in comparison.rows.items():
        package, script = comparison.owners[name]
        answers = tuple(each if each == _NOT_RUN else "runs" for each in cells)
        groups.setdefault((script, answers), []).append(package)
    return [
        (len(set(answers)) > 1, f"{script} in {listed(packages)}", list(answers))
        for (script, answers), packages in groups.items()
    ]


def _places(order: tuple[str, ...]) -> dict[str, str]:
    places = grouped((script, str(place)) for place, script in enumerate(order, 1))
    cut = {script: [*found[:4], "..."] if found[4:] else found for script, found in places.items()}
    return {script: ",".join(found) for script, found in cut.items()}


def _merged(orders: list[tuple[str, ...]]) -> list[str]:
    """Return all scripts, in an order that stays close to each plan's."""
    rank = grouped(
        (script, (place + 0.5) / len(order))
        for order in orders
        for place, script in enumerate(order)
    )
    return sorted(rank, key=lambda script: sum(rank[script]) / len(rank[script]))


def version_spans(managers: list[Manager]) -> list[str]:
    """Name runs of major versions, as in `npm 7-12`."""
    runs: list[list[Manager]] = []
    for each in managers:
        last = runs[-1][-1] if runs else None
        if last and last.name == each.name and last.version[0] + 1 == each.version[0]:
            runs[-1].append(each)
        else:
            runs.append([each])
    return [_label(run[0]) + (f"-{run[-1].version[0]}" if len(run) > 1 else "") for run in runs]


def _label(manager: Manager) -> str:
    is_recorded = manager.version in manager.VERSIONS
    return manager.label if is_recorded else f"{manager.title} {manager.version_text}"

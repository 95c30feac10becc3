"""Write the hooks that do not run, with one line for each reason."""

from collections.abc import Collection, Sequence

from lclint.plan.schedule import Skip
from lclint.project.package import Package
from lclint.report.plans.folding import listed
from lclint.report.plans.rows import script_title
from lclint.report.styled import Styled, counted

_MOST_REASONS = 4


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
    groups: dict[tuple[bool, str], list[Skip]] = {}
    for skip in skipped:
        is_lost = (skip.package.directory, skip.script) in lost
        groups.setdefault((is_lost, skip.reason), []).append(skip)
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

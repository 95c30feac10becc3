"""Fold packages that run the same scripts, as one row."""

from collections.abc import Sequence

from lclint.grouping import grouped
from lclint.project.package import Package
from lclint.report.plans.table import Row

# A package's share of a command: each script's name, and a summary of what it runs.
Scripts = tuple[tuple[str, str], ...]

_WIDEST_NAMES = 36


def listed(names: Sequence[str], width: int = _WIDEST_NAMES) -> str:
    """Return `a, b`, or `a and 20 more` if they do not all fit."""
    if len(names) < 2 or sum(len(name) + 2 for name in names) - 2 <= width:
        return ", ".join(names)
    return f"{names[0]} and {len(names) - 1:,} more"


def packages_row(packages: Sequence[Package], text: str, depth: int) -> Row:
    return Row("packages", depth, listed([each.name for each in packages]), text, is_summary=True)


def folded(shares: dict[Package, Scripts], depth: int, most_rows: int) -> list[Row]:
    """Return rows in the order in which the packages start.

    Past `most_rows`, small groups shrink.
    """
    groups = grouped((scripts, package) for package, scripts in shares.items())
    whole = _kept_whole(groups, most_rows)
    rows = []
    for scripts in filter(whole.__contains__, groups):
        first, *others = (f"{name}: {summary}" for name, summary in scripts)
        rows.append(packages_row(groups[scripts], first, depth))
        rows += [Row("packages", depth, "", each, is_summary=True) for each in others]
    rest = {package: scripts for package, scripts in shares.items() if scripts not in whole}
    return rows + _by_script_names(rest, depth, max(most_rows - len(rows), 1))


def _kept_whole(groups: dict[Scripts, list[Package]], most_rows: int) -> set[Scripts]:
    if sum(map(len, groups)) <= most_rows:
        return set(groups)
    kept, room = set(), most_rows - max(most_rows // 4, 1)
    for scripts in sorted(groups, key=lambda each: -len(groups[each])):
        if len(scripts) <= room and len(groups[scripts]) > 1:
            kept.add(scripts)
            room -= len(scripts)
    return kept


def _by_script_names(shares: dict[Package, Scripts], depth: int, most_rows: int) -> list[Row]:
    groups = grouped((tuple(dict(scripts)), package) for package, scripts in shares.items())
    largest_first = sorted(groups.values(), key=len, reverse=True)
    if len(largest_first) > most_rows:
        others = [package for group in largest_first[most_rows - 1 :] for package in group]
        largest_first[most_rows - 1 :] = [others]
    return [
        packages_row(group, _named([shares[p] for p in group]), depth) for group in largest_first
    ]


def _named(shares: list[Scripts]) -> str:
    if len(set(shares)) == 1:
        return "; ".join(f"{name}: {summary}" for name, summary in shares[0])
    names = dict.fromkeys(name for scripts in shares for name, _ in scripts)
    if len(names) > 1:
        return f"{', '.join(names)} (they vary)"
    return f"{shares[0][0][0]} (varies): {shares[0][0][1]}"

"""Write the part of a plan that lists the dependencies with install scripts."""

from lclint.facts.dependencies.known import when_unbuilt
from lclint.facts.dependencies.scripts import DependencyScripts
from lclint.grouping import grouped
from lclint.report.styled import Styled
from lclint.wording import first_of

MOST_IN_FULL = 3
_MOST_VERDICTS = 4
_MOST_NAMES = 15
ANSWERS = {True: ("runs", "green"), False: ("does not run", "yellow"), None: ("may run", "")}


def in_full(dependencies: list[DependencyScripts]) -> Styled:
    out = Styled()
    out.line(("Dependencies with install scripts, in order:", "bold"))
    for each in dependencies:
        answer, reason = ANSWERS[each.verdict.runs], each.verdict.reason
        name = (str(each.locked), "cyan")
        out.line("  ", name, f"  {each.change}; ", answer, f": {reason}", hang=6)
        out.line((f"    via {' -> '.join(each.chain)}", "dim"), hang=6)
        for hook, command in (each.scripts or {}).items():
            out.line(f"    {hook}: {command}", hang=6)
        if each.is_likely:
            out.line(("    it probably has scripts, as neighbouring versions do", "dim"))
        elif each.scripts is None:
            out.line(("    its commands cannot be known offline: it is not installed", "dim"))
        is_open = each.verdict.runs is False and not each.locked.source
        if is_open and (unbuilt := when_unbuilt(each.locked.name, each.locked.version)):
            out.line(f"    {unbuilt.describe(each.locked.name)}", hang=6)
    return out


def in_short(dependencies: list[DependencyScripts]) -> Styled:
    """List the dependencies' names under each verdict."""
    groups = grouped(((each.verdict.runs, each.verdict.reason), each) for each in dependencies)
    if len(groups) > _MOST_VERDICTS:
        groups = grouped(((each.verdict.runs, ""), each) for each in dependencies)
    out = Styled()
    out.line(("Dependencies with install scripts:", "bold"))
    for (runs, reason), members in groups.items():
        names = first_of(list(dict.fromkeys(map(_short_name, members))), _MOST_NAMES)
        out.line("  ", ANSWERS[runs], f" ({reason}): " if reason else ": ", (names, "cyan"), hang=4)
    return out


def _short_name(dependency: DependencyScripts) -> str:
    name = dependency.locked.name
    return f"{name} (probably)" if dependency.is_likely else name

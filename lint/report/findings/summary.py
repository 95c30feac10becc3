"""Write the lines that end a report for people."""

from collections import Counter

from lclint.config.severity import SEVERITIES
from lclint.project.paths import relative
from lclint.report.findings.results import Results
from lclint.report.styled import Styled, counted

_MOST_PLACES = 3


def summary(results: Results, *, fixed_word: str = "Fixed") -> Styled:
    out = Styled()
    if not results.has_summary:
        return out
    if results.applied:
        _applied(results, fixed_word, out)
    counts = Counter(each.severity for each in results.findings)
    found = ", ".join(counted(counts[each], each) for each in SEVERITIES[::-1] if counts[each])
    hidden = len(results.with_suppressed) - len(results.findings)
    scope = counted(len(results.targets), "package") + f" ({hidden:,} suppressed)" * bool(hidden)
    if not found:
        out.line((f"No findings {'left ' * bool(results.applied)}in {scope}.", "green"))
        return out
    out.line((f"{'Left:' if results.applied else 'Found'} {found} in {scope}.", "bold"))
    fixes = [each.fix for each in results.findings if each.fix]
    if safe := sum(not fix.unsafe_because for fix in fixes):
        out.line(f"{safe:,} can be fixed with ", ("--fix", "cyan"), ".")
    if reasons := Counter(fix.unsafe_because for fix in fixes if fix.unsafe_because):
        held = counted(reasons.total(), "unsafe fix")
        out.line(f"{held} held back; apply with ", ("--fix --unsafe-fixes", "cyan"), ":")
        for reason, count in reasons.most_common(5):
            out.line(f"  {count:>3}  {reason}")
        if len(reasons) > 5:
            out.line(f"       and {counted(len(reasons) - 5, 'other reason')}")
    return out


def _applied(results: Results, word: str, out: Styled) -> None:
    out.line((f"{word} {counted(len(results.applied), 'finding')}:", "bold green"))
    places: dict[tuple[str, str], list[str]] = {}
    for finding, fix in results.applied:
        places.setdefault((finding.rule.code, fix.title), []).append(
            relative(results.cwd, finding.path)
        )
    for (code, title), paths in sorted(places.items()):
        more = f" and {len(paths) - _MOST_PLACES:,} more" * (len(paths) > _MOST_PLACES)
        out.line("  ", (code, "bold"), f" {title}: {', '.join(paths[:_MOST_PLACES])}{more}")
    for note in dict.fromkeys(note for _, fix in results.applied for note in fix.notes):
        out.line("  ", ("To do", "bold yellow"), f": {note}")

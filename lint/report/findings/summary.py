"""Write the lines that end a report for people: its counts, and what could not be checked."""

from collections import Counter
from collections.abc import Iterable, Sequence

from lclint.config.rule_set import SEVERITIES
from lclint.facts.unchecked import Unchecked
from lclint.grouping import grouped
from lclint.project.paths import relative
from lclint.project.secrets import masked
from lclint.report.findings.results import Results
from lclint.report.styled import Styled
from lclint.wording import counted, first_of


def summary(results: Results, *, is_written: bool = True) -> Styled:
    out = Styled()
    if not results.has_summary:
        return out
    if results.applied:
        _applied(results, "Fixed" if is_written else "Would fix", out)
    _counts(results, "left" if is_written else "would be left", out)
    _fixes(results, out)
    if results.suggests_adoption:
        since, baseline = ("--since REF", "cyan"), ("--write-baseline", "cyan")
        out.line("To fail on new findings only, use ", since, ", or ", baseline, " once.")
    out.extend(not_checked(results))
    return out


def not_checked(results: Results) -> Styled:
    out = Styled()
    if results.is_verbose and (places := by_place(results.unchecked)):
        files = counted(len({path for path, _, _ in places}), "pipeline file")
        out.line(f"Not checked: {counted(len(places), 'place')} in {files}:")
        out.extend(unchecked_lines(results.unchecked, results.cwd))
    return out


def _counts(results: Results, left: str, out: Styled) -> None:
    counts = Counter(each.severity for each in results.findings)
    new = "" if results.since is None else "new "
    found = ", ".join(counted(counts[s], new + s) for s in SEVERITIES[::-1] if counts[s])
    scope = counted(len(results.targets), "package")
    if results.since is not None:
        scope += f" since {results.since}"
    hidden = {
        "suppressed": len(results.with_suppressed) - len(results.findings),
        "older": results.old,
    }
    if asides := [f"{count:,} {word}" for word, count in hidden.items() if count]:
        scope += f" ({', '.join(asides)})"
    lead, left = (f"{left.capitalize()}:", f"{left} ") if results.applied else ("Found", "")
    if found:
        out.line((f"{lead} {found} in {scope}.", "bold"))
    else:
        out.line((f"No {new}findings {left}in {scope}.", "green"))


def _fixes(results: Results, out: Styled) -> None:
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


def _applied(results: Results, word: str, out: Styled) -> None:
    out.line((f"{word} {counted(len(results.applied), 'finding')}:", "bold green"))
    places = grouped(
        ((finding.rule.code, fix.title), relative(results.cwd, finding.path))
        for finding, fix in results.applied
    )
    for (code, title), paths in sorted(places.items()):
        out.line("  ", (code, "bold"), f" {title}: {first_of(paths)}")
    for note in dict.fromkeys(note for _, fix in results.applied for note in fix.notes):
        out.line("  ", ("To do", "bold yellow"), f": {note}")


def unchecked_lines(places: Sequence[Unchecked], cwd: str) -> Styled:
    """List each place with its reason. Jobs that share a step share its line."""
    out = Styled()
    for (path, line, reason), jobs in by_place(places).items():
        where = relative(cwd, path) + (f":{line}" if line else "")
        names = f" ({masked(', '.join(jobs))})" if jobs else ""
        out.line(f"  {where}", (names, "dim"), f": {reason}", hang=4)
    return out


def by_place(places: Iterable[Unchecked]) -> dict[tuple[str, int | None, str], list[str]]:
    """Map each place and reason to the names of the jobs that it is in."""
    jobs = grouped(((each.path, each.line, each.reason), each.job) for each in places)
    return {place: list(dict.fromkeys(filter(None, names))) for place, names in jobs.items()}

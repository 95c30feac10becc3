"""Write each finding with its code frame."""

from lclint.engine.finding import Finding
from lclint.report.findings.code_frame import code_frames
from lclint.report.findings.concise import SEVERITY_STYLES, position
from lclint.report.findings.results import Results
from lclint.report.findings.summary import summary
from lclint.report.styled import Styled, counted

_MOST_RELATED = 8


def render(results: Results) -> Styled:
    groups: dict[tuple[object, ...], list[Finding]] = {}
    for each in results.findings:
        remedy = (each.fix.title, each.fix.safety) if each.fix else each.no_fix_because
        key = each.rule, each.severity, each.problem.message, each.problem.help, remedy
        groups.setdefault(key, []).append(each)
    out = Styled()
    for first, *others in groups.values():
        _finding(out, first, others, results.cwd)
        out.line()
    out.extend(summary(results))
    return out


def _finding(out: Styled, finding: Finding, others: list[Finding], cwd: str) -> None:
    problem, style = finding.problem, SEVERITY_STYLES[finding.severity]
    label = f"{finding.severity}[{finding.rule.code}]"
    out.line((label, style), (f": {problem.message}", "bold"), hang=4)
    margin = code_frames(out, problem.place, problem.related[:_MOST_RELATED], style, cwd)

    def note(title: str, text: str) -> None:
        out.line(margin, (" = ", "bold blue"), (title, "bold"), f": {text}", hang=len(margin) + 3)

    fix, (first, separator, rest) = finding.fix, problem.help.partition("; ")
    flags = f"--fix --unsafe-fixes; {fix.unsafe_because}" if fix and fix.unsafe_because else "--fix"
    # A fix has a line of its own if it tells more: a name, or which of two ways it takes.
    words = (word.strip("`,?") for word in first.split())
    is_same = fix and fix.title.split()[-1] in words and ", or " not in first
    note("help", f"{first} (fixed by {flags}){separator}{rest}" if is_same else problem.help)
    if fix and not is_same:
        note("fix", f"{fix.title[0].lower()}{fix.title[1:]} ({flags})")
    elif finding.no_fix_because:
        note("no fix", finding.no_fix_because)
    if others:
        note("also", f"in {counted(len(others), 'other place')}")
        for other in others:
            out.line(margin, f"     {position(other, cwd)}")

"""Write the number of findings for each rule."""

from collections import Counter

from lclint.report.escaping import as_json
from lclint.report.findings.results import Results
from lclint.report.findings.summary import summary
from lclint.report.styled import Styled


def render(results: Results, output_format: str) -> Styled | str:
    counts = Counter(each.rule for each in results.findings)
    fixable = Counter(f.rule for f in results.findings if f.fix and not f.fix.unsafe_because)
    rows = sorted(counts.items(), key=lambda row: (-row[1], row[0].code))
    if output_format == "json":
        listed = [
            {"code": r.code, "rule": r.name, "count": n, "fixable": fixable[r]} for r, n in rows
        ]
        return as_json({"statistics": listed})
    out = Styled()
    width = len(str(rows[0][1])) if rows else 0
    for rule, count in rows:
        mark = "[*]" if fixable[rule] else "[ ]"
        out.line(f"{count:>{width}}  ", (rule.code, "bold red"), f"  {mark} {rule.name}")
    out.extend(summary(results))
    return out

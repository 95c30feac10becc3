"""Write one line for each finding."""

from lclint.project.place import Place
from lclint.report.findings.results import Results
from lclint.report.findings.summary import summary
from lclint.report.styled import Styled

SEVERITY_STYLES = {"error": "bold red", "warning": "bold yellow", "note": "bold cyan"}


def render(results: Results) -> Styled:
    out = Styled(wraps=False)
    for each in results.findings:
        out.line(
            (position(each.problem.place, results.cwd), "bold"),
            ": ",
            (f"{each.severity}[{each.rule.code}]", SEVERITY_STYLES[each.severity]),
            (" [*]" if each.fix and not each.fix.unsafe_because else "", "cyan"),
            f" {each.problem.message}",
        )
    out.extend(summary(results))
    return out


def position(place: Place, cwd: str) -> str:
    return f"{place.location(cwd)}:{place.position()[1]}"

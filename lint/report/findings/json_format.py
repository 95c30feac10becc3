"""Write findings as JSON."""

from lclint.report.escaping import as_json
from lclint.report.findings.records import record
from lclint.report.findings.results import Results


def render(results: Results) -> str:
    return as_json(
        {
            "findings": [record(each, results.cwd) for each in results.findings],
            "fixed": [record(each.finding, results.cwd) for each in results.applied],
            "packages": len(results.targets),
            "suppressed": len(results.with_suppressed) - len(results.findings),
        }
    )

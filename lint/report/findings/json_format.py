"""Write findings as JSON."""

from lclint.report.escaping import as_json
from lclint.report.findings.records import record, unchecked_records
from lclint.report.findings.results import Results


def render(results: Results) -> str:
    return as_json(
        {
            "findings": [record(each, results.cwd) for each in results.findings],
            "fixed": [record(each.finding, results.cwd) for each in results.applied],
            "packages": len(results.targets),
            "suppressed": len(results.with_suppressed) - len(results.findings),
            "unchecked": unchecked_records(results.unchecked, results.cwd),
            **({} if results.since is None else {"since": results.since, "older": results.old}),
        }
    )

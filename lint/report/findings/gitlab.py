"""Write GitLab's Code Quality report."""

from lclint.report.escaping import as_json
from lclint.report.findings.records import locate
from lclint.report.findings.results import Results

_SEVERITIES = {"error": "major", "warning": "minor", "note": "info"}


def render(results: Results) -> str:
    entries = []
    for finding, fingerprint in results.fingerprinted(results.findings):
        where = locate(finding.problem.place, results.repository)
        entries.append(
            {
                "description": f"{finding.rule.code}: {finding.problem.message}",
                "check_name": finding.rule.name,
                "fingerprint": fingerprint,
                "severity": _SEVERITIES[finding.severity],
                "location": {
                    "path": where.path,
                    "lines": {"begin": where.line, "end": where.end_line},
                },
            }
        )
    return as_json(entries)

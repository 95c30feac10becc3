"""Write GitLab's Code Quality report."""

from lclint.engine.baseline import fingerprinted
from lclint.report.escaping import as_json
from lclint.report.findings.records import Finding, record
from lclint.report.findings.results import Results

_SEVERITIES = {"error": "major", "warning": "minor", "note": "info"}


def render(results: Results) -> str:
    found = fingerprinted(results.findings, results.repository)
    return as_json([_entry(record(each, results.repository), digest) for each, digest in found])


def _entry(finding: Finding, fingerprint: str) -> dict[str, object]:
    lines = {"begin": finding.line, "end": finding.end_line}
    return {
        "description": f"{finding.code}: {finding.message}",
        "check_name": finding.rule,
        "fingerprint": fingerprint,
        "severity": _SEVERITIES[finding.severity],
        "location": {"path": finding.path, "lines": lines},
    }

"""Write workflow commands, which GitHub shows as annotations."""

from lclint.report.escaping import for_log, inert
from lclint.report.findings.records import Finding, record
from lclint.report.findings.results import Results

_COMMANDS = {"error": "error", "warning": "warning", "note": "notice"}
_IN_MESSAGE = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_IN_PROPERTY = _IN_MESSAGE | str.maketrans({":": "%3A", ",": "%2C"})


def render(results: Results) -> str:
    return "".join(_command(record(each, results.repository)) for each in results.findings)


def _command(finding: Finding) -> str:
    properties: dict[str, object] = {"file": finding.path, "line": finding.line}
    if finding.line == finding.end_line:
        properties |= {"col": finding.column, "endColumn": finding.end_column}
    properties |= {"endLine": finding.end_line, "title": f"{finding.code} {finding.rule}"}
    listed = ",".join(f"{k}={_escaped(str(v), _IN_PROPERTY)}" for k, v in properties.items())
    # GitHub keeps ten annotations of a kind, and logs only the message of each.
    where = f"{finding.path}:{finding.line}:{finding.column}: {finding.code}"
    message = _escaped(f"{where} {finding.message}\nhelp: {finding.help}", _IN_MESSAGE)
    return f"::{_COMMANDS[finding.severity]} {listed}::{message}\n"


def _escaped(text: str, table: dict[int, str]) -> str:
    return for_log(inert(text, keep="\r\n")).translate(table)

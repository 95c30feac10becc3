"""Write JUnit XML, with a suite for each file and a failed case for each finding."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from lclint.grouping import grouped
from lclint.report.escaping import inert
from lclint.report.findings.records import Finding, record
from lclint.report.findings.results import Results


def render(results: Results) -> str:
    records = (record(each, results.repository) for each in results.findings)
    by_file = grouped((inert(each.path), each) for each in records)
    failures = len(results.findings)
    root = Element("testsuites", _suite("lclint", failures))
    for path, findings in by_file.items():
        suite = SubElement(root, "testsuite", _suite(path, len(findings)))
        for finding in findings:
            _case(suite, path, finding)
    if not failures:  # some readers take a report with no case for a broken one
        suite = SubElement(root, "testsuite", _suite("lclint", 0))
        SubElement(suite, "testcase", name="no findings", classname="lclint")
    indent(root)
    text = tostring(root, encoding="us-ascii").decode().replace("##", "#&#35;")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


def _suite(name: str, failures: int) -> dict[str, str]:
    return {"name": name, "tests": str(failures or 1), "failures": str(failures), "errors": "0"}


def _case(suite: Element, path: str, finding: Finding) -> None:
    line, at = str(finding.line), f"{finding.line}:{finding.column}"
    name = f"{finding.code} {finding.rule} at {at}"
    case = SubElement(suite, "testcase", name=name, classname=path, file=path, line=line)
    failure = SubElement(case, "failure", message=inert(finding.message), type=finding.severity)
    failure.text = inert(f"{path}:{at}: {finding.message}; {finding.help}")

"""Write SARIF 2.1.0, as GitHub code scanning wants it."""

import gzip
from typing import Any
from urllib.parse import quote

from lclint.config.rule_set import SEVERITIES
from lclint.engine.baseline import fingerprinted
from lclint.engine.finding import Finding
from lclint.engine.problem import Fix
from lclint.engine.rule import Rule
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.report.diff import text_edits
from lclint.report.escaping import as_json, inert
from lclint.report.findings.results import Results
from lclint.report.rule_page import rule_page
from lclint.version import VERSION

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
# GitHub rejects a log above either of these.
_MOST_RESULTS = 25_000
_MOST_GZIPPED_BYTES = 10_000_000
_LONGEST_DESCRIPTION = 1024
# Braces are placeholders, square brackets start links, and a backslash escapes.
_IN_MESSAGE = str.maketrans({"{": "{{", "}": "}}", "[": "\\[", "]": "\\]", "\\": "\\\\"})

Json = dict[str, Any]


def render(results: Results) -> str:
    log = _log(results, most := min(len(results.with_suppressed), _MOST_RESULTS))
    while most and len(gzip.compress(log.encode(), compresslevel=1)) > _MOST_GZIPPED_BYTES:
        log = _log(results, most := most // 2)
    return log


def _log(results: Results, most: int) -> str:
    findings = results.with_suppressed
    invocation: Json = {"executionSuccessful": True}
    if len(findings) > most:
        left_out = f"{len(findings) - most} results of lower severity are left out."
        invocation["toolExecutionNotifications"] = [
            {"level": "warning", "message": _text(left_out)}
        ]
        findings = sorted(findings, key=_importance)[:most]
    rules = sorted({each.rule for each in findings}, key=lambda each: each.code)
    driver = {"name": "lclint", "version": VERSION, "rules": [_rule(each) for each in rules]}
    run = {
        "tool": {"driver": driver},
        "invocations": [invocation],
        "columnKind": "unicodeCodePoints",
        "results": [
            _result(finding, fingerprint, rules.index(finding.rule), results.repository)
            for finding, fingerprint in fingerprinted(findings, results.repository)
        ],
    }
    return as_json({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]})


def _importance(finding: Finding) -> tuple[bool, int]:
    return finding.suppressed_because is not None, -SEVERITIES.index(finding.severity)


def _rule(rule: Rule) -> Json:
    definition = rule.definition
    why = " ".join(definition.why.split())
    return {
        "id": rule.code,
        "name": rule.name,
        "shortDescription": _text(definition.summary),
        "fullDescription": _text(f"{definition.summary} {why}"[: _LONGEST_DESCRIPTION - 24]),
        "help": _text(why) | {"markdown": rule_page(rule).replace("{", "{{").replace("}", "}}")},
    }


def _result(finding: Finding, fingerprint: str, rule_index: int, root: str) -> Json:
    problem = finding.problem
    result: Json = {
        "ruleId": finding.rule.code,
        "ruleIndex": rule_index,
        "level": finding.severity,
        "message": _text(f"{problem.message}. Help: {problem.help.removesuffix('?')}."),
        "locations": [_location(problem.place, root)],
        "partialFingerprints": {"lclint/v1": fingerprint},
    }
    if problem.related:
        result["relatedLocations"] = [
            {"id": index, **_location(place, root), "message": _text(place.label or "here")}
            for index, place in enumerate(problem.related, 1)
        ]
    if finding.fix and all(before.text for before, _ in finding.fix.changes):
        result["fixes"] = [_fix(finding.fix, root)]
    # The standard wants the property on all results or on none.
    reason = finding.suppressed_because
    accepted = {"kind": "external", "status": "accepted", "justification": inert(reason or "")}
    return result | {"suppressions": [] if reason is None else [accepted]}


def _fix(fix: Fix, root: str) -> Json:
    caveat = f" (unsafe: {fix.unsafe_because})" if fix.unsafe_because else ""
    changes = [
        {
            "artifactLocation": _artifact(before, root),
            "replacements": [
                {"deletedRegion": _region(before, span), "insertedContent": {"text": text}}
                for span, text in text_edits(before.text, after.text)
            ],
        }
        for before, after in fix.changes
    ]
    return {
        "description": _text(fix.title + caveat),
        "artifactChanges": changes,
        "properties": {"safety": fix.safety},
    }


def _location(place: Place, root: str) -> Json:
    artifact, region = _artifact(place.document, root), _region(place.document, place.span())
    return {"physicalLocation": {"artifactLocation": artifact, "region": region}}


def _artifact(document: Document, root: str) -> Json:
    uri = quote(relative(root, document.path), errors="surrogateescape")
    return {"uri": uri, "uriBaseId": "%SRCROOT%"}


def _region(document: Document, span: Span) -> Json:
    (line, column), (end_line, end_column) = map(document.position, span)
    return {"startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column}


def _text(message: str) -> Json:
    return {"text": inert(message).translate(_IN_MESSAGE)}

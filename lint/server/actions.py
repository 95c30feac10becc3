"""Work out what the editor offers to do about findings: a quick fix, fixing all, and suppressing
one.
"""

from collections.abc import Iterator
from contextlib import suppress

from lsprotocol import types

from lclint.engine.finding import Finding
from lclint.errors import LclintError
from lclint.report.escaping import inert
from lclint.server.buffers import Buffers, is_new
from lclint.server.conversions import Converter

QUICK_FIX = types.CodeActionKind.QuickFix
FIX_ALL = "source.fixAll.lclint"


def code_actions(
    buffers: Buffers, converter: Converter, params: types.CodeActionParams
) -> list[types.CodeAction]:
    findings, asked = buffers.findings(with_fixes=True), params.range
    actions: list[types.CodeAction] = []
    for finding in findings if _is_wanted(QUICK_FIX.value, params) else ():
        own = converter.diagnostic(finding).range
        if own.start.line <= asked.end.line and asked.start.line <= own.end.line:
            actions += _for_finding(buffers, converter, finding)
    has_safe_fix = any(each.fix and not each.fix.unsafe_because for each in findings)
    if has_safe_fix and _is_wanted(FIX_ALL, params):
        changes = buffers.all_fixed(may_create_files=converter.may_create_files)
        if changes:
            title = "lclint: apply all safe fixes"
            actions.append(types.CodeAction(title, FIX_ALL, edit=converter.edit(changes)))
    return actions


def _is_wanted(kind: str, params: types.CodeActionParams) -> bool:
    """Kinds form a tree: `source.fixAll` asks for `source.fixAll.lclint` too."""
    only = [getattr(each, "value", each) for each in params.context.only or ()]
    return not only or any(f"{kind}.".startswith(f"{each}.") or not each for each in only)


def _for_finding(
    buffers: Buffers, converter: Converter, finding: Finding
) -> Iterator[types.CodeAction]:
    code, fix, diagnostics = finding.rule.code, finding.fix, [converter.diagnostic(finding)]
    if fix and (converter.may_create_files or not any(is_new(old) for old, _ in fix.changes)):
        caveat = f" (unsafe: {fix.unsafe_because})" if fix.unsafe_because else ""
        title, edit = inert(f"{code}: {fix.title}{caveat}"), converter.edit(fix.changes)
        yield types.CodeAction(title, QUICK_FIX, diagnostics, not fix.unsafe_because, edit=edit)
    if not finding.is_about_suppression:
        with suppress(LclintError):  # the configuration cannot take it
            edit = converter.edit(buffers.suppressed(finding))
            title = f"{code}: Suppress this finding"
            yield types.CodeAction(title, QUICK_FIX, diagnostics, edit=edit)

"""Carry out the options of `lclint check` that set a project up, in place of a report."""

import os
from argparse import Namespace

from lclint.cli.overwriting import refuse_input
from lclint.config.baseline_file import (
    DEFAULT_NAME,
    BaselineEntry,
    DamagedBaselineError,
    baseline_text,
    read_baseline,
)
from lclint.engine.baseline import Baseline
from lclint.engine.checking import Checker
from lclint.engine.finding import Finding
from lclint.engine.interrupts import interrupts_held
from lclint.engine.run_settings import RunSettings
from lclint.engine.writing import write_changes, write_file
from lclint.errors import LclintError
from lclint.fixes.ignores import DEFAULT_REASON, suppressing
from lclint.project.files import Files
from lclint.project.named_paths import named_path
from lclint.project.paths import relative
from lclint.report import settings_text
from lclint.report.findings.results import Results
from lclint.report.styled import Styled
from lclint.wording import counted


def run(given: Namespace, checker: Checker, settings: RunSettings) -> Styled:
    """Return what to tell the user."""
    session = checker.session
    if given.show_settings:
        subject = session.subject(checker.targets[0].directory) if checker.targets else None
        if subject is None:
            raise LclintError("no package.json found to show the settings of")
        return settings_text.render(session, subject, settings)
    findings = Results(checker.check(with_fixes=False), (), session.cwd).findings
    if given.write_baseline is None:
        return _add_ignores(checker, findings, given.add_ignores or DEFAULT_REASON)
    path = named_path(given.write_baseline or settings.baseline or DEFAULT_NAME)
    return _write_baseline(checker, findings, path)


def _add_ignores(checker: Checker, findings: list[Finding], reason: str) -> Styled:
    # A suppression that matches nothing is to be removed, not suppressed.
    findings = [each for each in findings if not each.is_about_suppression]
    cwd, out = checker.session.cwd, Styled()
    changes = list(suppressing(checker.session, findings, reason))
    with interrupts_held() as hold:
        for change in changes:
            write_changes([change], os.path.dirname(change.after.path), cwd)
            hold.files_written += 1
    files = ", ".join(relative(cwd, change.after.path) for change in changes)
    out.line(f"Suppressed {counted(len(findings), 'finding')}{f' in {files}' if files else ''}.")
    return out


def _write_baseline(checker: Checker, findings: list[Finding], path: str) -> Styled:
    """The entries that this run did not check stay as they are."""
    session, out = checker.session, Styled()
    earlier = Baseline(path, _earlier_entries(checker, path))
    stale, found = earlier.stale(findings, session, checker.scope), earlier.entries_for(findings)
    kept = earlier.entries - stale - found
    write_file(path, baseline_text((found + kept).elements()), session.cwd)
    out.line(f"Wrote {counted(len(findings), 'finding')} to {relative(session.cwd, path)}.")
    if kept:
        out.line(f"Kept {counted(kept.total(), 'earlier finding')} that this run did not check.")
    if stale:
        out.line(f"Removed {counted(stale.total(), 'finding')} that lclint no longer reports.")
    return out


def _earlier_entries(checker: Checker, path: str) -> list[BaselineEntry]:
    name, options = relative(checker.session.cwd, path), checker.session.configuration.options
    files = Files()
    head = files.text(path, 4096)
    if head and '"findings"' not in head:
        raise LclintError(f"{name}: not written: it is not an lclint baseline")
    refuse_input(path, checker.session)
    try:
        return read_baseline(files, path, name) if head else []
    except DamagedBaselineError:
        has_all_rules = options.select is None and not options.ignore
        if has_all_rules and checker.scope.holds(os.path.dirname(path)):
            return []
        raise

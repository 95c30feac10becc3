"""The options of `lclint check` that set a project up, in place of reporting on it."""

import os
from argparse import Namespace

from lclint.cli.console import show
from lclint.engine.baseline import baseline_text
from lclint.engine.checking import Checker
from lclint.engine.finding import Finding
from lclint.engine.run_settings import RunSettings
from lclint.engine.writing import write_changes, write_file
from lclint.errors import LclintError
from lclint.fixes.ignores import DEFAULT_REASON, suppressing
from lclint.project.files import relative
from lclint.project.source import read_text
from lclint.report import settings_text
from lclint.report.results import Results
from lclint.report.styled import Styled, counted

_DEFAULT_BASELINE = "lclint-baseline.json"


def main(given: Namespace, checker: Checker, settings: RunSettings) -> int:
    if given.show_settings:
        show(_settings(checker, settings))
        return 0
    cwd, out = checker.session.cwd, Styled()
    findings = Results(checker.check("none"), checker.targets, cwd).findings
    if given.write_baseline is not None:
        path = os.path.abspath(given.write_baseline or settings.baseline or _DEFAULT_BASELINE)
        _write_baseline(findings, path, cwd)
        out.line(f"Wrote {counted(len(findings), 'finding')} to {relative(cwd, path)}.")
    else:
        # A suppression that matches nothing is to be removed, not suppressed.
        findings = [each for each in findings if not each.is_about_suppression]
        files = []
        for change in suppressing(checker.session, findings, given.add_ignores or DEFAULT_REASON):
            write_changes([change], os.path.dirname(change.after.path), cwd)
            files.append(relative(cwd, change.after.path))
        where = f" in {', '.join(files)}" if files else ""
        out.line(f"Suppressed {counted(len(findings), 'finding')}{where}.")
    show(out)
    return 0


def _write_baseline(findings: list[Finding], path: str, cwd: str) -> None:
    # `--write-baseline packages/a/package.json` is an easy slip, and would destroy that file.
    if os.path.isfile(path) and os.path.getsize(path) and '"findings"' not in read_text(path, 4096):
        raise LclintError(f"{relative(cwd, path)}: not written: it is not an lclint baseline")
    write_file(path, baseline_text(findings, path), cwd)


def _settings(checker: Checker, settings: RunSettings) -> Styled:
    session = checker.session
    subject = session.subject(checker.targets[0].directory) if checker.targets else None
    if subject is None:
        raise LclintError("no package.json found to show the settings of")
    baseline = relative(session.cwd, settings.baseline) if settings.baseline else "none"
    of_run = {
        "fail-on": (str(settings.fail_on), settings.fail_on_source),
        "baseline": (baseline, settings.baseline_source),
    }
    return settings_text.render(session, subject, of_run)

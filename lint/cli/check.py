"""`lclint check`."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable

from lclint import limits
from lclint.cli import check_arguments
from lclint.cli.arguments import open_session
from lclint.cli.console import complain, show, with_progress, write_bytes
from lclint.config.severity import SEVERITIES
from lclint.engine.checking import Checker
from lclint.engine.fixing import Applied, accepting, apply_fixes, changes_of
from lclint.engine.problem import Fix
from lclint.engine.run_settings import run_settings
from lclint.engine.session import Session
from lclint.errors import LclintError
from lclint.project.document import Document
from lclint.project.package import MANIFEST_NAMES
from lclint.project.source import ReadError, decode, too_large
from lclint.report import formats
from lclint.report.results import Results
from lclint.report.styled import Styled
from lclint.report.summary import summary


def main(arguments: list[str]) -> int:
    given = check_arguments.parse(arguments)
    session = open_session(given)
    paths = [os.path.abspath(path) for path in given.paths or ["."]]
    if given.stdin_filename:
        paths = [_take_standard_input(session, given.stdin_filename)]
    settings = run_settings(session, paths[0], given.fail_on, given.baseline)
    ignores_baseline = given.write_baseline is not None or given.show_settings
    checker = Checker(
        session,
        paths,
        force_exclude=given.force_exclude,
        with_workspaces=given.with_workspaces,
        baseline=None if ignores_baseline else settings.load_baseline(),
        progress=with_progress,
    )
    for folder in checker.unreadable:
        complain(f"{folder}; its manifests are not checked", "warning")
    if given.show_settings or given.add_ignores is not None or given.write_baseline is not None:
        from lclint.cli import adoption

        return adoption.main(given, checker, settings)
    if given.diff:
        return _diff(given, checker)
    applied, errors = _fix(given, checker, paths[0]) if given.fix else ([], [])
    findings = checker.check("with edits" if given.output_format == "sarif" else "named")
    results = Results(findings, checker.targets, session.cwd, applied)
    _report(given, results)
    for error in errors:
        complain(error)
    lowest = SEVERITIES.index(settings.fail_on)
    fails = any(SEVERITIES.index(each.severity) >= lowest for each in results.findings)
    fails = fails or (given.exit_non_zero_on_fix and bool(applied))
    return 2 if errors else int(fails and not given.exit_zero)


def _take_standard_input(session: Session, name: str) -> str:
    path = os.path.abspath(name)
    if os.path.basename(path) not in MANIFEST_NAMES:
        raise LclintError(f"--stdin-filename: {name} is none of {', '.join(MANIFEST_NAMES)}")
    raw = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
    try:
        if len(raw) > limits.FILE_BYTES:
            raise too_large(limits.FILE_BYTES)
        session.files.put(Document(path, decode(raw)))
    except ReadError as error:
        raise LclintError(f"{name}: {error.cause}") from None
    return path


def _acceptance(given: Namespace) -> Callable[[Fix], bool]:
    accepts = accepting(unsafe=given.unsafe_fixes)
    if not given.stdin_filename:
        return accepts
    path = os.path.abspath(given.stdin_filename)
    return lambda fix: accepts(fix) and all(after.path == path for _, after in fix.changes)


def _fix(given: Namespace, checker: Checker, first_path: str) -> tuple[list[Applied], list[str]]:
    applied = apply_fixes(checker, _acceptance(given))
    if not given.stdin_filename:
        from lclint.engine.writing import write_fixes

        return write_fixes(checker, applied)
    if document := checker.session.files.document(*os.path.split(first_path)):
        write_bytes(document.source.encode(), sys.stdout)
    return applied, []


def _diff(given: Namespace, checker: Checker) -> int:
    from lclint.report import diff

    applied, cwd = apply_fixes(checker, _acceptance(given)), checker.session.cwd
    _deliver(given, diff.render(changes_of(applied), cwd), cwd)
    results = Results(checker.check(), checker.targets, cwd, applied)
    show(summary(results, fixed_word="Would fix"), sys.stderr)
    return int(bool(applied) and not given.exit_zero)


def _report(given: Namespace, results: Results) -> None:
    if given.statistics:
        from lclint.report import statistics

        _deliver(given, statistics.render(results, given.output_format), results.cwd)
    else:
        _deliver(given, formats.render(results, given.output_format), results.cwd)
    if given.output_file:
        show(summary(results), sys.stderr)


def _deliver(given: Namespace, report: Styled | str, cwd: str) -> None:
    if given.output_file:
        from lclint.engine.writing import write_file

        text = report if isinstance(report, str) else report.plain()
        write_file(os.path.abspath(given.output_file), text, cwd)
    else:
        is_output_taken = given.stdin_filename and given.fix and not given.diff
        show(report, sys.stderr if is_output_taken else sys.stdout)

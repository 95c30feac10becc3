"""Run `lclint check`, and say on standard error what it could not check or fix."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, nullcontext
from importlib import import_module

from lclint import limits
from lclint.cli import check_arguments
from lclint.cli.arguments import open_session
from lclint.cli.console import ProgressBar, complain, show, write_bytes
from lclint.config.rule_set import SEVERITIES, Severity
from lclint.engine.checking import Checker, MarkOld
from lclint.engine.finding import Finding
from lclint.engine.fixing import Applied, accepting, apply_fixes, changes_of
from lclint.engine.interrupts import outcome
from lclint.engine.problem import Fix
from lclint.engine.run_settings import RunSettings
from lclint.engine.session import Session
from lclint.errors import LclintError
from lclint.pipelines.repository import unreadable_pipelines
from lclint.project.document import Document
from lclint.project.named_paths import named_path, named_paths
from lclint.project.package import MANIFEST_NAMES
from lclint.project.paths import relative
from lclint.project.secrets import masked
from lclint.project.source import ReadError, decode, too_large
from lclint.report.findings.results import Results
from lclint.report.findings.summary import not_checked, summary
from lclint.report.styled import Styled
from lclint.wording import and_more, counted, first_of

_MOST = 3  # of the excluded paths that a note names
_PIECE_BYTES = 1024 * 1024


def main(arguments: list[str]) -> int:
    given = check_arguments.parse(arguments)
    session = open_session(given)
    paths = named_paths(given.paths or ["."])
    if given.stdin_filename:
        paths = [_take_standard_input(session, given.stdin_filename)]
    settings = RunSettings(session, paths[0], given.fail_on, given.baseline)
    if given.output_file:
        from lclint.cli.overwriting import refuse_report_at

        refuse_report_at(os.path.abspath(given.output_file), session)
    with (
        nullcontext() if given.since is None else _earlier(session, given.since, paths) as mark_old,
        closing(ProgressBar(is_wanted=not given.quiet)) as bar,
    ):
        ignores_baseline = given.write_baseline is not None or given.show_settings
        checker = Checker(
            session,
            paths,
            force_exclude=given.force_exclude,
            with_workspaces=given.with_workspaces,
            baseline=None if ignores_baseline else settings.load_baseline(),
            mark_old=mark_old,
            progress=bar,
        )
        if given.show_settings or given.add_ignores is not None or given.write_baseline is not None:
            return _adopt(given, checker, settings, bar)
        if given.diff:
            return _diff(given, checker, bar)
        return _check(given, checker, settings.fail_on, bar)


def _earlier(session: Session, ref: str, paths: list[str]) -> AbstractContextManager[MarkOld]:
    from lclint.engine.since import earlier_findings

    return earlier_findings(session, ref, paths)


def _adopt(given: Namespace, checker: Checker, settings: RunSettings, bar: ProgressBar) -> int:
    from lclint.cli import adoption

    told = adoption.run(given, checker, settings)
    bar.close()
    _warn(_notes_on_paths(checker))
    if given.show_settings or not given.quiet:
        show(told)
    return 0


def _check(given: Namespace, checker: Checker, fail_on: Severity, bar: ProgressBar) -> int:
    applied: list[Applied] = []
    try:
        applied, errors = _fix(given, checker) if given.fix else ([], [])
        findings = checker.check()
        bar.close()
        failing = [each for each in findings if _fails(each, fail_on)]
        is_terse = given.quiet and given.output_format in ("full", "concise")
        _report(given, checker, failing if is_terse else findings, applied, failing)
    except KeyboardInterrupt as interrupt:
        if given.fix and not given.stdin_filename:
            interrupt.add_note(outcome(len(changes_of(applied))))
        raise
    if not given.quiet:
        _warn(_notes_on_baseline(checker, findings))
    _warn(_notes_on_paths(checker, findings, is_quiet=given.quiet))
    if given.fix and given.force_exclude:
        _warn(_notes_on_fixes_elsewhere(checker, findings, accepting(unsafe=given.unsafe_fixes)))
    for error in errors:
        complain(error)
    fails = bool(failing or (given.exit_non_zero_on_fix and applied))
    return 2 if errors else int(fails and not given.exit_zero)


def _fails(finding: Finding, fail_on: Severity) -> bool:
    is_severe = SEVERITIES.index(finding.severity) >= SEVERITIES.index(fail_on)
    return is_severe and finding.is_reported


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        complain(message, "warning")


def _take_standard_input(session: Session, name: str) -> str:
    path = named_path(name)
    if os.path.basename(path) not in MANIFEST_NAMES:
        raise LclintError(f"--stdin-filename: {name} is none of {', '.join(MANIFEST_NAMES)}")
    raw = b""
    # In pieces: one long read would miss a signal that comes between two of its system calls.
    while len(raw) <= limits.FILE_BYTES and (piece := os.read(sys.stdin.fileno(), _PIECE_BYTES)):
        raw += piece
    try:
        if len(raw) > limits.FILE_BYTES:
            raise too_large(limits.FILE_BYTES)
        session.files.put(Document(path, decode(raw)))
    except ReadError as error:
        raise LclintError(f"{name}: {error.cause}") from None
    return path


def _acceptance(given: Namespace, checker: Checker) -> Callable[[Fix], bool]:
    """Return the test for the fixes to apply.

    A git hook stages only the files that it passed, so no other may change.
    """
    accepts = accepting(unsafe=given.unsafe_fixes)
    if not (given.stdin_filename or given.force_exclude):
        return accepts
    return lambda fix: accepts(fix) and checker.scope.names_all_of(fix)


def _fix(given: Namespace, checker: Checker) -> tuple[list[Applied], list[str]]:
    applied = apply_fixes(checker, _acceptance(given, checker))
    if not given.stdin_filename:
        from lclint.engine.writing import write_fixes

        return write_fixes(checker, applied)
    path = named_path(given.stdin_filename)
    if document := checker.session.files.document(*os.path.split(path)):
        write_bytes(document.source.encode(), sys.stdout)
    return applied, []


def _diff(given: Namespace, checker: Checker, bar: ProgressBar) -> int:
    from lclint.report import diff

    applied, cwd = apply_fixes(checker, _acceptance(given, checker)), checker.session.cwd
    left = [] if given.quiet else checker.check()
    bar.close()
    _deliver(given, diff.render(changes_of(applied), cwd), cwd)
    _warn(_notes_on_paths(checker, is_quiet=given.quiet))
    if not given.quiet:
        results = Results(left, checker.targets, cwd, applied, since=given.since)
        show(summary(results, is_written=False), sys.stderr)
    return int(bool(applied) and not given.exit_zero)


def _report(
    given: Namespace,
    checker: Checker,
    findings: list[Finding],
    applied: list[Applied],
    failing: list[Finding],
) -> None:
    if given.output_format == "sarif" and not given.sarif_suppressions:
        findings = [each for each in findings if each.suppressed_because is None]
    cwd = checker.session.cwd
    is_for_people = given.output_format in ("full", "concise")
    is_verbose = given.verbose and not given.quiet
    fails_on_warnings = bool(failing) and all(each.severity != "error" for each in failing)
    results = Results(
        findings,
        checker.targets,
        cwd,
        applied,
        has_summary=not given.quiet,
        since=given.since,
        unchecked=checker.unchecked() if is_verbose or given.output_format == "json" else (),
        is_verbose=is_verbose,
        suggests_adoption=fails_on_warnings and given.since is None and not given.exit_zero,
    )
    if given.statistics:
        from lclint.report.findings import statistics

        _deliver(given, statistics.render(results, given.output_format), cwd)
    else:
        # Each format's module is imported only when it is chosen.
        name = "json_format" if given.output_format == "json" else given.output_format
        _deliver(given, import_module(f"lclint.report.findings.{name}").render(results), cwd)
    if given.output_file:
        show(summary(results), sys.stderr)
    elif not is_for_people:
        show(not_checked(results), sys.stderr)


def _deliver(given: Namespace, report: Styled | str, cwd: str) -> None:
    if given.output_file:
        from lclint.engine.writing import write_file

        text = report if isinstance(report, str) else report.plain()
        write_file(os.path.abspath(given.output_file), text, cwd)
    else:
        is_output_taken = given.stdin_filename and given.fix and not given.diff
        show(report, sys.stderr if is_output_taken else sys.stdout)


def _notes_on_paths(
    checker: Checker, reported: Sequence[Finding] = (), *, is_quiet: bool = False
) -> Iterator[str]:
    """Yield what could not be checked, unless one of the `reported` findings says so."""
    scope = checker.scope
    for folder in scope.unreadable:
        yield f"{folder}; its manifests are not checked"
    if scope.excluded and not is_quiet:
        yield and_more("; ".join(scope.excluded[:_MOST]), len(scope.excluded) - _MOST, "; and")
    for document in scope.unreadable_roots:
        if document.problem and all(each.path != document.path for each in reported):
            fault = document.describe(
                document.problem, relative(checker.session.cwd, document.path)
            )
            yield f"{fault}; the packages below it are not fixed"
    problems = {} if is_quiet else unreadable_pipelines(checker.session.files)
    for path, problem in sorted(problems.items()):
        name = relative(checker.session.cwd, path)
        yield f"{name}: {masked(problem.cause)}; its commands are not checked"


def _notes_on_baseline(checker: Checker, findings: list[Finding]) -> Iterator[str]:
    baseline = checker.baseline
    if baseline and (stale := baseline.stale(findings, checker.session, checker.scope)):
        listed = [
            f"{each.code}{f' for `{each.script}`' if each.script else ''} in {each.path}"
            for each in sorted(stale)
        ]
        name = relative(checker.session.cwd, baseline.path)
        yield (
            f"{name} holds {counted(stale.total(), 'finding')} that lclint no longer reports: "
            f"{first_of(listed)}; run with --write-baseline to update it"
        )


def _notes_on_fixes_elsewhere(
    checker: Checker, findings: list[Finding], accepts: Callable[[Fix], bool]
) -> Iterator[str]:
    fixes = [each.fix for each in findings if each.fix and accepts(each.fix)]
    if held := sum(not checker.scope.names_all_of(fix) for fix in fixes):
        yield (
            f"{counted(held, 'fix')} would change files that were not passed; "
            "run `lclint --fix` yourself, and stage what it changes"
        )

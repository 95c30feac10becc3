"""Define the public functions. Import them from `lclint`."""

import os
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, TypedDict, Unpack, overload

from lclint import api_arguments as arguments
from lclint.config.settings import Options
from lclint.engine.changes import changes_since
from lclint.engine.checking import Checker
from lclint.engine.fixing import accepting, apply_fixes, changes_of
from lclint.engine.run_settings import RunSettings
from lclint.engine.session import Session
from lclint.engine.since import earlier_findings
from lclint.engine.writing import write_fixes
from lclint.errors import LclintError
from lclint.explanation import answer
from lclint.explanation.change_records import (
    ApprovalChange,
    Changes,
    DependencyChange,
    ScriptChange,
)
from lclint.explanation.options import parse, question_of
from lclint.explanation.pipelines import explain_file
from lclint.explanation.words import names_file
from lclint.project.named_paths import named_path, named_paths
from lclint.report import diff
from lclint.report.findings.records import (
    Finding,
    Fix,
    Location,
    Unchecked,
    record,
    unchecked_records,
)
from lclint.report.findings.results import Results
from lclint.report.plans.records import (
    Dependency,
    Job,
    JobStep,
    Plan,
    Skipped,
    Step,
    pipeline_record,
    plan_record,
)
from lclint.rules import all_rules

__all__ = [
    "ApprovalChange",
    "Changes",
    "Dependency",
    "DependencyChange",
    "Finding",
    "Findings",
    "Fix",
    "FixReport",
    "Job",
    "JobStep",
    "Location",
    "Plan",
    "ScriptChange",
    "Skipped",
    "Step",
    "Unchecked",
    "check",
    "explain",
    "fix",
]

Path = str | os.PathLike[str]


@dataclass(frozen=True, slots=True, kw_only=True)
class FixReport:
    fixed: tuple[Finding, ...]
    remaining: tuple[Finding, ...]
    diff: str
    unchecked: tuple[Unchecked, ...] = ()


class Findings(list[Finding]):
    """A list of findings, which also tells what could not be checked."""

    unchecked: tuple[Unchecked, ...] = ()


def check(
    paths: Path | Iterable[Path] = ".",
    *,
    cwd: Path = ".",
    select: Iterable[str] | None = None,
    extend_select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    pm: str | None = None,
    publisher: str | None = None,
    config: Path | None = None,
    since: str | None = None,
) -> Findings:
    """Return the findings at or below `paths`. Paths, given and returned, are relative to `cwd`."""
    session = _session(cwd, pm, publisher, config, select, extend_select, ignore)
    with _checker(session, paths, since) as checker:
        return _findings(checker)


def fix(
    paths: Path | Iterable[Path] = ".",
    *,
    unsafe: bool = False,
    write: bool = True,
    cwd: Path = ".",
    select: Iterable[str] | None = None,
    extend_select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    pm: str | None = None,
    publisher: str | None = None,
    config: Path | None = None,
    since: str | None = None,
) -> FixReport:
    """Apply the safe fixes, or with `unsafe` all. Without `write`, no file is touched."""
    session = _session(cwd, pm, publisher, config, select, extend_select, ignore)
    with _checker(session, paths, since) as checker:
        applied = apply_fixes(checker, accepting(unsafe=unsafe))
        if write and (errors := write_fixes(checker, applied)[1]):
            raise LclintError("; ".join(errors))
        remaining = _findings(checker)
    return FixReport(
        fixed=tuple(record(each.finding, session.cwd) for each in applied),
        remaining=tuple(remaining),
        diff=diff.render(changes_of(applied), session.cwd),
        unchecked=remaining.unchecked,
    )


class _Asked(TypedDict, total=False):
    """The keywords that `explain` takes with `since` and without it."""

    job: str | None
    cwd: Path
    pm: str | None
    publisher: str | None
    config: Path | None
    workspace: str | Iterable[str]
    workspaces: bool
    ignore_scripts: bool
    production: bool
    dry_run: bool
    fail: str | Iterable[str]
    source: Literal["registry", "git"] | None
    approved: bool
    cache_hit: bool
    env: bool


@overload
def explain(
    command: Path | Sequence[str], *, since: None = None, **asked: Unpack[_Asked]
) -> Plan: ...


@overload
def explain(
    command: Path | Sequence[str] = (), *, since: str, **asked: Unpack[_Asked]
) -> Changes: ...


def explain(
    command: Path | Sequence[str] = (),
    *,
    since: str | None = None,
    job: str | None = None,
    cwd: Path = ".",
    pm: str | None = None,
    publisher: str | None = None,
    config: Path | None = None,
    workspace: str | Iterable[str] = (),
    workspaces: bool = False,
    ignore_scripts: bool = False,
    production: bool = False,
    dry_run: bool = False,
    fail: str | Iterable[str] = (),
    source: Literal["registry", "git"] | None = None,
    approved: bool = False,
    cache_hit: bool = False,
    env: bool = False,
) -> Plan | Changes:
    """Plan `command`, or a workflow or Dockerfile. The text may hold `lclint explain`'s flags.

    With `since`, return what has changed in it, or without a command, in all that runs.
    """
    if source not in (None, "registry", "git"):
        raise LclintError(f"`source` is 'registry' or 'git', not {source!r}")
    keywords = Namespace(
        job=arguments.optional_text("job", job) or "",
        since=arguments.optional_text("since", since),
        pm=pm,
        publisher=publisher,
        config=config,
        workspace=list(arguments.several("workspace", workspace)),
        workspaces=workspaces,
        ignore_scripts=ignore_scripts,
        production=production,
        dry_run=dry_run,
        fail=list(arguments.several("fail", fail)),
        origin=source,
        approved=approved,
        cache_hit=cache_hit,
        env=env,
    )
    given, words = parse(arguments.CommandParser(), arguments.words(command), keywords)
    if given.compare is not None:
        raise LclintError("--compare gives several plans: call `explain` once for each `pm`")
    session = _session(cwd, given.pm, given.publisher, given.config, isolated=given.isolated)
    question = question_of(given, words)
    if given.since is not None:
        return changes_since(session, given.since, question)
    if names_file(session, question):
        return pipeline_record(explain_file(session, question), session.cwd, with_env=given.env)
    return plan_record(answer.explain(session, question), session.cwd, with_env=given.env)


def _session(
    cwd: Path,
    pm: str | None,
    publisher: str | None,
    config: Path | None,
    select: Iterable[str] | None = None,
    extend_select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    *,
    isolated: bool = False,
) -> Session:
    folder = arguments.folder("cwd", cwd)
    options = Options(
        None if select is None else arguments.several("select", select),
        arguments.several("extend_select", extend_select),
        arguments.several("ignore", ignore),
        arguments.optional_text("pm", pm),
        arguments.optional_text("publisher", publisher),
        named_path(arguments.path("config", config), folder) if config else None,
        isolated,
    )
    return Session(all_rules(), options, folder)


@contextmanager
def _checker(
    session: Session, paths: Path | Iterable[Path], since: str | None
) -> Iterator[Checker]:
    absolute = named_paths(arguments.several("paths", paths) or ["."], session.cwd)
    baseline = RunSettings(session, absolute[0]).load_baseline()
    if since is None:
        yield Checker(session, absolute, baseline=baseline)
    else:
        with earlier_findings(session, arguments.text("since", since), absolute) as mark_old:
            yield Checker(session, absolute, baseline=baseline, mark_old=mark_old)


def _findings(checker: Checker) -> Findings:
    cwd = checker.session.cwd
    results = Results(checker.check(), checker.targets, cwd)
    found = Findings(record(each, cwd) for each in results.findings)
    found.unchecked = unchecked_records(checker.unchecked(), cwd)
    return found

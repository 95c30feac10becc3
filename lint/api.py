"""Define the public functions. Import them from `lclint`."""

import os
from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from lclint import api_arguments as arguments
from lclint.config.settings import Options
from lclint.engine.checking import Checker
from lclint.engine.fixing import accepting, apply_fixes, changes_of
from lclint.engine.run_settings import run_settings
from lclint.engine.session import Session
from lclint.engine.writing import write_fixes
from lclint.errors import LclintError
from lclint.explanation import answer
from lclint.explanation.options import parse, question_of
from lclint.explanation.pipelines import explain_file
from lclint.explanation.words import names_file
from lclint.project.paths import resolve
from lclint.report import diff
from lclint.report.findings.records import Finding, Fix, Location, record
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
    "Dependency",
    "Finding",
    "Fix",
    "FixReport",
    "Job",
    "JobStep",
    "Location",
    "Plan",
    "Skipped",
    "Step",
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
) -> list[Finding]:
    """Return the findings at or below `paths`. Paths, given and returned, are relative to `cwd`."""
    session = _session(cwd, pm, publisher, config, select, extend_select, ignore)
    return _findings(_checker(session, paths))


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
) -> FixReport:
    """Apply the safe fixes, or with `unsafe` all. Without `write`, no file is touched."""
    session = _session(cwd, pm, publisher, config, select, extend_select, ignore)
    checker = _checker(session, paths)
    applied = apply_fixes(checker, accepting(unsafe=unsafe))
    if write and (errors := write_fixes(checker, applied)[1]):
        raise LclintError("; ".join(errors))
    return FixReport(
        fixed=tuple(record(each.finding, session.cwd) for each in applied),
        remaining=tuple(_findings(checker)),
        diff=diff.render(changes_of(applied), session.cwd),
    )


def explain(
    command: Path | Sequence[str],
    *,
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
) -> Plan:
    """Plan `command`, or a workflow or Dockerfile. The text may hold `lclint explain`'s flags."""
    if source not in (None, "registry", "git"):
        raise LclintError(f"`source` is 'registry' or 'git', not {source!r}")
    keywords = Namespace(
        job=arguments.optional_text("job", job) or "",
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
        resolve(folder, arguments.path("config", config)) if config else None,
        isolated,
    )
    return Session(all_rules(), options, folder)


def _checker(session: Session, paths: Path | Iterable[Path]) -> Checker:
    absolute = [resolve(session.cwd, each) for each in arguments.several("paths", paths) or ["."]]
    return Checker(session, absolute, baseline=run_settings(session, absolute[0]).load_baseline())


def _findings(checker: Checker) -> list[Finding]:
    cwd = checker.session.cwd
    return [record(each, cwd) for each in Results(checker.check(), checker.targets, cwd).findings]

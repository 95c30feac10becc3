"""The public functions. Import them from `lclint`."""

import os
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from lclint.config.settings import Options
from lclint.engine.checking import Checker
from lclint.engine.fixing import accepting, apply_fixes, changes_of
from lclint.engine.run_settings import run_settings
from lclint.engine.session import Session
from lclint.engine.writing import write_fixes
from lclint.errors import LclintError
from lclint.explanation import answer
from lclint.explanation.question import Question
from lclint.plan.schedule import Consumer
from lclint.project.files import resolve
from lclint.report import diff
from lclint.report.plan_records import Dependency, Plan, Skipped, Step, plan_record
from lclint.report.records import Finding, Fix, Location, record
from lclint.report.results import Results
from lclint.rules import all_rules

__all__ = [
    "Dependency",
    "Finding",
    "Fix",
    "FixReport",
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
    """The findings at or below `paths`. Paths, given and returned, are relative to `cwd`."""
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
    command: str | Sequence[str],
    *,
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
    """What `command` runs in the folder `cwd`."""
    session = _session(cwd, pm, publisher, config)
    question = Question(
        shlex.split(command) if isinstance(command, str) else list(command),
        _several(workspace),
        workspaces,
        ignore_scripts,
        production,
        dry_run,
        _several(fail),
        Consumer(source, approved) if source else None,
        cache_hit,
    )
    return plan_record(answer.explain(*session.here(), question), session.cwd, with_env=env)


def _session(
    cwd: Path,
    pm: str | None,
    publisher: str | None,
    config: Path | None,
    select: Iterable[str] | None = None,
    extend_select: Iterable[str] = (),
    ignore: Iterable[str] = (),
) -> Session:
    folder = os.path.abspath(cwd)
    options = Options(
        None if select is None else _several(select),
        _several(extend_select),
        _several(ignore),
        pm,
        publisher,
        resolve(folder, os.fspath(config)) if config else None,
    )
    return Session(all_rules(), options, folder)


def _checker(session: Session, paths: Path | Iterable[Path]) -> Checker:
    listed = [paths] if isinstance(paths, str | os.PathLike) else list(paths) or ["."]
    absolute = [resolve(session.cwd, os.fspath(path)) for path in listed]
    return Checker(session, absolute, baseline=run_settings(session, absolute[0]).load_baseline())


def _findings(checker: Checker) -> list[Finding]:
    cwd = checker.session.cwd
    return [record(each, cwd) for each in Results(checker.check(), checker.targets, cwd).findings]


def _several(value: str | Iterable[str]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value)

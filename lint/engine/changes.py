"""Answer `lclint explain --since`: plan both revisions, and compare the plans."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import get_args

from lclint.engine.base import Base, open_base
from lclint.engine.session import Session
from lclint.errors import LclintError
from lclint.explanation.answer import explain
from lclint.explanation.change_records import (
    ApprovalChange,
    Changes,
    DependencyChange,
    Occasion,
    ScriptChange,
)
from lclint.explanation.dependency_changes import (
    Installed,
    approval_changes,
    compared,
    project_changes,
)
from lclint.explanation.fact_source import FactSource
from lclint.explanation.occasions import Address, Occasions, Standpoint
from lclint.explanation.pipelines import explain_file
from lclint.explanation.question import Question
from lclint.explanation.script_changes import Activity, changes_between
from lclint.explanation.words import names_file
from lclint.facts.project_facts import Facts
from lclint.pipelines.repository import kind_of
from lclint.project.named_paths import named_path
from lclint.project.package import Package
from lclint.project.paths import ancestors, is_within, relative, resolve
from lclint.project.secrets import masked

_IN_PIPELINES = ("job", "stage")


def changes_since(session: Session, ref: str, question: Question) -> Changes:
    """Return what changes in the question's command or file, or with no words, in everything."""
    if not question.words and question != Question(question.words):
        raise LclintError("these options need a command, as in `explain install --since REF`")
    with open_base(session, ref, [session.cwd]) as base:
        comparison = _Comparison(base)
        if not question.words:
            comparison.add_everything()
        elif names_file(session, question):
            comparison.add_file(question)
        else:
            comparison.add_command(question)
        return comparison.changes()


class _Earlier:
    """The base as a source of facts, for which a broken configuration is no error."""

    def __init__(self, base: Base) -> None:
        self.cwd = base.today.cwd
        if base.today.files.package(self.cwd):
            self.cwd = base.moves.earlier_folder(self.cwd) or self.cwd
        self.files = base.files
        self._base = base

    def facts_at(self, directory: str) -> Facts:
        return self._base.session_for(directory).facts_at(directory)

    def here(self) -> tuple[Facts, Package | None]:
        return Standpoint(self, self.cwd).here()


class _Comparison:
    def __init__(self, base: Base) -> None:
        self._base = base
        self._today = base.today
        self._earlier = _Earlier(base)
        self._before = Occasions(self._earlier, cache(base.moves.later_path), self._root_today)
        self._after = Occasions(base.today)
        self._dependencies: list[DependencyChange] = []
        self._approvals: list[ApprovalChange] = []
        self._notes: list[str] = []
        self._left_out: set[str] = set()

    def _root_today(self, root: str) -> str:
        """Return where a project is. It stays where it was if its package has become a member."""
        later = self._base.moves.later_path(root)
        return root if self._today.projects.of(later).directory == root else later

    def add_everything(self) -> None:
        base, today = self._base, self._today
        found = today.projects.nearest(today.cwd)
        is_ours = found and is_within(base.top, found[0].directory)
        start = found[0].directory if found and is_ours else today.cwd
        is_package = today.files.package(start) and start != base.top
        earlier = (base.moves.earlier_folder(start) if is_package else None) or start
        folders = base.packages_below(today, start)
        earlier_folders = base.packages_below(base.session, earlier)
        if not (folders or earlier_folders):
            raise LclintError("no package.json found in this folder, or above or below it")
        self._after.add_packages(folders)
        self._before.add_packages(earlier_folders)
        self._leave_out_unreadable()
        for folder, facts in self._after.projects.items():
            if not self._is_left_out(folder):
                before = self._before.projects.get(folder)
                dependencies, notes = project_changes(before, facts, today.cwd)
                self._dependencies += dependencies
                self._notes += notes
                self._approvals += approval_changes(before, facts, today.cwd)

    def _leave_out_unreadable(self) -> None:
        """Leave out a pipeline that cannot be read, or the folder of any other such file."""
        for path in sorted(self._before.unreadable | self._after.unreadable):
            if self._base.files.text(path) != self._today.files.text(path):
                when = "" if path in self._after.unreadable else " in the base"
                name = relative(self._today.cwd, path)
                self._notes.append(f"{name} cannot be read{when}, so what it runs is left out.")
                self._left_out.add(path if kind_of(path) else os.path.dirname(path))

    def _is_left_out(self, path: str) -> bool:
        return bool(self._left_out) and not self._left_out.isdisjoint(ancestors(path))

    def add_file(self, question: Question) -> None:
        path = named_path(question.words[0], self._today.cwd)
        if self._today.files.exists(path) or not self._base.files.exists(path):
            self._notes += _add_jobs(self._after, self._today, question)
        with suppress(LclintError):  # the file or the job is new
            _add_jobs(self._before, self._earlier, question)
        # The question is about one file, wherever it was.
        for side in (self._before, self._after):
            side.activities = {at._replace(path=path): each for at, each in side.activities.items()}

    def add_command(self, question: Question) -> None:
        after, before = explain(self._today, question), None
        with suppress(LclintError):  # the package is new
            before = explain(self._earlier, question)
        address, is_install = Address("command", ""), after.request.verb in ("install", "ci")
        for side, explanation in ((self._after, after), (self._before, before)):
            side.activities[address] = activity = Activity(side.today, reads_files=is_install)
            if explanation:
                is_decisive = explanation is after or bool(explanation.plan.steps or is_install)
                activity.add(explanation.facts, explanation.plan, is_decisive=is_decisive)
        old = Installed(before.dependencies, before.unknown_dependencies) if before else Installed()
        new = Installed(after.dependencies, after.unknown_dependencies)
        self._dependencies, self._notes = compared(old, new)
        if is_install and not question.consumer:
            earlier = before.facts if before else None
            self._approvals += approval_changes(earlier, after.facts, self._today.cwd)

    def changes(self) -> Changes:
        return Changes(
            since=self._base.ref,
            base=self._base.commit,
            scripts=tuple(dict.fromkeys(self._script_changes())),
            dependencies=tuple(self._dependencies),
            approvals=tuple(self._approvals),
            notes=tuple(dict.fromkeys(self._notes)),
        )

    def _script_changes(self) -> Iterator[ScriptChange]:
        after = self._after.activities
        before = _with_jobs_renamed(self._before.activities, after)
        names, cwd = self._before.names | self._after.names, self._today.cwd
        order = get_args(Occasion)
        for address in sorted(after | before, key=lambda each: order.index(each.occasion)):
            is_job = address.occasion in _IN_PIPELINES
            whole = ScriptChange(
                occasion=address.occasion,
                job=masked(address.name) if is_job else None,
                file=relative(cwd, address.path) if is_job else None,
                change="changes",
                package=names.get(address),
            )
            old, new = (side.get(address) or Activity() for side in (before, after))
            for each in changes_between(old, new, whole, cwd):
                paths = address.path, resolve(cwd, each.path or address.path)
                if not any(map(self._is_left_out, paths)):
                    yield each


def _add_jobs(side: Occasions, source: FactSource, question: Question) -> list[str]:
    explanation = explain_file(source, question)
    for job in explanation.jobs:
        commands = (each.command for each in job.entries if each.command)
        side.add_job(job.pipeline, explanation.facts, commands)
    return explanation.notes


Activities = dict[Address, Activity]


def _with_jobs_renamed(before: Activities, after: Activities) -> Activities:
    """Give each job that has only changed its name or its file the address that it has today."""

    def work_of(activity: Activity) -> object:
        return frozenset(Counter(each.task for each in activity.work).items())

    gone: dict[object, list[Address]] = {}
    for address, activity in before.items():
        if address.occasion in _IN_PIPELINES and address not in after:
            gone.setdefault((address.occasion, work_of(activity)), []).append(address)
    before = dict(before)
    for address, activity in after.items():
        if address not in before and (same := gone.get((address.occasion, work_of(activity)))):
            before[address] = before.pop(same.pop(0))
    return before

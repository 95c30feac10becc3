"""Answer `lclint explain --since`: plan both revisions, and compare the plans."""

import os
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import get_args

from lclint.engine.base import Base, open_base
from lclint.engine.session import Session
from lclint.errors import LclintError
from lclint.explanation.answer import Explanation, explain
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
    doubted,
    project_changes,
)
from lclint.explanation.occasions import Address, Occasions, Standpoint
from lclint.explanation.pipelines import explain_file
from lclint.explanation.question import FactSource, Question
from lclint.explanation.script_changes import Activity, changes_between, note_on_steps, unmoved
from lclint.explanation.words import names_file
from lclint.facts.pipelines import pipeline_walker
from lclint.grouping import grouped
from lclint.pipelines.repository import kind_of
from lclint.plan.lifecycle import hook_pairs
from lclint.project.named_paths import named_path
from lclint.project.paths import ancestors, is_within, relative, resolve
from lclint.project.secrets import masked
from lclint.wording import some_of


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


class _Earlier(Standpoint):
    """The base as a source of facts, for which a broken configuration is no error."""

    def __init__(self, base: Base) -> None:
        self.cwd = base.today.cwd
        if base.today.files.package(self.cwd):
            self.cwd = base.moves.earlier_folder(self.cwd) or self.cwd
        self.files = base.files
        self.facts_at = lambda directory: base.session_for(directory).facts_at(directory)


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
        self._unknown: set[str] = set()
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
        self._add_releases()
        self._add_hooks()
        self._note_other_scripts()
        for folder, facts in self._after.projects.items():
            if not self._is_left_out(folder):
                before = self._before.projects.get(folder)
                dependencies, unknown, notes = project_changes(before, facts, today.cwd)
                self._unknown |= unknown
                self._dependencies += dependencies
                self._notes += notes
                self._approvals += approval_changes(before, facts, today.cwd)

    def _add_releases(self) -> None:
        """Plan in both revisions what either one's release comes to, beside the publish."""
        sides = self._before, self._after
        jobs = (job for e in sides for at, job in e.activities.items() if at.occasion == "job")
        named = {key for job in jobs for key, each in job.scripts.items() if each.step.is_target}
        by_hand = {
            (folder, each.upload.procedure.script)
            for side in sides
            for folder, facts in side.projects.items()
            for each in facts.releases.of(None)[:1]
        }
        for side in sides:
            side.add_versioning(named)
            for at in sorted(by_hand):
                side.add_release_script(*at)

    def _add_hooks(self) -> None:
        sides = self._before, self._after
        packages = [item for side in sides for item in side.packages.items()]
        for at in dict.fromkeys((f, e.script) for f, p in packages for e in hook_pairs(p.scripts)):
            for side in sides:
                side.add_hooks(*at)

    def _note_other_scripts(self) -> None:
        reached = {key for each in self._after.activities.values() for key in each.scripts}
        if edited := {
            f"`{masked(name)}`"
            for folder, old in self._before.packages.items()
            for name, text in self._after.packages.get(folder, old).scripts.items()
            if old.scripts.get(name, text) != text and (folder, name) not in reached
        }:
            self._notes.append(f"Edited, and not seen in any job or hook: {some_of(edited)}.")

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
        self._dependencies, self._unknown = compared(_installed_by(before), _installed_by(after))
        if is_install and not question.consumer:
            earlier = before.facts if before else None
            self._approvals += approval_changes(earlier, after.facts, self._today.cwd)

    def changes(self) -> Changes:
        old, new = self._before.activities, self._after.activities
        self._notes += [] if self._left_out else note_on_steps(old.values(), new.values())
        return Changes(
            since=self._base.ref,
            base=self._base.commit,
            scripts=tuple(self._with_moves(dict.fromkeys(self._script_changes()))),
            dependencies=tuple(self._dependencies),
            approvals=tuple(self._approvals),
            notes=tuple(dict.fromkeys(self._notes)),
            unknown_dependencies=tuple(sorted(self._unknown)),
        )

    def _with_moves(self, changes: Collection[ScriptChange]) -> Iterator[ScriptChange]:
        """Tell a script that goes to another job once, and not at all if that is a renaming."""
        in_jobs = (e for e in changes if e.file and e.change in ("starts", "stops", "unsure"))
        alike = grouped((self._likeness(each), each) for each in in_jobs)
        kept = self._before.activities.keys() & self._after.activities.keys()
        lasting = {(relative(self._today.cwd, at.path), at.name) for at in kept}
        for each in changes:
            same = alike.get(self._likeness(each), [])
            gone = [e for e in same if e.change != "starts"]
            # Each job that loses it accounts for one that gains it, first one of the same name.
            names = {e.job for e in gone}
            come = sorted((e for e in same if e not in gone), key=lambda e: e.job not in names)
            pairs = [*gone, *come[: len(gone)]] if come else []
            if each not in pairs:
                yield each
            elif each.change == "starts" and any((e.file, e.job) in lasting for e in pairs):
                left = {f"{e.job} of {e.file}" for e in gone}
                yield replace(each, change="moves", detail=f"from {some_of(left, 1)}")

    def _likeness(self, change: ScriptChange) -> tuple[str, str | None]:
        """Return a script's manifest as it is today, and its text."""
        path = resolve(self._today.cwd, change.path or "")
        side = self._after if change.after else self._before
        return side.today(path, change.script), change.after or change.before

    def _script_changes(self) -> Iterator[ScriptChange]:
        before, after = self._before.activities, self._after.activities
        names, cwd = self._before.names | self._after.names, self._today.cwd
        order = get_args(Occasion)
        of_gone_jobs = {each.failure for at, each in before.items() if at not in after}
        for address in sorted(after | before, key=lambda each: order.index(each.occasion)):
            is_job = address.occasion in ("job", "stage")
            whole = ScriptChange(
                occasion=address.occasion,
                job=masked(address.name) if is_job else None,
                file=relative(cwd, address.path) if is_job else None,
                change="changes",
                package=names.get(address),
            )
            old, new = (side.get(address) or Activity(unmoved) for side in (before, after))
            if is_job and address not in after:  # a new job may do its work unseen
                new.unread = {name for at in after.keys() - before for name in after[at].unread}
            for each in changes_between(old, new, whole, cwd):
                paths = address.path, resolve(cwd, each.path or address.path)
                is_renamed = address not in before and each.detail in of_gone_jobs
                if not (is_renamed or any(map(self._is_left_out, paths))):
                    yield each


def _installed_by(command: Explanation | None) -> Installed:
    if command is None:
        return Installed()
    found = doubted(command.facts, command.dependencies, command.plan.invocations)
    return Installed(found, command.unknown_dependencies)


def _add_jobs(side: Occasions, source: FactSource, question: Question) -> list[str]:
    explanation = explain_file(source, question)
    facts = explanation.facts
    for job in explanation.jobs:
        commands = [each.command for each in job.entries if each.command]
        side.add_job(facts, pipeline_walker(facts).walk(job.pipeline), commands)
    return explanation.notes

"""Check a file as it stands in the editor."""

import os
from collections.abc import Mapping, Sequence
from functools import cached_property

from lclint.config.settings import Options
from lclint.engine.checking import Checker
from lclint.engine.finding import Finding
from lclint.engine.fixing import Change, apply_fixes, changes_of
from lclint.engine.problem import Fix
from lclint.engine.run_settings import RunSettings
from lclint.engine.session import Session
from lclint.engine.subject import Subject
from lclint.explanation.answer import Explanation, explain
from lclint.explanation.question import Question
from lclint.facts.project_facts import Facts
from lclint.fixes.ignores import suppressing
from lclint.plan.call_graph import call_graph
from lclint.plan.lifecycle import LIFECYCLE_VERBS, hook_pairs
from lclint.plan.trace import Plan
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.files import Files
from lclint.project.package import Package
from lclint.project.source import Source
from lclint.rules import all_rules
from lclint.shell.actions import Request

_REASON = "TODO: say why this is intended."


class Buffers:
    """One look at the project: open files from the editor, all others from the disk."""

    def __init__(self, texts: Mapping[str, str], path: str) -> None:
        self._path = path
        self.folder = os.path.dirname(path)
        self._session = Session(all_rules(), Options(), self.folder)
        for each, text in texts.items():
            self._session.files.put(Document(each, Source(text.removeprefix("\ufeff"))))

    @cached_property
    def _checker(self) -> Checker:
        baseline = RunSettings(self._session, self._path).load_baseline()
        return Checker(self._session, [self._path], force_exclude=True, baseline=baseline)

    def findings(self, *, with_fixes: bool) -> list[Finding]:
        found = self._checker.check(with_fixes=with_fixes)
        return [f for f in found if f.path == self._path and f.suppressed_because is None]

    def suppressed(self, finding: Finding) -> list[Change]:
        return list(suppressing(self._session, [finding], _REASON))

    def all_fixed(self, *, may_create_files: bool) -> list[Change]:
        """Apply every safe fix that edits this file. They stay in place for later questions."""

        def accepts(fix: Fix) -> bool:
            is_possible = may_create_files or not any(is_new(before) for before, _ in fix.changes)
            is_here = any(before.path == self._path for before, _ in fix.changes)
            return is_possible and is_here and not fix.unsafe_because

        return changes_of(apply_fixes(self._checker, accepts))

    def subject(self) -> Subject | None:
        """Return the package, if this file is its manifest."""
        subject = self._session.subject(self.folder)
        return subject if subject and subject.package.document.path == self._path else None

    def explained(self, words: Sequence[str]) -> Explanation:
        return explain(self._session, Question(words))

    def commands_at(self, offset: int) -> tuple[Document, Span, dict[str, list[str]]] | None:
        """Return the commands that run the script whose name stands at `offset`."""
        subject = self.subject()
        if subject is None:
            return None
        for entry in subject.package.document.entries(("scripts",)):
            if entry.key in subject.scripts and offset in range(*entry.key_span):
                commands = _commands_that_run(subject.facts, subject.package, str(entry.key))
                return subject.package.document, entry.key_span, commands
        return None


def is_new(document: Document) -> bool:
    return not document.text and not Files().is_on_disk(document.path)


def _commands_that_run(facts: Facts, package: Package, script: str) -> dict[str, list[str]]:
    """Return each command, with the scripts that lead from it to `script`."""
    manager, root = facts.installer.manager, facts.project.root
    plans: dict[str, Plan] = {}
    for verb in LIFECYCLE_VERBS:
        request, where, runner = facts.command_for(verb, package)
        if verb != "publish" or not package.is_private:
            plan = facts.planner.plan(request, where, runner, focus=[package])
            plans[f"{runner.name} {verb}"] = plan
    hooks = {pair.hook for pair in hook_pairs(package.scripts)} - {script}
    for owner in dict.fromkeys((package, root or package)):
        place = "" if owner is package else " (in the root)"
        leading = call_graph(facts.planner, owner).leading_to([script])
        for name in owner.scripts:
            if name in leading and name not in hooks:
                plan = facts.planner.plan(Request("run", name), owner, focus=[package])
                plans[f"{manager.name} run {name}{place}"] = plan
    found = {}
    for command, plan in plans.items():
        step = next((s for s in plan.steps if s.script == script and s.package is package), None)
        if step:
            found[command] = [each.script for each in step.chain()]
    return found

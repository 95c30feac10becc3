"""Proving a fix: apply it in memory, plan again, and compare."""

import os
from collections import Counter
from collections.abc import Iterable

from lclint import limits
from lclint.engine.finding import Finding
from lclint.engine.problem import Fix, NoFixError
from lclint.engine.session import Session
from lclint.engine.subject import Subject
from lclint.engine.work import LIFECYCLE_ENTRIES, Entry, Task, holds_in_order, plan_entry, work_of
from lclint.plan.trace import Plan
from lclint.project.files import relative
from lclint.project.package import MANIFEST_NAMES
from lclint.shell.actions import Program, Request
from lclint.shell.analysis import Action


def choose_fix(
    session: Session, finding: Finding, siblings: list[Finding], watched: Iterable[str] = ()
) -> None:
    """Give the finding its first candidate that holds, or the reason why none does.

    `siblings` are all findings of its package. `watched` folders are checked for new findings too.
    """
    if finding.problem.fixes is None:
        return
    if len(siblings) > limits.FINDINGS_TO_FIX:
        finding.no_fix_because = f"the manifest has more than {limits.FINDINGS_TO_FIX} findings"
        return
    try:
        for fix in finding.problem.fixes():
            objection = _Trial(session, finding, siblings, fix, watched).objection()
            if not objection:
                finding.fix, finding.no_fix_because = fix, ""
                return
            finding.no_fix_because = finding.no_fix_because or objection
    except NoFixError as refusal:
        finding.no_fix_because = "; ".join(filter(None, (finding.no_fix_because, str(refusal))))


class _Trial:
    def __init__(
        self,
        session: Session,
        finding: Finding,
        siblings: list[Finding],
        fix: Fix,
        watched: Iterable[str],
    ) -> None:
        self._session = session
        self._finding = finding
        self._siblings = siblings
        self._fix = fix
        self._home = finding.subject.package.directory
        paths = [after.path for _, after in fix.changes if after.path.endswith(MANIFEST_NAMES)]
        self._changed = list(dict.fromkeys([self._home, *map(os.path.dirname, paths)]))
        self._watched = [each for each in watched if each not in self._changed]

    def objection(self) -> str:
        if flaw := self._flaw_in_files():
            return flaw
        subject, intent = self._finding.subject, self._fix.intent
        shifted = [task for name in intent.shifts for task in _work_of_script(subject, name)]
        free = _reachable_work(subject, (*intent.shifts, *intent.wakes))
        others = [
            s for d in (*self._changed[1:], *self._watched) if (s := self._session.subject(d))
        ]
        findings_before = self._count([subject, *others], self._siblings)
        before: dict[tuple[str, Entry], Plan] = {}
        for each in (subject, *others):
            for entry in self._entries(each):
                plan = before[each.package.directory, entry] = plan_entry(
                    each.facts, each.package, entry
                )
                if plan.cut_off:
                    return f"the plan of `{entry}` is too large to compare"
        with self._session.files.trying(after for _, after in self._fix.changes):
            subjects = {
                d: s for d in dict.fromkeys(d for d, _ in before) if (s := self._session.subject(d))
            }
            free |= _reachable_work(subjects[self._home], intent.wakes)
            for (directory, entry), plan in before.items():
                if difference := self._difference(subjects[directory], entry, plan, free, shifted):
                    return difference
            findings_after = self._count(subjects.values(), None)
        if new := findings_after - findings_before:
            return f"it would bring {next(iter(new))[1]}"
        key = self._home, self._finding.rule.code
        return "it would not end the finding" if findings_after[key] >= findings_before[key] else ""

    def _flaw_in_files(self) -> str:
        root = self._finding.subject.planner.project.directory
        for before, after in self._fix.changes:
            if before.leniency and not self._finding.subject.manager.READS_JSON_COMMENTS:
                return f"{relative(root, before.path)} is not valid JSON"
            if after.problem or (after.leniency and not before.leniency):
                return f"{relative(root, after.path)} would not parse"
        return ""

    def _entries(self, subject: Subject) -> list[Entry]:
        """Every command whose plan the fix could change."""
        package = subject.package
        after = next((a for _, a in self._fix.changes if a.path == package.document.path), None)
        now = (after.get("scripts") if after else None) or {}
        touched = {n for n in {*package.scripts, *now} if package.scripts.get(n) != now.get(n)}
        renames = self._fix.renames if package.directory == self._home else {}
        kept = [n for n in package.scripts if after is None or n in now or n in renames]
        affected = _leading_to(subject, touched)
        return [*LIFECYCLE_ENTRIES, *(Entry("run", name) for name in kept if name in affected)]

    def _difference(
        self, subject: Subject, entry: Entry, before: Plan, free: set[Task], shifted: list[Task]
    ) -> str:
        is_home = subject.package.directory == self._home
        renamed = self._fix.renames.get(entry.script, entry.script) if is_home else entry.script
        after = plan_entry(subject.facts, subject.package, entry._replace(script=renamed))
        if after.outcome == "loops" and (before.outcome != "loops" or self._moves_loop(after)):
            cycle = " -> ".join(step.script for step in after.cycles[-1].steps)
            return f"`{entry}` would loop ({cycle})"
        if after.outcome == "fails" and before.outcome == "ok":
            return f"`{entry}` would fail"
        if after.cut_off:
            return f"the plan of `{entry}` would be too large to compare"
        work = work_of(after)
        is_needed = is_home and entry.verb in self._fix.intent.needs and after.outcome == "ok"
        if entry.verb == "publish" and subject.hooks("publish") != subject.usual_hooks("publish"):
            is_needed = False  # it is private, or scripts are switched off
        if is_needed and not holds_in_order(shifted, work):
            return f"`{entry}` would not do its work in the same order"
        # A plan that broke off says nothing of what should follow.
        if before.outcome == "loops" or (before.outcome == "fails" and after.outcome == "ok"):
            return ""
        if renamed != entry.script and entry.script in self._fix.intent.shifts:
            free = free | _reachable_work(subject, (f"pre{renamed}", f"post{renamed}"))
        if [t for t in work if t not in free] != [t for t in work_of(before) if t not in free]:
            return f"it would change what `{entry}` does"
        return ""

    def _moves_loop(self, plan: Plan) -> bool:
        """Whether a hook that the fix puts work into is a part of the cycle."""
        earlier = self._finding.subject.scripts
        return bool(self._fix.intent.needs) and any(
            step.package.directory == self._home
            and step.package.scripts.get(step.script) != earlier.get(step.script)
            for step in plan.cycles[-1].steps
        )

    def _count(
        self, subjects: Iterable[Subject], known: list[Finding] | None
    ) -> Counter[tuple[str, str]]:
        """By all default rules, so that --select cannot let a harmful fix through."""
        counts: Counter[tuple[str, str]] = Counter()
        for subject in subjects:
            rules = subject.settings.rules | self._session.rules.defaults
            is_known = subject is self._finding.subject and rules == subject.settings.rules
            findings = known if known and is_known else self._session.inspect(subject, rules)
            if subject is self._finding.subject and all(
                f.rule is not self._finding.rule for f in findings
            ):
                findings = [*findings, self._finding]  # a rule that is not selected supersedes it
            counts.update((subject.package.directory, each.rule.code) for each in findings)
        return counts


def _leading_to(subject: Subject, touched: set[str]) -> set[str]:
    """The touched scripts, and those that may come to run one of them or another package's."""
    planner = subject.planner
    callers: dict[str, list[str]] = {}
    pending = list(touched)
    for name, text in subject.scripts.items():
        actions = (
            list(planner.analyse(text).all_actions()) if planner.may_call_scripts(text) else []
        )
        if any(not _is_plain(subject, action) for action in actions):
            pending.append(name)
        for called in (
            f"pre{name}",
            f"post{name}",
            *(a.script for a in actions if isinstance(a, Request)),
        ):
            callers.setdefault(called, []).append(name)
    found: set[str] = set()
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += callers.get(name, ())
    return found


def _is_plain(subject: Subject, action: Action) -> bool:
    """Whether it starts no script but the one of this package that it names."""
    if isinstance(action, Program):
        return action.name != "wireit" and not subject.planner.tools.fires(action)
    return (
        isinstance(action, Request)
        and action.verb in ("run", "test")
        and action.script in subject.scripts
        and not (action.selection or action.directory or action.from_root or action.arguments)
    )


def _reachable_work(subject: Subject, scripts: tuple[str, ...]) -> set[Task]:
    defined = (name for name in scripts if name in subject.scripts)
    return {task for name in defined for task in work_of(subject.reach(name))}


def _work_of_script(subject: Subject, script: str) -> list[Task]:
    """Of the script alone, on the path where everything succeeds."""
    request = Request("run", script, runner="node")
    return work_of(subject.planner.plan(request, subject.package, focus=[subject.package]))

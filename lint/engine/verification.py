"""Prove a fix: apply it in memory, plan again, and compare."""

import os
from collections import Counter
from collections.abc import Iterable
from functools import partial

from lclint import limits
from lclint.engine.certainty import with_remedies
from lclint.engine.finding import Finding
from lclint.engine.lost_work import lost_commands
from lclint.engine.problem import Fix, Intent, NoFixError
from lclint.engine.session import Session
from lclint.engine.subject import Subject
from lclint.facts.pipelines import new_walker, pipeline_plans, pipeline_walker, project_pipelines
from lclint.facts.project_facts import Facts
from lclint.facts.user_commands import LIFECYCLE_ENTRIES, UserCommand, plan_user_command
from lclint.plan.call_graph import call_graph
from lclint.plan.comparison import Behaviour, ProgramRun, compare, holds_in_order, work_of
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.pipeline.plans import CommandPlan
from lclint.plan.schedule import present
from lclint.plan.trace import Plan, Step
from lclint.project.discovery import unreadable_roots
from lclint.project.document import Document
from lclint.project.package import MANIFEST_NAMES, Package
from lclint.project.paths import relative
from lclint.project.project import SETTINGS_FILES
from lclint.shell.actions import SCRIPT_VERBS, Request
from lclint.structs import Struct, replace

# Where a fix leaves all work as it is, only these can have anything new to say.
_RULES_ABOUT_NAMES = ("LC002", "LC301", "LC302", "LC303", "LC304", "LC305")
_Counts = Counter[tuple[str, str]]  # findings, by their package's folder and their rule


class _Uses(Struct, frozen=True):
    """The places where a project's pipelines use its packages."""

    firing_hooks: list[int]
    # By folder and script, those that run it with arguments, with scripts off or by another runner.
    running_unusually: dict[tuple[str, str], list[int]]


class PipelineProof:
    """Make it before the fix stands in. `affected` are the scripts that the fix may change."""

    def __init__(
        self, facts: Facts, package: Package, affected: set[str], *, is_whole: bool = False
    ) -> None:
        """With `is_whole`, the jobs are followed into all workspaces and not just this package."""
        self._facts, self._is_whole = facts, is_whole
        self._directory = package.directory
        uses = facts.remember(_uses)
        found = [i for s in affected for i in uses.running_unusually.get((self._directory, s), ())]
        found += [] if affected.isdisjoint(lifecycle_hooks()) else uses.firing_hooks
        self._indexes = sorted(set(found))
        self._before = self._commands()

    def objection(self, free: set[ProgramRun]) -> str:
        """Return why the fix harms a pipeline. `free` is the work that it means to move."""
        project = self._facts.project
        for old, new in zip(self._before, self._commands(), strict=False):
            for before, after in zip(old, new, strict=False):
                where = partial(after.place().location, project.directory)
                if after.fails and not before.fails:
                    return f"{where()} would fail"
                sides = (Behaviour.of(each.plan, without=free) for each in (before, after))
                are_ok = before.plan.outcome == after.plan.outcome == "ok"
                if are_ok and compare(project, *sides).changes_work:
                    return f"it would change what {where()} does"
        return ""

    def _commands(self) -> list[list[CommandPlan]]:
        if not self._indexes:
            return []
        package = self._facts.project.files.package(self._directory)
        focus = None if self._is_whole else tuple(present(package))
        walker, pipelines = pipeline_walker(self._facts, focus), project_pipelines(self._facts)
        return [walker.walk(each).commands for i in self._indexes for each in pipelines[i : i + 1]]


def job_behaviours(facts: Facts, name: str) -> list[Behaviour]:
    """Return what each job of that name does as a whole, whichever of its commands does it."""
    found = []
    for job in (each for each in pipeline_plans(facts) if each.pipeline.name == name):
        if any(each.plan.cut_off for each in job.commands):
            raise NoFixError("the job's plan is too large to compare")
        work = tuple(each for c in job.commands for each in Behaviour.of(c.plan).work)
        found.append(Behaviour(work, "fails" if any(c.fails for c in job.commands) else "ok"))
    return found


def _uses(facts: Facts) -> _Uses:
    """Index the pipelines. A plain call does what the script does by hand, which is proved."""
    uses, seen = _Uses([], {}), set[object]()
    for index, plan in enumerate(pipeline_plans(facts)):
        for command in plan.commands:
            line = command.command.step.place, command.command.text
            for step in (each for each in command.plan.steps if _is_unusual(facts, each)):
                key = step.package.directory, step.script
                # The variants of a matrix mostly start a script in the same way.
                if (way := (line, key, step.command, step.runner, step.scripts_off)) not in seen:
                    seen.add(way)
                    uses.running_unusually.setdefault(key, []).append(index)
        # Jobs that install in the same state and environment share a plan, so one is proof enough.
        firing = tuple(
            id(each.plan)
            for each in plan.commands
            if any(call.request.verb not in SCRIPT_VERBS for _, call in each.plan.invocations)
        )
        if firing and firing not in seen:
            seen.add(firing)
            uses.firing_hooks.append(index)
    return uses


def _is_unusual(facts: Facts, step: Step) -> bool:
    has_arguments = step.command != step.package.scripts.get(step.script)
    return bool(step.scripts_off or has_arguments) or step.runner.name != facts.planner.manager.name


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
    if (root := finding.subject.facts.remember(_unreadable_root)) and root.problem:
        name = relative(session.cwd, root.path)
        finding.no_fix_because = f"{name} cannot be read: {root.problem.cause}"
        return
    try:
        for fix in finding.problem.fixes():
            with session.keeping_facts():
                objection = _Trial(session, finding, siblings, fix, watched).objection()
            if not objection:
                finding.fix, finding.no_fix_because = fix, ""
                if fix.help:
                    advice = with_remedies(fix.help, finding.problem)
                    finding.problem = replace(finding.problem, help=advice)
                return
            finding.no_fix_because = finding.no_fix_because or objection
    except NoFixError as refusal:
        finding.no_fix_because = "; ".join(filter(None, (finding.no_fix_because, str(refusal))))


class _Trial(Struct, dict=True):
    _session: Session
    _finding: Finding
    _siblings: list[Finding]
    _fix: Fix
    _watched: Iterable[str]

    def __post_init__(self) -> None:
        finding, fix, watched = self._finding, self._fix, self._watched
        self._home = finding.subject.package.directory
        paths = [after.path for _, after in fix.changes if after.path.endswith(MANIFEST_NAMES)]
        changed = dict.fromkeys(map(os.path.dirname, paths))
        self._others = [each for each in changed | dict.fromkeys(watched) if each != self._home]
        touched = self._touched(finding.subject)
        # Then lifecycle commands reach the change only through scripts whose plans are compared.
        self._keeps_lifecycle = bool(touched) and touched.isdisjoint(lifecycle_hooks())
        self._keeps_work = self._keeps_lifecycle and fix.intent == Intent()

    def objection(self) -> str:
        if flaw := self._flaw_in_files():
            return flaw
        subject, intent = self._finding.subject, self._fix.intent
        if intent.job:
            return self._objection_in_job(intent.job)
        shifted = [task for name in intent.shifts for task in _work_of_script(subject, name)]
        free = _reachable_work(subject, (*intent.shifts, *intent.wakes))
        others = list(filter(None, map(self._session.subject, self._others)))
        related = subject.related_scripts(self._touched(subject))
        known = None if related else self._siblings
        findings_before = self._count(subject.limited_to(related), others, known)
        before: dict[tuple[str, UserCommand], Plan] = {}
        for each in (subject, *others):
            for entry in self._entries(each):
                plan = before[each.package.directory, entry] = each.remember(_plan, entry)
                if plan.cut_off:
                    return f"the plan of `{entry}` is too large to compare"
        affected = self._affected(subject) - (lifecycle_hooks() if self._keeps_lifecycle else set())
        # For a root, the rules plan whole jobs on both sides of the fix. The proof shares those.
        is_whole = subject.is_root and not self._keeps_work
        pipelines = PipelineProof(subject.facts, subject.package, affected, is_whole=is_whole)
        with self._session.files.trying(after for _, after in self._fix.changes):
            folders = (each.package.directory for each in (subject, *others))
            subjects = {d: s for d in folders if (s := self._session.subject(d))}
            free |= _reachable_work(subjects[self._home], intent.wakes)
            for (directory, entry), plan in before.items():
                if difference := self._difference(subjects[directory], entry, plan, free, shifted):
                    return difference
            if difference := pipelines.objection(free):
                return difference
            edited = subjects.pop(self._home).limited_to(related)
            findings_after = self._count(edited, subjects.values(), None)
        return self._objection_to(findings_before, findings_after)

    def _objection_in_job(self, name: str) -> str:
        """Prove an edit of one job, which leaves all scripts and all other jobs as they are."""
        subject = self._finding.subject
        before = job_behaviours(subject.facts, name)
        findings = self._count(subject, (), self._siblings)
        walker = pipeline_walker(subject.facts)
        with self._session.files.trying(after for _, after in self._fix.changes):
            self._session.files.memo.tell(walker, new_walker, subject.facts, None)
            edited = self._session.subject(self._home) or subject
            for old, new in zip(before, job_behaviours(edited.facts, name), strict=False):
                difference = compare(subject.facts.project, old, new)
                if difference.breaks or difference.changes_work:
                    return "the job would not run the project's own scripts as it does now"
            return self._objection_to(findings, self._count(edited, (), None))

    def _objection_to(self, before: _Counts, after: _Counts) -> str:
        key = self._home, self._finding.rule.code
        before[key] = before[key] or 1  # a rule that is not selected may hide it
        if new := after - before:
            return f"it would bring {next(iter(new))[1]}"
        return "it would not end the finding" if after[key] >= before[key] else ""

    def _affected(self, subject: Subject) -> set[str]:
        return call_graph(subject.planner, subject.package).leading_to(self._touched(subject))

    def _flaw_in_files(self) -> str:
        root = self._finding.subject.planner.project.directory
        for before, after in self._fix.changes:
            if before.leniency and not self._finding.subject.manager.READS_JSON_COMMENTS:
                return f"{relative(root, before.path)} is not valid JSON"
            if after.problem or (after.leniency and not before.leniency):
                return f"{relative(root, after.path)} would not parse"
        lost = lost_commands(self._fix.changes, self._fix.removes)
        return f"`{lost[0]}` would be lost" if lost else ""

    def _scripts_after(self, subject: Subject) -> dict[str, str]:
        path = subject.package.document.path
        after = next((after for _, after in self._fix.changes if after.path == path), None)
        return (after.get("scripts") or {}) if after else subject.package.scripts

    def _touched(self, subject: Subject) -> set[str]:
        before, after = subject.package.scripts, self._scripts_after(subject)
        return {name for name in {*before, *after} if before.get(name) != after.get(name)}

    def _entries(self, subject: Subject) -> list[UserCommand]:
        """Return every command whose plan the fix could change."""
        package, now = subject.package, self._scripts_after(subject)
        renames = self._fix.renames if package.directory == self._home else {}
        affected = self._affected(subject)
        kept = (n for n in package.scripts if n in affected and (n in now or n in renames))
        keeps_lifecycle = self._keeps_lifecycle and subject is self._finding.subject
        lifecycle = () if keeps_lifecycle else LIFECYCLE_ENTRIES
        return [*lifecycle, *(UserCommand("run", name) for name in kept)]

    def _difference(
        self,
        subject: Subject,
        entry: UserCommand,
        before: Plan,
        free: set[ProgramRun],
        shifted: list[ProgramRun],
    ) -> str:
        is_home = subject.package.directory == self._home
        renamed = self._fix.renames.get(entry.script, entry.script) if is_home else entry.script
        after = plan_user_command(subject.facts, subject.package, replace(entry, script=renamed))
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
        sides = (Behaviour.of(each, without=free) for each in (before, after))
        changes_work = compare(subject.facts.project, *sides).changes_work
        return f"it would change what `{entry}` does" if changes_work else ""

    def _moves_loop(self, plan: Plan) -> bool:
        """True if a hook that the fix puts work into is a part of the cycle."""
        earlier = self._finding.subject.package.scripts
        return bool(self._fix.intent.needs) and any(
            step.package.directory == self._home
            and step.package.scripts.get(step.script) != earlier.get(step.script)
            for step in plan.cycles[-1].steps
        )

    def _count(
        self, home: Subject, others: Iterable[Subject], known: list[Finding] | None
    ) -> _Counts:
        """Count the findings of the default rules, so that --select has no say in any fix."""
        counts: _Counts = Counter()
        for subject in (home, *others):
            rules = self._session.rules.defaults | {self._finding.rule}
            is_known = subject is home and rules == subject.settings.rules
            if self._keeps_work:
                wanted = (*_RULES_ABOUT_NAMES, self._finding.rule.code)
                rules = frozenset(each for each in rules if each.code in wanted)
            findings = known if known and is_known else self._session.inspect(subject, rules)
            counts.update((subject.package.directory, each.rule.code) for each in findings)
        return counts


def _unreadable_root(facts: Facts) -> Document | None:
    """Return a file that says which manager runs the project, and with which settings."""
    project = facts.project
    own = (project.root and project.root.document, *map(project.document, SETTINGS_FILES))
    above = unreadable_roots(project.files, [project.directory])
    return next((each for each in (*own, *above) if each and each.problem), None)


def _plan(subject: Subject, entry: UserCommand) -> Plan:
    return plan_user_command(subject.facts, subject.package, entry)


def _reachable_work(subject: Subject, scripts: tuple[str, ...]) -> set[ProgramRun]:
    defined = (name for name in scripts if name in subject.package.scripts)
    return {task for name in defined for task in work_of(subject.reach(name))}


def _work_of_script(subject: Subject, script: str) -> list[ProgramRun]:
    """Return the work of the script alone, on the path where everything succeeds."""
    request = Request("run", script, runner="node")
    return work_of(subject.planner.plan(request, subject.package, focus=[subject.package]))

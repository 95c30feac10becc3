"""Work out which scripts start, stop or change between two plans of the same thing."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from lclint import limits
from lclint.explanation.change_records import ScriptChange, ScriptChangeKind
from lclint.facts.project_facts import Facts
from lclint.plan.comparison import Behaviour, ProgramRun, Work, compare, task_of
from lclint.plan.machine.inputs import needs_of, program_file
from lclint.plan.schedule import FETCH, PACK
from lclint.plan.trace import ManagerWork, Outcome, Plan, Run, Step
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.paths import relative, resolve
from lclint.project.project import Project
from lclint.project.source import ReadError
from lclint.shell.actions import SCRIPT_VERBS, Program, Request

ScriptKey = tuple[str, str]  # a package's folder as it is today, and a script's name


class _Script(NamedTuple):
    step: Step  # its first start
    text: str  # fit to print
    files: dict[str, int]  # a digest of each file that it runs, by the name in the script


class Activity:
    """All that runs on one occasion in one revision, in terms that hold for both revisions.

    `today` says where a path of this revision is in the working tree.
    """

    def __init__(self, today: Callable[[str], str] = str, *, reads_files: bool = False) -> None:
        self.work: list[Work] = []
        self.scripts: dict[ScriptKey, _Script] = {}
        self.outcome: Outcome = "ok"
        self.failure = ""
        self.project: Project | None = None
        self._today = today
        self._reads_files = reads_files

    def add(
        self,
        facts: Facts,
        plan: Plan,
        *,
        keeps: Callable[[Step], bool] = bool,
        mask: Callable[[str], str] = str,
        is_decisive: bool = True,
    ) -> None:
        """Take in the steps that `keeps` picks. With `is_decisive`, the plan's failure counts."""
        self.project = facts.project
        steps = list(filter(keeps, plan.steps))
        for step in steps:
            self.scripts.setdefault(self.key_of(step), _Script(step, mask(step.command), {}))
        kept = set(steps)
        runs = [each for each in plan.runs if each.step in kept and not each.program.is_wrapper]
        runs += _runs_beside_plan(facts, plan, steps)
        ahead = _events_ahead(plan)
        self.work += [Work(self._task(facts, each, ahead), each) for each in runs]
        if is_decisive and self.outcome == "ok" != plan.outcome:
            self.outcome, self.failure = plan.outcome, mask(_why_it_fails(plan))

    def add_variant(self, other: "Activity") -> None:
        """Take in what another variant of the same job does that this one does not."""
        known = {each.task for each in self.work}
        self.work += [each for each in other.work if each.task not in known]
        self.scripts = other.scripts | self.scripts
        self.project = self.project or other.project
        if self.outcome == "ok":
            self.outcome, self.failure = other.outcome, other.failure

    def key_of(self, step: Step) -> ScriptKey:
        return self._today(step.package.directory), step.script

    def by_script(self) -> dict[ScriptKey, list[Work]]:
        found: dict[ScriptKey, list[Work]] = {}
        for each in self.work:
            found.setdefault(self.key_of(each.run.step), []).append(each)
        return found

    def _task(self, facts: Facts, run: Run, ahead: dict[Step, str]) -> ProgramRun:
        """Return the program with all else that a script says about how it runs."""
        step, program = run.step, run.program
        first = step.outermost.call
        given = first.environment if first else {}
        own = sorted(f"{k}={v}" for k, v in run.environment.items() if given.get(k, "") != v)
        marks = [ahead.get(step.outermost, ""), *own, *(f">{each}" for each in run.redirects)]
        if program.is_fetched:  # its version is no part of its name
            marks += step.command[slice(*program.span)].split()[1:]
        if run.is_tolerated and not step.is_tolerated:
            marks.append("||")
        if self._reads_files and (found := _file_run_by(facts, run)):
            self.scripts[self.key_of(step)].files[found[0]] = found[1]
            marks.append(str(found[1]))
        directory, words = task_of(run)
        return ProgramRun(directory and self._today(directory), (*words, "", *marks))


def _events_ahead(plan: Plan) -> dict[Step, str]:
    """Return the event that each hook comes before: the fetch, the packing or the script asked for.

    Work that moves across one of these has changed, as from `prepack` to `postpack`.
    """
    ahead: dict[Step, str] = {}
    upcoming: dict[Package | None, str] = {}
    for each in reversed(plan.timeline):
        if each.depth:
            continue
        if isinstance(each, ManagerWork):
            if each.milestone.text in (FETCH.text, PACK.text):
                upcoming[each.package] = each.milestone.text
        elif each.is_target:
            upcoming[each.package] = each.script
        else:
            ahead[each] = upcoming.get(each.package) or upcoming.get(None, "")
    return ahead


def _runs_beside_plan(facts: Facts, plan: Plan, steps: list[Step]) -> Iterator[Run]:
    """Yield the commands that a plan has no run for, although they are part of what a script does.

    These are fallbacks after `||`, a manager's own commands, and text that cannot be parsed.
    """
    done = {(each.step, each.program.span) for each in plan.runs}
    done |= {(c.caller, c.request.span) for c in plan.calls if c.caller and _runs_script(c.request)}
    for step in steps:
        analysis = facts.planner.analyse(step.command)
        actions = analysis.all_actions()
        spans = [each.span for each in actions if isinstance(each, Program | Request)]
        for span in dict.fromkeys(spans if analysis.is_parsed else [Span(0, len(step.command))]):
            if (step, span) not in done:
                program = Program("", tuple(step.command[slice(*span)].split()), span)
                yield Run(program, step, step.package.directory, True, False, (), {})


def _runs_script(request: Request) -> bool:
    return request.verb in SCRIPT_VERBS


def _file_run_by(facts: Facts, run: Run) -> tuple[str, int] | None:
    """Return the name and a digest of the repository's own file that a program runs."""
    files, name = facts.project.files, program_file(run.program)
    if not (name and run.directory):
        return None
    paths = (p for need in needs_of(run.program, run.directory, files) for p in need.paths)
    for path in (resolve(run.directory, each) for each in paths):
        if files.is_file(path) and facts.project.checkout.is_tracked(path):
            try:
                content = files.read(path, limits.FILE_BYTES, head=True)
            except ReadError:
                return None
            return name, hash(content.replace(b"\r\n", b"\n"))
    return None


def _why_it_fails(plan: Plan) -> str:
    if plan.outcome == "loops":
        return f"it loops: {' -> '.join(step.script for step in plan.cycles[-1].steps)}"
    return plan.failure


def changes_between(
    before: Activity, after: Activity, whole: ScriptChange, cwd: str
) -> Iterator[ScriptChange]:
    """Yield the changes. `whole` holds the fields that say which occasion they are on."""
    project = after.project or before.project
    if project is None:
        return
    sides = (Behaviour(tuple(each.work), each.outcome) for each in (before, after))
    difference = compare(project, *sides)
    if difference.breaks:
        yield replace(whole, change="fails", detail=after.failure)
    elif before.outcome != "ok" == after.outcome and after.project:
        yield replace(whole, change="recovers", detail=before.failure)
    if difference.is_reordered:
        yield replace(whole, change="reorders")
    keys = [after.key_of(each.run.step) for each in difference.gained]
    keys += [before.key_of(each.run.step) for each in difference.lost]
    old_work, new_work = (before.by_script(), after.by_script()) if keys else ({}, {})
    for key in dict.fromkeys(keys):
        old, new = before.scripts.get(key), after.scripts.get(key)
        did, does = old_work.get(key, []), new_work.get(key, [])
        script = new or old
        if script is None or [each.task for each in did] == [each.task for each in does]:
            continue
        kind: ScriptChangeKind = "changes" if old and new else "starts" if new else "stops"
        step = script.step
        yield replace(
            whole,
            change=kind,
            package=step.package.name,
            path=relative(cwd, step.package.document.path),
            script=step.script,
            via=tuple(each.script for each in step.chain()[:-1] if each.script),
            before=old.text if old else None,
            after=new.text if new else None,
            detail=_what_else(old, new, did, does) if old and new else None,
        )


def _what_else(old: _Script, new: _Script, did: list[Work], does: list[Work]) -> str | None:
    """Say what has changed about a script, other than its text."""
    edited = [name for name, digest in new.files.items() if old.files.get(name, digest) != digest]
    if edited:
        return f"{', '.join(edited)} has changed"
    if old.text != new.text:
        return None
    was, now = (len({each.run.step for each in side}) for side in (did, does))
    if was != now:
        return f"it runs {_times(now)}, and ran {_times(was)}"
    return "it runs at another point, in another folder or with other variables"


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")

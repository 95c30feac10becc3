"""Work out which scripts start, stop or change between two plans of the same thing."""

from collections import Counter
from collections.abc import Callable, Collection, Container, Iterator
from dataclasses import replace
from typing import NamedTuple

from lclint import limits
from lclint.explanation.change_records import ScriptChange, ScriptChangeKind
from lclint.facts.dependencies.build_policy import allowance_of
from lclint.facts.project_facts import Facts
from lclint.grouping import grouped
from lclint.plan.comparison import Behaviour, ProgramRun, Work, compare, task_of
from lclint.plan.machine.inputs import needs_of, program_file
from lclint.plan.machine.state import State
from lclint.plan.schedule import FETCH, PACK
from lclint.plan.trace import ManagerWork, Outcome, Plan, Run, Step
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.paths import relative, resolve
from lclint.project.project import Project
from lclint.project.source import ReadError
from lclint.shell.actions import SCRIPT_VERBS, Program, Request
from lclint.wording import some_of

ScriptKey = tuple[str, str]  # a package's folder as it is today, and a script's name
Words = tuple[str, ...]
_FRESH = State()
_MARKS = "\0"  # parts a program's words from what else is said of it
_BEFORE_SCRIPT = "the script that is asked for"
_ALLOWANCES = ("", "none", "approved", "unknown", "all")  # from the narrowest to the widest
_WIDENINGS = {
    ("none", "approved"): "the approved dependencies' install scripts now run, where none did",
    ("none", "all"): "all dependencies' install scripts now run, where none did",
    ("approved", "all"): "all dependencies' install scripts now run, not only approved ones",
}


class _Script(NamedTuple):
    step: Step  # its first start
    text: str  # fit to print
    files: dict[str, int]  # a digest of each file that it runs, by the name in the script


def unmoved(path: str, _script: str = "") -> str:
    return path


class Activity:
    """All that runs on one occasion in one revision, in terms that hold for both revisions.

    `today` says where a path of this revision is in the working tree, as `later_path` does.
    """

    def __init__(self, today: Callable[..., str], *, reads_files: bool = False) -> None:
        self.work: list[Work] = []
        self.scripts: dict[ScriptKey, _Script] = {}
        self.own: dict[Words, str] = {}  # what a job's steps run outside any script
        self.unread: set[str] = set()  # what may start scripts that no plan shows
        self.allowance = ""  # the widest of its installs
        self.assumed = ""  # the version of the manager that installs, if others are as likely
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
        without: Container[ProgramRun] = (),
        state: State = _FRESH,
    ) -> list[ProgramRun]:
        """Take in the steps that `keeps` picks. With `is_decisive`, the plan's failure counts."""
        self.project = facts.project
        steps = list(filter(keeps, plan.steps))
        for step in steps:
            self.scripts.setdefault(self.key_of(step), _Script(step, mask(step.command), {}))
        kept = set(steps)
        runs = [each for each in plan.runs if each.step in kept and not each.program.is_wrapper]
        runs += _runs_beside_plan(facts, plan, steps)
        self.unread |= {f"`{mask(name)}`" for e in runs if (name := program_file(e.program))}
        ahead = _events_ahead(plan)
        work = [Work(self._task(facts, each, ahead), each) for each in runs]
        self.work += [each for each in work if each.task not in without]
        if is_decisive and self.outcome == "ok" != plan.outcome:
            self.outcome, self.failure = plan.outcome, mask(_why_it_fails(plan))
        for runner, each in plan.invocations:
            is_install = each.request.verb in ("install", "ci") and not each.request.is_global
            is_own = is_install and not each.consumer
            if is_own and any(package.dependencies() for package in each.project.packages()):
                is_guess = runner is facts.installer.manager
                runners = facts.installer.candidates if is_guess else (runner,)
                self.assumed = runner.label if len(runners) > 1 else self.assumed
                found, *others = {allowance_of(one, each, state) for one in runners}
                found = "unknown" if others else found
                self.allowance = max(self.allowance, found, key=_ALLOWANCES.index)
        return [each.task for each in work]

    def key_of(self, step: Step) -> ScriptKey:
        return self._today(step.package.directory, step.script), step.script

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
        folder, words = task_of(run)
        return ProgramRun(folder and self._today(folder, step.script), (*words, _MARKS, *marks))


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
            upcoming[each.package] = _BEFORE_SCRIPT
        elif each.script.startswith("pre") or upcoming.get(each.package) != _BEFORE_SCRIPT:
            ahead[each] = upcoming.get(each.package) or upcoming.get(None, "")
    return ahead


def _runs_beside_plan(facts: Facts, plan: Plan, steps: list[Step]) -> Iterator[Run]:
    """Yield the commands that a plan has no run for, although they are part of what a script does.

    These are fallbacks after `||`, the own commands of a manager or a release tool, and text that
    cannot be parsed.
    """
    done = {(each.step, each.program.span) for each in plan.runs if not each.program.is_wrapper}
    calls = (each for each in plan.calls if each.request.verb in SCRIPT_VERBS)
    done |= {(each.caller, each.request.span) for each in calls if each.caller}
    for step in steps:
        analysis = facts.planner.analyse(step.command)
        actions = (e for e in analysis.all_actions() if not getattr(e, "is_wrapper", False))
        spans = [each.span for each in actions if isinstance(each, Program | Request)]
        for span in dict.fromkeys(spans if analysis.is_parsed else [Span(0, len(step.command))]):
            if (step, span) not in done:
                program = Program("", tuple(step.command[slice(*span)].split()), span)
                yield Run(program, step, step.package.directory, True, False, (), {})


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
    return f"it loops: {' -> '.join(plan.loop)}" if plan.loop else plan.failure


def changes_between(
    before: Activity, after: Activity, whole: ScriptChange, cwd: str
) -> Iterator[ScriptChange]:
    """Yield the changes. `whole` holds the fields that say which occasion they are on."""
    project = after.project or before.project
    was, now = tuple(_compared_work(before, after)), tuple(_compared_work(after, before))
    if allowed := _WIDENINGS.get((before.allowance, after.allowance)):
        yield replace(whole, change="allows", package=None, detail=allowed)
    if project is None:
        return
    difference = compare(project, Behaviour(was, before.outcome), Behaviour(now, after.outcome))
    if difference.breaks:
        yield replace(whole, change="fails", detail=after.failure)
    elif before.outcome != "ok" == after.outcome and after.project:
        yield replace(whole, change="recovers", detail=before.failure)
    if difference.is_reordered:
        yield replace(whole, change="reorders")
    sides = (after, difference.gained), (before, difference.lost)
    steps = ((side, each.run.step) for side, work in sides for each in work)
    keys = [s.key_of(step) for s, step in steps if whole.occasion != "hooks" or is_hook(step)]
    old_work = grouped((before.key_of(each.run.step), each) for each in was)
    new_work = grouped((after.key_of(each.run.step), each) for each in now)
    for key in dict.fromkeys(keys):
        old, new = before.scripts.get(key), after.scripts.get(key)
        did, does = old_work.get(key, []), new_work.get(key, [])
        script = new or old
        if script is None or [each.task for each in did] == [each.task for each in does]:
            continue
        kind: ScriptChangeKind = "changes" if old and new else "starts" if new else "stops"
        step, detail = script.step, _what_else(old, new, did, does) if old and new else None
        if kind == "stops" and (unread := after.unread - before.unread):
            kind, detail = "unsure", f"it may still run: lclint cannot read {some_of(unread, 2)}"
        yield replace(
            whole,
            change=kind,
            package=step.package.name,
            path=relative(cwd, step.package.document.path),
            script=step.script,
            via=tuple(each.script for each in step.chain()[:-1] if each.script),
            before=old.text if old else None,
            after=new.text if new else None,
            detail=detail,
        )


def is_hook(step: Step) -> bool:
    return not step.outermost.is_target


def _words(work: Work) -> Words:
    return work.task.words[: work.task.words.index(_MARKS)]


def _compared_work(side: Activity, other: Activity) -> Iterator[Work]:
    """Yield a side's work, such that a move into a step, or into a hook's script, is no change."""
    inlined = {_words(each) for each in other.work if not is_hook(each.run.step)}
    in_steps = other.own.keys() - side.own.keys() - set(map(_words, other.work))
    # Versions differ in what comes before the fetch, and a guess is no ground for a change.
    unsure = FETCH.text if side.assumed != other.assumed else ""
    for each in side.work:
        if _words(each) not in in_steps:
            blanked = (unsure, _BEFORE_SCRIPT if _words(each) in inlined else "")
            words = tuple("" if word in blanked else word for word in each.task.words)
            yield Work(each.task._replace(words=words), each.run)


def note_on_steps(before: Collection[Activity], after: Collection[Activity]) -> list[str]:
    """Say what the steps of all jobs run by themselves in only one revision, or more often."""
    old, new = (Counter(item for e in side for item in e.own.items()) for side in (before, after))
    was, now = (Counter(_words(work) for e in side for work in e.work) for side in (before, after))
    gone = {f"`{text}`" for words, text in old - new if text and now[words] <= was[words]}
    come = {f"`{text}`" for words, text in new - old if text and was[words] <= now[words]}
    parts = {"add": come - gone, "drop": gone - come, "edit": gone & come}
    told = "; ".join(f"{verb} {some_of(some)}" for verb, some in parts.items() if some)
    return [f"Outside scripts, the pipelines {told}."] if told else []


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

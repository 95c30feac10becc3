"""Walks from a command through hooks and calls, and writes down what runs."""

import shlex
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from lclint import limits
from lclint.plan import selection
from lclint.plan.flow import Flow, Shell, Status
from lclint.plan.ordering import in_waves
from lclint.plan.publisher import is_configured
from lclint.plan.runners.base import Runner
from lclint.plan.schedule import Delegation, Hook, Item, Job, Milestone, Refusal, Skip
from lclint.plan.script_names import named_scripts
from lclint.plan.trace import HAS_FAILED, Aside, Call, Cycle, Missing, Plan, Run, Step
from lclint.project.files import resolve
from lclint.project.package import Package, strings
from lclint.shell.actions import SCRIPT_VERBS, Action, Inner, Program, Request
from lclint.shell.analysis import Analysis
from lclint.shell.manager_lines import is_built_in
from lclint.shell.syntax import Command
from lclint.shell.tools import Effect

if TYPE_CHECKING:
    from lclint.plan.planner import Planner

_FIXED_STATUS = {"true": True, "false": False}
_PUBLISH_GUARDS = {"in-publish": True, "not-in-publish": False}
Lane = tuple[int, int] | None  # a schedule's number, and a wave in it


class Place(NamedTuple):
    planner: "Planner"  # of the project that the package belongs to
    package: Package | None


class _StopError(Exception):
    """The walk is over: the plan says why."""


class Walker:
    """Makes one plan.

    With `every_branch` it answers "what can this reach?" in place of "what happens?": it goes on
    past failures and cycles, and enters each script once. With `focus`, "all workspaces" means
    just those, which keeps a question about one package from costing a whole monorepo.
    """

    def __init__(
        self,
        planner: "Planner",
        *,
        every_branch: bool = False,
        follows_calls: bool = True,
        focus: list[Package] | None = None,
        failing: frozenset[str] = frozenset(),
    ) -> None:
        self.plan = Plan()
        self._planner = planner
        self._every_branch = every_branch
        self._follows_calls = follows_calls
        self._focus = focus
        self._failing = failing
        self._verb = ""
        self._entered: set[tuple[object, ...]] = set()
        self._wired: set[tuple[str, str]] = set()

    def walk_request(self, call: Call, package: Package | None) -> Plan:
        self._verb = call.request.verb
        directory = package.directory if package else self._planner.project.directory
        return self._guarded(partial(self._call, call, Place(self._planner, package), directory))

    def walk_job(self, runner: Runner, job: Job) -> Plan:
        call = Call(job.request, runner, None, False)
        return self._guarded(partial(self._job, call, runner, job, self._planner, None))

    def walk_script(self, package: Package, script: str) -> Plan:
        manager = self._planner.installer.manager
        step = Step(package, script, package.scripts[script], "", manager, None, True, False, 0)
        return self._guarded(partial(self._step, step, self._planner))

    def _guarded(self, walk: "partial[Status]") -> Plan:
        try:
            if walk() is False:
                self.plan.outcome = "fails"
            else:
                self.plan.failure = ""
        except _StopError:
            pass
        except RecursionError:
            self.plan.cut_off = "its calls are nested too deeply"
        return self.plan

    def _call(self, call: Call, place: Place, cwd: str) -> Status:
        self.plan.calls.append(call)
        job = place.planner.job(call.request, call.runner, place.package, self._focus, call.caller)
        if call.request.selection:
            picked = selection.select(job.project, call.request.selection, cwd, job.members)
            job.members = picked.copy
        return self._named_jobs(call, call.runner, job, place.planner, None)

    def _named_jobs(
        self, call: Call, runner: Runner, job: Job, planner: "Planner", lane: Lane
    ) -> Status:
        request, package = job.request, job.package
        if package is None or request.selection:
            return self._job(call, runner, job, planner, lane)
        if not self._follows_calls and (request.script in package.scripts or not request.or_binary):
            self.plan.targets.append((call, package))
            return True
        if not request.is_pattern:
            return self._job(call, runner, job, planner, lane)
        for name in named_scripts(request, package):
            own = replace(job, request=replace(request, script=name, is_pattern=False))
            if self._job(call, runner, own, planner, lane) is False:
                return False
        return True

    def _job(self, call: Call, runner: Runner, job: Job, planner: "Planner", lane: Lane) -> Status:
        self.plan.jobs.append((runner, job))
        group, status = len(self.plan.jobs), True
        halted: set[Package] = set()
        schedule = runner.schedule(job)
        for item in schedule:
            if not isinstance(item, Hook | Delegation):
                succeeds, halts = self._item(call, job, item, planner), "command"
            elif isinstance(item, Delegation):
                wave = lane if item.wave is None else (group, item.wave)
                succeeds = self._named_jobs(call, item.runner, item.job, planner, wave)
                halts = item.halts
            elif item.package in halted or not (
                item.package.scripts.get(item.script) or item.default
            ):
                continue
            else:
                wave = lane if item.wave is None else (group, item.wave)
                succeeds = self._step(self._new_step(call, runner, job, item, wave), planner)
                halts = item.halts
                if succeeds is False and halts == "package":
                    halted.add(item.package)
            if succeeds is False and not self._every_branch:
                status = False
                if halts == "command":
                    self._abandon(schedule)
                    break
        return status

    def _item(
        self, call: Call, job: Job, item: Milestone | Skip | Refusal, planner: "Planner"
    ) -> Status:
        if isinstance(item, Milestone):
            self.plan.timeline.append(Aside(item, call.caller.depth + 1 if call.caller else 0))
        elif isinstance(item, Skip):
            self.plan.skipped.append(item)
        elif not (item.is_missing_script and self._falls_back_to_binary(call, job, planner)):
            self.plan.failure = item.reason
            return False
        elif call.caller and job.package:
            binary = planner.as_binary(call.caller.command, job.request)
            shell = Shell(job.package.directory, call.is_conditional, call.is_tolerated)
            return self._analysis(binary, call.caller, planner, shell)
        return True

    def _falls_back_to_binary(self, call: Call, job: Job, planner: "Planner") -> bool:
        if job.package is None:
            return False
        self.plan.missing.append(Missing(call._replace(request=job.request), job.package))
        is_possible = self._every_branch or planner.may_have_binary(job.package, job.request.script)
        return job.request.or_binary and is_possible

    def _abandon(self, schedule: Iterator[Item]) -> None:
        for item in schedule:
            if isinstance(item, Hook) and item.script in item.package.scripts:
                self.plan.skipped.append(Skip(item.package, item.script, HAS_FAILED))

    def _new_step(self, call: Call, runner: Runner, job: Job, hook: Hook, wave: Lane) -> Step:
        caller, request = call.caller, job.request
        command = hook.package.scripts.get(hook.script) or hook.default
        if hook.is_target and request.arguments:
            command = f"{command} {shlex.join(request.arguments)}"[: limits.SCRIPT_CHARACTERS]
        return Step(
            hook.package,
            hook.script,
            command,
            f"`{caller.script}` calls it" if caller and hook.is_target else hook.reason,
            runner,
            call,
            hook.is_target,
            call.is_conditional or bool(caller and caller.is_conditional),
            caller.depth + 1 if caller else 0,
            wave or (caller.wave if caller else None),
            job.scripts_off,
        )

    def _step(self, step: Step, planner: "Planner") -> Status:
        if step.depth and self._closes_cycle(step):
            return True
        if step.call and not self._follows_calls:
            request = replace(step.call.request, script=step.script)
            self.plan.targets.append((step.call._replace(request=request), step.package))
            return True
        key = step.package.directory, step.script
        if self._every_branch:
            key_of_visit = (*key, step.is_conditional, step.is_target, step.command[-80:])
            if key_of_visit in self._entered:
                return True
            self._entered.add(key_of_visit)
        else:
            self._entered.add(key)
        self._check_size(step)
        self.plan.steps.append(step)
        self.plan.timeline.append(step)
        analysis = planner.analyse(step.command, step.runner)
        status = self._analysis(analysis, step, planner, Shell(step.package.directory))
        if self._failing and self._failing & {step.script, f"{step.package.name}#{step.script}"}:
            status = False
        if status is False and not self.plan.failure:
            self.plan.failure = f"`{step.script}` of {step.package.name} fails"
        return status is not False

    def _closes_cycle(self, step: Step) -> bool:
        earlier = step.parent
        while earlier and not (
            earlier.script == step.script
            and earlier.package.directory == step.package.directory
            and bool(earlier.scripts_off) == bool(step.scripts_off)
            and earlier.runner.id == step.runner.id
        ):
            earlier = earlier.parent
        if earlier is None:
            return False
        steps = step.chain()[earlier.depth :]
        is_certain = not any(each.call and each.call.is_conditional for each in steps[1:])
        self.plan.cycles.append(Cycle(steps, is_certain))
        if is_certain and not self._every_branch:
            self.plan.outcome = "loops"
            raise _StopError
        return True

    def _check_size(self, step: Step) -> None:
        most = limits.PLAN_STEPS + limits.PLAN_STEPS_PER_SCRIPT * len(self._entered)
        if step.depth > limits.CALL_DEPTH:
            self.plan.cut_off = f"its calls are nested more than {limits.CALL_DEPTH} deep"
        elif len(self.plan.steps) >= most:
            self.plan.cut_off = f"it repeats the same scripts for more than {most:,} steps"
        elif len(self.plan.runs) + len(self.plan.calls) > limits.PLAN_COMMANDS:
            self.plan.cut_off = f"it runs more than {limits.PLAN_COMMANDS:,} commands"
        if self.plan.cut_off:
            raise _StopError

    def _analysis(self, analysis: Analysis, step: Step, planner: "Planner", shell: Shell) -> Status:
        perform = partial(self._perform, step, planner)
        return Flow(analysis, perform, every_branch=self._every_branch).run(shell)

    def _perform(
        self, step: Step, planner: "Planner", action: Action, command: Command, shell: Shell
    ) -> Status:
        if isinstance(action, Program):
            is_conditional = shell.is_conditional or step.is_conditional
            run = Run(
                action,
                step,
                shell.directory,
                is_conditional,
                shell.is_tolerated or any(s.call and s.call.is_tolerated for s in step.chain()),
                command.writes_file,
            )
            self.plan.runs.append(run)
            return self._program(action, step, planner, shell)
        if isinstance(action, Request):
            return self._request(action, step, planner, shell)
        return self._inner(action, step, planner, shell) if isinstance(action, Inner) else True

    def _program(self, program: Program, step: Step, planner: "Planner", shell: Shell) -> Status:
        name = program.name
        if name in _FIXED_STATUS:
            return _FIXED_STATUS[name]
        if name in _PUBLISH_GUARDS and self._verb:
            return _PUBLISH_GUARDS[name] == (self._verb == "publish")
        if name == "run":  # a command of Yarn 2+'s shell alone
            return planner.may_have_binary(step.package, name)
        if name == "wireit":
            return self._wireit(step, planner, shell)
        if fired := planner.tools.fires(program):
            client = planner.release_tool_client().name
            is_certain = fired.is_certain and not is_configured(planner.project, step.package, name)
            for verb in fired.verbs:
                request = Request(verb, runner=client, is_certain=is_certain, span=program.span)
                if self._request(request, step, planner, shell) is False:
                    return False
        return None if planner.tools.effect(program) is Effect.CONDITION else True

    def _wireit(self, step: Step, planner: "Planner", shell: Shell) -> Status:
        """It runs each dependency once, with no hooks, and then the command in its own field."""
        self._wired.add((step.package.directory, step.script))
        config = partial(step.package.document.get, "wireit", step.script)
        listed = config("dependencies")
        listed = listed if isinstance(listed, list) else []
        for name in strings([d.get("script") if isinstance(d, dict) else d for d in listed]):
            folder, _, script = name.partition(":") if name.startswith(".") else (".", "", name)
            package = planner.project.files.package(resolve(step.package.directory, folder))
            if package is None or (package.directory, script) in self._wired:
                continue
            call = Call(Request("run", script), step.runner, step, shell.is_conditional)
            job = planner.job(call.request, step.runner, package)
            hook = Hook(package, script, "", default="wireit", is_target=True)
            if self._step(self._new_step(call, step.runner, job, hook, None), planner) is False:
                return False
        command = config("command")
        if not isinstance(command, str) or command.strip() == "wireit":
            return True
        # Padding puts its spans past the script's own text, where they point at nothing.
        padded = " " * len(step.command) + command[: limits.SCRIPT_CHARACTERS]
        return self._analysis(planner.analyse(padded), step, planner, replace(shell))

    def _request(self, request: Request, step: Step, planner: "Planner", shell: Shell) -> Status:
        is_other_script = (
            request.built_in in step.package.scripts and request.built_in != step.script
        )
        if is_other_script and planner.prefers_script(request):
            request = replace(request, verb="run", script=request.built_in, built_in="")
        found = self._locate(request, step, planner, shell)
        is_certain = request.is_certain and selection.is_certain(request.selection)
        is_conditional = shell.is_conditional or not is_certain
        is_computed = not request.is_certain and request.verb in SCRIPT_VERBS
        if found is None or request.verb == "other" or is_computed:
            runner = planner.runner(request.runner, step.runner)
            self.plan.calls.append(Call(request, runner, step, is_conditional))
            # npm does not take a script's name for a command.
            lacks_run = request.runner == "npm" and request.built_in in step.package.scripts
            return not lacks_run or is_built_in("npm", request.built_in)
        place, cwd = found
        is_taken_over = step.runner.takes_over(request)
        runner = place.planner.runner("" if is_taken_over else request.runner, step.runner, planner)
        call = Call(request, runner, step, is_conditional, shell.is_tolerated)
        return self._call(call, place, cwd)

    def _inner(self, inner: Inner, step: Step, planner: "Planner", shell: Shell) -> Status:
        directories = [shell.directory]
        if where := inner.where:
            found = self._locate(where, step, planner, shell)
            directories = [found[1] if found else None]
            if found and where.selection:
                job = found[0].planner.job(where, step.runner, found[0].package, self._focus)
                picked = selection.select(job.project, where.selection, found[1], job.members)
                order = where.selection.order or job.installer.WORKSPACE_ORDER
                directories = [package.directory for package, _ in in_waves(picked, order)]
        for directory in directories:
            inside = Shell(directory, shell.is_conditional, shell.is_tolerated)
            if self._analysis(inner.analysis, step, planner, inside) is False:
                return False
        return True

    def _locate(
        self, request: Request, step: Step, planner: "Planner", shell: Shell
    ) -> tuple[Place, str] | None:
        """Where a request takes effect. None where that is a folder that may not exist yet."""
        is_about_others = request.is_global or request.verb == "link"
        if shell.directory is None or (is_about_others and request.arguments not in ((), (".",))):
            return None
        cwd = planner.project.directory if request.from_root else shell.directory
        if request.directory:
            cwd = resolve(cwd, request.directory)
        takes_folder = request.verb in ("pack", "publish") and request.runner != "lerna"
        if takes_folder and request.arguments:
            cwd = resolve(cwd, request.arguments[0])
        if cwd == step.package.directory:
            return Place(planner, step.package), cwd
        package = planner.project.files.package(cwd)
        if package is None and cwd != planner.project.directory:
            return None
        return Place(planner.planner_at(cwd), package), cwd

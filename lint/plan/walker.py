"""Walk from a command through hooks and calls, and write down what runs."""

import shlex
import sys
from collections.abc import Iterator
from functools import partial

from lclint import limits
from lclint.plan import selection
from lclint.plan.flow import Shell, Status
from lclint.plan.interpreter import Destination, Interpreter, check_filters, note_empty_glob
from lclint.plan.resolver import Resolver
from lclint.plan.runners.release_tools import LernaRun
from lclint.plan.runners.task_runner import Nx, Turbo
from lclint.plan.schedule import (
    Delegation,
    Hook,
    Invocation,
    Milestone,
    Refusal,
    Runner,
    ScheduleItem,
    Skip,
    present,
)
from lclint.plan.selection import named_scripts
from lclint.plan.trace import HAS_FAILED, Call, Cycle, ManagerWork, Missing, Plan, Step, Unmatched
from lclint.plan.watcher import Watcher
from lclint.project.package import Package
from lclint.shell.actions import Request
from lclint.structs import Struct, field, replace

Lane = tuple[int, int] | None  # a schedule's number, and a wave in it
_STARTS_WORK = (Hook, Delegation)
_TASK_RUNNERS: dict[str, Runner] = {"turbo": Turbo(), "nx": Nx(), "lerna": LernaRun()}
_FRAMES_PER_CALL = 40  # of Python's stack, with room for wrappers and subshells


class _StopError(Exception):
    """The walk is over, and the plan says why."""


class Walker(Struct, eq=False):
    """A walk that makes one plan.

    With `every_branch` it answers "what can this reach?" in place of "what happens?": it goes on
    past failures and cycles, and enters each script once. With `focus`, "all workspaces" means
    just those, which keeps a question about one package from costing a whole monorepo. With
    `only_scripts`, by folder and name, a run in all of them, and wireit, leave out
    every other script of a workspace.
    """

    resolver: Resolver
    every_branch: bool = False
    follows_calls: bool = True
    focus: list[Package] | None = None
    only_scripts: frozenset[tuple[str, str]] | None = None
    failing: frozenset[str] = frozenset()
    watcher: Watcher = field(default_factory=Watcher)
    started_by: Step | None = None  # the script around the walk's first command

    # The walk fills these in.
    plan: Plan = field(default_factory=Plan)
    # A walk that starts in the focus follows all links, since they say what that package needs.
    narrows_links: bool = False
    verb: str = ""  # of the command that the walk starts from
    wired: set[tuple[str, str]] = field(default_factory=set)  # the scripts that wireit has started
    _entered: set[tuple[object, ...]] = field(default_factory=set)
    _typed: Step | None = None  # stands for a command that is no script

    def walk_request(self, call: Call, package: Package | None) -> Plan:
        self._start_in(package)
        self.verb = call.request.verb
        directory = package.directory if package else self.resolver.project.directory
        return self._guarded(
            partial(self.follow, call, Destination(self.resolver, package, directory))
        )

    def walk_job(self, runner: Runner, invocation: Invocation) -> Plan:
        call = Call(invocation.request, runner, None, False)
        return self._guarded(partial(self._job, call, runner, invocation, self.resolver, None))

    def walk_script(self, package: Package, script: str) -> Plan:
        self._start_in(package)
        manager = self.resolver.manager
        step = Step(package, script, package.scripts[script], "", manager, None, True, False, 0)
        return self._guarded(partial(self._step, step, self.resolver))

    def walk_command(
        self, package: Package, text: str, position: int, shell: Shell, entered: str = ""
    ) -> Plan:
        """Walk the command at `position` in shell text that is no script.

        `entered` is a folder that the command's flags name, and that `shell` is in already.
        """
        self._start_in(package)
        resolver = self.resolver
        self._typed = step = Step(package, "", text, "", resolver.manager, None, True, False, 0)
        analysis = resolver.analyse(text)
        command = analysis.script.commands[position]
        requests = (each for each in analysis.actions_within(command) if isinstance(each, Request))
        self.verb = next((each.verb for each in requests), "")
        interpreter = Interpreter(self, step, resolver, entered)
        return self._guarded(partial(interpreter.run_command, analysis, command, shell))

    def _start_in(self, package: Package | None) -> None:
        self.narrows_links = self.focus is not None and package not in self.focus

    def _guarded(self, walk: "partial[Status]") -> Plan:
        usual_limit = sys.getrecursionlimit()
        sys.setrecursionlimit(usual_limit + limits.CALL_DEPTH * _FRAMES_PER_CALL)
        try:
            if walk() is False:
                self.plan.outcome = "fails"
            else:
                self.plan.failure = ""
        except _StopError:
            pass
        except RecursionError:
            self.plan.cut_off = "its calls are nested too deeply"
        finally:
            sys.setrecursionlimit(usual_limit)
        return self.plan

    def follow(self, call: Call, where: Destination) -> Status:
        self.plan.add_call(call)
        request, runner, resolver = call.request, call.runner, where.resolver
        if objection := runner.objection(request):
            if not resolver.is_known_version(runner):
                self.plan.note(f"This plan holds for older releases only: {objection}.")
            else:
                self.plan.rejected.append(call)
                if not self.every_branch:
                    self.plan.failure = objection
                    return False
        caller = call.caller or self.started_by
        invocation = call.invocation = resolver.invocation(
            request,
            runner,
            where.package,
            self.focus,
            caller,
            call.environment,
            self.watcher.has_file,
            may_be_switched=self.watcher.may_have_switched_scripts(),
        )
        invocation.narrows_links = self.narrows_links
        chosen = request.selection
        if chosen is None:
            return self._named_jobs(call, runner, invocation, resolver, None)
        picked = selection.select_for(invocation, chosen, where.directory, self.focus)
        if not (check_filters(self.plan, call, where, picked) or self.every_branch):
            return False
        if request.verb == "run" and chosen.syntax in _TASK_RUNNERS:
            runner = _TASK_RUNNERS[chosen.syntax]
            if not self.follows_calls:  # what a task depends on is not called by name
                invocation = invocation.asking(
                    selection=replace(chosen, only_named_tasks=True), preceded_by=()
                )
        else:
            invocation.members = self._worth_following(invocation, picked).copy
        return self._named_jobs(call, runner, invocation, resolver, None)

    def _worth_following(self, invocation: Invocation, picked: list[Package]) -> list[Package]:
        request, wanted, root = invocation.request, self.only_scripts, invocation.project.root
        is_in_all = selection.is_narrowed(invocation, request.selection)
        if wanted is None or not is_in_all or request.verb != "run" or request.arguments:
            return picked
        # Where a workspace lacks the script, the name may be a pattern or a binary.
        name = request.script
        return [
            each
            for each in picked
            if each is root or name not in each.scripts or (each.directory, name) in wanted
        ]

    def _named_jobs(
        self, call: Call, runner: Runner, invocation: Invocation, resolver: Resolver, lane: Lane
    ) -> Status:
        request, package = invocation.request, invocation.package
        if package is None or request.selection:
            return self._job(call, runner, invocation, resolver, lane)
        if request.is_pattern and not (
            invocation.is_one_of_many or named_scripts(request, package)
        ):
            return note_empty_glob(self.plan, call, request, package)
        if not self.follows_calls and (request.script in package.scripts or not request.or_binary):
            self.plan.targets.append((call, package))
            return True
        if not (request.is_pattern or request.preceded_by):
            return self._job(call, runner, invocation, resolver, lane)
        others = (each for each in request.preceded_by if each.script != request.script)
        done = {name for each in others for name in named_scripts(each, package)}
        if invocation.is_one_of_many and request.runner == "pnpm":  # it skips the running script
            done |= {invocation.caller} if invocation.caller_package is package else set()
        for name in (each for each in named_scripts(request, package) if each not in done):
            own = invocation.asking(script=name, is_pattern=False)
            if self._job(call, runner, own, resolver, lane) is False:
                return False
        return True

    def _job(
        self, call: Call, runner: Runner, invocation: Invocation, resolver: Resolver, lane: Lane
    ) -> Status:
        self.plan.invocations.append((runner, invocation))
        group, status = len(self.plan.invocations), True
        halted: set[Package] = set()
        self.watcher.begin(call, runner, invocation)
        schedule = runner.schedule(invocation)
        for item in schedule:
            if not isinstance(item, _STARTS_WORK):
                succeeds, halts = self._item(call, invocation, item, resolver), "command"
            elif isinstance(item, Delegation):
                wave = lane if item.wave is None else (group, item.wave)
                succeeds = self._named_jobs(call, item.runner, item.invocation, resolver, wave)
                halts = item.halts
            elif (
                item.package in halted
                or not item.command
                or not self.watcher.has_script(invocation, item.package, item.script)
            ):
                continue
            else:
                wave = lane if item.wave is None else (group, item.wave)
                succeeds = self.start(call, runner, invocation, item, resolver, wave)
                halts = item.halts
                if succeeds is False and halts == "package":
                    halted.add(item.package)
                succeeds = succeeds or item.is_forgiven
            if succeeds is False and not self.every_branch:
                status = False
                if halts == "command":
                    self._abandon(schedule)
                    break
        return status

    def _item(
        self,
        call: Call,
        invocation: Invocation,
        item: Milestone | Skip | Refusal,
        resolver: Resolver,
    ) -> Status:
        if isinstance(item, Milestone):
            depth = call.caller.depth + 1 if call.caller else 0
            work = ManagerWork(Milestone(item.text), depth, call, item.package)
            self.plan.timeline.append(work)
            self.plan.events.append(work)
            return self.watcher.work(call, invocation, Milestone(item.text))
        if isinstance(item, Skip):
            self.plan.skipped.append(item)
        elif item.is_forgiven:
            self.plan.unmatched.append(
                Unmatched(call, invocation.request.script, item.lacking[0], False)
            )
        elif not self._falls_back_to_binary(call, invocation, item, resolver):
            self.plan.failure = item.reason
            return False
        elif caller := call.caller or self._typed:
            binary = resolver.as_binary(caller.command, invocation.request)
            stays = call.request.from_root and call.runner.name == "yarn"
            for package in item.lacking or present(invocation.package):
                # `yarn run -T` takes the root's binary, but starts it where the call is made.
                folder = call.directory if stays else package.directory
                shell = Shell(folder, call.environment, call.is_conditional, call.is_tolerated)
                if Interpreter(self, caller, resolver).run(binary, shell) is False:
                    return False
        return True

    def _falls_back_to_binary(
        self, call: Call, invocation: Invocation, refusal: Refusal, resolver: Resolver
    ) -> bool:
        request = invocation.request
        package = refusal.lacking[0] if refusal.lacking else invocation.package
        if package is None or not refusal.is_missing_script:
            return False
        self.plan.missing.append(Missing(replace(call, request=request), package))
        is_possible = self.every_branch or resolver.may_have_binary(package, request.script)
        return request.or_binary and is_possible

    def _abandon(self, schedule: Iterator[ScheduleItem]) -> None:
        for item in schedule:
            if isinstance(item, Hook) and item.script in item.package.scripts:
                self.plan.skipped.append(Skip(item.package, item.script, HAS_FAILED))

    def start(
        self,
        call: Call,
        runner: Runner,
        invocation: Invocation,
        hook: Hook,
        resolver: Resolver,
        wave: Lane = None,
    ) -> Status:
        caller, request = call.caller, invocation.request
        command = hook.command
        if hook.is_target and request.arguments:
            command = f"{command} {shlex.join(request.arguments)}"[: limits.SCRIPT_CHARACTERS]
        step = Step(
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
            invocation.scripts_off,
            hook.is_ordinary or bool(caller and hook.is_target),
        )
        return self._step(step, resolver)

    def _step(self, step: Step, resolver: Resolver) -> Status:
        if step.depth and self._closes_cycle(step):
            return True
        if step.call and not self.follows_calls:
            request = replace(step.call.request, script=step.script)
            self.plan.targets.append((replace(step.call, request=request), step.package))
            return True
        key = step.package.directory, step.script
        if self.every_branch:
            key_of_visit = (*key, step.is_conditional, step.is_target, step.command[-80:])
            if key_of_visit in self._entered:
                return True
            self._entered.add(key_of_visit)
        else:
            self._entered.add(key)
        self._check_size(step)
        self.plan.steps.append(step)
        self.plan.timeline.append(step)
        analysis = resolver.analyse(step.command, step.runner)
        self.plan.has_unparsed_script |= not analysis.is_parsed
        shell = Shell(step.package.directory, step.call.environment if step.call else {})
        status = Interpreter(self, step, resolver).run(analysis, shell)
        if self.failing and self.failing & {step.script, f"{step.package.name}#{step.script}"}:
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
        if is_certain and not self.every_branch:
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

"""Walks the shell text of a pipeline's steps, one command at a time."""

import os
import re
from functools import partial

from lclint.pipelines import model
from lclint.pipelines.docker_stage import Start
from lclint.plan.flow import Flow, Shell, Status
from lclint.plan.machine.binaries import Binaries, dependency_behind
from lclint.plan.machine.faults import Fault
from lclint.plan.machine.installing import Installing
from lclint.plan.machine.machine import Machine
from lclint.plan.machine.repository_files import RepositoryFiles
from lclint.plan.machine.site import Site
from lclint.plan.machine.state import State, on_machine
from lclint.plan.machine.traces import EDITED_MANIFESTS, Invocation, after_program
from lclint.plan.machine.tree import ANYWHERE, Installed, Unknown, folders_up_from, joined
from lclint.plan.pipeline_plan import CommandPlan, StepPlan, place_in_step
from lclint.plan.planner import Planner
from lclint.plan.schedule import Runner
from lclint.plan.skimming import Skimmer
from lclint.plan.trace import Call, Plan
from lclint.project.package import MANIFEST_NAMES, Package
from lclint.regex import Regex
from lclint.shell.actions import Program, Request
from lclint.shell.analysis import Action, Analysis, Inner
from lclint.shell.syntax import Command
from lclint.shell.tools import Effect
from lclint.structs import Struct, replace

_ASSIGNMENT = Regex(r"""(?:^|\s)([A-Za-z_]\w*)=("[^"]*"|'[^']*'|\S*)""")
_OTHER_RELEASE = Regex(r"\b(?:p?npm|yarn|bun)@").search  # as in `npx npm@11 publish`
_FOLDER_OPTION = Regex(r"(?<=\s)(?:--prefix|-C|--dir|--cwd)[= ]+\S+")


class Means(Struct, frozen=True):
    """What the walks of one project share."""

    planner: Planner
    binaries: Binaries
    files: RepositoryFiles
    focus: list[Package] | None = None
    skimmer: Skimmer | None = None
    is_brief: bool = False  # as in `Machine`


class StepWalker:
    def __init__(self, means: Means, pipeline: model.Pipeline, runner: Runner | None) -> None:
        self._means = means
        self._planner = means.planner
        self._pipeline = pipeline
        self._runner = runner
        self._directory: str | None = None
        self._exported: dict[str, str | None] = {}
        self._state = State()
        self._commands: list[CommandPlan] = []

    def walk(self, step: model.Run, state: State) -> StepPlan:
        if not step.continues_shell:
            self._directory, self._exported = step.directory, {}
        self._state, self._commands = state, []
        analysis = self._planner.analyse(step.command)
        # `NODE_ENV=development` on a line of its own changes a variable that is exported.
        for command in (each for each in analysis.script.commands if not each.words):
            self._exported |= _assignments(step.command[slice(*command.span)], is_known=False)
        shell = Shell(self._directory, is_tolerated=step.may_fail)
        if not analysis.is_parsed:
            self._state = state.adding(EDITED_MANIFESTS).after_unreadable("an unreadable command")
            shell.directory = None

        def perform(action: Action, command: Command, shell: Shell) -> Status:
            if action is analysis.actions(command)[0]:
                self._command(step, analysis, command, shell)
            return self._status(action, shell)

        Flow(analysis, perform, every_branch=False).run(shell)
        self._directory = shell.directory
        return StepPlan(step, state, self._state, tuple(self._commands))

    def _status(self, action: Action, shell: Shell) -> Status:
        """No command counts as failed, so that the walk reaches all the others."""
        is_test = isinstance(action, Program) and (
            self._planner.tools.effect(action) is Effect.CONDITION
        )
        is_caught = shell.is_tolerated and not (isinstance(action, Program) and action.name == "cd")
        return None if is_test or is_caught else True

    def _command(self, step: model.Run, analysis: Analysis, command: Command, shell: Shell) -> None:
        actions, text = analysis.actions(command), step.command[slice(*command.span)]
        if isinstance(actions[0], Program) and actions[0].name == "export":
            self._exported |= _assignments(text, is_known=not shell.is_conditional)
            return
        if isinstance(actions[0], Program) and actions[0].name == "unset":
            self._exported |= dict.fromkeys(actions[0].arguments)
        directory = shell.directory and on_machine(shell.directory)
        before = self._state
        is_conditional = shell.is_conditional or bool(step.condition)
        if self._planner.may_call_scripts(text) or any(isinstance(each, Inner) for each in actions):
            self._plan(step, analysis, command, shell)
        else:
            for action in actions:
                if isinstance(action, Program):
                    self._program(step, action, command, directory, is_conditional)
        if is_conditional:  # whatever was installed before may still be there
            added = self._state.tree.layers[len(before.tree.layers) :]
            targets = [each.target for each in added if isinstance(each, Installed)]
            self._state = self._state.adding(*(Unknown(each, installs=True) for each in targets))

    def _program(
        self,
        step: model.Run,
        program: Program,
        command: Command,
        directory: str | None,
        is_conditional: bool,
    ) -> None:
        if isinstance(step, Start):
            return
        effect = self._planner.tools.effect(program)
        found = self._package_at(directory) if effect is Effect.UNKNOWN else None
        own = replace(program, is_fetched=False)
        invocation = Invocation(
            program,
            effect,
            directory,
            step.command,
            False,
            bool(found and dependency_behind(own, found[0], self._planner)),
            is_conditional,
            command.writes_file,
        )
        self._state = after_program(self._state, invocation)

    def _plan(self, step: model.Run, analysis: Analysis, command: Command, shell: Shell) -> None:
        text, directory = step.command[slice(*command.span)], shell.directory
        requests = [each for each in analysis.actions(command) if isinstance(each, Request)]
        if directory and requests and (named := requests[0].directory):
            # The folder is looked up on the machine, whose layout may not be the repository's.
            directory = None if "$" in named else joined(on_machine(directory), named)
            text = _FOLDER_OPTION.sub(lambda match: " " * len(match[0]), text, count=1)
        found = self._package_at(directory and on_machine(directory))
        if found is None:
            self._unplanned(requests, directory)
            return
        package, folder, is_sure = found
        is_sure &= self._pipeline.has_state
        environment = {**step.environment, **self._exported, **_assignments(text)}
        site = Site(
            package.directory,
            folder,
            environment,
            partial(place_in_step, step, command.span),
            shell.is_conditional,
            self._pipeline.kind == "dockerfile",
            is_sure and not isinstance(step, Start) and not _OTHER_RELEASE(text),
        )
        before = self._state
        plan, fault = self._follow(" " * command.span.start + text, package, site)
        is_conditional, is_tolerated = shell.is_conditional, shell.is_tolerated
        self._commands.append(
            CommandPlan(
                step,
                command.span,
                package,
                site,
                before,
                plan,
                fault,
                is_conditional,
                is_tolerated,
                is_sure,
                self._runner is not None,
            )
        )

    def _follow(self, text: str, package: Package, site: Site) -> tuple[Plan, Fault | None]:
        means, planner = self._means, self._planner.at(package.directory)
        if means.skimmer:
            plan = means.skimmer.plan(planner, text, package, self._runner)
            others = [call.request for call in plan.calls if call.request.verb == "other"]
            self._state = self._state.with_unknown(site.directory)
            for request in others:
                self._unplanned([request], site.directory)
            return plan, None
        machine = Machine(self._state, site, means.binaries, means.files, is_brief=means.is_brief)
        plan = planner.plan_command(
            text, package, runner=self._runner, focus=means.focus, watcher=machine
        )
        machine.finish(plan)
        self._state = machine.state
        return plan, machine.fault

    def _unplanned(self, requests: list[Request], directory: str | None) -> None:
        """A command in a folder whose manifest is not one of the repository's."""
        installing = Installing(
            Site("", on_machine(directory or ANYWHERE)), self._means.binaries.production_names
        )
        for request in requests:
            call = Call(request, self._planner.manager, None, True)
            self._state = installing.after_other(self._state, call)
        if not requests:
            self._state = self._state.after_unreadable("a command in an unknown folder")

    def _package_at(self, directory: str | None) -> tuple[Package, str, bool] | None:
        """As a manager finds it: the package, its folder on the machine, and if that is sure."""
        for folder in folders_up_from(directory) if directory else ():
            found = self._state.tree.find(joined(folder, MANIFEST_NAMES[0]))
            if found is None:
                continue
            source, name = os.path.split(found.origin or "")
            package = (
                self._planner.project.files.package(source) if name in MANIFEST_NAMES else None
            )
            is_readable = package and not package.document.problem
            return (package, folder, found.is_sure) if package and is_readable else None
        return None


def _assignments(text: str, *, is_known: bool = True) -> dict[str, str | None]:
    return {
        name: value.strip("\"'") if is_known and not re.search(r"[$`]", value) else None
        for name, value in _ASSIGNMENT.findall(text)
    }

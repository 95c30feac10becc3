"""Work out who calls a script by name: the scripts of any workspace, and the steps of pipelines."""

from collections.abc import Iterable
from functools import partial

from lclint.pipelines import model
from lclint.pipelines.repository import kind_of, pipelines_of
from lclint.plan.call_graph import calls_other_packages
from lclint.plan.pipeline.commands import commands_of, reach_of
from lclint.plan.planner import Planner
from lclint.plan.selection import names_script
from lclint.plan.trace import Plan
from lclint.project.files import Files, Snapshot
from lclint.project.package import Package
from lclint.shell.actions import SCRIPT_VERBS, Program, Request
from lclint.shell.analysis import Action
from lclint.shell.words import may_start
from lclint.structs import Struct


class Caller(Struct, frozen=True):
    """A call in a script, or in a pipeline's step."""

    request: Request
    # The folders of the packages in which it runs the script; None if it may be any package.
    targets: frozenset[str] | None
    package: Package | None = None
    script: str = ""
    step: model.RunStep | None = None

    @property
    def text(self) -> str:
        """Return the script or step that the request's spans are offsets into."""
        if self.package:
            return self.package.scripts[self.script]
        return self.step.command if self.step else ""


class Callers:
    def __init__(self, planner: Planner, snapshot: Snapshot) -> None:
        self._planner = planner
        self._snapshot = snapshot
        self._files = planner.project.files

    def of(self, package: Package, script: str) -> list[Caller]:
        """Return the calls from scripts and from pipelines."""
        return [*self.in_scripts(package, script), *self.in_pipelines(package, script)]

    def in_scripts(self, package: Package, script: str) -> list[Caller]:
        folders = [package.directory, self._planner.project.directory]
        # A fix may have renamed the script, and its callers with it, since the index was made.
        earlier = self._snapshot.ask(_script_names, self._files, package.directory)
        for name in (script, *(earlier - package.scripts.keys())):
            owners = self._snapshot.ask(Callers._owners_by_target, self, name)
            folders += (*owners.get(package.directory, ()), *owners.get(None, ()))
        owners_now = filter(None, map(self._files.package, dict.fromkeys(folders)))
        found = (each for owner in owners_now for each in self._in_package(owner, script))
        return _reaching(found, package)

    def in_pipelines(self, package: Package, script: str) -> list[Caller]:
        """Return the calls from pipelines. A matrix gives one for each of its variants."""
        pipelines = pipelines_of(self._planner.project)
        paths = pipelines.paths(self._planner.project.directory, package.directory)
        by_path = partial(self._files.memo.ask, Callers._in_file, self, script)
        return _reaching((each for path in paths for each in by_path(path)), package)

    def _owners_by_target(self, script: str) -> dict[str | None, list[str]]:
        """Return, for each package's folder, the other members that call its script."""
        found: dict[str | None, list[str]] = {}
        for member in self._snapshot.ask(Callers._far_reaching_members, self):
            for caller in self._in_package(member, script):
                for target in (None,) if caller.targets is None else caller.targets:
                    found.setdefault(target, []).append(member.directory)
        return found

    def _far_reaching_members(self) -> list[Package]:
        planner = self._planner
        return [each for each in planner.project.members() if calls_other_packages(planner, each)]

    def _in_package(self, owner: Package, script: str) -> list[Caller]:
        return self._files.memo.ask(Callers._find_in_package, self, owner, script)

    def _find_in_package(self, owner: Package, script: str) -> list[Caller]:
        planner = self._planner
        return [
            Caller(request, targets, owner, name)
            for name, text in owner.scripts.items()
            if planner.may_call_scripts(text)
            and _may_name(planner.analyse(text).all_actions(), script)
            for request, targets in _calls(planner.direct_calls(owner, name), script)
        ]

    def _in_file(self, script: str, path: str) -> list[Caller]:
        planner, pipelines = self._planner, pipelines_of(self._planner.project)
        words = planner.tools.calling_words
        if kind_of(path) == "commands" and not may_start(pipelines.text(path), words):
            return []
        # Only a CI job tells for sure in which folder a command starts.
        return [
            Caller(request, targets if targets or pipeline.has_state else None, step=command.step)
            for pipeline in pipelines.read(path)
            for command in commands_of(planner, pipeline)
            if command.calls_scripts and _may_name(command.actions, script)
            for request, targets in _calls(reach_of(planner, command, follows_calls=False), script)
        ]


def _script_names(files: Files, directory: str) -> set[str]:
    package = files.package(directory)
    return set(package.scripts) if package else set()


def _reaching(callers: Iterable[Caller], package: Package) -> list[Caller]:
    return [each for each in callers if each.targets is None or package.directory in each.targets]


def _may_name(actions: Iterable[Action], script: str) -> bool:
    for action in actions:
        if isinstance(action, Request):
            if action.is_pattern or script in (action.script, action.built_in, *action.arguments):
                return True
        elif isinstance(action, Program) and action.name == "wireit":
            return True
    return False


def _calls(plan: Plan, script: str) -> list[tuple[Request, frozenset[str] | None]]:
    """Return each of the plan's own calls to the script, with the folders that it reaches."""
    reached: dict[Request, set[str] | None] = {}
    for call in plan.calls:
        request = call.request
        is_unfollowed = request.verb in SCRIPT_VERBS and call.invocation is None
        if is_unfollowed and names_script(request, script):
            reached[request] = None
    for call, package in plan.targets:
        if call.request.verb in SCRIPT_VERBS and names_script(call.request, script):
            folders = reached[call.request] = reached.get(call.request) or set()
            folders.update([package.directory] if script in package.scripts else ())
    return [
        (request, None if each is None else frozenset(each)) for request, each in reached.items()
    ]

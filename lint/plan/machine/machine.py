"""Follows a plan as it is made, keeps the state up to date, and fails what cannot work."""

import os

from lclint.plan.flow import Shell, Status
from lclint.plan.machine.binaries import Binaries, dependency_behind
from lclint.plan.machine.faults import Fault, hook_of
from lclint.plan.machine.inputs import needs_of
from lclint.plan.machine.installing import Installing
from lclint.plan.machine.repository_files import RepositoryFiles
from lclint.plan.machine.site import Site
from lclint.plan.machine.state import EVERYTHING, State
from lclint.plan.machine.traces import Invocation, after_program
from lclint.plan.machine.tree import Found
from lclint.plan.schedule import FETCH, Job, Milestone, Runner
from lclint.plan.trace import Call, Plan, Run
from lclint.plan.watcher import Watcher
from lclint.project.files import is_within, relative, resolve
from lclint.project.package import Package
from lclint.regex import Regex
from lclint.shell.tools import Effect
from lclint.structs import replace

_EARLY_EXIT = Regex(r"\|\|\s*(?:\{[^}]*)?exit\b")
_MOST_CHANGES = 30  # that one command's scripts make to the files; each slows every look-up
_MOST_WORKSPACES = 20
_NO_FAILURE = ("true", "false", ":", "echo")


class Machine(Watcher):
    """Serves one plan. Call `finish` with that plan."""

    def __init__(
        self,
        state: State,
        site: Site,
        binaries: Binaries,
        files: RepositoryFiles,
        *,
        is_brief: bool = False,
    ) -> None:
        """With `is_brief`, a script that runs in many workspaces counts as unreadable."""
        self.state = state
        self.fault: Fault | None = None
        self._is_brief = is_brief
        self._site = site
        self._binaries = binaries
        self._resolver = binaries.resolver
        self._files = files
        self._installing = Installing(site, binaries.production_names)
        self._unfollowed: Call | None = None
        self._is_sure = site.is_sure
        self._built = dict.fromkeys(state.built)
        self._most_layers = len(state.tree.layers) + _MOST_CHANGES
        # In a whole checkout with everything installed, only hooks are worth the cost.
        self._checks_all_scripts = site.is_image or state.installed(site.directory) != "all"

    def finish(self, plan: Plan) -> Plan:
        self._settle()
        self.state = replace(self.state, built=tuple(self._built))
        if plan.outcome != "fails":
            self.fault = None
        elif self.fault:
            plan.failure = self.fault.describe()
        if plan.outcome != "ok" or plan.cut_off:  # what the rest would have done is not known
            self.state = self.state.with_unknown(self._site.directory)
        return plan

    def request(self, call: Call, shell: Shell) -> None:
        self._settle()
        self._unfollowed = call

    def _settle(self) -> None:
        """A call that starts no job still changes the machine."""
        if call := self._unfollowed:
            self._unfollowed = None
            self.state = self._installing.after_other(self.state, call)

    def follows(self, call: Call, picked: list[Package]) -> bool:
        if not self._is_brief or len(picked) <= _MOST_WORKSPACES:
            return True
        self._unfollowed, self._is_sure = None, False
        state = self.state.after_unreadable(call.request.script)
        self.state = replace(state, ran=state.ran | {EVERYTHING})
        return False

    def begin(self, call: Call, runner: Runner, job: Job) -> None:
        self._unfollowed = None
        self.state, is_sure = self._installing.begin(self.state, call, runner, job)
        self._is_sure &= is_sure

    def work(self, call: Call, job: Job, milestone: Milestone) -> bool:
        if milestone != FETCH:
            return True
        self.state, lost = self._installing.fetch(self.state, call, job)
        if lost and self._is_sure and not call.is_tolerated:
            self.fault = Fault("approvals", os.path.basename(lost), path=lost)
            return False
        return True

    def has_script(self, job: Job, package: Package, script: str) -> bool:
        if script in self.state.deleted_scripts:
            return False
        found = self._find(package.document.path)
        if found is None or found.origin not in (None, package.document.path):
            return False
        if package is not job.package and job.installer.name == "pnpm":
            listing = resolve(job.project.directory, "pnpm-workspace.yaml")
            if job.project.workspaces and not self._find(listing):
                return False
        if script not in package.scripts and script == "install":
            return bool(self._find(resolve(package.directory, "binding.gyp")))
        return True

    def _find(self, path: str) -> Found | None:
        return self.state.tree.find(self._site.on_machine(path))

    def program(self, run: Run) -> Status:
        self._settle()
        program, step = run.program, run.step
        fault = self._fault(run) if step.script and self._is_certain(run) else None
        if fault:
            self.fault = self.fault if run.is_tolerated else fault
            return False
        effect = self._resolver.tools.effect(program)
        own = replace(program, is_fetched=False)
        invocation = Invocation(
            program,
            effect,
            run.directory and self._site.on_machine(run.directory),
            step.command,
            bool(step.script),
            effect is Effect.UNKNOWN and bool(dependency_behind(own, step.package, self._resolver)),
            run.is_conditional or self._site.is_conditional,
            run.writes_file,
        )
        if len(self.state.tree.layers) < self._most_layers:
            self.state = after_program(self.state, invocation)
        else:
            self.state, self._is_sure = self.state.with_unknown(self._site.directory), False
        if effect is Effect.BUILD:
            self._built[step.package.name] = None
        # A program whose failure is caught is often a test, such as `node guard.js || exit 0`.
        is_test = run.is_tolerated and not program.is_wrapper and program.name not in _NO_FAILURE
        return None if is_test else True

    def _is_certain(self, run: Run) -> bool:
        """Whether the program starts, from a manifest that is as the repository has it."""
        if run.is_conditional or not self._is_sure:
            return False
        if not self._checks_all_scripts and hook_of(run) is None:
            return False
        start = run.program.span.start
        for step in reversed(run.step.chain()):
            found = self._find(step.package.document.path)
            if not (found and found.is_sure) or _EARLY_EXIT.search(step.command[:start]):
                return False
            start = step.call.request.span.start if step.call else 0
        return True

    def _fault(self, run: Run) -> Fault | None:
        package, path = run.step.package, self._site.environment.get("PATH", "")
        if path is not None and not any("PATH=" in each.command for each in run.step.chain()):
            directory = self._site.on_machine(package.directory)
            absence = self._binaries.absence(run.program, package, directory, self.state, path)
            # An image that does not install may be built from a folder in which someone has.
            first = run.step.outermost.call
            is_fresh = not self._site.is_image or (
                first and first.request.verb in ("install", "ci")
            )
            if absence and (absence.modules or is_fresh):
                dependency, modules, is_assumed = absence
                return Fault("tool", dependency, run, "", modules, is_assumed)
        return self._missing_file(run, run.directory) if run.directory else None

    def _missing_file(self, run: Run, directory: str) -> Fault | None:
        for need in needs_of(run.program, directory, self._resolver.project.files):
            paths = [resolve(directory, each) for each in need.paths]
            # Looking on the machine costs most, and a tool's default may well exist nowhere.
            if not (need.is_named or any(map(self._files.exists, paths))):
                continue
            names = map(os.path.basename, paths)
            if any(map(self._find, paths)) or not self.state.named.isdisjoint(names):
                continue
            if tracked := next(filter(self._files.is_tracked, paths), None):
                return Fault("file", relative(directory, tracked), run, tracked)
            is_in_clone = is_within(self._files.top, paths[0])
            is_own = is_in_clone and "node_modules" not in need.paths[0]
            if need.is_named and is_own and not self._site.is_image and self._files.is_clone:
                return Fault("file", need.paths[0], run, paths[0])
        return None

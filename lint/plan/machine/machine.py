"""Follow a plan as it is made, keep the state up to date, and fail what cannot work."""

import os
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache

from lclint.plan.effects import effect_of, writes_of
from lclint.plan.flow import Status
from lclint.plan.machine.binaries import Binaries, dependency_behind
from lclint.plan.machine.faults import UNLESS, Fault, hook_of
from lclint.plan.machine.inputs import needs_of
from lclint.plan.machine.install_inputs import forgotten_workspace
from lclint.plan.machine.installing import Installing, names_scripts_switch
from lclint.plan.machine.state import Launch, State
from lclint.plan.machine.traces import Started, after_program
from lclint.plan.machine.tree import FarFetched, Found
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import FETCH, Invocation, Milestone, Runner
from lclint.plan.trace import Call, Plan, Run, Step
from lclint.plan.watcher import Watcher
from lclint.project.checkout import MODULES, is_output
from lclint.project.package import Package
from lclint.project.paths import is_within, relative, resolve
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.shell.parser import parse
from lclint.shell.syntax import Command, Group
from lclint.shell.tools import Effect, Writes
from lclint.structs import replace

_MOST_CHANGES = 30  # that one command's scripts make to the files; each slows every look-up
_GENERATED = Regex(r"(?i)(?:^|[/._-])gen(?:erated)?(?:$|[/._-])").search
_BOUNDED = (Writes.ASIDE, Writes.OUTPUT, Writes.COMMIT)
_NO_FAILURE = ("true", "false", ":", "echo")


class Machine(Watcher):
    """The machine on which one plan runs. Call `finish` with that plan."""

    def __init__(
        self,
        state: State,
        launch: Launch,
        binaries: Binaries,
        locate: Callable[[], Place | None] = lambda: None,
    ) -> None:
        """`locate` gives the command's place, which an unusual install leaves in the state."""
        self.state = self._start = state
        self.fault: Fault | None = None
        self.installing = Installing(launch, locate)
        self._site = launch
        self._binaries = binaries
        self._resolver = binaries.resolver
        self._checkout = binaries.resolver.project.checkout
        self._unfollowed: Call | None = None
        self._is_sure = launch.is_sure
        self._built: dict[str, None] = {}
        self._most_layers = len(state.tree.layers) + _MOST_CHANGES

    @cached_property
    def _checks_all_scripts(self) -> bool:
        """True unless this is a whole checkout with all installed, where only hooks are checked."""
        return self._site.is_image or self._start.installed(self._site.directory) != "all"

    def finish(self, plan: Plan) -> Plan:
        self._settle()
        if self._built:
            built = dict.fromkeys(self.state.built) | self._built
            self.state = replace(self.state, built=tuple(built))
        if plan.outcome != "fails":
            self.fault = None
        elif self.fault:
            plan.failure = self.fault.describe()
        # What the rest of a broken call would have done is not known.
        if plan.calls and (plan.outcome != "ok" or plan.cut_off):
            self.state = self.state.with_unknown(self._site.directory)
        return plan

    def request(self, call: Call) -> None:
        self._settle()
        self._unfollowed = call

    def _settle(self) -> None:
        """Apply a call that starts no invocation, since it still changes the machine."""
        if call := self._unfollowed:
            self._unfollowed = None
            self.state = self.installing.after_other(self.state, call)

    def begin(self, call: Call, runner: Runner, invocation: Invocation) -> None:
        self._unfollowed = None
        self.state, is_sure = self.installing.begin(self.state, call, runner, invocation)
        self._is_sure &= is_sure

    def work(self, call: Call, invocation: Invocation, milestone: Milestone) -> bool:
        if milestone != FETCH:
            return True
        absent = self.installing.absent_input(self.state, call, invocation)
        self.state, lost = self.installing.fetch(self.state, call, invocation)
        if lost and self._is_sure and not call.is_tolerated:
            self.fault = Fault("approvals", os.path.basename(lost), path=lost)
            return False
        self.fault = absent or self.fault
        return absent is None

    def has_script(self, invocation: Invocation, package: Package, script: str) -> bool:
        if script in self.state.deleted_scripts:
            return False
        found = self._find(package.document.path)
        if found is None or found.origin not in (None, package.document.path):
            return False
        listing = (
            invocation.installer.WORKSPACE_FILE if isinstance(invocation.installer, Manager) else ""
        )
        is_member = package is not invocation.package and invocation.project.workspaces
        if listing and is_member and not self._find(resolve(invocation.project.directory, listing)):
            return False
        if script not in package.scripts and script == "install":
            return bool(self._find(resolve(package.directory, "binding.gyp")))
        return True

    def may_have_switched_scripts(self) -> bool:
        return names_scripts_switch(self.state.named)

    def has_file(self, path: str) -> bool:
        return self._find(path) is not None

    def _find(self, path: str) -> Found | None:
        return self.state.tree.find(self._site.on_machine(path))

    def program(self, run: Run) -> Status:
        self._settle()
        program, step = run.program, run.step
        is_certain = self._is_sure and step.script and not run.is_conditional
        is_checked = is_certain and (hook_of(run) or self._checks_all_scripts)
        manifest = is_checked and self._find(step.package.document.path)
        fault = self._fault(run) if manifest and manifest.is_sure else None
        if fault and self.surely_reaches(step, program.span.start):
            self.fault = self.fault if run.is_tolerated else fault
            return False
        self._start_program(run)
        # A program whose failure is caught is often a test, such as `node guard.js || exit 0`.
        is_test = run.is_tolerated and not program.is_wrapper and program.name not in _NO_FAILURE
        return None if is_test else True

    def _start_program(self, run: Run) -> None:
        resolver, package = self._resolver, run.step.package
        writes, effect = writes_of(resolver, run), resolver.tools.effect(run.program)
        is_known = effect not in (Effect.UNKNOWN, Effect.CONTRIBUTOR) or writes in _BOUNDED
        is_tool = is_known or (effect is Effect.UNKNOWN and self._is_packaged(run))
        directory = run.directory and self._site.on_machine(run.directory)
        is_conditional = run.is_conditional or self._site.is_conditional
        project = resolver.projects.of(package.directory)
        started = Started(run, effect, writes, directory, is_tool, is_conditional, project)
        if len(self.state.tree.layers) < self._most_layers:
            self.state = after_program(self.state, started)
        else:
            self.state, self._is_sure = self.state.with_unknown(self._site.directory), False
        if effect is Effect.BUILD and package.data and self._is_build(run):
            self._built[package.name] = None

    def _is_build(self, run: Run) -> bool:
        """True for a build of the package, and not for a generator of its sources."""
        is_generator = writes_of(self._resolver, run) in (Writes.SOURCES, Writes.UNKNOWN)
        return effect_of(self._resolver, run) is Effect.BUILD and not is_generator

    def _is_packaged(self, run: Run) -> bool:
        if run.program.is_fetched and run.step.script:
            return True
        local = replace(run.program, is_fetched=False)
        return dependency_behind(local, run.step.package, self._resolver) is not None

    def surely_reaches(self, script: Step, start: int) -> bool:
        """True unless a setting, an edited manifest or a guard may stop a script earlier."""
        if not self._is_sure:
            return False
        for step in reversed(script.chain()):
            found = self._find(step.package.document.path)
            if not (found and found.is_sure) or _first_exit(step.command) <= start:
                return False
            start = step.call.request.span.start if step.call else 0
        return True

    def _fault(self, run: Run) -> Fault | None:
        package, path = run.step.package, run.environment.get("PATH", "")
        if path is not None:
            directory = self._site.on_machine(package.directory)
            absence = self._binaries.absence(run.program, package, directory, self.state, path)
            # An image that does not install may be built from a folder in which someone has.
            is_fresh = not self._site.is_image or _is_in_install(run)
            if absence and (absence.modules or is_fresh):
                dependency, modules, assumptions = absence
                return Fault("tool", dependency, run, "", modules, assumptions)
        missing = self._missing_file(run, run.directory) if run.directory else None
        if missing or not self._site.is_image or not self._is_build(run):
            return missing
        project, manager = self._resolver.project, self._resolver.manager
        return forgotten_workspace(run, self.state, self._start, self._site, project, manager)

    def _missing_file(self, run: Run, directory: str) -> Fault | None:
        files = self._checkout.files
        for need in files.layout.ask(needs_of, run.program, directory, files):
            # Only a whole clone shows that a named file exists nowhere. A tool's default need not.
            is_whole = need.is_named and self._checkout.is_clone and not self._site.is_image
            places = (resolve(directory, each) for each in need.paths)
            doubts = self._far_fetched_ways_to(places) if need.exists or is_whole else None
            if doubts is None:
                continue
            paths = [resolve(directory, each) for each in need.paths]
            if not self.state.named.isdisjoint(map(os.path.basename, paths)):
                continue
            if tracked := next(filter(self._checkout.is_tracked, paths), None):
                name = relative(directory, tracked)
                if doubts and self._is_to_be_expected(tracked, doubts, run):
                    continue
                assumptions = tuple(UNLESS[each] for each in FarFetched if each in doubts)
                return Fault("file", name, run, tracked, assumptions=assumptions)
            is_in_clone = is_within(self._checkout.top, paths[0])
            is_own = is_in_clone and MODULES not in need.paths[0].split("/")
            if is_own and is_whole and not doubts:
                return Fault("file", need.paths[0], run, paths[0])
        return None

    def _far_fetched_ways_to(self, paths: Iterable[str]) -> set[FarFetched] | None:
        """Return the ways in which one of the paths may be there, or None if any is likely."""
        ways = set()
        for found in filter(None, map(self._find, paths)):
            if found.only_if is None:
                return None
            ways.add(found.only_if)
        return ways

    def _is_to_be_expected(self, path: str, doubts: set[FarFetched], run: Run) -> bool:
        """True if a tracked file may well be there, although nothing has copied it."""
        # An image that runs a script on files that it has not copied starts from one that has them.
        if FarFetched.IN_BASE_IMAGE in doubts and not _is_in_install(run):
            return True
        inside = relative(self._checkout.top, path)
        *folders, name = inside.split("/")
        stem = os.path.splitext(name)[0]
        words = {name, f"{name}/", f"{stem}.ts", *(f"{each}/" for each in folders)}
        if _GENERATED(inside) or is_output(inside) or self.state.mentions(*words):
            return True
        source = os.path.splitext(path)[0] + ".ts"
        return source != path and self._checkout.files.exists(source)


def _is_in_install(run: Run) -> bool:
    first = run.step.outermost.call
    return first is not None and first.request.verb in ("install", "ci")


@lru_cache(maxsize=1024)
def _first_exit(text: str) -> int:
    """Return where a guard such as `node check.js || exit 0` ends, or else where the text does."""
    for node in (link.node for link in parse(text).links if link.operator == "||"):
        inside = [each.node for each in node.body] if isinstance(node, Group) else [node]
        commands = (each for each in inside if isinstance(each, Command))
        if any(each.words and each.words[0].text == "exit" for each in commands):
            return node.span.end
    return len(text) + 1

"""A way in which a release may be made, as the events that a walk of its commands gives."""

from collections.abc import Callable, Iterator

from lclint.memo import Answer, Memo
from lclint.pipelines.model import UNKNOWN_WORD, Opaque, Pipeline, Run
from lclint.pipelines.repository import pipelines_of
from lclint.plan import trace
from lclint.plan.flow import Flow, Shell, Status
from lclint.plan.planner import Planner
from lclint.plan.schedule import PACK, Job, Milestone, Runner
from lclint.plan.watcher import Watcher
from lclint.project.document import Document
from lclint.project.files import is_within, join, resolve
from lclint.project.package import Package
from lclint.project.source import Source
from lclint.shell.actions import Program
from lclint.shell.analysis import Inner
from lclint.structs import Struct, replace

_SHELLS = ("sh", "bash", "zsh", "source", ".")
_MOST_SHELL_SCRIPTS = 20  # for one step


class ManagerCall(Struct, eq=False):
    """A call to a manager. It has no job where the walk cannot follow it."""

    call: trace.Call
    directory: str | None
    run: Run  # whose text holds the call, or the call that leads to it
    job: Job | None = None
    runner: Runner | None = None


class Packed(Struct, frozen=True):
    package: Package | None


class Unread(Struct, frozen=True):
    """Work that we cannot follow."""

    name: str = ""


Event = ManagerCall | trace.Run | Packed | Unread


class Route:
    def __init__(
        self, planner: Planner, pipeline: Pipeline, releasing_steps: set[int], script: str = ""
    ) -> None:
        self.planner = planner
        self.pipeline = pipeline
        self.releasing_steps = releasing_steps  # those whose words say that they may release
        self.script = script  # where the route is a script that a person runs
        self.top = pipelines_of(planner.project).top
        self._memo = Memo()
        self._folders: dict[int, str | None] = {}

    def events(self, index: int, package: Package | None = None) -> list[Event]:
        """Of one step. A command for all workspaces is followed into `package` alone."""
        shared, reaches_members = self._shared_walk(index)
        return self._walk(index, package)[0] if package and reaches_members else shared

    def is_for_members(self, index: int) -> bool:
        return self._shared_walk(index)[1]

    def remember(self, question: Callable[..., Answer], *arguments: object) -> Answer:
        """A fix does not renew the answer: none changes who publishes."""
        return self._memo.ask(question, self, *arguments)

    def _shared_walk(self, index: int) -> tuple[list[Event], bool]:
        return self.planner.project.files.memo.ask(Route._walk, self, index, None)

    def _walk(self, index: int, package: Package | None) -> tuple[list[Event], bool]:
        step = self.pipeline.steps[index]
        if isinstance(step, Run):
            recorder = _Recorder(self.planner, [package] if package else [], step)
            recorder.walk(step, self._folder(index, step))
            return recorder.events, recorder.reaches_members
        if isinstance(step, Opaque) and "files" in step.changes:
            return [Unread(step.name)], False
        return [], False

    def _folder(self, index: int, run: Run) -> str | None:
        if run.continues_shell and not self._folders:
            shell = Shell(None)
            for position, step in enumerate(self.pipeline.steps):
                if isinstance(step, Run):
                    shell = Shell(shell.directory if step.continues_shell else step.directory)
                    self._folders[position] = shell.directory
                    analysis = self.planner.analyse(step.command)
                    Flow(analysis, lambda *_: True, every_branch=False).run(shell)
        return self._folders.get(index, run.directory)


def _is_for_members(runner: Runner, job: Job) -> bool:
    is_install = job.request.verb in ("install", "ci", "add", "rebuild")
    selection = job.request.selection
    # A manager's filter is looked up in the whole project, so the shared walk has its picks.
    is_filtered = selection and selection.include and selection.syntax in ("npm", "pnpm")
    is_wide = (
        (selection and not is_filtered)
        or is_install
        or runner.name in ("lerna", "changeset", "rush")
    )
    return bool(is_wide and job.project.workspaces)


class _Recorder(Watcher):
    def __init__(self, planner: Planner, focus: list[Package], run: Run) -> None:
        self.events: list[Event] = []
        self.reaches_members = False
        self._planner = planner
        self._focus = focus
        self._run = run
        self._environment = {name.lower(): value for name, value in run.environment.items()}
        self._scripts: list[str] = []
        self._nowhere = join(planner.project.directory, UNKNOWN_WORD)

    def walk(self, run: Run, directory: str | None) -> None:
        folder, outer = directory or self._nowhere, self._run
        nearest = self._planner.projects.nearest(folder) if directory else None
        planner = self._planner.at(nearest[0].directory) if nearest else self._planner
        package = planner.project.files.package(folder) or Package(
            folder, Document(join(folder, "package.json"), Source("{}"))
        )
        self._run, start = run, len(self.events)
        plan = planner.plan_command(
            run.command, package, focus=self._focus, every_branch=True, watcher=self
        )
        texts = {run.command, *(step.command for step in plan.steps)}
        analyses = [planner.analyse(text) for text in texts]
        actions = (action for analysis in analyses for action in analysis.all_actions())
        # Such as `pnpm -r exec`, which is no job.
        self.reaches_members |= any(isinstance(each, Inner) and each.where for each in actions)
        # A step that calls a script that is not there never comes to publish.
        is_broken = any(
            each.call.request.runner == "npm"
            for each in plan.missing
            if not each.call.request.if_present
        )
        if plan.cut_off or is_broken or not all(analysis.is_parsed for analysis in analyses):
            self.events.insert(start, Unread(run.command if "publish" in run.command else ""))
        self._run = outer

    def _known(self, directory: str | None) -> str | None:
        return None if directory is None or is_within(self._nowhere, directory) else directory

    def request(self, call: trace.Call, shell: Shell) -> None:
        self.events.append(ManagerCall(call, self._known(shell.directory), self._run))

    def begin(self, call: trace.Call, runner: Runner, job: Job) -> None:
        setting = self._environment.get("npm_config_ignore_scripts")
        if setting and job.request.ignore_scripts is None and runner.name in ("npm", "pnpm"):
            job.scripts_off = "`npm_config_ignore_scripts`" if setting == "true" else ""
        self.reaches_members |= _is_for_members(runner, job)
        last = self.events[-1] if self.events else None
        if isinstance(last, ManagerCall) and last.job is None:
            last.job, last.runner = job, runner

    def work(self, call: trace.Call, job: Job, milestone: Milestone) -> bool:
        if milestone == PACK:
            self.events.append(Packed(job.package))
        return True

    def program(self, run: trace.Run) -> Status:
        run = replace(run, directory=self._known(run.directory))
        scripts = list(self._shell_script(run.program, run.directory))
        if not scripts:
            self.events.append(run)
        for script in scripts:
            self.walk(script, run.directory)
        return True

    def _shell_script(self, program: Program, directory: str | None) -> Iterator[Run]:
        words = program.arguments if program.name in _SHELLS else (program.name,)
        name = next((word for word in words if not word.startswith("-")), "")
        if directory is None or program.is_wrapper or not ("/" in name or name.endswith(".sh")):
            return
        path = resolve(directory, name)
        is_new = path not in self._scripts and len(self._scripts) < _MOST_SHELL_SCRIPTS
        if is_new and (script := pipelines_of(self._planner.project).shell_script(path)):
            self._scripts.append(path)
            yield from script.runs

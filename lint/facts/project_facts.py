"""Hold all that is concluded about one project, each part worked out when it is first asked for."""

from collections.abc import Callable, Hashable
from functools import cached_property, partial

from lclint.facts.callers import Callers
from lclint.facts.installer import Choices, Installer, detect_installer
from lclint.facts.publication import Publication, publication
from lclint.facts.release.releases import Publisher, Releases
from lclint.memo import Answer
from lclint.plan.managers import VersionMatch
from lclint.plan.pipeline.managers import planner_on
from lclint.plan.planner import Planner
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Runner
from lclint.project.files import Snapshot
from lclint.project.lockfiles.graph import Graph
from lclint.project.lockfiles.loading import readable_graph
from lclint.project.package import Package
from lclint.project.project import Project, Projects
from lclint.shell.actions import Request
from lclint.structs import replace

_DETECT_ALL = Choices()


class Facts:
    def __init__(
        self,
        projects: Projects,
        project: Project,
        choices: Choices = _DETECT_ALL,
        snapshot: Snapshot | None = None,
    ) -> None:
        self.projects = projects
        self.project = project
        self.choices = choices
        self.snapshot = snapshot or projects.files.snapshot()
        self._detect = partial(self.snapshot.ask, detect_installer)

    def remember(self, question: Callable[..., Answer], *arguments: Hashable) -> Answer:
        """Return `question(self, *arguments)` for the files as they were when this was made."""
        return self.snapshot.ask(question, self, *arguments)

    def remember_until_changed(
        self, question: Callable[..., Answer], *arguments: Hashable
    ) -> Answer:
        """Answer a question once for each state of the files."""
        return self.project.files.memo.ask(question, self, *arguments)

    @cached_property
    def installer(self) -> Installer:
        chosen = self.choices.installer
        if chosen is None:
            return self._detect(self.project)
        return Installer(
            chosen.manager, (chosen.manager,), self.choices.file or "--pm", chosen.note
        )

    @cached_property
    def planner(self) -> Planner:
        return Planner(
            self.projects,
            self.project,
            self.installer.manager,
            self._shown_manager,
            lambda directory: self.at(directory).planner,
            self.choices.tools,
            is_assumed=self.installer.is_assumed,
            is_pinned=len({each.id for each in self.installer.candidates}) == 1,
            is_chosen=self.choices.installer is not None,
        )

    @cached_property
    def callers(self) -> Callers:
        return Callers(self.planner, self.snapshot)

    def _shown_manager(self, project: Project) -> Manager | None:
        detected = self._detect(project)
        return None if detected.is_assumed else detected.manager

    def under(self, manager: Manager) -> "Facts":
        """Return the facts that would hold if `manager` installed and published the project."""
        choices = replace(
            self.choices, installer=VersionMatch(manager, (manager,)), publisher=manager
        )
        return self.snapshot.ask(Facts, self.projects, self.project, choices, self.snapshot)

    def at(self, directory: str) -> "Facts":
        """Return the facts of the project that the folder belongs to."""
        project = self.projects.of(directory)
        if project is self.project:
            return self
        choices = Choices(tools=self.choices.tools)
        return self.snapshot.ask(Facts, self.projects, project, choices, self.snapshot)

    def publisher(self, package: Package | None) -> Publisher:
        if self.choices.publisher:
            return Publisher(self.choices.publisher, "the publisher setting")
        return self.releases.publisher(package)

    def publication(self, package: Package) -> Publication:
        return publication(self.releases, package, self.installer)

    @cached_property
    def releases(self) -> Releases:
        return Releases(self.planner, self.snapshot)

    @cached_property
    def lockfile(self) -> Graph | None:
        """Return the graph of the installer's lockfile, or None if it cannot be read."""
        return readable_graph(self.project, self.installer.manager.name)

    def runner_of(self, verb: str, package: Package) -> Runner:
        if verb not in ("publish", "version"):
            return self.installer.manager
        publisher = self.publisher(package).runner
        fires_none = verb == "version" and publisher.name == "changeset"
        return self.installer.manager if fires_none else publisher

    def command_for(self, verb: str, package: Package) -> tuple[Request, Package | None, Runner]:
        """Return the arguments of `plan` for the way that people run `verb` for this package."""
        return Request(verb), self.planner.run_from(verb, package), self.runner_of(verb, package)

    def hooks(self, verb: str, package: Package, *, usual: bool = False) -> list[str]:
        """Return the hooks that `verb` fires, under whatever runs it in this project."""
        release = self.publisher(package).release if verb == "publish" else None
        planner = self.planner
        if release:
            planner = planner_on(planner, release.packing.procedure.pipeline)
        return planner.hooks(verb, package, self.runner_of(verb, package), usual=usual)

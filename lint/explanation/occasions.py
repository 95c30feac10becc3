"""Plan all that runs in one revision: the installs, the release, the hooks and the pipelines."""

from collections.abc import Callable, Container, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from lclint.data import names_in
from lclint.errors import LclintError
from lclint.explanation.answer import explain
from lclint.explanation.change_records import Occasion
from lclint.explanation.pipelines import abridged, masked_for, noun_for
from lclint.explanation.question import FactSource, Question
from lclint.explanation.script_changes import Activity, ScriptKey, Words, is_hook, unmoved
from lclint.explanation.words import is_private_root
from lclint.facts.pipelines import own_commands, paths_around, pipeline_plans
from lclint.facts.project_facts import Facts
from lclint.facts.stripping import is_stripped
from lclint.facts.user_commands import UserCommand, plan_user_command
from lclint.pipelines.model import OpaqueStep
from lclint.pipelines.repository import pipelines_of
from lclint.plan.comparison import ProgramRun, task_of
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.managers import match_version
from lclint.plan.pipeline.commands import commands_of
from lclint.plan.pipeline.conditions import excludes
from lclint.plan.pipeline.plans import CommandPlan, PipelinePlan
from lclint.plan.schedule import INSTALL_HOOKS, Consumer
from lclint.plan.trace import Plan
from lclint.project.package import Package
from lclint.project.project import SETTINGS_FILES
from lclint.project.secrets import masked
from lclint.shell.actions import Program, Request


class Address(NamedTuple):
    """What names an occasion in both revisions."""

    occasion: Occasion
    path: str  # today's, of a package's folder or a pipeline's file
    name: str = ""  # of a script, a command or a job


class Standpoint:
    """A revision as it is seen from one folder."""

    def __init__(self, source: FactSource, directory: str) -> None:
        self.cwd = directory
        self.files = source.files
        self.facts_at = source.facts_at

    def here(self) -> tuple[Facts, Package | None]:
        facts = self.facts_at(self.cwd)
        found = facts.projects.nearest(self.cwd)
        if found is None:
            raise LclintError("no package.json found in this folder or above it")
        return facts, found[1]


class Occasions:
    """The activities of one revision.

    `today` says where one of its paths is in the working tree, and `root_today` where a project is.
    """

    def __init__(
        self,
        source: FactSource,
        today: Callable[..., str] = unmoved,
        root_today: Callable[[str], str] = str,
    ) -> None:
        self.activities: dict[Address, Activity] = {}
        self.names: dict[Address, str] = {}  # of the package that an occasion is for
        self.projects: dict[str, Facts] = {}  # by today's folder
        self.packages: dict[str, Package] = {}  # by today's folder
        self.unreadable: set[str] = set()
        self._source = source
        self.today = today
        self._root_today = root_today

    def add_packages(self, folders: Iterable[str]) -> None:
        """Plan the packages in these folders, and the projects that they belong to."""
        for folder in sorted(folders, key=self.today):
            facts, package = self._source.facts_at(folder), self._source.files.package(folder)
            root = facts.project.directory
            if self._root_today(root) not in self.projects:
                self._add_project(self._source.facts_at(root))
            if package and package.document.problem:
                self.unreadable.add(package.document.path)
            elif package:
                self._add_package(facts, package)

    def add_hooks(self, folder: str, script: str) -> None:
        """Plan a script with its hooks, so that work that moves between them is seen."""
        if (package := self.packages.get(folder)) and script in package.scripts:
            facts = self._source.facts_at(package.directory)
            plan = plan_user_command(facts, package, UserCommand("run", script))
            fails_in_hook = bool(plan.steps) and is_hook(plan.steps[-1])
            self._of_package("hooks", package, script).add(facts, plan, is_decisive=fails_in_hook)

    def add_versioning(self, in_jobs: Container[ScriptKey]) -> None:
        """Plan the hooks of `version`, but for those that a job runs by name."""
        hooks = lifecycle_hooks("version") - lifecycle_hooks("publish")
        for folder, package in self.packages.items():
            if not hooks.isdisjoint(package.scripts):
                facts = self._source.facts_at(package.directory)
                plan = plan_user_command(facts, package, UserCommand("version"))
                own = {e for e in plan.steps if e.outermost.package.directory == package.directory}
                own = {each for each in own if (folder, each.outermost.script) not in in_jobs}
                activity = self._of_package("release", package, "version")
                activity.add(facts, plan, keeps=own.__contains__)

    def add_release_script(self, folder: str, script: str) -> None:
        """Plan a script with which a person makes the project's release."""
        facts = self.projects.get(folder)
        if facts and (root := facts.project.root) and script in root.scripts:
            plan = plan_user_command(facts, root, UserCommand("run", script))
            self._of_project("release", facts, "script").add(facts, plan, is_decisive=False)

    def add_job(self, facts: Facts, plan: PipelinePlan, commands: Iterable[CommandPlan]) -> None:
        path = plan.pipeline.document.path
        job = self._at(Address(noun_for(path), self.today(path), plan.pipeline.name))
        job.own.update(_outside_scripts(facts, plan))
        job.unread.update(map(masked, plan.state.unread))
        in_variants = {each.task for each in job.work}
        done: dict[CommandPlan, list[ProgramRun]] = {}
        for each in commands:
            mask = partial(masked_for, each.command.step.environment)
            seen = in_variants.union(*(done[e] for e in done if _are_exclusive(e, each)))
            add = partial(job.add, facts, each.plan, mask=mask, state=each.state)
            done[each] = add(is_decisive=each.fails, without=seen)

    def _of_package(self, occasion: Occasion, package: Package, name: str = "") -> Activity:
        address = Address(occasion, self.today(package.directory), name)
        self.names[address] = package.name
        return self._at(address)

    def _of_project(self, occasion: Occasion, facts: Facts, name: str = "") -> Activity:
        address = Address(occasion, self._root_today(facts.project.directory), name)
        if root := facts.project.root:
            self.names[address] = root.name
        return self._at(address)

    def _at(self, address: Address) -> Activity:
        is_install = address.occasion in ("consumer-install", "contributor-install")
        return self.activities.setdefault(address, Activity(self.today, reads_files=is_install))

    def _add_project(self, facts: Facts) -> None:
        project, root = facts.project, facts.project.root
        self.projects[self._root_today(project.directory)] = facts
        documents = filter(None, map(project.document, SETTINGS_FILES))
        self.unreadable.update(each.path for each in documents if each.problem)
        install = facts.planner.plan(Request("install"), root)
        self._of_project("contributor-install", facts).add(facts, install)
        members = project.members() if is_private_root(project, root) else []
        if any(facts.publication(each).is_published for each in members):
            self._add_release(facts, root)
        for plan in pipeline_plans(facts):
            self.add_job(facts, plan, own_commands(facts, plan))
        self.unreadable.update(filter(pipelines_of(project).problem, paths_around(project)))

    def _add_package(self, facts: Facts, package: Package) -> None:
        project, scripts = facts.project, package.scripts.keys()
        self.packages[self.today(package.directory)] = package
        has_addon = project.files.has(package.directory, "binding.gyp")
        is_installed = has_addon or not scripts.isdisjoint(INSTALL_HOOKS)
        if is_installed and facts.publication(package).is_published:
            self._add_consumer(facts, package)
        is_apart = not is_private_root(project, project.root)
        has_hooks = not scripts.isdisjoint(lifecycle_hooks("publish"))
        if is_apart and has_hooks and facts.publication(package).is_published:
            self._add_release(facts, package)

    def _add_consumer(self, facts: Facts, package: Package) -> None:
        """Plan for a consumer who lets the package's scripts run."""
        request, consumer = Request("install"), Consumer("registry", approved=True)
        npm = match_version("npm").manager
        plan = facts.planner.plan_for_consumer(request, package, consumer, npm)
        self._of_package("consumer-install", package).add(
            facts, plan, keeps=lambda step: not is_stripped(facts, package, step.outermost.script)
        )

    def _add_release(self, facts: Facts, package: Package | None) -> None:
        folder = package.directory if package else facts.project.directory
        plan = explain(Standpoint(self._source, folder), Question(["publish"])).plan
        self._of_project("release", facts).add(facts, plan, is_decisive=bool(plan.steps))


def _outside_scripts(facts: Facts, job: PipelinePlan) -> Iterator[tuple[Words, str]]:
    """Yield what the steps run, each with a text to print unless its scripts tell it."""
    for step in job.pipeline.steps:
        if isinstance(step, OpaqueStep) and step.given:
            yield step.given, masked(step.name)
    plans = {each.command: each.plan for each in job.commands}
    for each in commands_of(facts.planner, job.pipeline):
        words, plan = tuple(word.text for word in each.command.words), plans.get(each, Plan())
        is_whole = plan.invocations or any(request.verb == "add" for request in each.requests)
        text = " ".join(words) if is_whole else words and abridged(each.command)
        is_told = any(step.is_target and not step.depth for step in plan.steps)
        programs = [(p.name, *p.arguments) for p in each.actions if isinstance(p, Program)]
        programs += [task_of(run).words for run in plan.runs if run.step not in plan.steps]
        if text and words[0] not in names_in("tools", "nothing") | names_in("tools", "condition"):
            yield [words, *programs][-1], "" if is_told else masked_for(each.step.environment, text)


def _are_exclusive(one: CommandPlan, other: CommandPlan) -> bool:
    """True for opposite conditions, and for branches of one step's shell text."""
    first, second = one.command, other.command
    in_branches = first.step is second.step and first.is_conditional and second.is_conditional
    return in_branches or excludes(first.step.condition, second.step.condition)

"""What all runners share."""

from collections.abc import Iterable
from dataclasses import replace
from typing import ClassVar

from lclint.plan.schedule import UPLOAD, Delegation, Hook, Job, Milestone, Order, Schedule
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import Request


class Runner:
    """Anything that fires hooks: a package manager, or a release tool."""

    name: ClassVar[str]
    title: ClassVar[str]

    @property
    def id(self) -> str:
        return self.name

    @property
    def label(self) -> str:
        return self.title

    def schedule(self, job: Job) -> Schedule:
        raise NotImplementedError

    def covers_project(self, verb: str) -> bool:
        """Whether the command fires hooks of other packages than the one that it is run in."""
        return True

    def scripts_setting(self, project: Project, verb: str) -> str:
        """The setting that switches scripts off for `verb`, or nothing."""
        return "`ignore-scripts` in .npmrc" if project.setting(".npmrc", "ignore-scripts") else ""

    def passes_on(self, scripts_off: str) -> bool:
        """Whether an npm that a script starts sees, in its environment, that scripts are off."""
        return False

    def understand(self, request: Request) -> Request:
        """The request, with the verb whose hooks it fires."""
        return request

    def takes_over(self, request: Request) -> bool:
        """Whether it runs a script's call to another manager itself."""
        return False

    def sets_variable(self, name: str) -> bool:
        """Unless it is known not to."""
        return True

    def fire(
        self,
        job: Job,
        package: Package | None,
        order: Order,
        wave: int | None = None,
        why: str = "",
    ) -> Schedule:
        reason = why or f"{self.label} runs it on {job.request.verb}"
        for each in order:
            if isinstance(each, Milestone):
                if not (each is UPLOAD and job.request.dry_run):
                    yield each
            elif package is None:
                continue
            elif each == "install" and self.implies_node_gyp(job, package):
                implied = "binding.gyp implies it where there is no install script"
                yield Hook(package, each, implied, wave, default="node-gyp rebuild")
            else:
                yield Hook(package, each, reason, wave)

    def implies_node_gyp(self, job: Job, package: Package) -> bool:
        return implies_node_gyp(job.project, package)

    def delegate(self, job: Job, request: Request, to: "Runner | None" = None) -> Delegation:
        return Delegation(to or self, replace(job, request=request, consumer=None))


def has_gyp_file(project: Project, package: Package) -> bool:
    return "install" not in package.scripts and project.files.has(package.directory, "binding.gyp")


def implies_node_gyp(project: Project, package: Package) -> bool:
    """By npm's rule, which also writes the script into the manifest that it publishes."""
    is_allowed = "preinstall" not in package.scripts and package.data.get("gypfile") is not False
    return is_allowed and has_gyp_file(project, package)


def present(*packages: Package | None) -> list[Package]:
    return list(dict.fromkeys(package for package in packages if package))


def has_any(package: Package, scripts: Iterable[str]) -> bool:
    return any(package.scripts.get(script) for script in scripts)

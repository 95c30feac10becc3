"""Yarn 1."""

from lclint.plan.runners.base import Manager, has_any
from lclint.plan.schedule import (
    FETCH,
    INSTALL_HOOKS,
    PACK,
    UNLINK,
    UPLOAD,
    Consumer,
    Job,
    Schedule,
    without,
)
from lclint.project.package import Package
from lclint.project.project import Project


class YarnClassic(Manager):
    name = "yarn"
    title = "Yarn"

    RELEASES = ((1, 22, 22),)
    ON_INSTALL = {(1,): ("preinstall", FETCH, "install", "postinstall", "prepublish", "prepare")}
    ON_PACK = {(1,): ("prepack", PACK, "postpack")}
    ON_PUBLISH = {
        (1,): (
            *("prepublish", "prepare", "prepublishOnly", "prepack", PACK, "postpack"),
            *(UPLOAD, "publish", "postpublish"),
        )
    }
    REFUSES_PRIVATE_FIRST = True
    STARTS_SERVER_JS = {(1,): True}
    PASSES_OVER_MISSING_SCRIPTS = False
    VARIABLES = {
        (1,): (
            *("INIT_CWD", "npm_lifecycle_script", "npm_config_argv", "npm_config_registry"),
            "npm_package_*",
        )
    }

    def sets_variable(self, name: str) -> bool:
        return super().sets_variable(name) and name != "npm_package_json"

    def scripts_setting(self, project: Project, verb: str) -> str:
        for key in ("ignore-scripts", "--ignore-scripts", f"--{verb}.ignore-scripts"):
            if project.setting(".yarnrc", key):
                return f"`{key}` in .yarnrc"
        return super().scripts_setting(project, verb)

    def install(self, job: Job) -> Schedule:
        request = job.request
        if request.verb == "rebuild":
            yield self.no_such_command(job)
        elif request.verb == "remove":
            yield UNLINK
        elif request.verb != "link":
            order = self.allowed(job, self.order("install"))
            for each in without(order, "prepublish", "prepare") if request.production else order:
                yield from self.fire(job, job.install_root, (each,))
                if each is FETCH and not job.scripts_off:
                    yield from self.in_levels(job, job.installed_members(), INSTALL_HOOKS)

    def prepare_git_dependency(self, job: Job, package: Package, consumer: Consumer) -> Schedule:
        if has_any(package, ["prepare"]):
            why = "Yarn 1 installs a git dependency that has `prepare` in a temporary clone"
            yield from self.fire(
                job, package, self.allowed(job, (*INSTALL_HOOKS, "prepare")), why=why
            )

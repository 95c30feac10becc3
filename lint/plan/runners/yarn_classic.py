"""Yarn 1."""

from lclint.plan.runners.manager import ALL_FIELDS, Manager
from lclint.plan.schedule import (
    FETCH,
    INSTALL_HOOKS,
    PACK,
    UNLINK,
    UPLOAD,
    Consumer,
    Job,
    Order,
    Schedule,
    ScriptsOff,
    around,
    has_any,
    has_gyp_file,
    without,
)
from lclint.project.package import Package
from lclint.project.project import Project

_PACKING = ("prepack", PACK, "postpack")
_COMMON = ("INIT_CWD", "npm_lifecycle_script", "npm_config_argv", "npm_config_registry")


class YarnClassic(Manager):
    name = "yarn"
    title = "Yarn"

    RELEASES = ((1, 22, 22),)
    ON_INSTALL = ON_ADD = {
        (1,): ("preinstall", FETCH, "install", "postinstall", "prepublish", "prepare")
    }
    ON_REMOVE = {(1,): (UNLINK,)}
    ON_PACK = {(1,): _PACKING}
    ON_PUBLISH = {
        (1,): (
            "prepublish",
            "prepare",
            "prepublishOnly",
            *_PACKING,
            UPLOAD,
            "publish",
            "postpublish",
        )
    }
    REJECTS = {(1,): ("rebuild", "add --production", "remove --production", "run --if-present")}
    ON_LEAVING = {(1,): around("uninstall")}
    STARTS_SERVER_JS = {(1,): True}
    VARIABLES = {(1,): (*_COMMON, ALL_FIELDS)}
    OBEYS_NODE_ENV = {(1,): True}
    TURNS_SLASHES = True
    HOISTS_BINARIES = True
    COMES_WITH_NODE = True
    READS_WORKSPACE_PROTOCOL = False
    FIRES_FOR_TARBALLS = True
    NEEDS_CLEAN_GIT = False
    WORKSPACE_ORDER = "declared"
    PASSES_OVER_MISSING_SCRIPTS = False

    @property
    def variable_prefix(self) -> str:
        return "yarn_"

    def scripts_setting(self, project: Project, verb: str) -> ScriptsOff | None:
        for key in ("ignore-scripts", "--ignore-scripts", f"--{verb}.ignore-scripts"):
            if project.setting(".yarnrc", key):
                return ScriptsOff("setting", key, ".yarnrc")
        return super().scripts_setting(project, verb)

    def passes_on(self, scripts_off: ScriptsOff) -> bool:
        return scripts_off.name == "ignore-scripts"

    def allowed(self, job: Job, order: Order) -> Order:
        return order if job.request.verb == "version" else super().allowed(job, order)

    def implies_node_gyp(self, job: Job, package: Package) -> bool:
        return has_gyp_file(job.project, package)

    def install(self, job: Job) -> Schedule:
        """Inside a workspace, that workspace plays the root's part too, so its hooks run twice."""
        request = job.request
        here = next(iter(job.members()), None) if request.selection else job.package
        members = job.installed_members() if not request.selection else job.project.members()
        order = self.allowed(job, self.order("install" if request.verb == "ci" else request.verb))
        for each in without(order, "prepublish", "prepare") if request.production else order:
            yield from self.fire(job, here, (each,))
            if each in (FETCH, UNLINK):
                yield from self.in_levels(job, members, self.allowed(job, INSTALL_HOOKS))

    def install_nothing(self, job: Job) -> Schedule:
        return self.install(job)  # it has no such flags, and ignores them

    def link(self, job: Job) -> Schedule:
        return self.fire(job, job.package, self.allowed(job, INSTALL_HOOKS * job.request.is_global))

    def run(self, job: Job, package: Package) -> Schedule:
        is_built_in = job.request.script == "env" and "env" not in package.scripts
        return iter(()) if is_built_in else super().run(job, package)

    def prepare_git_dependency(self, job: Job, package: Package, consumer: Consumer) -> Schedule:
        order = (*INSTALL_HOOKS, "prepare") if has_any(package, ["prepare"]) else ()
        why = "Yarn 1 installs a git dependency that has `prepare` in a temporary clone"
        return self.fire(job, package, self.allowed(job, order), why=why)

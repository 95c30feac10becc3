"""Model Yarn 1."""

from lclint.plan.runners.manager import ALL_FIELDS, Manager
from lclint.plan.schedule import (
    FETCH,
    INSTALL_HOOKS,
    PACK,
    UNLINK,
    UPLOAD,
    Consumer,
    HookOrder,
    Invocation,
    Schedule,
    ScriptsOff,
    around,
    has_any,
    has_gyp_file,
    without,
)
from lclint.project.package import Package
from lclint.project.packing import yarn as packing
from lclint.project.project import Project

_PACKING = ("prepack", PACK, "postpack")
_COMMON = ("INIT_CWD", "npm_lifecycle_script", "npm_config_argv", "npm_config_registry")


class YarnClassic(Manager):
    name = "yarn"
    title = "Yarn"

    VERSIONS = ((1, 22, 22),)
    ON_INSTALL = ON_ADD = {
        (1,): ("preinstall", FETCH, "install", "postinstall", "prepublish", "prepare")
    }
    ON_REMOVE = {(1,): (UNLINK,)}
    OBEYS_GYPFILE = {(0,): False}
    ON_PACK = {(1,): _PACKING}
    PACKER = {(1,): packing.packs_as_yarn_1}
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
    APPROVAL_VERSIONS = {(0,): "one"}
    SETTINGS = {(0,): (".npmrc", ".yarnrc")}
    NEEDS_PRIVATE_ROOT = True
    TARBALL_NAME = "{name}-v{version}.tgz"
    USES_GLOBAL_CACHE = {(0,): False}
    FILTERS_WORKSPACES = False
    NEEDS_NPMRC_VARIABLES = True
    OWN_NPMRC_KEYS = ("script-shell",)
    READS_NOHOIST = True
    HAS_PATCH_COMMAND = False
    DROPS_FIRST_DASHES = True
    PUBLISHES_GYP_SCRIPT = True
    VARIABLES = {(1,): (*_COMMON, ALL_FIELDS)}
    OBEYS_NODE_ENV = {(1,): True}
    TURNS_SLASHES = True
    FROZEN_INSTALL_NEEDS = UNFROZEN_INSTALL_NEEDS = {
        (1,): ("yarn path", "folder", "tarball", "linked workspace")
    }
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

    def allowed(self, invocation: Invocation, order: HookOrder) -> HookOrder:
        return order if invocation.request.verb == "version" else super().allowed(invocation, order)

    def implies_node_gyp(self, invocation: Invocation, package: Package) -> bool:
        return has_gyp_file(invocation.project, package)

    def install(self, invocation: Invocation) -> Schedule:
        """Inside a workspace, that workspace plays the root's part too, so its hooks run twice."""
        request = invocation.request
        here = next(iter(invocation.members()), None) if request.selection else invocation.package
        members = (
            invocation.project.members() if request.selection else invocation.installed_members()
        )
        order = self.allowed(invocation, self.order(request.verb))
        building = self.allowed(invocation, INSTALL_HOOKS)
        for each in without(order, "prepublish", "prepare") if request.production else order:
            yield from self.fire(invocation, here, (each,))
            if each in (FETCH, UNLINK):
                yield from self.in_levels(invocation, members, building)

    def install_nothing(self, invocation: Invocation) -> Schedule:
        return self.install(invocation)  # it has no such flags, and ignores them

    def link(self, invocation: Invocation) -> Schedule:
        order = INSTALL_HOOKS if invocation.request.is_global else ()
        return self.fire_allowed(invocation, invocation.package, order)

    def run(self, invocation: Invocation, package: Package) -> Schedule:
        is_built_in = invocation.request.script == "env" and "env" not in package.scripts
        return iter(()) if is_built_in else super().run(invocation, package)

    def prepare_git_dependency(
        self, invocation: Invocation, package: Package, consumer: Consumer
    ) -> Schedule:
        order = (*INSTALL_HOOKS, "prepare") if has_any(package, ["prepare"]) else ()
        why = "Yarn 1 installs a git dependency that has `prepare` in a temporary clone"
        return self.fire_allowed(invocation, package, order, why=why)

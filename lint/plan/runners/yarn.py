"""Model Yarn 1, and Yarn 2 and later."""

from lclint.pipelines.model import Environment
from lclint.plan.ordering import by_name, closure, in_waves
from lclint.plan.runners.manager import ALL_FIELDS, IDENTITY, LOCAL_INPUTS, Manager, Unapproved
from lclint.plan.runners.production import leaves_out_dev
from lclint.plan.schedule import (
    BUMP,
    FETCH,
    INSTALL_HOOKS,
    OLD_INSTALL_ORDER,
    PACK,
    UNLINK,
    UPLOAD,
    UPLOADING,
    Consumer,
    Halts,
    Hook,
    HookOrder,
    Invocation,
    Milestone,
    Refusal,
    Schedule,
    ScriptsOff,
    around,
    has_any,
    has_gyp_file,
    present,
    without,
)
from lclint.project.approvals import Setting
from lclint.project.detection import yarn_lockfile_format
from lclint.project.package import Package
from lclint.project.packing import yarn as packing
from lclint.project.project import Project
from lclint.shell.actions import Request
from lclint.structs import replace

_PACKING = ("prepack", PACK, "postpack")
_COMMON = ("INIT_CWD", "npm_lifecycle_script", "npm_config_argv", "npm_config_registry")


class YarnClassic(Manager):
    name = "yarn"
    title = "Yarn"

    VERSIONS = ((1, 22, 22),)
    ON_INSTALL = ON_ADD = {(1,): OLD_INSTALL_ORDER}
    ON_REMOVE = {(1,): (UNLINK,)}
    OBEYS_GYPFILE = {(0,): False}
    ON_PACK = {(1,): _PACKING}
    PACKER = {(1,): packing.packs_as_yarn_1}
    ON_PUBLISH = {(1,): ("prepublish", "prepare", "prepublishOnly", *_PACKING, *UPLOADING)}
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
        is_production = request.production or leaves_out_dev(invocation, self, frozenset())
        for each in without(order, "prepublish", "prepare") if is_production else order:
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


class YarnBerry(Manager):
    name = "yarn"
    title = "Yarn"

    VERSIONS = ((2, 4, 2), (3, 8, 7), (4, 18, 1))
    ON_INSTALL = ON_ADD = {(2,): (FETCH, *INSTALL_HOOKS)}
    ON_REMOVE = {(2,): (UNLINK, *INSTALL_HOOKS)}
    ON_REBUILD = {(2,): INSTALL_HOOKS}
    ON_PACK = {(2,): _PACKING}
    PACKER = {(2,): packing.packs_as_berry}
    ON_PUBLISH = {(2,): ("prepublish", *_PACKING, UPLOAD)}
    ON_VERSION = {(2,): (BUMP,)}
    INSTALLS_AFTER_VERSION = True
    REJECTS = {(2,): ("run --if-present", "install --dry-run")}
    APPROVAL_VERSIONS = {(0,): "one"}
    WINNING_KEY = {(0,): "versioned"}
    SETTINGS = {(0,): (".yarnrc.yml",)}
    CATALOG_FILE = {(0,): "", (4, 10): ".yarnrc.yml"}
    HAS_WORKSPACE_TOOLS = {(0,): False, (4,): True}
    TARBALL_NAME = "package.tgz"
    USES_GLOBAL_CACHE = {(0,): False, (4,): True}
    UNAPPROVED = {(2,): "run", (4, 14): "skipped"}
    APPROVALS = {(2,): (Setting.YARN,)}
    SCRIPTS_OFF_FLAG = {(2,): "--skip-builds", (3,): "--mode=skip-build"}
    VARIABLES = {(2,): ("INIT_CWD",), (3,): ("INIT_CWD", "PROJECT_CWD", *IDENTITY)}
    UNFROZEN_INSTALL_NEEDS = {
        (2,): (*LOCAL_INPUTS, "yarn path", "plugin", "catalog", "linked workspace")
    }
    FROZEN_INSTALL_NEEDS = {(2,): (*UNFROZEN_INSTALL_NEEDS[2,], "any workspace", "lockfile")}
    OBEYS_GYPFILE = {(0,): False}
    HAS_OWN_SHELL = True
    SHARES_ROOT_BINARIES = False
    IS_ON_REGISTRY = False
    NEEDS_CLEAN_GIT = False
    LEAST_NODE = {(2,): (), (4,): (18, 12)}
    ORDERING_LINKS = ("dependencies", "optionalDependencies")

    def scripts_off(self, invocation: Invocation) -> ScriptsOff | None:
        is_mode = invocation.request.ignore_scripts and invocation.request.has_flag("--mode")
        return (
            ScriptsOff("flag", "--mode=skip-build") if is_mode else super().scripts_off(invocation)
        )

    def scripts_variable(self, environment: Environment) -> str:
        return ""

    def scripts_setting(self, project: Project, verb: str) -> ScriptsOff | None:
        return None  # `enableScripts: false` holds for dependencies, never for workspaces

    def implies_node_gyp(self, invocation: Invocation, package: Package) -> bool:
        return False  # for a workspace; `build_dependency` has the rule for dependencies

    def install(self, invocation: Invocation) -> Schedule:
        verb = invocation.request.verb
        built = self._built(invocation)
        if verb == "rebuild":
            built = invocation.rebuilt(built)
        else:
            yield UNLINK if verb == "remove" else FETCH
        built = [] if invocation.scripts_off else built
        for package, wave in in_waves(built, "dependencies first"):
            # A failure stops the package's own hooks (in Yarn 2 not even those), and no others.
            halts: Halts = "package" if self.version >= (3,) else "nothing"
            reason = f"{self.label} runs it on {verb}"
            for hook in INSTALL_HOOKS:
                yield Hook(package, hook, reason, wave, is_ordinary=True, halts=halts)

    def _built(self, invocation: Invocation) -> list[Package]:
        """Return the workspaces that are built.

        Yarn builds a workspace again when something below it has changed.
        """
        is_filtered = invocation.request.selection is not None
        chosen = invocation.installed_members() if is_filtered else present(invocation.package)
        if invocation.request.verb in ("add", "remove"):
            everyone = chosen if invocation.is_focused else invocation.project.packages()

            def dependants(package: Package) -> list[Package]:
                return [each for each in everyone if package.name in each.dependencies()]

            return present(*chosen, *closure(chosen, dependants))
        if is_filtered:
            root = invocation.install_root
            named = present(root) if root in invocation.members() else []
            return invocation.with_dependencies([*named, *chosen])
        return present(invocation.install_root, *invocation.installed_members())

    def across(self, invocation: Invocation, packages: list[Package]) -> Schedule:
        request = invocation.request
        is_foreach = request.selection is not None and request.selection.syntax == "foreach"
        if is_foreach and request.is_shorthand:
            return iter([Refusal("`yarn workspaces foreach` needs `run` before a script's name")])
        # It leaves out the workspace that it is run in, if a script of that name is running.
        running = invocation.package if is_foreach and invocation.caller == request.script else None
        return super().across(
            invocation, by_name([each for each in packages if each is not running])
        )

    def objection(self, request: Request) -> str:
        chosen = request.selection
        if chosen and chosen.syntax == "foreach" and not chosen.scope and self.version >= (4,):
            return f"{self.label} needs -A, -R, -W or --since after `workspaces foreach`"
        return ""

    def takes_part(self, invocation: Invocation, package: Package) -> bool:
        return super().takes_part(invocation, _owner(invocation, package))

    def run(self, invocation: Invocation, package: Package) -> Schedule:
        return super().run(invocation, _owner(invocation, package))

    def hook_veto(self, invocation: Invocation, package: Package, script: str, hook: str) -> str:
        return "Yarn 2 and later run no pre or post hooks around scripts"

    def unlisted_builds(self, project: Project, lists: set[Setting]) -> Unapproved:
        enabled = project.setting(".yarnrc.yml", "enableScripts")
        if enabled is None:
            # At a lockfile from before Yarn 4.14, an install first writes `enableScripts: true`.
            is_older = (written := yarn_lockfile_format(project)) is not None and written < 9
            return "run" if is_older else super().unlisted_builds(project, lists)
        return "run" if enabled else "skipped"

    def prepare_git_dependency(
        self, invocation: Invocation, package: Package, consumer: Consumer
    ) -> Schedule:
        if self.pick(self.UNAPPROVED) != "run" and not consumer.approved:
            yield Refusal(
                f"{self.label} refuses a repository until `approvedGitRepositories` lists it"
            )
            return
        # Yarn installs and packs the clone with the manager that the repository itself uses.
        in_clone = replace(invocation, scripts_off=None)
        if not invocation.installer.is_berry or has_any(package, ("prepack", "postpack")):
            yield self.delegate(in_clone, Request("install"), invocation.installer)
        yield self.delegate(in_clone, Request("pack"), invocation.installer)

    def build_dependency(
        self, invocation: Invocation, package: Package, consumer: Consumer
    ) -> Schedule:
        is_addon = has_gyp_file(invocation.project, package)
        if is_addon or has_any(package, INSTALL_HOOKS):
            yield Milestone("unplug it into .yarn/unplugged, which Zero-Installs do not commit")
        yield from super().build_dependency(invocation, package, consumer)
        if is_addon and not invocation.scripts_off:
            yield Hook(package, "install", "binding.gyp implies it", default="node-gyp rebuild")


def _owner(invocation: Invocation, package: Package) -> Package:
    """Return the package whose script runs. A name with a colon may be another workspace's."""
    script = invocation.request.script
    if invocation.request.from_root:
        return invocation.project.root or package
    if ":" not in script or script in package.scripts:
        return package
    owners = [each for each in invocation.project.packages() if script in each.scripts]
    return owners[0] if len(owners) == 1 else package

"""Model npm."""

from lclint.plan.ordering import by_name
from lclint.plan.runners.manager import (
    ALL_FIELDS,
    CHOSEN_FIELDS,
    IDENTITY,
    Manager,
    Since,
    Unapproved,
)
from lclint.plan.schedule import (
    FETCH,
    INSTALL_HOOKS,
    OLD_INSTALL_ORDER,
    PACK,
    UNLINK,
    UPLOADING,
    Consumer,
    Hook,
    HookOrder,
    Invocation,
    Refusal,
    Schedule,
    ScheduleItem,
    ScriptsOff,
    around,
    has_any,
    only,
    present,
    without,
)
from lclint.project.approvals import Setting
from lclint.project.package import Package
from lclint.project.packing import npm as packing
from lclint.project.project import Project
from lclint.shell.actions import SCRIPT_VERBS, Request
from lclint.shell.command_lines.npm import is_unknown_to_npm_12
from lclint.structs import replace

_PREPARE = ("prepublish", *around("prepare"))
_DEPENDENCIES = around("dependencies")
_SHRINKWRAP = around("shrinkwrap")
# For workspaces and other links. Each phase runs in all at once, whatever they depend on.
_LINK_PHASES = ("preinstall", "prepare", "install", "postinstall")
_ALLOW_ALL = "dangerously-allow-all-scripts"
_COMMON = ("INIT_CWD", "npm_lifecycle_script", "npm_config_registry")


def _with_lockfile_failures(invocation: Invocation, item: ScheduleItem) -> ScheduleItem:
    """npm 6 ignores how `preshrinkwrap` ends, and an install only warns of the other two."""
    verb = invocation.request.verb
    if not isinstance(item, Hook) or item.script not in _SHRINKWRAP or verb in SCRIPT_VERBS:
        return item
    if item.script == "preshrinkwrap":
        return replace(item, is_forgiven=True)
    return item if verb == "shrinkwrap" else replace(item, halts="package", is_forgiven=True)


class Npm(Manager):
    name = title = "npm"

    VERSIONS = (
        (6, 14, 18),
        (7, 24, 2),
        (8, 19, 4),
        (9, 9, 4),
        (10, 9, 11),
        (11, 21, 3),
        (12, 2, 3),
    )
    ON_INSTALL = {
        (6,): (*OLD_INSTALL_ORDER, *_SHRINKWRAP),
        (7,): (FETCH, *INSTALL_HOOKS, *_PREPARE),
        (8, 14): (FETCH, *_DEPENDENCIES, *INSTALL_HOOKS, *_PREPARE),
        (12,): ("preinstall", FETCH, *_DEPENDENCIES, "install", "postinstall", *_PREPARE),
    }
    ON_ADD = {(6,): (FETCH, *_SHRINKWRAP), (7,): (FETCH,), (8, 14): (FETCH, *_DEPENDENCIES)}
    ON_REMOVE = {(6,): (UNLINK, *_SHRINKWRAP), (7,): (UNLINK,), (8, 14): (UNLINK, *_DEPENDENCIES)}
    ON_REBUILD = {(6,): (), (7,): INSTALL_HOOKS, (12,): ()}
    ON_PACK = {
        (6,): ("prepublish", "prepare", "prepack", PACK, "postpack"),
        (7,): ("prepack", "prepare", PACK, "postpack"),
    }
    PACK_PRINTS = {
        (6,): (),
        (7,): ("banner", "output"),
        (9,): (),
        (10, 5): ("banner", "output"),
        (12,): ("output",),
    }
    PACKER = {
        (6,): lambda layout: packing.packs_as_npm_6(layout.alone()),
        (7,): lambda layout: packing.packs_as_npm_7(layout.alone()),
        (8,): packing.packs_as_npm_8,
        (9,): lambda layout: packing.packs_as_npm_9(layout.with_bin_folder()),
        (10,): lambda layout: packing.packs_as_npm_10(layout.with_bin_folder()),
        (12,): lambda layout: packing.packs_as_npm_12(layout.with_bin_folder()),
    }
    ON_PUBLISH = {
        (6,): ("prepublish", "prepare", "prepublishOnly", "prepack", PACK, "postpack", *UPLOADING),
        (7,): ("prepublishOnly", "prepack", "prepare", PACK, "postpack", *UPLOADING),
    }
    # Hooks that run although scripts are switched off.
    STILL_PACKS_WITH: Since[tuple[str, ...]] = {
        (6,): (),
        (7,): ("prepack", "prepare", "postpack"),
        (9,): ("prepare",),
        (11,): (),
    }
    STILL_LINKS_WITH: Since[tuple[str, ...]] = {(6,): (), (7,): ("prepare",), (11,): ()}
    REJECTS = {(6,): (), (12,): ("shrinkwrap",)}
    ACTS_AS = {(6,): {"dedupe": "shrinkwrap", "ddp": "shrinkwrap"}, (7,): {}}
    UNREADABLE_LOCKFILES = {(6,): (("package-lock.json", "3"),), (7,): ()}
    SOURCE_KEY = "{source}"
    APPROVES_BUNDLED = False
    NEEDS_URL_FOR_VERSION = True
    APPROVAL_COMMAND = {(0,): "npm install-scripts approve"}
    APPROVAL_VERSIONS = {(0,): "list or *"}
    NEEDS_SOURCE_IN = {(0,): "all"}
    OVERRIDE_FIELDS = {(0,): (), (8, 3): ("overrides",)}
    HAS_WORKSPACES = {(0,): False, (7,): True}
    REFUSES_REMOTE_SOURCES = {(0,): False, (12,): True}
    HAS_PATCH_COMMAND = False
    PUBLISHES_GYP_SCRIPT = True
    UNAPPROVED = {(6,): "run", (12,): "skipped"}
    ON_LEAVING = {(6,): around("uninstall"), (7,): ()}
    APPROVALS = {(6,): (), (11, 16): (Setting.NPM, Setting.NPM_RC)}
    STARTS_SERVER_JS = {(6,): True, (12,): False}
    VARIABLES = {
        (6,): (*_COMMON, "npm_config_argv", ALL_FIELDS),
        (7,): (*_COMMON, "npm_command", *IDENTITY, *CHOSEN_FIELDS),
    }
    OBEYS_NODE_ENV = {(6,): True}
    PRUNES_ON_INSTALL = {(6,): False, (7,): True}
    NEEDS_UNSAFE_PERM = {(6,): True, (7,): False}
    CI_STARTS_AFRESH = True
    IS_OBSOLETE = {(6,): True, (7,): False}
    FROZEN_INSTALL_NEEDS = {(0,): ("tarball", "lockfile")}
    UNFROZEN_INSTALL_NEEDS = {(0,): ("tarball",)}
    HOISTS_BINARIES = True
    ALSO_LINKS = ("prerelease", "versionless")
    LINKS_FILE_RANGES = "all"
    INSTALLS_PEERS = {(0,): False, (7,): True}
    PUBLISH_OPTIONS = {(0,): ("registry", "tag")}
    COMES_WITH_NODE = True
    READS_WORKSPACE_PROTOCOL = False
    REFUSES_PRIVATE_FIRST = False
    BUILDS_DEPENDENCIES_FIRST = False
    WORKSPACE_ORDER = "declared"
    PASSES_OVER_MISSING_SCRIPTS = False
    GOES_ON_AFTER_FAILURE = True

    def passes_on(self, scripts_off: ScriptsOff) -> bool:
        return True

    def objection(self, request: Request) -> str:
        flags = request.written.options if request.written and request.runner == "npm" else ()
        rejected = next((flag for flag in flags if is_unknown_to_npm_12(flag)), None)
        # A later release may know more options than lclint does.
        if rejected and self.version[0] == 12 and request.verb in SCRIPT_VERBS:
            return f"{self.label} stops at `{rejected.written}`, which is none of its options"
        return ""

    def allowed(self, invocation: Invocation, order: HookOrder) -> HookOrder:
        if invocation.scripts_off and invocation.request.verb in ("pack", "publish"):
            return only(order, self.pick(self.STILL_PACKS_WITH))
        return super().allowed(invocation, order)

    def schedule(self, invocation: Invocation) -> Schedule:
        items = super().schedule(invocation)
        if self.version >= (7,):
            return items
        return (_with_lockfile_failures(invocation, each) for each in items)

    def install(self, invocation: Invocation) -> Schedule:
        # Before 8.5, npm does not look for a root above the folder that it is started in.
        is_alone = self.version < (7,) or (self.version < (8, 5) and invocation.is_in_workspace)
        root = invocation.package if is_alone else invocation.install_root
        members = [] if is_alone else self._members(invocation)
        if invocation.request.verb == "rebuild":
            yield from self._rebuild(invocation, root, members)
            return
        for each in self.allowed(invocation, self._root_order(invocation, root)):
            yield from self.fire(invocation, root, (each,))
            if each in (FETCH, UNLINK):
                yield from self._build_links(invocation, members)

    def install_nothing(self, invocation: Invocation) -> Schedule:
        if invocation.request.verb not in ("install", "ci"):
            return iter(())
        root = invocation.install_root
        order = without(self._root_order(invocation, root), FETCH, *_DEPENDENCIES)
        if self.version < (7,):
            order = () if invocation.request.dry_run else only(order, ("preinstall", *_SHRINKWRAP))
        return self.fire_allowed(invocation, root, order)

    def _members(self, invocation: Invocation) -> list[Package]:
        if invocation.request.selection:
            return invocation.with_dependencies(invocation.installed_members())
        if invocation.is_in_workspace:
            return invocation.with_dependencies(present(invocation.package))
        return invocation.installed_members()

    def _root_order(self, invocation: Invocation, root: Package | None) -> HookOrder:
        verb = invocation.request.verb
        if verb in ("add", "remove"):
            return self.order(verb)
        order = without(self.order("install"), *(_SHRINKWRAP if verb == "ci" else ()))
        if self.version < (7,) and invocation.request.production and verb != "ci":
            return without(order, "prepublish", "prepare")
        changes_tree = root is None or root.dependencies() or invocation.project.workspaces
        return order if changes_tree else without(order, *_DEPENDENCIES)

    def _rebuild(
        self, invocation: Invocation, root: Package | None, members: list[Package]
    ) -> Schedule:
        roots, members = invocation.rebuilt(present(root)), invocation.rebuilt(members)
        for hook in self.allowed(invocation, self.order("rebuild")):
            for package in present(*roots, *(members if self.version < (8,) else ())):
                yield from self.fire(invocation, package, (hook,))
        yield from self._build_links(invocation, members)

    def _build_links(self, invocation: Invocation, packages: list[Package]) -> Schedule:
        why = f"{self.label} runs it in each folder that it links"
        phases = self.pick(self.STILL_LINKS_WITH) if invocation.scripts_off else _LINK_PHASES
        ordered = by_name(packages)
        for wave, phase in enumerate(phases):
            for package in ordered:
                yield from self.fire(invocation, package, (phase,), wave, why)

    def link(self, invocation: Invocation) -> Schedule:
        package = invocation.package
        if self.version >= (7,):
            return self._build_links(invocation, present(package) if self.version < (12,) else [])
        order = INSTALL_HOOKS if invocation.request.is_global else self.order("install")
        return self.fire_allowed(invocation, package, order)

    def shrinkwrap(self, invocation: Invocation, package: Package) -> Schedule:
        return self.fire_allowed(invocation, package, _SHRINKWRAP if self.version < (7,) else ())

    def publish(self, invocation: Invocation, package: Package) -> Schedule:
        # Among workspaces, a private one is packed and then passed over.
        items = super().publish(invocation, package)
        return (
            each for each in items if not (isinstance(each, Refusal) and invocation.is_one_of_many)
        )

    def across(self, invocation: Invocation, packages: list[Package]) -> Schedule:
        yield from super().across(invocation, packages)
        if invocation.request.verb == "version" and self.version >= (8,):
            yield FETCH
            yield from self._build_links(invocation, packages)

    def takes_part(self, invocation: Invocation, package: Package) -> bool:
        request = invocation.request
        is_lacking = request.verb == "run" and request.script not in package.scripts
        # Before npm 10, a missing script is printed and does not change the exit code.
        is_forgiven = is_lacking and self.version < (10,) and not request.is_pattern
        return not is_forgiven and super().takes_part(invocation, package)

    def run(self, invocation: Invocation, package: Package) -> Schedule:
        script = invocation.request.script
        is_defined = script in package.scripts
        if self.version < (7,) and invocation.scripts_off:
            return iter(())
        if script == "restart" and not is_defined:
            return self._stop_and_start(invocation, package)
        if script == "env" or (script == "test" and self.version < (7,)):  # these have a default
            return self.with_hooks(invocation, package, script)
        if not is_defined and invocation.project.setting(".npmrc", "if-present"):
            invocation = invocation.asking(if_present=True)
        return super().run(invocation, package)

    def _stop_and_start(self, invocation: Invocation, package: Package) -> Schedule:
        if self.version < (7,):
            order = ("prerestart", *around("stop"), *around("start"), "postrestart")
            why = f"with no `restart` script, {self.label} stops and starts"
            yield from self.fire(invocation, package, order, why=why)
            return
        yield from self.fire_allowed(invocation, package, ("prerestart",))
        yield self.delegate(invocation, Request("stop", "stop", if_present=True))
        yield self.delegate(invocation, Request("start", "start"))
        yield from self.fire_allowed(invocation, package, ("postrestart",))

    def hook_veto(self, invocation: Invocation, package: Package, script: str, hook: str) -> str:
        if invocation.scripts_off:
            return f"{invocation.scripts_off} switches hooks off"
        if self.version < (7,) and script.startswith(("pre", "post")):
            return "npm 6 runs no hooks around a name that starts with pre or post"
        return ""

    def allows_all_builds(self, project: Project) -> str:
        is_set = self.pick(self.APPROVALS) and project.setting(".npmrc", _ALLOW_ALL)
        return f"`{_ALLOW_ALL}`" if is_set else ""

    def unlisted_builds(self, project: Project, lists: set[Setting]) -> Unapproved:
        is_strict = self.pick(self.APPROVALS) and project.setting(".npmrc", "strict-allow-scripts")
        return "fail" if is_strict else super().unlisted_builds(project, lists)

    def prepare_git_dependency(
        self, invocation: Invocation, package: Package, consumer: Consumer
    ) -> Schedule:
        if self.version < (7,):
            installs = (*INSTALL_HOOKS, "prepare") if has_any(package, ["prepare"]) else ()
            # Once to read the manifest, and once more to extract.
            order = 2 * (*installs, "prepack", "postpack")
            why = f"{self.label} prepares a git dependency in a temporary clone"
            yield from self.fire_allowed(invocation, package, order, why=why)
        elif self.version >= (12,) and not consumer.approved:
            yield Refusal(f"{self.label} refuses git dependencies until `allow-git` permits them")
        else:
            wanted = (*INSTALL_HOOKS, "build", "prepack", "prepare")
            if has_any(package, wanted) or "workspaces" in package.data:
                in_clone = replace(invocation, members=invocation.project.members)
                yield self.delegate(in_clone, Request("install"))
            why = f"{self.label} packs the clone"
            yield from self.fire(invocation, package, ("prepare",), why=why)

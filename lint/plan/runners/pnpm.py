"""Model pnpm."""

from functools import cache

from lclint.plan.ordering import by_name, in_waves
from lclint.plan.runners.manager import (
    ALL_FIELDS,
    ANY_LINK,
    CHOSEN_FIELDS,
    IDENTITY,
    LOCAL_INPUTS,
    Manager,
    Since,
    Unapproved,
)
from lclint.plan.schedule import (
    BUMP,
    COMMIT,
    FETCH,
    INSTALL_HOOKS,
    PACK,
    UNLINK,
    UPLOADING,
    Consumer,
    HookOrder,
    Invocation,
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
from lclint.project.package import Package
from lclint.project.packing import npm as packing
from lclint.project.paths import resolve
from lclint.project.project import Project
from lclint.shell.actions import SCRIPT_VERBS, Request
from lclint.shell.command_lines.manager_commands import later_pnpm_commands
from lclint.shell.command_lines.pnpm import with_test_options
from lclint.structs import replace

_FIRST = "pnpm:devPreinstall"
_INSTALLING_BARE = (_FIRST, FETCH, *INSTALL_HOOKS, "prepare")
_INSTALLING = (_FIRST, FETCH, *INSTALL_HOOKS, *around("prepare"))
_INSTALLING_AFTER_PREINSTALL = (_FIRST, "preinstall", *without(_INSTALLING, _FIRST, "preinstall"))
_UNINSTALLING = (_FIRST, "preuninstall", "uninstall", UNLINK, "postuninstall")
_PACKING = ("prepack", "prepare", PACK, "postpack")
_GIT_BUILD_HOOKS = ("prepublish", "prepack", "publish")
_COMMON = ("INIT_CWD", "npm_lifecycle_script", "npm_command")
_YAML_LISTS = (Setting.PNPM_ONLY, Setting.PNPM_NEVER, Setting.PNPM_IGNORED)
_FIELD_LISTS = (Setting.PNPM_FIELD_ONLY, Setting.PNPM_FIELD_NEVER, Setting.PNPM_FIELD_IGNORED)
_FIELD_PATCHES = ("package.json", "pnpm", "patchedDependencies")
_YAML_PATCHES = ("pnpm-workspace.yaml", "patchedDependencies")
_UPDATES = ("update", "up", "upgrade")
_ALWAYS_REJECTED = ("remove --production",)
_REJECTED_BEFORE_12 = (*_ALWAYS_REJECTED, "rebuild --ignore-scripts", "remove --ignore-scripts")
_REJECTED_BEFORE_11 = (
    *_REJECTED_BEFORE_12,
    "install --dry-run",
    "pack --ignore-scripts",
    "run --ignore-scripts",
    "restart --ignore-scripts",
)


@cache
def _camel_case(dashed: str) -> str:
    first, *rest = dashed.split("-")
    return first + "".join(part.title() for part in rest)


class Pnpm(Manager):
    name = title = "pnpm"

    VERSIONS = ((8, 15, 9), (9, 15, 9), (10, 34, 10), (11, 29, 1), (12, 29, 0))
    ON_INSTALL = {
        (8,): _INSTALLING_BARE,
        (9, 15, 5): _INSTALLING,
        (10,): _INSTALLING_BARE,
        (10, 1): _INSTALLING,
        (11, 28): _INSTALLING_AFTER_PREINSTALL,
        (12,): _INSTALLING,
        (12, 6): _INSTALLING_AFTER_PREINSTALL,
    }
    ON_ADD = {(8,): (_FIRST, FETCH)}
    ON_REMOVE = {
        (8,): (_FIRST, UNLINK),
        (11, 28): _UNINSTALLING,
        (12,): (_FIRST, UNLINK),
        (12, 6): _UNINSTALLING,
    }
    # Whether --prod leaves out the hooks that are for development.
    PRODUCTION_IS_LEAN: Since[bool] = {(8,): False, (11, 28): True, (12,): False, (12, 7): True}
    ON_REBUILD = {(8,): (*INSTALL_HOOKS, "prepublish", "prepare"), (12,): ()}
    ON_PACK = {(8,): _PACKING}
    PACKER = {(8,): packing.packs_as_pnpm_10, (11,): packing.packs_as_pnpm_11}
    ON_PUBLISH = {(8,): ("prepublishOnly", "prepublish", *_PACKING, *UPLOADING)}
    REJECTS = {
        (8,): (
            *_REJECTED_BEFORE_11,
            "pack --dry-run",
            "pack --workspaces",
            "test --ignore-scripts",
        ),
        (10,): (*_REJECTED_BEFORE_11, "pack --dry-run"),
        (10, 26): _REJECTED_BEFORE_11,
        (11,): (*_REJECTED_BEFORE_12, "link", "pack --ignore-scripts"),
        (11, 28, 13): (*_REJECTED_BEFORE_12, "link"),
        (12,): (*_ALWAYS_REJECTED, "link"),
    }
    ACTS_AS = {(8,): dict.fromkeys((*_UPDATES, "dedupe", "prune"), "install")}
    # Those of them that build only the package that they are run in, and then the root.
    STAYS_IN_PACKAGE: Since[tuple[str, ...]] = {
        (8,): (),
        (9,): (*_UPDATES, "prune"),
        (11,): _UPDATES,
    }
    APPROVAL_COMMAND = {(0,): "", (10, 1): "pnpm approve-builds"}
    APPROVAL_VERSIONS = {(0,): "none", (10, 19): "list"}
    REJECTS_RANGE_IN = {(0,): "approvals", (11,): "all"}
    NEEDS_SOURCE_IN = {
        (0,): "none",
        (10, 34, 2): "approvals",
        (11,): "none",
        (11, 5, 3): "approvals",
    }
    # Before 11, it builds all that is approved, and a denial only silences its warning.
    WINNING_KEY = {(0,): "approval", (11,): "denial"}
    SETTINGS = {
        (0,): (".npmrc", "pnpm"),
        (10, 5): (".npmrc", "pnpm", "pnpm-workspace.yaml"),
        (11,): (".npmrc", "pnpm-workspace.yaml"),
    }
    OVERRIDE_FIELDS = {(0,): ("pnpm.overrides", "resolutions"), (11,): ()}
    CATALOG_FILE = {(0,): "", (9, 5): "pnpm-workspace.yaml"}
    LINKS_PLAIN_RANGES = {(0,): True, (9,): False}
    ALSO_LINKS = ("prerelease", "tag")
    LINKS_FILE_RANGES = "workspaces"
    INSTALLS_PEERS = {(0,): True}
    PUBLISH_OPTIONS = {(0,): ("registry", "tag"), (11,): ("registry",)}
    RENAMES_ON_PUBLISH = {(0,): False, (11,): True}
    EXPANDS_PROJECT_TOKENS = {(0,): True, (11,): False}
    UNAPPROVED = {(8,): "run", (10,): "skipped", (11,): "fail"}
    APPROVALS = {
        (8,): (Setting.PNPM_FIELD_ONLY, Setting.PNPM_FIELD_NEVER),
        (10,): _FIELD_LISTS,
        (10, 5): (*_YAML_LISTS, *_FIELD_LISTS),
        (10, 26): (Setting.PNPM_BUILDS, Setting.PNPM_FIELD_BUILDS, *_YAML_LISTS, *_FIELD_LISTS),
        (11,): (Setting.PNPM_BUILDS,),
    }
    YIELDS_TO_SCRIPTS = {(8,): (), (11,): ("deploy", "rebuild", "setup")}
    FALLBACK_COMMANDS = {(8,): (), (11,): ("clean", "purge"), (12,): ("clean", "purge", "tasks")}
    STARTS_SERVER_JS = {(8,): True}
    VARIABLES = {
        (8,): (*_COMMON, "npm_config_registry", ALL_FIELDS),
        (10,): (*_COMMON, "npm_config_registry", *IDENTITY, *CHOSEN_FIELDS),
        (11,): (*_COMMON, *IDENTITY, *CHOSEN_FIELDS),
    }
    OBEYS_NODE_ENV = {(8,): True, (10,): False}
    # pnpm 10.22 and 11.15 still went on, and the exact versions of these changes are not known.
    FROZEN_INSTALL_NEEDS = {
        (8,): (*LOCAL_INPUTS, "lockfile", "locked settings"),
        (10, 34): (*LOCAL_INPUTS, "lockfile", "locked settings", "catalog"),
        (11, 28): (*LOCAL_INPUTS, "lockfile", "locked settings", "catalog", *ANY_LINK),
        (12,): (*LOCAL_INPUTS, "lockfile", "locked settings", "catalog"),
    }
    UNFROZEN_INSTALL_NEEDS = {
        (8,): (*LOCAL_INPUTS, "catalog", "linked workspace", "dev workspace"),
        (11, 28): (*LOCAL_INPUTS, "catalog", *ANY_LINK),
        (12,): (*LOCAL_INPUTS, "catalog", "linked workspace", "dev workspace"),
    }
    PATCH_LISTS = {
        (0,): (_FIELD_PATCHES,),
        (10, 5): (_FIELD_PATCHES, _YAML_PATCHES),
        (11,): (_YAML_PATCHES,),
    }
    SKIPS_ABSENT_LINKS = True
    INSTALLS_BEFORE_RUN = {(8,): False, (11,): True}
    LEAST_NODE = {(8,): (16, 14), (9,): (18, 12), (11,): (22, 13), (12,): ()}  # 12 is a binary
    # The commands that stop at a workspace file which has keys, but not `packages`.
    NEEDS_PACKAGES_KEY: Since[str] = {(8,): "installs", (9,): "all", (10, 5): "none"}
    OBEYS_PIN = {(8,): False, (9,): True}
    SWITCHES_TO_PIN = {(8,): False, (10,): True}
    UNREADABLE_LOCKFILES = {
        (8,): (("pnpm-lock.yaml", "9"),),
        (9,): (),
        (10,): (("pnpm-lock.yaml", "6"),),
    }
    DEPLOYS_ONLY_INJECTED = {(8,): False, (10,): True, (11, 16): False}  # gone by 11.28
    IS_COREPACK_DEFAULT = True
    WORKSPACE_FILE = "pnpm-workspace.yaml"
    PACKS_PUBLISH_DIRECTORY = True
    CHECKS_APPROVALS_LAST = True
    DENIES_DESPITE_ALLOW_ALL = {(0,): False, (12,): True}
    OBEYS_GYPFILE = {(0,): False, (11, 28): True}
    REBUILDS_ALL_WORKSPACES = {(8,): False, (12,): True}
    REFUSES_PRIVATE_FIRST = False

    @property
    def variable_prefix(self) -> str:
        return "pnpm_config_" if self.version >= (11,) else "npm_config_"

    def _setting(self, project: Project, dashed: str) -> tuple[object, str, str]:
        """Return a setting's value, its key and the file in which this version looks for it."""
        camel = _camel_case(dashed)
        value = project.setting("pnpm-workspace.yaml", camel) if self.version >= (10, 5) else None
        if value is not None or self.version >= (11,):
            return value, camel, "pnpm-workspace.yaml"
        return project.setting(".npmrc", dashed), dashed, ".npmrc"

    def understand(self, request: Request) -> Request:
        since = later_pnpm_commands().get(request.script) if request.is_shorthand else None
        if since and since <= self.version[0]:
            return replace(request, verb="other", script="", built_in=request.script)
        if request.is_shorthand and request.selection and self.version >= (11,):
            request = replace(request, or_binary=True)
        if request.verb == "test" and request.arguments and request.runner and self.version < (10,):
            request = with_test_options(request)
        return super().understand(request)

    def scripts_setting(self, project: Project, verb: str) -> ScriptsOff | None:
        value, key, file = self._setting(project, "ignore-scripts")
        return ScriptsOff("setting", key, file) if value else None

    def scripts_off(self, invocation: Invocation) -> ScriptsOff | None:
        is_deaf = invocation.request.verb == "rebuild" and self.version < (12,)
        if is_deaf and not invocation.request.ignore_scripts:
            return None
        return super().scripts_off(invocation)

    def implies_node_gyp(self, invocation: Invocation, package: Package) -> bool:
        if self.version >= (11,):
            return super().implies_node_gyp(invocation, package)
        applies = self.version >= (9,) or invocation.consumer is not None
        is_allowed = applies and "preinstall" not in package.scripts
        return is_allowed and has_gyp_file(invocation.project, package)

    def install(self, invocation: Invocation) -> Schedule:
        request, verb = invocation.request, invocation.request.verb
        if verb == "rebuild" and request.arguments:  # those name dependencies alone
            return
        order = self._lean(invocation, self.allowed(invocation, self.order(verb)))
        if verb in ("install", "ci"):
            yield from self._build_projects(invocation, order)
            return
        if _FIRST in order:
            yield from self.fire(invocation, invocation.install_root, (_FIRST,))
        chosen = invocation.members() if request.selection else present(invocation.package)
        yield from self.in_levels(invocation, chosen, without(order, _FIRST))
        if verb == "add":
            yield from self._after_adding(invocation)

    def _lean(self, invocation: Invocation, order: HookOrder) -> HookOrder:
        is_lean = invocation.request.production and self.pick(self.PRODUCTION_IS_LEAN)
        return without(order, _FIRST, *around("prepare")) if is_lean else order

    def _build_projects(self, invocation: Invocation, order: HookOrder) -> Schedule:
        root, members = invocation.install_root, invocation.installed_members()
        if invocation.request.selection and self.version < (9,):
            members = invocation.with_dependencies(members)
        first = order[: order.index(FETCH) + 1]
        yield from self.fire(invocation, root, first)
        stays = invocation.request.built_in in self.pick(self.STAYS_IN_PACKAGE)
        if stays and not invocation.request.selection:
            built = in_waves(present(invocation.package, root), "declared")
        else:
            built = in_waves(present(root, *members), "dependencies first")
        for package, wave in built:
            done = first if package is root else (_FIRST, FETCH)
            yield from self.fire(invocation, package, without(order, *done), wave)

    def _after_adding(self, invocation: Invocation) -> Schedule:
        """In a monorepo, `add` builds the root or the members, never the member that changed."""
        if not invocation.project.workspaces or invocation.scripts_off:
            return
        order = self._lean(invocation, without(self.order("install"), _FIRST, FETCH))
        is_at_root = not (invocation.is_in_workspace or invocation.request.selection)
        if is_at_root and self.version < (9,):
            yield from self.in_levels(invocation, invocation.installed_members(), order)
        else:
            is_short = self.version >= ((11,) if is_at_root else (12,))
            yield from self.fire(
                invocation, invocation.install_root, INSTALL_HOOKS if is_short else order
            )

    def pack(self, invocation: Invocation, package: Package) -> Schedule:
        order = self.order("pack")
        order = without(order, "postpack") if invocation.request.dry_run else order
        return self.fire_allowed(invocation, package, order)

    def publish(self, invocation: Invocation, package: Package) -> Schedule:
        project = invocation.project
        checks = self.version >= (12, 23) and project.workspaces and not invocation.is_focused
        needed = map(project.named, package.mapping("dependencies") if checks else ())
        private = next((each for each in needed if each and each.is_private), None)
        for item in super().publish(invocation, package):
            if private and item == replace(PACK, package=package):
                yield Refusal(f"{package.name} depends on the private workspace {private.name}")
            yield item

    def across(self, invocation: Invocation, packages: list[Package]) -> Schedule:
        request = invocation.request
        is_for_all = request.selection and not request.selection.include
        takes_root = is_for_all and request.verb in ("pack", "version")
        everyone = present(invocation.project.root if takes_root else None, *packages)
        if request.verb in SCRIPT_VERBS:
            return self._run_across(invocation, packages)
        if request.verb != "version":
            return super().across(invocation, everyone)
        if self.version < (11,):  # there it means the script
            as_script = replace(request, verb="run", script="version", or_binary=False)
            return super().across(replace(invocation, request=as_script), packages)
        return self._bump_all(invocation, everyone)

    def _run_across(self, invocation: Invocation, packages: list[Package]) -> Schedule:
        script, chosen = invocation.request.script, invocation.request.selection
        if self.version < (10,) and chosen and chosen.syntax and not chosen.with_root:
            packages = [each for each in packages if each is not invocation.project.root]
        if packages and script != "test" and self.lacks_script(invocation, packages):
            reason = f"none of the selected workspaces has a script `{script}`"
            is_forgiven = self.version < (10, 28, 1)
            return iter([Refusal(reason, True, tuple(packages), is_forgiven=is_forgiven)])
        # It leaves out the script that is running.
        running = invocation.caller_package if invocation.caller == script else None
        return super().across(invocation, [each for each in packages if each is not running])

    def bump(self, invocation: Invocation, package: Package) -> Schedule:
        """Schedule `version`. With no new version to set, it prints the versions or fails."""
        is_bare = invocation.request.written is not None and not invocation.request.arguments
        if not (is_bare and invocation.request.runner):
            yield from super().bump(invocation, package)
        elif self.version >= (11,):
            yield Refusal(f"{self.label} needs a version after `version`")

    def _bump_all(self, invocation: Invocation, packages: list[Package]) -> Schedule:
        before: tuple[HookOrder, ...] = (("preversion", BUMP, "version"),)
        if self.version < (12,):
            before = (("preversion",), (BUMP, "version"))
        ordered = [*packages[:1], *by_name(packages[1:])]
        for wave, phase in enumerate((*before, ("postversion",))):
            if phase == ("postversion",):
                yield COMMIT
            for package in ordered:
                yield from self.fire(invocation, package, self.allowed(invocation, phase), wave)

    def takes_part(self, invocation: Invocation, package: Package) -> bool:
        is_private = invocation.request.verb == "publish" and not invocation.may_publish(package)
        return not is_private and super().takes_part(invocation, package)

    def run(self, invocation: Invocation, package: Package) -> Schedule:
        crashes = (9,) <= self.version < (11,) and has_any(package, ["prestart"])
        if invocation.request.verb == "restart":
            for script in ("stop", "restart", "start"):
                if_present = script == "restart" and self.version >= (11, 28)
                yield self.delegate(invocation, Request("run", script, if_present=if_present))
        elif crashes and self.default_command(invocation, package):
            yield Refusal(f"{self.label} crashes on a `prestart` with no `start`")
        else:
            yield from super().run(invocation, package)

    def hook_veto(self, invocation: Invocation, package: Package, script: str, hook: str) -> str:
        enabled, key, file = self._setting(invocation.project, "enable-pre-post-scripts")
        if enabled is False:
            return f"`{key}` in {file} is false"
        if enabled is None and self.version < (9,):
            return f"{self.label} runs no pre or post hooks unless `enable-pre-post-scripts` is set"
        if script not in package.scripts and self.version < (12,):
            return f"{self.label} runs no hooks around the default `start`"
        if hook in package.scripts.get(script, ""):
            return f"pnpm skips it because the text of `{script}` holds its name"
        return ""

    def refused_settings(self, project: Project, verb: str = "install") -> str:
        needing = self.pick(self.NEEDS_PACKAGES_KEY)
        if needing == "none" or (needing == "installs" and not self.covers_project(verb)):
            return ""
        settings = project.document(self.WORKSPACE_FILE)
        if settings and settings.data and settings.get("packages") is None:
            return f"{self.label} stops at a {self.WORKSPACE_FILE} that has no `packages`"
        return ""

    def allows_all_builds(self, project: Project) -> str:
        value, key, file = self._setting(project, "dangerously-allow-all-builds")
        return f"`{key}` in {file}" if value and self.version >= (10, 9) else ""

    def unlisted_builds(self, project: Project, lists: set[Setting]) -> Unapproved:
        if self.version < (10,):
            return "skipped" if Setting.PNPM_FIELD_ONLY in lists else "run"
        if lists & {Setting.PNPM_NEVER, Setting.PNPM_FIELD_NEVER}:
            return "run"
        is_strict, *_ = self._setting(project, "strict-dep-builds")
        if is_strict is None:
            return super().unlisted_builds(project, lists)
        return "fail" if is_strict else "skipped"

    def prepare_git_dependency(
        self, invocation: Invocation, package: Package, consumer: Consumer
    ) -> Schedule:
        files = invocation.project.files
        main = resolve(package.directory, str(package.data.get("main", "index.js")))
        is_unbuilt = has_any(package, _GIT_BUILD_HOOKS) and not files.exists(main)
        if invocation.scripts_off or not (is_unbuilt or has_any(package, ["prepare"])):
            return
        if self.version >= (10, 26) and not consumer.approved:
            yield Refusal(f"{self.label} refuses to build a git dependency until it is approved")
            return
        yield self.delegate(invocation, Request("install"), invocation.installer)
        why = f"{self.label} builds a git dependency in a temporary clone"
        yield from self.fire(invocation, package, _GIT_BUILD_HOOKS, why=why)

"""Define the behaviour that most package managers have in common."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import ClassVar, Literal, TypeVar

from lclint.grouping import grouped
from lclint.plan.ordering import ALL_LINKS, in_waves
from lclint.plan.schedule import (
    BUMP,
    COMMIT,
    FETCH,
    INSTALL_HOOKS,
    UPLOAD,
    Consumer,
    Delegation,
    Hook,
    HookOrder,
    Invocation,
    Milestone,
    Refusal,
    Runner,
    Schedule,
    Skip,
    asked_for,
    is_tarball,
    only,
)
from lclint.plan.selection import has_named, is_narrowed
from lclint.project.approvals import Setting
from lclint.project.package import Package
from lclint.project.packing.layout import Layout
from lclint.project.project import Project
from lclint.shell.actions import SCRIPT_VERBS, Request, WorkspaceOrder
from lclint.structs import replace

Version = tuple[int, ...]
Value = TypeVar("Value")
# Behaviour by version: each value holds from its version until the next one listed.
Since = Mapping[Version, Value]
# What an install may read. A dev or unselected workspace is linked by a part that is not installed.
InputKind = Literal[
    "lockfile",
    "patch",
    "yarn path",
    "plugin",
    "catalog",
    "locked settings",
    "folder",
    "tarball",
    "linked workspace",
    "dev workspace",
    "unselected workspace",
    "any workspace",
]
Unapproved = Literal["run", "skipped", "fail", "unknown"]

_INSTALLING_VERBS = frozenset({"install", "ci", "add", "remove", "rebuild", "link"})
_ALWAYS_SET = ("npm_execpath", "npm_node_execpath", "npm_config_user_agent", "npm_lifecycle_event")
_WITHOUT_GIT = ("--no-git-tag-version", "--git-tag-version", "--force", "-f", "--no-git-checks")
# Groups of variables, for the managers' tables.
IDENTITY = ("npm_package_name", "npm_package_version", "npm_package_json")
CHOSEN_FIELDS = ("npm_package_config_*", "npm_package_engines_*", "npm_package_bin*")
ALL_FIELDS = "npm_package_*"
LOCAL_INPUTS: tuple[InputKind, ...] = ("patch", "folder", "tarball")
ANY_LINK: tuple[InputKind, ...] = ("linked workspace", "dev workspace", "unselected workspace")


class Manager(Runner):
    """One version of a package manager."""

    # The newest recorded version of each major version, oldest first.
    VERSIONS: ClassVar[tuple[Version, ...]]
    # Each command's hooks in a package that stands alone.
    ON_INSTALL: ClassVar[Since[HookOrder]]
    ON_ADD: ClassVar[Since[HookOrder]] = {(0,): ()}
    ON_REMOVE: ClassVar[Since[HookOrder]] = {(0,): ()}
    ON_REBUILD: ClassVar[Since[HookOrder]] = {(0,): ()}
    ON_PACK: ClassVar[Since[HookOrder]]
    ON_PUBLISH: ClassVar[Since[HookOrder]]
    ON_VERSION: ClassVar[Since[HookOrder]] = {
        (0,): ("preversion", BUMP, "version", COMMIT, "postversion")
    }
    # Its way of choosing the files of a tarball.
    PACKER: ClassVar[Since[Callable[[Layout], bool]]]
    # What `pack` writes to standard output before the tarball's name, where that is recorded.
    PACK_PRINTS: ClassVar[Since[tuple[str, ...]]] = {(0,): ()}
    # Commands, alone or with a flag, at which it stops before any script.
    REJECTS: ClassVar[Since[tuple[str, ...]]] = {(0,): ()}
    # Its other commands that fire hooks, each with the verb whose hooks those are.
    ACTS_AS: ClassVar[Since[Mapping[str, str]]] = {(0,): {}}
    # What becomes of a dependency's install scripts that nobody has approved.
    UNAPPROVED: ClassVar[Since[Unapproved]] = {(0,): "run"}
    # The hooks of a dependency that goes away.
    ON_LEAVING: ClassVar[Since[tuple[str, ...]]] = {(0,): ()}
    # The settings for approvals that it reads, the one to write first.
    APPROVALS: ClassVar[Since[tuple[Setting, ...]]] = {(0,): ()}
    SCRIPTS_OFF_FLAG: ClassVar[Since[str]] = {(0,): "--ignore-scripts"}  # of an install
    APPROVAL_COMMAND: ClassVar[Since[str]] = {(0,): ""}
    # What an approval's key may hold after the name: nothing, one version, or a list of them.
    APPROVAL_VERSIONS: ClassVar[Since[Literal["none", "one", "list", "list or *"]]] = {(0,): "none"}
    # The keys with a range in them that fail the install. Other such keys just match nothing.
    REJECTS_RANGE_IN: ClassVar[Since[Literal["none", "approvals", "all"]]] = {(0,): "none"}
    # The keys that need a git or file dependency's source, since anybody may claim its name.
    NEEDS_SOURCE_IN: ClassVar[Since[Literal["none", "approvals", "all"]]] = {(0,): "none"}
    # Which key decides when several match one dependency.
    WINNING_KEY: ClassVar[Since[Literal["denial", "approval", "versioned"]]] = {(0,): "denial"}
    SOURCE_KEY: ClassVar[str] = "{name}@{source}"  # approves a git or file dependency
    APPROVES_BUNDLED: ClassVar[bool] = True  # an approval reaches a bundled dependency
    NEEDS_URL_FOR_VERSION: ClassVar[bool] = False  # in the lockfile, to match a key that has one
    DENIES_DESPITE_ALLOW_ALL: ClassVar[Since[bool]] = {(0,): False}
    OBEYS_GYPFILE: ClassVar[Since[bool]] = {(0,): True}  # a dependency's `gypfile: false`
    CHECKS_APPROVALS_LAST: ClassVar[bool] = False  # after the project's own hooks
    READS_APPROVALS_OF_MEMBERS: ClassVar[bool] = False
    OBEYS_NODE_ENV: ClassVar[Since[bool]] = {(0,): False}  # by leaving devDependencies out
    # Whether a production install takes away the devDependencies that are there.
    PRUNES_ON_INSTALL: ClassVar[Since[bool]] = {(0,): True}
    # The inputs without which an install fails, if it is held to the lockfile and if it is not.
    FROZEN_INSTALL_NEEDS: ClassVar[Since[tuple[InputKind, ...]]]
    UNFROZEN_INSTALL_NEEDS: ClassVar[Since[tuple[InputKind, ...]]]
    PATCH_LISTS: ClassVar[Since[tuple[tuple[str, ...], ...]]] = {(0,): ()}  # a file, then keys
    SKIPS_ABSENT_LINKS: ClassVar[bool] = False  # it leaves out a linked workspace's dependencies
    CI_STARTS_AFRESH: ClassVar[bool] = False  # `ci` deletes node_modules first
    INSTALLS_BEFORE_RUN: ClassVar[Since[bool]] = {(0,): False}
    INSTALLS_AFTER_VERSION: ClassVar[bool] = False
    NEEDS_UNSAFE_PERM: ClassVar[Since[bool]] = {(0,): False}  # to run the project's hooks as root
    REBUILDS_ALL_WORKSPACES: ClassVar[Since[bool]] = {(0,): True}  # when run in the root
    BINARY_RUNNER: ClassVar[str] = "npx"  # that a machine with this manager has
    RUNS_FILES: ClassVar[bool] = False  # `run NAME` may start a file of that name
    WORKSPACE_FILE: ClassVar[str] = ""  # lists the workspaces, if package.json does not
    STARTS_SERVER_JS: ClassVar[Since[bool]] = {(0,): False}
    # Its own commands that give way to a script of the same name.
    YIELDS_TO_SCRIPTS: ClassVar[Since[tuple[str, ...]]] = {(0,): ()}
    # More of those, which are read as scripts: it is no error that a package lacks one.
    FALLBACK_COMMANDS: ClassVar[Since[tuple[str, ...]]] = {(0,): ()}
    # Variables beyond those that every manager sets; a name may end in `*`.
    VARIABLES: ClassVar[Since[tuple[str, ...]]]
    # Where it reads its settings: files, and `pnpm` for that field of the root's manifest.
    SETTINGS: ClassVar[Since[tuple[str, ...]]] = {(0,): (".npmrc",)}
    OVERRIDE_FIELDS: ClassVar[Since[tuple[str, ...]]] = {(0,): ("resolutions",)}
    CATALOG_FILE: ClassVar[Since[str]] = {(0,): ""}
    HAS_WORKSPACES: ClassVar[Since[bool]] = {(0,): True}
    NEEDS_PRIVATE_ROOT: ClassVar[bool] = False  # to take any workspaces
    LINKS_PLAIN_RANGES: ClassVar[Since[bool]] = {(0,): True}  # to a workspace, with no setting
    # The workspaces that `*` takes in beyond semver's rules, and whether a dist-tag takes any.
    ALSO_LINKS: ClassVar[tuple[Literal["prerelease", "versionless", "tag"], ...]] = ()
    LINKS_FILE_RANGES: ClassVar[Literal["none", "workspaces", "all"]] = "none"  # or copies them
    INSTALLS_PEERS: ClassVar[Since[bool]] = {(0,): False}  # that nothing else brings in
    TARBALL_NAME: ClassVar[str] = "{name}-{version}.tgz"
    # The keys of `publishConfig` that it is recorded to obey, of those that steer the upload.
    PUBLISH_OPTIONS: ClassVar[Since[tuple[str, ...]]] = {(0,): ("registry",)}
    EXPANDS_PROJECT_TOKENS: ClassVar[Since[bool]] = {(0,): True}  # `${NAME}` in a project's .npmrc
    HAS_WORKSPACE_TOOLS: ClassVar[Since[bool]] = {(0,): False}  # `workspaces foreach` and `focus`
    USES_GLOBAL_CACHE: ClassVar[Since[bool]] = {(0,): True}  # unless a setting says otherwise
    FILTERS_WORKSPACES: ClassVar[bool] = True  # one command can pick some of them
    REFUSES_REMOTE_SOURCES: ClassVar[Since[bool]] = {(0,): False}  # unless a setting allows them
    NEEDS_NPMRC_VARIABLES: ClassVar[bool] = False  # any command fails where one is not set
    OWN_NPMRC_KEYS: ClassVar[tuple[str, ...]] = ()  # that it reads, beyond those that most do
    READS_NOHOIST: ClassVar[bool] = False
    HAS_PATCH_COMMAND: ClassVar[bool] = True
    RENAMES_ON_PUBLISH: ClassVar[Since[bool]] = {(0,): False}  # to `publishConfig.name`
    DROPS_FIRST_DASHES: ClassVar[bool] = False  # of the arguments that it forwards to a script
    PUBLISHES_GYP_SCRIPT: ClassVar[bool] = False  # it writes `install` for a binding.gyp
    # How a machine comes to have it.
    IS_OBSOLETE: ClassVar[Since[bool]] = {(0,): False}  # no Node.js in use brings it
    COMES_WITH_NODE: ClassVar[bool] = False  # in Node.js images and on GitHub's runners
    IS_IN_COREPACK: ClassVar[bool] = True
    IS_COREPACK_DEFAULT: ClassVar[bool] = False  # with no pin, Corepack takes its newest version
    LEAST_NODE: ClassVar[Since[Version]] = {(0,): ()}  # on an older Node.js it refuses to start
    OBEYS_PIN: ClassVar[Since[bool]] = {(0,): False}  # it stops where that names another manager
    # Whether it starts the pinned version in its own place, where a setting can choose that.
    SWITCHES_TO_PIN: ClassVar[Since[bool | None]] = {(0,): None}
    # The lockfiles, each with its format's major version, at which a frozen install stops.
    UNREADABLE_LOCKFILES: ClassVar[Since[tuple[tuple[str, str], ...]]] = {(0,): ()}
    DEPLOYS_ONLY_INJECTED: ClassVar[Since[bool]] = {(0,): False}  # unless it is given `--legacy`
    IS_ON_REGISTRY: ClassVar[bool] = True  # `npm install --global NAME` gives this family

    SHARES_ROOT_BINARIES: ClassVar[bool] = True  # with the workspaces' scripts
    HOISTS_BINARIES: ClassVar[bool] = False  # so a script finds those of any workspace
    READS_JSON_COMMENTS: ClassVar[bool] = False
    READS_WORKSPACE_PROTOCOL: ClassVar[bool] = True
    REFUSES_PRIVATE_FIRST: ClassVar[bool] = True
    FIRES_FOR_TARBALLS: ClassVar[bool] = False  # on `publish FILE.tgz`
    NEEDS_CLEAN_GIT: ClassVar[bool] = True  # for `version`
    BUILDS_DEPENDENCIES_FIRST: ClassVar[bool] = True  # among the workspaces, on install
    # How it runs one command in many workspaces.
    WORKSPACE_ORDER: ClassVar[WorkspaceOrder] = "dependencies first"
    ORDERING_LINKS: ClassVar[tuple[str, ...]] = ALL_LINKS
    PASSES_OVER_MISSING_SCRIPTS: ClassVar[bool] = True
    GOES_ON_AFTER_FAILURE: ClassVar[bool] = False

    def __init__(self, version: Version, *, is_for_older: bool = False) -> None:
        """With `is_for_older`, it stands in for a version that is too old to have a model."""
        self.version = version
        self.least_node = () if is_for_older else self.pick(self.LEAST_NODE)

    def __repr__(self) -> str:
        return f"{self.name}@{self.version_text}"

    @cached_property
    def id(self) -> str:
        return f"{self.name}@{self.version[0]}"

    @cached_property
    def label(self) -> str:
        return f"{self.title} {self.version[0]}"

    @property
    def version_text(self) -> str:
        return ".".join(map(str, self.version))

    @cached_property
    def is_berry(self) -> bool:
        return self.name == "yarn" and self.version >= (2,)

    def pick(self, table: Since[Value]) -> Value:
        found = next(iter(table))
        for since in table:
            if since <= self.version:
                found = since
        return table[found]

    def order(self, verb: str) -> HookOrder:
        table: Since[HookOrder] = getattr(
            self, "ON_INSTALL" if verb == "ci" else f"ON_{verb.upper()}"
        )
        return self.pick(table)

    def covers_project(self, verb: str) -> bool:
        return verb in _INSTALLING_VERBS

    def understand(self, request: Request) -> Request:
        if request.is_shorthand and request.script in self.pick(self.FALLBACK_COMMANDS):
            return replace(request, if_present=True)
        verb = self.pick(self.ACTS_AS).get(request.built_in) if request.verb == "other" else None
        if verb is None:
            return request
        return replace(request, verb="add" if verb == "install" and request.arguments else verb)

    def schedule(self, invocation: Invocation) -> Schedule:
        request, package = invocation.request, invocation.package
        if invocation.consumer and package:
            return self.consume(invocation, package, invocation.consumer)
        if rejected := self._rejected(request):
            return iter([Refusal(f"{self.label} has no `{rejected}`")])
        if request.is_global or request.verb == "link":
            return self.link(invocation)
        if request.verb in _INSTALLING_VERBS:
            changes_nothing = request.only_locks or request.dry_run
            return self.install_nothing(invocation) if changes_nothing else self.install(invocation)
        if request.selection:
            return self.across(invocation, invocation.members())
        if package is None:
            return iter([Refusal("there is no manifest here")])
        if request.verb in SCRIPT_VERBS:
            return self.run(invocation, package)
        commands = {"pack": self.pack, "publish": self.publish, "version": self.bump}
        return commands.get(request.verb, self.shrinkwrap)(invocation, package)

    def _rejected(self, request: Request) -> str:
        for flag in self._rejected_flags.get(request.verb, ()):
            if not flag or self._is_given(request, flag):
                return f"{request.verb} {flag}".rstrip()
        return ""

    @cached_property
    def _rejected_flags(self) -> dict[str, list[str]]:
        """Return the flags that each verb does not take. An empty one stands for the verb."""
        return grouped(each.partition(" ")[::2] for each in sorted(self.pick(self.REJECTS)))

    def _is_given(self, request: Request, flag: str) -> bool:
        match flag:
            case "--ignore-scripts":
                return bool(request.ignore_scripts)
            case "--production":
                return bool(request.production)
            case "--dry-run":
                return request.dry_run
            case "--workspaces":
                is_own = request.runner in ("", self.name)
                return bool(is_own and request.selection and not request.selection.order)
        return request.if_present and request.has_flag(flag)  # a variable may set it too

    def allowed(self, invocation: Invocation, order: HookOrder) -> HookOrder:
        """Return what is left of an order where scripts are switched off."""
        return only(order) if invocation.scripts_off else order

    def fire_allowed(
        self, invocation: Invocation, package: Package | None, order: HookOrder, why: str = ""
    ) -> Schedule:
        return self.fire(invocation, package, self.allowed(invocation, order), why=why)

    def install(self, invocation: Invocation) -> Schedule:
        """Schedule `install`, `ci`, `add`, `remove` or `rebuild`."""
        raise NotImplementedError

    def install_nothing(self, invocation: Invocation) -> Schedule:
        """Schedule an install that is a dry run, or that only writes the lockfile."""
        return iter(())

    def link(self, invocation: Invocation) -> Schedule:
        """Schedule `link`, or a global install of the package's own folder."""
        return iter(())

    def shrinkwrap(self, invocation: Invocation, package: Package) -> Schedule:
        yield Refusal(f"{self.label} has no `shrinkwrap`")

    def pack(self, invocation: Invocation, package: Package) -> Schedule:
        return self.fire_allowed(invocation, package, self.order("pack"))

    def publish(self, invocation: Invocation, package: Package) -> Schedule:
        order = self.allowed(invocation, self.order("publish"))
        if not self.FIRES_FOR_TARBALLS and any(map(is_tarball, invocation.request.arguments)):
            yield from self.fire(invocation, None, (UPLOAD,))
            return
        if invocation.may_publish(package):
            yield from self.fire(invocation, package, order)
            return
        if not self.REFUSES_PRIVATE_FIRST:
            yield from self.fire(invocation, package, order[: order.index(UPLOAD)])
        yield Refusal(f"{package.name} is private")

    def packs(self, layout: Layout) -> bool:
        """True if the layout's file goes into the tarball."""
        return self.pick(self.PACKER)(layout)

    def bump(self, invocation: Invocation, package: Package) -> Schedule:
        is_mid_bump = invocation.caller == invocation.caller_verb == "version"
        if self.NEEDS_CLEAN_GIT and is_mid_bump and not invocation.request.has_flag(*_WITHOUT_GIT):
            yield Refusal("the outer `version` has left git's working tree unclean")
        else:
            yield from self.fire_allowed(invocation, package, self.order("version"))

    def across(self, invocation: Invocation, packages: list[Package]) -> Schedule:
        """Schedule one command in each of the selected workspaces."""
        request, chosen = replace(invocation.request, selection=None), invocation.request.selection
        order = (chosen and chosen.order) or self.WORKSPACE_ORDER
        goes_on = self.GOES_ON_AFTER_FAILURE and request.verb in SCRIPT_VERBS
        insists = chosen is not None and chosen.syntax == "yarn"
        each = replace(invocation, request=request, is_one_of_many=True)
        for package, wave in in_waves(packages, order, self.ORDERING_LINKS):
            if insists or self.takes_part(each, package):
                own = replace(each, package=package)
                yield Delegation(self, own, wave, "nothing" if goes_on else "command")

    def lacks_script(self, invocation: Invocation, packages: list[Package]) -> bool:
        """True if the command needs a script that none of the selected workspaces has."""
        request = invocation.request
        is_partial = is_narrowed(invocation, request.selection)
        is_needed = request.verb == "run" and not (request.if_present or is_partial)
        is_own = request.selection is not None and request.selection.syntax == self.name
        return is_needed and is_own and not any(has_named(request, each) for each in packages)

    def takes_part(self, invocation: Invocation, package: Package) -> bool:
        request = invocation.request
        if request.verb not in SCRIPT_VERBS or request.script in package.scripts:
            return True
        return request.is_pattern or not (request.if_present or self.PASSES_OVER_MISSING_SCRIPTS)

    def run(self, invocation: Invocation, package: Package) -> Schedule:
        script = invocation.request.script
        default = "" if script in package.scripts else self.default_command(invocation, package)
        if script in package.scripts or default:
            yield from self.with_hooks(invocation, package, script, default)
        elif not invocation.request.if_present:
            yield Refusal(f"{package.name} has no script `{script}`", is_missing_script=True)

    def default_command(self, invocation: Invocation, package: Package) -> str:
        starts = invocation.request.script == "start" and self.pick(self.STARTS_SERVER_JS)
        has_server = starts and invocation.project.files.has(package.directory, "server.js")
        return "node server.js" if has_server else ""

    def with_hooks(
        self, invocation: Invocation, package: Package, script: str, default: str = ""
    ) -> Schedule:
        if f"pre{script}" in package.scripts:
            yield self._implicit(invocation, package, script, "pre")
        if default:
            reason = "it is the default for `start`"
            yield Hook(package, script, reason, default=default, is_target=True)
        else:
            yield asked_for(package, script)
        if f"post{script}" in package.scripts:
            yield self._implicit(invocation, package, script, "post")

    def _implicit(
        self, invocation: Invocation, package: Package, script: str, prefix: str
    ) -> Hook | Skip:
        if veto := self.hook_veto(invocation, package, script, prefix + script):
            return Skip(package, prefix + script, veto)
        side = "before" if prefix == "pre" else "after"
        return Hook(package, prefix + script, f"{self.label} runs it {side} `{script}`")

    def hook_veto(self, invocation: Invocation, package: Package, script: str, hook: str) -> str:
        """Return why `hook` does not run around `script`, or nothing."""
        return ""

    def consume(self, invocation: Invocation, package: Package, consumer: Consumer) -> Schedule:
        if consumer.origin == "git":
            yield from self.prepare_git_dependency(invocation, package, consumer)
        yield Milestone("extract the package into the consumer's project")
        policy = "run" if consumer.approved else self.pick(self.UNAPPROVED)
        for script in consumer.stripped:
            yield Skip(package, script, "the release leaves it out of the published manifest")
        scheduled = self.build_dependency(invocation, package, consumer)
        built = [
            e for e in scheduled if not (isinstance(e, Hook) and e.script in consumer.stripped)
        ]
        if policy == "run":
            yield from built
            return
        hooks = [each for each in built if isinstance(each, Hook) and each.command]
        for hook in hooks:
            yield Skip(
                package, hook.script, f"{self.label} blocks it until the consumer approves it"
            )
        if hooks and policy == "fail":
            yield Refusal(
                f"{self.label} fails the install until the consumer approves or denies it"
            )

    def refused_settings(self, project: Project, verb: str = "install") -> str:
        """Return why the command stops at the project's settings, or nothing."""
        return ""

    def allows_all_builds(self, project: Project) -> str:
        """Return the setting that lets dependencies' scripts run unapproved, or nothing."""
        return ""

    def unlisted_builds(self, project: Project, lists: set[Setting]) -> Unapproved:
        """Return what becomes of a dependency that none of the project's `lists` names."""
        return self.pick(self.UNAPPROVED)

    def prepare_git_dependency(
        self, invocation: Invocation, package: Package, consumer: Consumer
    ) -> Schedule:
        return iter(())

    def build_dependency(
        self, invocation: Invocation, package: Package, consumer: Consumer
    ) -> Schedule:
        why = f"{self.label} runs it in every dependency that it installs"
        return self.fire_allowed(invocation, package, INSTALL_HOOKS, why=why)

    def in_levels(
        self, invocation: Invocation, packages: list[Package], order: HookOrder
    ) -> Schedule:
        """Schedule each package's hooks in a row, and dependencies first."""
        for package, wave in in_waves(packages, "dependencies first"):
            yield from self.fire(invocation, package, order, wave)

    def fetches_before(self, hook: str) -> bool:
        """True if the dependencies are in place when the root's `hook` runs on install."""
        order = self.order("install")
        return hook in order and order.index(FETCH) < order.index(hook)

    def sets_variable(self, name: str) -> bool:
        patterns = (*_ALWAYS_SET, *self.pick(self.VARIABLES))
        if name == "npm_package_json":  # no field of the manifest, so no `*` stands for it
            return name in patterns
        return any(name == p or (p[-1] == "*" and name.startswith(p[:-1])) for p in patterns)

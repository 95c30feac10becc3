"""Define what a runner is asked, and its answer: its own hooks, without the scripts' calls."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar, Literal, NamedTuple

from lclint.pipelines.model import Environment
from lclint.plan.ordering import closure
from lclint.project.package import Package, split_spec
from lclint.project.paths import join
from lclint.project.project import Project
from lclint.shell.actions import Request, WorkspaceOrder
from lclint.structs import Struct, field, replace

# What a failure stops. Unless it is forgiven, the command fails in the end either way.
Halts = Literal["command", "package", "nothing"]
Origin = Literal["registry", "git"]


class Consumer(Struct, frozen=True):
    """Someone else's project, which installs the package as a dependency."""

    origin: Origin
    approved: bool = False
    stripped: tuple[str, ...] = ()  # the hooks that the published manifest lacks


class ScriptsOff(Struct, frozen=True):
    """The flag, variable or setting that switches scripts off."""

    kind: Literal["flag", "variable", "setting"]
    name: str
    file: str = ""  # for a setting, in the project's root

    def __str__(self) -> str:
        return f"`{self.name}` in {self.file}" if self.file else f"`{self.name}`"


BY_FLAG = ScriptsOff("flag", "--ignore-scripts")


def _is_always_there(path: str) -> bool:
    return True


class Invocation(Struct):
    request: Request
    project: Project
    package: Package | None  # where the command is run; None in a root with no manifest
    members: Callable[[], list[Package]]  # those that the question is about; often not all
    installer: "Runner"
    npm: "Runner"  # what a tool gets when it starts npm
    scripts_off: ScriptsOff | None = None
    is_sure_of_scripts: bool = True  # not where something unread may have switched them
    environment: Environment = field(default_factory=dict)
    has_file: Callable[[str], bool] = _is_always_there  # an image may lack a file of the project
    caller: str = ""  # the script that runs the command
    caller_verb: str = ""  # and the command that started that script
    caller_package: Package | None = None
    consumer: Consumer | None = None
    is_focused: bool = False  # `members` leaves out those that the question is not about
    narrows_links: bool = False  # and so do a filter's links and a task's needs
    is_one_of_many: bool = False  # the command runs in several workspaces
    ignores_privacy: bool = False
    lists_absent_hooks: bool = False  # those that the package has no script for

    def asking(self, **changes: Any) -> "Invocation":
        """Return the same invocation, with changes to its request."""
        return replace(self, request=replace(self.request, **changes))

    def may_publish(self, package: Package) -> bool:
        return self.ignores_privacy or not package.is_private

    @property
    def is_in_workspace(self) -> bool:
        return self.package is not None and self.project.is_linked(self.package.directory)

    @property
    def install_root(self) -> Package | None:
        return self.project.root if self.is_in_workspace else self.package

    def installed_members(self) -> list[Package]:
        """Return the workspaces that an install from here takes in."""
        is_apart = self.package is not None and self.package.directory != self.project.directory
        if is_apart and not self.is_in_workspace:
            return []
        return [each for each in self.members() if self.project.is_linked(each.directory)]

    def released_members(self) -> list[Package]:
        """Return the packages that a release tool works on: the workspaces, or else the root."""
        return self.members() if self.project.workspaces else present(self.project.root)

    def with_dependencies(self, packages: list[Package]) -> list[Package]:
        """Return the packages with the workspaces that they need, however indirectly."""
        needed = [] if self.is_focused else closure(packages, self.project.siblings_needed_by)
        return list(dict.fromkeys([*needed, *packages]))

    def rebuilt(self, packages: list[Package]) -> list[Package]:
        """Return the workspaces that are built again. `rebuild NAME` leaves all others alone."""
        wanted = {split_spec(each)[0] for each in self.request.arguments}
        return [each for each in packages if not wanted or each.name in wanted]


class Hook(Struct, frozen=True):
    """A script that runs if the package has it, or if there is a `default` command."""

    package: Package
    script: str
    reason: str
    # Hooks of different packages in one wave may run at once. None: it runs alone.
    wave: int | None = None
    default: str = ""
    is_ordinary: bool = False  # a reader needs no reason for it
    is_target: bool = False  # asked for by name, so it gets the arguments
    halts: Halts = "command"
    is_forgiven: bool = False  # the command succeeds although it fails

    @property
    def command(self) -> str:
        """Return the command that runs, or nothing."""
        return self.package.scripts.get(self.script) or self.default


class Skip(NamedTuple):
    package: Package
    script: str
    reason: str


class Milestone(Struct, frozen=True):
    """The manager's own work between hooks."""

    text: str
    package: Package | None = None  # whose tarball or version it is


class Refusal(Struct, frozen=True):
    reason: str
    is_missing_script: bool = False
    lacking: tuple[Package, ...] = ()  # the selected workspaces, where none has the script
    is_forgiven: bool = False  # it says so, and succeeds


class Delegation(Struct, frozen=True):
    """The runner has another command run, as `npm restart` runs `npm stop`."""

    runner: "Runner"
    invocation: Invocation
    wave: int | None = None
    halts: Halts = "command"


ScheduleItem = Hook | Skip | Milestone | Refusal | Delegation
Schedule = Iterator[ScheduleItem]

FETCH = Milestone("fetch and link the dependencies, and run their install scripts")
UNLINK = Milestone("remove the dependency")
PACK = Milestone("pack the tarball")
UPLOAD = Milestone("upload the tarball")
BUMP = Milestone("write the new version")
COMMIT = Milestone("commit and tag")
_PER_PACKAGE = (PACK, UPLOAD, BUMP)

# A hook order: script names, with the manager's own work between them.
HookOrder = tuple[str | Milestone, ...]

INSTALL_HOOKS = ("preinstall", "install", "postinstall")
UPLOADING = (UPLOAD, "publish", "postpublish")
# That of npm 6, which Yarn 1 has copied.
OLD_INSTALL_ORDER = ("preinstall", FETCH, "install", "postinstall", "prepublish", "prepare")


def around(script: str) -> tuple[str, str, str]:
    return f"pre{script}", script, f"post{script}"


def only(order: HookOrder, kept: Iterable[str] = ()) -> HookOrder:
    """Return the order without its hooks, but for those in `kept`."""
    return tuple(each for each in order if isinstance(each, Milestone) or each in kept)


def without(order: HookOrder, *dropped: str | Milestone) -> HookOrder:
    return tuple(each for each in order if each not in dropped)


class Runner:
    """Anything that fires hooks: a package manager, or a release tool."""

    name: ClassVar[str]
    title: ClassVar[str]
    WORKSPACE_ORDER: ClassVar[WorkspaceOrder] = "declared"
    HAS_OWN_SHELL: ClassVar[bool] = False  # on Windows too, where the others use cmd.exe
    TURNS_SLASHES: ClassVar[bool] = False  # in a program's path, for cmd.exe
    # For a release tool, the file in a project's root that shows it to be in use.
    SETTINGS_FILE: ClassVar[str] = ""
    # Whether it packs `publishConfig.directory`, which holds a manifest of its own.
    PACKS_PUBLISH_DIRECTORY: ClassVar[bool] = False

    @property
    def id(self) -> str:
        return self.name

    @property
    def label(self) -> str:
        return self.title

    @property
    def is_berry(self) -> bool:
        return False

    def schedule(self, invocation: Invocation) -> Schedule:
        raise NotImplementedError

    def publishes(self, project: Project, package: Package) -> bool:
        """False if the runner's own settings leave the workspace out of a release."""
        return True

    def covers_project(self, verb: str) -> bool:
        """True if the command fires hooks of other packages than the one that it is run in."""
        return True

    def scripts_off(self, invocation: Invocation) -> ScriptsOff | None:
        """Return what switches scripts off. A flag outranks a variable, and that a setting."""
        if invocation.request.ignore_scripts is not None:
            return BY_FLAG if invocation.request.ignore_scripts else None
        name = invocation.environment and self.scripts_variable(invocation.environment)
        if name and (value := invocation.environment[name]):
            return ScriptsOff("variable", name) if value in ("true", "1") else None
        setting = self.scripts_setting(invocation.project, invocation.request.verb)
        is_there = setting and invocation.has_file(join(invocation.project.directory, setting.file))
        return setting if is_there else None

    def scripts_variable(self, environment: Environment) -> str:
        """Return the name under which the environment sets this runner's `ignore-scripts`."""
        wanted = f"{self.variable_prefix}ignore_scripts"
        return next((name for name in environment if name.lower() == wanted), "")

    @property
    def variable_prefix(self) -> str:
        """Return the start of the names of the variables that it takes as settings."""
        return "npm_config_"

    def scripts_setting(self, project: Project, verb: str) -> ScriptsOff | None:
        """Return the setting in the project's files that switches scripts off for `verb`."""
        is_set = project.setting(".npmrc", "ignore-scripts")
        return ScriptsOff("setting", "ignore-scripts", ".npmrc") if is_set else None

    def passes_on(self, scripts_off: ScriptsOff) -> bool:
        """True if an npm that a script starts sees, in its environment, that scripts are off."""
        return False

    def understand(self, request: Request) -> Request:
        """Return the request, with the verb whose hooks it fires."""
        return request

    def objection(self, request: Request) -> str:
        """Return why this version stops at a command line that others take, or nothing."""
        return ""

    def takes_over(self, request: Request) -> bool:
        """True if it runs a script's call to another manager itself."""
        return False

    def sets_variable(self, name: str) -> bool:
        """True unless the runner is known not to set the variable."""
        return True

    def fire(
        self,
        invocation: Invocation,
        package: Package | None,
        order: HookOrder,
        wave: int | None = None,
        why: str = "",
    ) -> Schedule:
        reason = why or f"{self.label} runs it on {invocation.request.verb}"
        for each in order:
            if isinstance(each, Milestone):
                if not (each is UPLOAD and invocation.request.dry_run):
                    yield replace(each, package=package) if each in _PER_PACKAGE else each
            elif package is None:
                continue
            elif each == "install" and self.implies_node_gyp(invocation, package):
                implied = "binding.gyp implies it where there is no install script"
                yield Hook(package, each, implied, wave, default="node-gyp rebuild")
            elif each in package.scripts or invocation.lists_absent_hooks:
                yield Hook(package, each, reason, wave, is_ordinary=not why)

    def implies_node_gyp(self, invocation: Invocation, package: Package) -> bool:
        return implies_node_gyp(invocation.project, package)

    def delegate(
        self, invocation: Invocation, request: Request, to: "Runner | None" = None
    ) -> Delegation:
        return Delegation(to or self, replace(invocation, request=request, consumer=None))


def has_gyp_file(project: Project, package: Package) -> bool:
    return "install" not in package.scripts and project.files.has(package.directory, "binding.gyp")


def implies_node_gyp(project: Project, package: Package) -> bool:
    """True if npm's rule gives the package `node-gyp rebuild` as its install script."""
    is_allowed = "preinstall" not in package.scripts and package.data.get("gypfile") is not False
    return is_allowed and has_gyp_file(project, package)


def is_tarball(path: str) -> bool:
    return path.endswith((".tgz", ".tar.gz"))


def present(*packages: Package | None) -> list[Package]:
    return list(dict.fromkeys(package for package in packages if package))


def has_any(package: Package, scripts: Iterable[str]) -> bool:
    return any(package.scripts.get(script) for script in scripts)


def asked_for(package: Package, script: str, wave: int | None = None) -> Hook:
    return Hook(package, script, "it is asked for by name", wave, is_ordinary=True, is_target=True)


def without_hooks(package: Package, script: str, who: str, wave: int | None = None) -> Schedule:
    """Schedule a script for a runner that fires neither of its hooks."""
    yield asked_for(package, script, wave)
    for hook in (f"pre{script}", f"post{script}"):
        yield Skip(package, hook, f"{who} runs no pre or post hooks")


def run_alone(invocation: Invocation, who: str) -> Schedule:
    """Schedule the script that is asked for without its hooks, or refuse if there is none."""
    script, package = invocation.request.script, invocation.package
    if package is None or script not in package.scripts:
        return iter([Refusal(f"there is no script `{script}`", is_missing_script=True)])
    return without_hooks(package, script, who)


def expanded(runner: Runner, invocation: Invocation) -> Schedule:
    """Yield the runner's schedule, with each delegation replaced by its own."""
    for item in runner.schedule(invocation):
        if isinstance(item, Delegation):
            yield from expanded(item.runner, item.invocation)
        else:
            yield item

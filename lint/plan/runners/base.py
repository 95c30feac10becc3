"""What all runners share, and the behaviour that most managers have in common."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import ClassVar, Literal, TypeVar

from lclint.plan.ordering import ALL_LINKS, levels
from lclint.plan.schedule import (
    BUMP,
    COMMIT,
    FETCH,
    INSTALL_HOOKS,
    UPLOAD,
    Consumer,
    Delegation,
    Hook,
    Job,
    Milestone,
    Order,
    Refusal,
    Schedule,
    Skip,
    only,
    without,
)
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import SCRIPT_VERBS, Request
from lclint.shell.actions import Order as WorkspaceOrder

Version = tuple[int, ...]
Value = TypeVar("Value")
# Behaviour by version: each value holds from its version until the next one listed.
Since = Mapping[Version, Value]
Unapproved = Literal["run", "skipped", "fail"]

_INSTALLING_VERBS = frozenset({"install", "ci", "add", "remove", "rebuild", "link"})


class Runner:
    """Anything that fires hooks: a package manager, or a release tool."""

    name: ClassVar[str]
    title: ClassVar[str]
    # Whether it sees, in the environment, that the command which started it ignores scripts.
    INHERITS_SCRIPTS_OFF: ClassVar[bool] = False

    @property
    def id(self) -> str:
        return self.name

    @property
    def label(self) -> str:
        return self.title

    def schedule(self, job: Job) -> Schedule:
        raise NotImplementedError

    def scripts_setting(self, project: Project, verb: str) -> str:
        """The setting that switches scripts off for `verb`, or nothing."""
        return "`ignore-scripts` in .npmrc" if project.setting(".npmrc", "ignore-scripts") else ""

    def sets_variable(self, name: str) -> bool:
        """Unless it is known not to."""
        return True

    def selects_workspaces(self, verb: str) -> bool:
        """Whether one schedule covers all selected workspaces, in place of one for each."""
        return verb in _INSTALLING_VERBS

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
            elif each == "install" and implies_node_gyp(job.project, package):
                implied = "binding.gyp implies it where there is no install script"
                yield Hook(package, each, implied, wave, default="node-gyp rebuild")
            else:
                yield Hook(package, each, reason, wave)


class Manager(Runner):
    """One release of a package manager."""

    # The newest recorded release of each major version, oldest first.
    RELEASES: ClassVar[tuple[Version, ...]]
    ON_INSTALL: ClassVar[Since[Order]]
    ON_PACK: ClassVar[Since[Order]]
    ON_PUBLISH: ClassVar[Since[Order]]
    ON_VERSION: ClassVar[Since[Order]] = {
        (0,): ("preversion", BUMP, "version", COMMIT, "postversion")
    }
    # What becomes of a dependency's install scripts that nobody has approved.
    UNAPPROVED: ClassVar[Since[Unapproved]] = {(0,): "run"}
    STARTS_SERVER_JS: ClassVar[Since[bool]] = {(0,): False}
    # Variables beyond those that every manager sets; a name may end in `*`.
    VARIABLES: ClassVar[Since[tuple[str, ...]]]
    YIELDS_TO_SCRIPTS: ClassVar[Since[tuple[str, ...]]] = {(0,): ()}
    READS_JSON_COMMENTS: ClassVar[bool] = False
    REFUSES_PRIVATE_FIRST: ClassVar[bool] = False
    BUILDS_DEPENDENCIES_FIRST: ClassVar[bool] = True  # among the workspaces, on install
    WORKSPACE_ORDER: ClassVar[WorkspaceOrder] = "declared"
    PASSES_OVER_MISSING_SCRIPTS: ClassVar[bool] = True  # when it runs one in many workspaces
    GOES_ON_AFTER_FAILURE: ClassVar[bool] = False  # to the next workspace
    ORDERING_LINKS: ClassVar[tuple[str, ...]] = ALL_LINKS

    def __init__(self, version: Version) -> None:
        self.version = version
        self._label = f"{self.title} {version[0]}"

    def __repr__(self) -> str:
        return f"{self.name}@{self.release}"

    @property
    def id(self) -> str:
        return f"{self.name}@{self.version[0]}"

    @property
    def label(self) -> str:
        return self._label

    @property
    def release(self) -> str:
        return ".".join(map(str, self.version))

    @property
    def is_berry(self) -> bool:
        return self.name == "yarn" and self.version >= (2,)

    def pick(self, table: Since[Value]) -> Value:
        reached = [since for since in table if since <= self.version]
        return table[max(reached) if reached else min(table)]

    def schedule(self, job: Job) -> Schedule:
        verb, package = job.request.verb, job.package
        if job.consumer and package:
            return self.consume(job, package, job.consumer)
        if verb in _INSTALLING_VERBS:
            return self.install(job)
        if package is None:
            return iter([Refusal("there is no manifest here")])
        if verb in SCRIPT_VERBS:
            return self.run(job, package)
        if verb == "publish":
            return self.publish(job, package)
        if verb == "pack":
            return self.fire(job, package, self.allowed(job, self.pick(self.ON_PACK)))
        if verb == "version":
            return self.fire(job, package, self.allowed(job, self.pick(self.ON_VERSION)))
        return self.other(job, package)

    def order(self, verb: str) -> Order:
        """The hooks of a command in a package that stands alone, with no flag or setting."""
        table: Since[Order] = getattr(self, f"ON_{verb.upper()}", {(0,): ()})
        return self.pick(table)

    def fetches_before(self, hook: str) -> bool:
        """Whether the dependencies are in place when the root's `hook` runs on install."""
        order = self.order("install")
        return FETCH not in order or (hook in order and order.index(FETCH) < order.index(hook))

    def install(self, job: Job) -> Schedule:
        """Also `ci`, `add`, `remove`, `rebuild` and `link`."""
        raise NotImplementedError

    def prepare_git_dependency(self, job: Job, package: Package, consumer: Consumer) -> Schedule:
        raise NotImplementedError

    def other(self, job: Job, package: Package) -> Schedule:
        yield self.no_such_command(job)

    def no_such_command(self, job: Job) -> Refusal:
        return Refusal(f"{self.label} has no `{job.request.verb}` command")

    def allowed(self, job: Job, order: Order) -> Order:
        """What is left of an order where scripts are switched off."""
        return only(order) if job.scripts_off else order

    def publish(self, job: Job, package: Package) -> Schedule:
        order = self.allowed(job, self.pick(self.ON_PUBLISH))
        if job.may_publish(package):
            yield from self.fire(job, package, order)
        elif job.request.selection is None:
            if not self.REFUSES_PRIVATE_FIRST:
                yield from self.fire(job, package, order[: order.index(UPLOAD)])
            yield Refusal(f"{package.name} is private")

    def run(self, job: Job, package: Package) -> Schedule:
        script = job.request.script
        default = "" if script in package.scripts else self.default_command(job, package)
        if script in package.scripts or default:
            yield from self.with_hooks(job, package, script, default)
        elif not job.request.if_present:
            yield Refusal(f"{package.name} has no script `{script}`", is_missing_script=True)

    def default_command(self, job: Job, package: Package) -> str:
        has_server = job.project.files.has(package.directory, "server.js")
        starts = job.request.script == "start" and has_server and self.pick(self.STARTS_SERVER_JS)
        return "node server.js" if starts else ""

    def with_hooks(self, job: Job, package: Package, script: str, default: str = "") -> Schedule:
        yield self._implicit(job, package, script, "pre")
        reason = "it is the default for `start`" if default else "it is asked for by name"
        yield Hook(package, script, reason, default=default, is_target=True)
        yield self._implicit(job, package, script, "post")

    def _implicit(self, job: Job, package: Package, script: str, prefix: str) -> Hook | Skip:
        if veto := self.hook_veto(job, package, script, prefix + script):
            return Skip(package, prefix + script, veto)
        side = "before" if prefix == "pre" else "after"
        return Hook(package, prefix + script, f"{self.label} runs it {side} `{script}`")

    def hook_veto(self, job: Job, package: Package, script: str, hook: str) -> str:
        """Why `hook` does not run around `script`, or nothing."""
        return ""

    def consume(self, job: Job, package: Package, consumer: Consumer) -> Schedule:
        if consumer.origin == "git":
            yield from self.prepare_git_dependency(job, package, consumer)
        yield Milestone("extract the package into the consumer's project")
        yield from self.build_dependency(job, package, consumer)

    def build_dependency(self, job: Job, package: Package, consumer: Consumer) -> Schedule:
        why = f"{self.label} runs it in every dependency that it installs"
        hooks = self.fire(job, package, self.allowed(job, self.dependency_hooks(consumer)), why=why)
        policy = "run" if consumer.approved else self.pick(self.UNAPPROVED)
        if policy == "run":
            yield from hooks
            return
        blocked = [
            h for h in hooks if isinstance(h, Hook) and (h.script in package.scripts or h.default)
        ]
        for hook in blocked:
            yield Skip(
                package, hook.script, f"{self.label} blocks it until the consumer approves it"
            )
        if blocked and policy == "fail":
            yield Refusal(
                f"{self.label} fails the install until the consumer approves or denies it"
            )

    def dependency_hooks(self, consumer: Consumer) -> Order:
        return INSTALL_HOOKS

    def in_levels(self, job: Job, packages: list[Package], order: Order) -> Schedule:
        """Each package's hooks in a row, and dependencies first."""
        for wave, level in enumerate(levels(packages)):
            for package in level:
                yield from self.fire(job, package, order, wave if len(packages) > 1 else None)

    def delegate(self, job: Job, request: Request, to: Runner | None = None) -> Delegation:
        return Delegation(to or self, replace(job, request=request, consumer=None))

    def prefers_script(self, built_in: str) -> bool:
        """Whether a script of that name runs in place of the manager's own command."""
        return built_in in self.pick(self.YIELDS_TO_SCRIPTS)

    def sets_variable(self, name: str) -> bool:
        patterns = (*_ALWAYS_SET, *self.pick(self.VARIABLES))
        return any(name == p or (p[-1] == "*" and name.startswith(p[:-1])) for p in patterns)


_ALWAYS_SET = ("npm_execpath", "npm_node_execpath", "npm_config_user_agent", "npm_lifecycle_event")


def present(*packages: Package | None) -> list[Package]:
    return [package for package in packages if package]


def has_any(package: Package, scripts: Iterable[str]) -> bool:
    return any(package.scripts.get(script) for script in scripts)


def in_clone(order: Order) -> Order:
    """An order for the temporary clone of a git dependency: its hooks alone."""
    return without(order, *(each for each in order if isinstance(each, Milestone)))


def implies_node_gyp(project: Project, package: Package) -> bool:
    return (
        project.files.has(package.directory, "binding.gyp")
        and not package.scripts.keys() & {"preinstall", "install"}
        and package.data.get("gypfile") is not False
    )

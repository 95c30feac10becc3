"""npm."""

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
    PACK,
    UNLINK,
    UPLOAD,
    Consumer,
    Hook,
    Item,
    Job,
    Order,
    Refusal,
    Schedule,
    ScriptsOff,
    around,
    has_any,
    only,
    present,
    without,
)
from lclint.project.approvals import Setting
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import SCRIPT_VERBS, Request
from lclint.shell.manager_options import is_unknown_to_npm_12
from lclint.structs import replace

_PREPARE = ("prepublish", *around("prepare"))
_DEPENDENCIES = around("dependencies")
_SHRINKWRAP = around("shrinkwrap")
_PUBLISHED = (UPLOAD, "publish", "postpublish")
# For workspaces and other links. Each phase runs in all at once, whatever they depend on.
_LINK_PHASES = ("preinstall", "prepare", "install", "postinstall")
_ALLOW_ALL = "dangerously-allow-all-scripts"
_COMMON = ("INIT_CWD", "npm_lifecycle_script", "npm_config_registry")


def _with_lockfile_failures(job: Job, item: Item) -> Item:
    """npm 6 ignores how `preshrinkwrap` ends, and an install only warns of the other two."""
    verb = job.request.verb
    if not isinstance(item, Hook) or item.script not in _SHRINKWRAP or verb in SCRIPT_VERBS:
        return item
    if item.script == "preshrinkwrap":
        return replace(item, is_forgiven=True)
    return item if verb == "shrinkwrap" else replace(item, halts="package", is_forgiven=True)


class Npm(Manager):
    name = title = "npm"

    RELEASES = (
        (6, 14, 18),
        (7, 24, 2),
        (8, 19, 4),
        (9, 9, 4),
        (10, 9, 11),
        (11, 21, 3),
        (12, 2, 3),
    )
    ON_INSTALL = {
        (6,): (
            "preinstall",
            FETCH,
            "install",
            "postinstall",
            "prepublish",
            "prepare",
            *_SHRINKWRAP,
        ),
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
    ON_PUBLISH = {
        (6,): ("prepublish", "prepare", "prepublishOnly", "prepack", PACK, "postpack", *_PUBLISHED),
        (7,): ("prepublishOnly", "prepack", "prepare", PACK, "postpack", *_PUBLISHED),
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
    HOISTS_BINARIES = True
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

    def allowed(self, job: Job, order: Order) -> Order:
        if job.scripts_off and job.request.verb in ("pack", "publish"):
            return only(order, self.pick(self.STILL_PACKS_WITH))
        return super().allowed(job, order)

    def schedule(self, job: Job) -> Schedule:
        items = super().schedule(job)
        return (
            (_with_lockfile_failures(job, each) for each in items) if self.version < (7,) else items
        )

    def install(self, job: Job) -> Schedule:
        # Before 8.5, npm does not look for a root above the folder that it is started in.
        is_alone = self.version < (7,) or (self.version < (8, 5) and job.is_in_workspace)
        root, members = (job.package, []) if is_alone else (job.install_root, self._members(job))
        if job.request.verb == "rebuild":
            yield from self._rebuild(job, root, members)
            return
        for each in self.allowed(job, self._root_order(job, root)):
            yield from self.fire(job, root, (each,))
            if each in (FETCH, UNLINK):
                yield from self._build_links(job, members)

    def install_nothing(self, job: Job) -> Schedule:
        if job.request.verb not in ("install", "ci"):
            return iter(())
        order = without(self._root_order(job, job.install_root), FETCH, *_DEPENDENCIES)
        if self.version < (7,):
            order = () if job.request.dry_run else only(order, ("preinstall", *_SHRINKWRAP))
        return self.fire(job, job.install_root, self.allowed(job, order))

    def _members(self, job: Job) -> list[Package]:
        if job.request.selection:
            return job.with_dependencies(job.installed_members())
        if job.is_in_workspace:
            return job.with_dependencies(present(job.package))
        return job.installed_members()

    def _root_order(self, job: Job, root: Package | None) -> Order:
        verb = job.request.verb
        if verb in ("add", "remove"):
            return self.order(verb)
        order = without(self.order("install"), *_SHRINKWRAP * (verb == "ci"))
        if self.version < (7,) and job.request.production and verb != "ci":
            return without(order, "prepublish", "prepare")
        changes_tree = root is None or root.dependencies() or job.project.workspaces
        return order if changes_tree else without(order, *_DEPENDENCIES)

    def _rebuild(self, job: Job, root: Package | None, members: list[Package]) -> Schedule:
        roots, members = job.rebuilt(present(root)), job.rebuilt(members)
        for hook in self.allowed(job, self.order("rebuild")):
            for package in present(*roots, *members * (self.version < (8,))):
                yield from self.fire(job, package, (hook,))
        yield from self._build_links(job, members)

    def _build_links(self, job: Job, packages: list[Package]) -> Schedule:
        why = f"{self.label} runs it in each folder that it links"
        phases = self.pick(self.STILL_LINKS_WITH) if job.scripts_off else _LINK_PHASES
        ordered = by_name(packages)
        for wave, phase in enumerate(phases):
            for package in ordered:
                yield from self.fire(job, package, (phase,), wave, why)

    def link(self, job: Job) -> Schedule:
        if self.version >= (7,):
            return self._build_links(job, present(job.package) * (self.version < (12,)))
        if job.request.is_global:
            return self.fire(job, job.package, self.allowed(job, INSTALL_HOOKS))
        return self.fire(job, job.package, self.allowed(job, self.order("install")))

    def shrinkwrap(self, job: Job, package: Package) -> Schedule:
        return self.fire(job, package, self.allowed(job, _SHRINKWRAP * (self.version < (7,))))

    def publish(self, job: Job, package: Package) -> Schedule:
        # Among workspaces, a private one is packed and then passed over.
        items = super().publish(job, package)
        return (each for each in items if not (isinstance(each, Refusal) and job.is_one_of_many))

    def across(self, job: Job, packages: list[Package]) -> Schedule:
        yield from super().across(job, packages)
        if job.request.verb == "version" and self.version >= (8,):
            yield FETCH
            yield from self._build_links(job, packages)

    def takes_part(self, job: Job, package: Package) -> bool:
        is_lacking = job.request.verb == "run" and job.request.script not in package.scripts
        # Before npm 10, a missing script is printed and does not change the exit code.
        is_forgiven = is_lacking and self.version < (10,) and not job.request.is_pattern
        return not is_forgiven and super().takes_part(job, package)

    def run(self, job: Job, package: Package) -> Schedule:
        script = job.request.script
        is_defined = script in package.scripts
        if self.version < (7,) and job.scripts_off:
            return iter(())
        if script == "restart" and not is_defined:
            return self._stop_and_start(job, package)
        if script == "env" or (script == "test" and self.version < (7,)):  # these have a default
            return self.with_hooks(job, package, script)
        if not is_defined and job.project.setting(".npmrc", "if-present"):
            job = job.asking(if_present=True)
        return super().run(job, package)

    def _stop_and_start(self, job: Job, package: Package) -> Schedule:
        if self.version < (7,):
            order = ("prerestart", *around("stop"), *around("start"), "postrestart")
            why = f"with no `restart` script, {self.label} stops and starts"
            yield from self.fire(job, package, order, why=why)
            return
        yield from self.fire(job, package, self.allowed(job, ("prerestart",)))
        yield self.delegate(job, Request("stop", "stop", if_present=True))
        yield self.delegate(job, Request("start", "start"))
        yield from self.fire(job, package, self.allowed(job, ("postrestart",)))

    def hook_veto(self, job: Job, package: Package, script: str, hook: str) -> str:
        if job.scripts_off:
            return f"{job.scripts_off} switches hooks off"
        if self.version < (7,) and script.startswith(("pre", "post")):
            return "npm 6 runs no hooks around a name that starts with pre or post"
        return ""

    def allows_all_builds(self, project: Project) -> str:
        is_set = self.pick(self.APPROVALS) and project.setting(".npmrc", _ALLOW_ALL)
        return f"`{_ALLOW_ALL}`" if is_set else ""

    def unlisted_builds(self, project: Project, lists: set[Setting]) -> Unapproved:
        is_strict = self.pick(self.APPROVALS) and project.setting(".npmrc", "strict-allow-scripts")
        return "fail" if is_strict else super().unlisted_builds(project, lists)

    def prepare_git_dependency(self, job: Job, package: Package, consumer: Consumer) -> Schedule:
        if self.version < (7,):
            installs = (*INSTALL_HOOKS, "prepare") if has_any(package, ["prepare"]) else ()
            # Once to read the manifest, and once more to extract.
            order = 2 * (*installs, "prepack", "postpack")
            why = f"{self.label} prepares a git dependency in a temporary clone"
            yield from self.fire(job, package, self.allowed(job, order), why=why)
        elif self.version >= (12,) and not consumer.approved:
            yield Refusal(f"{self.label} refuses git dependencies until `allow-git` permits them")
        else:
            wanted = (*INSTALL_HOOKS, "build", "prepack", "prepare")
            if has_any(package, wanted) or "workspaces" in package.data:
                yield self.delegate(replace(job, members=job.project.members), Request("install"))
            yield from self.fire(job, package, ("prepare",), why=f"{self.label} packs the clone")

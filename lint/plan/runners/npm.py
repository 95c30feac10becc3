"""npm."""

from dataclasses import replace

from lclint.plan.runners.base import Manager, Since, has_any, in_clone
from lclint.plan.schedule import (
    FETCH,
    INSTALL_HOOKS,
    PACK,
    UNLINK,
    UPLOAD,
    Consumer,
    Job,
    Order,
    Refusal,
    Schedule,
    around,
    only,
    without,
)
from lclint.project.package import Package
from lclint.shell.actions import Request

_PREPARE = ("prepublish", *around("prepare"))
_DEPENDENCIES = around("dependencies")
_SHRINKWRAP = around("shrinkwrap")
_PUBLISHED = (UPLOAD, "publish", "postpublish")
_FIELDS = ("npm_package_name", "npm_package_version", "npm_package_json")
_FIELD_GROUPS = ("npm_package_config_*", "npm_package_engines_*", "npm_package_bin*")
_COMMON = ("INIT_CWD", "npm_lifecycle_script", "npm_config_registry")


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
    ON_ADD: Since[Order] = {
        (6,): (FETCH, *_SHRINKWRAP),
        (7,): (FETCH,),
        (8, 14): (FETCH, *_DEPENDENCIES),
    }
    ON_REBUILD: Since[Order] = {(6,): (), (7,): INSTALL_HOOKS, (12,): ()}
    # Each phase runs in all workspaces at once, whatever they depend on.
    WORKSPACE_PHASES = ("preinstall", "prepare", "install", "postinstall")
    ON_PACK = {
        (6,): ("prepublish", "prepare", "prepack", PACK, "postpack"),
        (7,): ("prepack", "prepare", PACK, "postpack"),
    }
    ON_PUBLISH = {
        (6,): ("prepublish", "prepare", "prepublishOnly", "prepack", PACK, "postpack", *_PUBLISHED),
        (7,): ("prepublishOnly", "prepack", "prepare", PACK, "postpack", *_PUBLISHED),
    }
    PACK_HOOKS_THAT_STAY_ON: Since[tuple[str, ...]] = {
        (6,): (),
        (7,): ("prepack", "prepare", "postpack"),
        (9,): ("prepare",),
        (11,): (),
    }
    UNAPPROVED = {(6,): "run", (12,): "skipped"}
    STARTS_SERVER_JS = {(6,): True, (12,): False}
    INHERITS_SCRIPTS_OFF = True
    BUILDS_DEPENDENCIES_FIRST = False
    PASSES_OVER_MISSING_SCRIPTS = False
    GOES_ON_AFTER_FAILURE = True
    VARIABLES = {
        (6,): (*_COMMON, "npm_config_argv", "npm_package_*"),
        (7,): (*_COMMON, "npm_command", *_FIELDS, *_FIELD_GROUPS),
    }

    def sets_variable(self, name: str) -> bool:
        return super().sets_variable(name) and (name != "npm_package_json" or self.version >= (7,))

    def allowed(self, job: Job, order: Order) -> Order:
        if job.scripts_off and job.request.verb in ("pack", "publish"):
            return only(order, self.pick(self.PACK_HOOKS_THAT_STAY_ON))
        return super().allowed(job, order)

    def install(self, job: Job) -> Schedule:
        if self.version < (7,):
            yield from self.fire(job, job.package, self.allowed(job, self._root_order(job)))
            return
        for each in self.allowed(job, self._root_order(job)):
            yield from self.fire(job, job.install_root, (each,))
            if each is FETCH and not job.scripts_off:
                yield from self._build_workspaces(job)

    def _root_order(self, job: Job) -> Order:
        request, root = job.request, job.install_root
        if request.verb == "rebuild":
            return self.pick(self.ON_REBUILD)
        if request.verb in ("add", "remove"):
            order: Order = self.pick(self.ON_ADD)
            return order if request.verb == "add" else (UNLINK, *order[1:])
        order = self.pick(self.ON_INSTALL)
        if request.verb == "ci":
            order = without(order, *_SHRINKWRAP)
        if self.version < (7,):
            return without(order, "prepublish", "prepare") if request.production else order
        if job.is_in_workspace or request.selection:
            return only(order, _DEPENDENCIES)
        changes_tree = root is None or root.dependencies() or job.project.workspaces
        return order if changes_tree else without(order, *_DEPENDENCIES)

    def _build_workspaces(self, job: Job) -> Schedule:
        if job.request.verb not in ("install", "ci"):
            return
        is_here_only = job.is_in_workspace and job.package and not job.request.selection
        members = [job.package] if is_here_only and job.package else job.installed_members()
        why = f"{self.label} runs it in each workspace that it links"
        for wave, phase in enumerate(self.WORKSPACE_PHASES):
            for member in members:
                yield from self.fire(job, member, (phase,), wave, why)

    def other(self, job: Job, package: Package) -> Schedule:
        if self.version >= (12,):
            yield self.no_such_command(job)
        elif self.version < (7,):
            yield from self.fire(job, package, self.allowed(job, _SHRINKWRAP))

    def run(self, job: Job, package: Package) -> Schedule:
        script = job.request.script
        if script == "restart" and script not in package.scripts:
            yield from self._stop_and_start(job, package)
        elif self.version >= (7,):
            if script != "env" or script in package.scripts:
                yield from super().run(job, package)
        elif script == "test":
            yield from self.fire(job, package, self.allowed(job, around(script)))
        elif not job.scripts_off:
            yield from super().run(job, package)

    def _stop_and_start(self, job: Job, package: Package) -> Schedule:
        why = f"with no `restart` script, {self.label} stops and starts"
        if self.version < (7,):
            order = ("prerestart", *around("stop"), *around("start"), "postrestart")
            yield from self.fire(job, package, self.allowed(job, order), why=why)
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

    def prepare_git_dependency(self, job: Job, package: Package, consumer: Consumer) -> Schedule:
        why = f"{self.label} prepares a git dependency in a temporary clone"
        if self.version < (7,):
            installs = (*INSTALL_HOOKS, "prepare") if has_any(package, ["prepare"]) else ()
            # Once to read the manifest, and once more to extract.
            order = 2 * (*installs, "prepack", "postpack")
            yield from self.fire(job, package, self.allowed(job, order), why=why)
        elif self.version >= (12,) and not consumer.approved:
            yield Refusal(f"{self.label} refuses git dependencies until `allow-git` permits them")
        else:
            wanted = (*INSTALL_HOOKS, "build", "prepack", "prepare")
            if has_any(package, wanted) or "workspaces" in package.data:
                order = in_clone(self._root_order(replace(job, request=Request("install"))))
                yield from self.fire(job, package, self.allowed(job, order), why=why)
            yield from self.fire(job, package, ("prepare",), why=f"{self.label} packs the clone")

"""pnpm."""

import os

from lclint.plan.runners.base import Manager, Since, has_any, present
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
)
from lclint.project.files import resolve
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import SCRIPT_VERBS, Request

_PACKING = ("prepack", "prepare", PACK, "postpack")
_GIT_BUILD_HOOKS = ("prepublish", "prepack", "publish")
_COMMON = ("INIT_CWD", "npm_lifecycle_script", "npm_command")
_FIELDS = ("npm_package_name", "npm_package_version", "npm_package_json")
_FIELD_GROUPS = ("npm_package_config_*", "npm_package_engines_*", "npm_package_bin*")


class Pnpm(Manager):
    name = title = "pnpm"

    RELEASES = ((8, 15, 9), (9, 15, 9), (10, 34, 10), (11, 29, 1), (12, 29, 0))
    ON_INSTALL = {
        (8,): (*INSTALL_HOOKS, "prepare"),
        (9, 15, 5): (*INSTALL_HOOKS, *around("prepare")),
    }
    ON_REMOVE: Since[Order] = {
        (8,): (UNLINK,),
        (11, 28): ("preuninstall", "uninstall", UNLINK, "postuninstall"),
    }
    ON_REBUILD: Since[Order] = {(8,): (*INSTALL_HOOKS, "prepublish", "prepare"), (12,): ()}
    ON_PACK = {(8,): _PACKING}
    ON_PUBLISH = {
        (8,): ("prepublishOnly", "prepublish", *_PACKING, UPLOAD, "publish", "postpublish")
    }
    UNAPPROVED = {(8,): "run", (10,): "skipped", (11,): "fail"}
    STARTS_SERVER_JS = {(8,): True, (9,): False, (11,): True}
    WORKSPACE_ORDER = "dependencies first"
    VARIABLES = {
        (8,): (*_COMMON, "npm_config_registry", "npm_package_*"),
        (10,): (*_COMMON, "npm_config_registry", *_FIELDS, *_FIELD_GROUPS),
        (11,): (*_COMMON, *_FIELDS, *_FIELD_GROUPS),
    }

    def sets_variable(self, name: str) -> bool:
        return super().sets_variable(name) and (name != "npm_package_json" or self.version >= (10,))

    def setting(self, project: Project, dashed: str) -> tuple[object, str]:
        """A setting's value, and where it stands."""
        first, *rest = dashed.split("-")
        camel = first + "".join(part.title() for part in rest)
        value = project.setting("pnpm-workspace.yaml", camel) if self.version >= (10, 5) else None
        if value is not None or self.version >= (11,):
            return value, f"`{camel}` in pnpm-workspace.yaml"
        return project.setting(".npmrc", dashed), f"`{dashed}` in .npmrc"

    def scripts_setting(self, project: Project, verb: str) -> str:
        value, where = self.setting(project, "ignore-scripts")
        return where if value else ""

    def schedule(self, job: Job) -> Schedule:
        verb = job.request.verb
        takes_no_flag = self.version < (11,) and (verb == "pack" or verb in SCRIPT_VERBS)
        if job.request.ignore_scripts and takes_no_flag:
            return iter([Refusal(f"{self.label} has no --ignore-scripts for `{verb}`")])
        return super().schedule(job)

    def install(self, job: Job) -> Schedule:
        verb = job.request.verb
        if verb == "rebuild":
            yield from self.fire(job, job.package, self.allowed(job, self.pick(self.ON_REBUILD)))
            return
        is_lean = job.request.production and self.version >= (11,)
        if not (is_lean or job.scripts_off):
            yield from self.fire(job, job.install_root, ("pnpm:devPreinstall",))
        if verb == "remove":
            yield from self.fire(job, job.package, self.allowed(job, self.pick(self.ON_REMOVE)))
            return
        yield FETCH
        if verb in ("install", "ci") and not job.scripts_off:
            order: Order = INSTALL_HOOKS if is_lean else self.pick(self.ON_INSTALL)
            yield from self.in_levels(
                job, present(job.install_root, *job.installed_members()), order
            )

    def run(self, job: Job, package: Package) -> Schedule:
        if job.request.verb != "restart":
            yield from super().run(job, package)
            return
        for script in ("stop", "restart", "start"):
            if_present = script == "restart" and self.version >= (11,)
            yield self.delegate(job, Request("run", script, if_present=if_present))

    def hook_veto(self, job: Job, package: Package, script: str, hook: str) -> str:
        enabled, where = self.setting(job.project, "enable-pre-post-scripts")
        if enabled is False:
            return f"{where} is false"
        if enabled is None and self.version < (9,):
            return f"{self.label} runs no pre or post hooks unless `enable-pre-post-scripts` is set"
        if script not in package.scripts and self.version < (12,):
            return f"{self.label} runs no hooks around the default `start`"
        if hook in package.scripts.get(script, ""):
            return f"pnpm skips it because the text of `{script}` holds its name"
        return ""

    def prepare_git_dependency(self, job: Job, package: Package, consumer: Consumer) -> Schedule:
        if job.scripts_off or not self._needs_build(job, package):
            return
        if self.version >= (10,) and not consumer.approved:
            yield Refusal(f"{self.label} refuses to build a git dependency until it is approved")
            return
        yield self.delegate(job, Request("install"), job.installer)
        why = f"{self.label} builds a git dependency in a temporary clone"
        yield from self.fire(job, package, _GIT_BUILD_HOOKS, why=why)

    def _needs_build(self, job: Job, package: Package) -> bool:
        main = resolve(package.directory, str(package.data.get("main", "index.js")))
        is_unbuilt = has_any(package, _GIT_BUILD_HOOKS) and not os.path.exists(main)
        return is_unbuilt or has_any(package, ["prepare"])

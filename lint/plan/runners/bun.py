"""Bun."""

from lclint.plan.runners.base import Manager
from lclint.plan.schedule import (
    FETCH,
    INSTALL_HOOKS,
    PACK,
    UNLINK,
    UPLOAD,
    Consumer,
    Job,
    Order,
    Schedule,
    around,
)
from lclint.project.package import Package
from lclint.project.project import Project

_PACKING = ("prepack", "prepare", PACK, "postpack")
_FIELDS = ("npm_package_name", "npm_package_version", "npm_package_json", "npm_package_config_*")


class Bun(Manager):
    name = "bun"
    title = "Bun"

    RELEASES = ((1, 4, 5),)
    ON_INSTALL = {(1,): (*INSTALL_HOOKS, *around("prepare"))}
    ON_PACK = {(1,): _PACKING}
    ON_PUBLISH = {(1,): ("prepublishOnly", *_PACKING, UPLOAD, "publish", "postpublish")}
    UNAPPROVED = {(1,): "skipped"}
    READS_JSON_COMMENTS = True
    REFUSES_PRIVATE_FIRST = True
    BUILDS_DEPENDENCIES_FIRST = False
    WORKSPACE_ORDER = "dependencies first"
    VARIABLES = {(1,): ("npm_lifecycle_script", "npm_command", *_FIELDS)}

    def scripts_setting(self, project: Project, verb: str) -> str:
        if project.setting("bunfig.toml", "install", "ignoreScripts"):
            return "`install.ignoreScripts` in bunfig.toml"
        return super().scripts_setting(project, verb)

    def install(self, job: Job) -> Schedule:
        verb = job.request.verb
        if verb == "rebuild":
            yield self.no_such_command(job)
            return
        yield UNLINK if verb == "remove" else FETCH
        if job.scripts_off:
            return
        for member in job.installed_members():
            yield from self.fire(job, member, self.order("install"), wave=0)
        yield from self.fire(job, job.install_root, self.order("install"))

    def prepare_git_dependency(self, job: Job, package: Package, consumer: Consumer) -> Schedule:
        return iter(())  # it builds the checkout in place, with the other dependencies

    def dependency_hooks(self, consumer: Consumer) -> Order:
        return self.order("install") if consumer.origin == "git" else INSTALL_HOOKS

"""Yarn 2 and later."""

from dataclasses import replace

from lclint.plan.runners.base import Manager, has_any, implies_node_gyp, present
from lclint.plan.schedule import (
    BUMP,
    FETCH,
    INSTALL_HOOKS,
    PACK,
    UNLINK,
    UPLOAD,
    Consumer,
    Hook,
    Job,
    Milestone,
    Refusal,
    Schedule,
)
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import Request

_FIELDS = ("npm_package_name", "npm_package_version", "npm_package_json")
_PACKING = ("prepack", PACK, "postpack")


class YarnBerry(Manager):
    name = "yarn"
    title = "Yarn"

    RELEASES = ((2, 4, 2), (3, 8, 7), (4, 18, 1))
    ON_INSTALL = {(2,): INSTALL_HOOKS}
    ON_PACK = {(2,): _PACKING}
    ON_PUBLISH = {(2,): ("prepublish", *_PACKING, UPLOAD)}
    ON_VERSION = {(2,): (BUMP,)}
    UNAPPROVED = {(2,): "run", (4, 14): "skipped"}
    REFUSES_PRIVATE_FIRST = True
    WORKSPACE_ORDER = "dependencies first"
    ORDERING_LINKS = ("dependencies", "optionalDependencies")
    VARIABLES = {(2,): ("INIT_CWD",), (3,): ("INIT_CWD", "PROJECT_CWD", *_FIELDS)}

    def scripts_setting(self, project: Project, verb: str) -> str:
        return ""  # `enableScripts: false` holds for dependencies, never for workspaces

    def install(self, job: Job) -> Schedule:
        yield UNLINK if job.request.verb == "remove" else FETCH
        if job.scripts_off:
            return
        packages = present(job.install_root, *job.installed_members())
        for item in self.in_levels(job, packages, INSTALL_HOOKS):
            goes_on = isinstance(item, Hook) and self.version < (3,)
            yield item._replace(halts=False) if goes_on and isinstance(item, Hook) else item

    def run(self, job: Job, package: Package) -> Schedule:
        script = job.request.script
        if ":" in script and script not in package.scripts and not job.request.selection:
            # A name with a colon is global, where just one workspace defines it.
            owners = [each for each in job.project.packages() if script in each.scripts]
            package = owners[0] if len(owners) == 1 else package
        return super().run(job, package)

    def hook_veto(self, job: Job, package: Package, script: str, hook: str) -> str:
        return "Yarn 2 and later run no pre or post hooks around scripts"

    def prepare_git_dependency(self, job: Job, package: Package, consumer: Consumer) -> Schedule:
        if self.pick(self.UNAPPROVED) != "run" and not consumer.approved:
            yield Refusal(
                f"{self.label} refuses a repository until `approvedGitRepositories` lists it"
            )
            return
        # Yarn installs and packs the clone with the manager that the repository itself uses.
        in_clone = replace(job, scripts_off="")
        yield self.delegate(in_clone, Request("install"), job.installer)
        yield self.delegate(in_clone, Request("pack"), job.installer)

    def build_dependency(self, job: Job, package: Package, consumer: Consumer) -> Schedule:
        is_built = consumer.approved or self.pick(self.UNAPPROVED) == "run"
        if is_built and (has_any(package, INSTALL_HOOKS) or implies_node_gyp(job.project, package)):
            yield Milestone("unplug it into .yarn/unplugged, which Zero-Installs do not commit")
        yield from super().build_dependency(job, package, consumer)

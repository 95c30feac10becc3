"""Model Bun."""

from lclint.plan.runners.manager import ANY_LINK, IDENTITY, LOCAL_INPUTS, Manager, Unapproved
from lclint.plan.schedule import (
    FETCH,
    INSTALL_HOOKS,
    PACK,
    UNLINK,
    UPLOADING,
    Consumer,
    Invocation,
    Refusal,
    Schedule,
    ScriptsOff,
    around,
    has_any,
)
from lclint.project.approvals import Setting
from lclint.project.files import Files
from lclint.project.package import Package
from lclint.project.packing import bun as packing
from lclint.project.paths import resolve
from lclint.project.project import Project
from lclint.shell.actions import Request

_PACKING = ("prepack", "prepare", PACK, "postpack")
_BUILDING = (*INSTALL_HOOKS, *around("prepare"))
_MODULE_ENDINGS = (".ts", ".tsx", ".mts", ".cts", ".js", ".jsx", ".mjs", ".cjs")


def _is_module(files: Files, package: Package, name: str) -> bool:
    """True if Bun would run a file.

    With no script of that name, `bun run build` runs build.ts or build/index.ts.
    """
    stems = (resolve(package.directory, each) for each in (name, f"{name}/index"))
    return any(files.is_file(stem + ending) for stem in stems for ending in _MODULE_ENDINGS)


class Bun(Manager):
    name = "bun"
    title = "Bun"

    VERSIONS = ((1, 4, 5),)
    ON_INSTALL = ON_ADD = {(1,): (FETCH, *_BUILDING)}
    ON_REMOVE = {(1,): (UNLINK, *_BUILDING)}
    ON_PACK = {(1,): _PACKING}
    PACKER = {(1,): packing.packs_as_bun}
    ON_PUBLISH = {(1,): ("prepublishOnly", *_PACKING, *UPLOADING)}
    REJECTS = {(1,): ("rebuild", "remove --production")}
    ACTS_AS = {(1,): {"update": "install"}}
    FALLBACK_COMMANDS = {(1,): ("check", "dedupe", "fmt", "prune")}
    SETTINGS = {(0,): (".npmrc", "bunfig.toml")}
    OVERRIDE_FIELDS = {(0,): ("overrides", "resolutions")}
    CATALOG_FILE = {(0,): "package.json"}
    ALSO_LINKS = ("prerelease", "versionless")
    LINKS_FILE_RANGES = "workspaces"
    INSTALLS_PEERS = {(0,): True}
    PUBLISH_OPTIONS = {(0,): ()}
    DROPS_FIRST_DASHES = True
    UNAPPROVED = {(1,): "skipped"}
    APPROVALS = {(1,): (Setting.BUN,)}
    READS_APPROVALS_OF_MEMBERS = True
    VARIABLES = {(1,): ("npm_lifecycle_script", "npm_command", *IDENTITY, "npm_package_config_*")}
    PRUNES_ON_INSTALL = {(1,): False}
    FROZEN_INSTALL_NEEDS = {
        (1,): (*LOCAL_INPUTS, *ANY_LINK, "any workspace"),
        (1, 4): (*LOCAL_INPUTS, *ANY_LINK),
    }
    UNFROZEN_INSTALL_NEEDS = {(1,): (*LOCAL_INPUTS, *ANY_LINK)}
    PATCH_LISTS = {(1,): (("package.json", "patchedDependencies"),)}
    HAS_OWN_SHELL = True
    RUNS_FILES = True
    BINARY_RUNNER = "bunx"
    IS_IN_COREPACK = False
    READS_JSON_COMMENTS = True
    BUILDS_DEPENDENCIES_FIRST = False
    GOES_ON_AFTER_FAILURE = True

    def scripts_setting(self, project: Project, verb: str) -> ScriptsOff | None:
        if project.setting("bunfig.toml", "install", "ignoreScripts"):
            return ScriptsOff("setting", "install.ignoreScripts", "bunfig.toml")
        return super().scripts_setting(project, verb)

    def takes_over(self, request: Request) -> bool:
        """Bun rewrites `npm run` in a script to `bun run`."""
        is_plain = not (request.selection or request.directory or request.ignore_scripts)
        return request.runner == "npm" and request.verb == "run" and is_plain

    def install(self, invocation: Invocation) -> Schedule:
        yield UNLINK if invocation.request.verb == "remove" else FETCH
        if invocation.scripts_off:
            return
        members = invocation.installed_members()
        is_filtered = invocation.request.selection is not None
        for member in invocation.with_dependencies(members) if is_filtered else members:
            yield from self.fire(invocation, member, (*INSTALL_HOOKS, "prepare"), wave=0)
        if not is_filtered:
            yield from self.fire(invocation, invocation.install_root, _BUILDING)

    def across(self, invocation: Invocation, packages: list[Package]) -> Schedule:
        request, chosen = invocation.request, invocation.request.selection
        # `--workspaces` wants the script in all of them, and `--filter` in one.
        is_unfiltered = chosen is not None and not (chosen.include or chosen.exclude)
        for group in [[each] for each in packages] if is_unfiltered else [packages]:
            hooks = around(request.script)
            if self.lacks_script(invocation, group) and not any(has_any(p, hooks) for p in group):
                reason = f"no script `{request.script}` in the selected workspaces"
                return iter([Refusal(reason, is_missing_script=True, lacking=tuple(group))])
        return super().across(invocation, packages)

    def takes_part(self, invocation: Invocation, package: Package) -> bool:
        return True

    def run(self, invocation: Invocation, package: Package) -> Schedule:
        script = invocation.request.script
        # With --filter, the hooks run even where the script itself is missing.
        if invocation.is_one_of_many:
            return self.with_hooks(invocation, package, script)
        is_program = script not in package.scripts and (
            script == "env" or _is_module(invocation.project.files, package, script)
        )
        return iter(()) if is_program else super().run(invocation, package)

    def unlisted_builds(self, project: Project, lists: set[Setting]) -> Unapproved:
        """A project's own list takes the place of Bun's list of well-known packages."""
        return "skipped" if lists else "unknown"

    def build_dependency(
        self, invocation: Invocation, package: Package, consumer: Consumer
    ) -> Schedule:
        if consumer.origin == "registry":
            return super().build_dependency(invocation, package, consumer)
        why = "Bun builds a git dependency in place"
        return self.fire_allowed(invocation, package, _BUILDING, why=why)

"""Work out which files `turbo prune` copies, as crates/turborepo-lib/src/commands/prune.rs does."""

import os
import posixpath
from collections.abc import Iterable

from lclint.plan.machine.tree import (
    MAYBE,
    Layer,
    Lookup,
    Presence,
    Tree,
    Unknown,
    Visits,
    folders_up_from,
    joined,
)
from lclint.plan.ordering import closure
from lclint.project.checkout import MODULES
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.paths import relative, resolve
from lclint.project.project import Project
from lclint.shell.actions import Program
from lclint.shell.options import names, read_options, texts
from lclint.shell.syntax import Word

_VALUED = names("--out-dir --scope")
_SWITCHES = names("--docker --use-gitignore --skip-infer --no-update-notifier")
_ALWAYS_COPIED = names("package.json .npmrc .yarnrc.yml pnpm-workspace.yaml")
# These are rewritten, or are copied only by some versions or for some managers.
_MAY_BE_COPIED = names(
    "package-lock.json pnpm-lock.yaml yarn.lock bun.lock bun.lockb bunfig.toml turbo.json "
    "turbo.jsonc .yarn .gitignore .gitattributes"
)


class Pruned(Layer, frozen=True):
    """A copy of a monorepo with only some workspaces. Its paths are as seen from the root."""

    tree: Tree
    source: str
    kept: frozenset[str]
    others: frozenset[str]  # the workspaces that may be kept too
    stubs: frozenset[str]  # the workspaces' binaries, for which it leaves empty files
    has_sources: bool

    def find(self, rest: str, path: str, visits: Visits) -> Lookup:
        found = self.tree.search(joined(self.source, rest), visits)
        above, name = folders_up_from(rest), posixpath.basename(rest)
        if rest in self.stubs or above[-1] in _MAY_BE_COPIED or name.endswith(".patch"):
            return Presence.MAY_ADD
        if found is None or MODULES in rest.split("/"):
            return Presence.ABSENT
        is_copied = self.has_sources or name == "package.json"
        if rest in _ALWAYS_COPIED or (is_copied and not self.kept.isdisjoint(above)):
            return found if found.origin else Presence.MAY_ADD
        workspaces = self.kept | self.others
        if not rest or (is_copied and not workspaces.isdisjoint(above)):
            return Presence.MAY_ADD
        holds_one = any(f"{each}/".startswith(f"{rest}/") for each in workspaces)
        return Presence.MAY_ADD if holds_one else Presence.ABSENT


def pruned_by(program: Program, tree: Tree, directory: str, project: Project) -> list[Layer]:
    """Return what the command adds in `directory`, and nothing if lclint cannot tell."""
    options = read_options([Word(each, Span(0, 0)) for each in program.arguments], _VALUED)
    command, *scopes = texts(options.positionals) or ("",)
    written = options.last("--out-dir") or "out"
    root = (tree.find(joined(directory, "package.json")) or MAYBE).origin
    is_understood = command == "prune" and options.values.keys() <= _VALUED | _SWITCHES
    if not is_understood or "$" in written or os.path.dirname(root or "") != project.directory:
        return []
    if project.setting("turbo.json", "futureFlags", "pruneIncludesGlobalFiles"):
        return []
    members, out = project.members(), joined(directory, written)
    kept = _with_dependencies(project, map(project.named, (*scopes, *options.all("--scope"))))

    def inside(paths: Iterable[str]) -> frozenset[str]:
        return frozenset(relative(project.directory, each) for each in paths)

    folders = inside(each.directory for each in kept), inside(each.directory for each in members)
    stubs = inside(resolve(p.directory, each) for p in members for each in _binaries(p))
    linked = inside(resolve(p.directory, each) for p in project.packages() for each in _links(p))
    is_docker = options.is_on("--docker")
    copies = {joined(out, "json"): False, joined(out, "full"): True} if is_docker else {out: True}
    layers: list[Layer] = [Unknown(out)]
    for target, has_sources in copies.items():
        layers.append(Pruned(target, tree, directory, *folders, stubs, has_sources))
        layers += (Unknown(joined(target, each)) for each in sorted(linked))
    return layers


def _with_dependencies(project: Project, scopes: Iterable[Package | None]) -> set[Package]:
    def members(packages: Iterable[Package | None]) -> list[Package]:
        return [each for each in packages if each and each is not project.root]

    start = members(scopes)
    return {*start, *closure(start, lambda each: members(project.siblings_needed_by(each)))}


def _binaries(package: Package) -> list[str]:
    paths = [package.data.get("bin"), *package.mapping("bin").values()]
    return [each for each in paths if isinstance(each, str)]


def _links(package: Package) -> list[str]:
    specs = map(str, package.dependencies().values())
    return [each.removeprefix("file:") for each in specs if each.startswith("file:")]

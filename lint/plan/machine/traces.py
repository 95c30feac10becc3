"""Work out what a program, or a step that lclint cannot read, may leave behind on a machine.

`turbo prune` copies files as its crates/turborepo-lib/src/commands/prune.rs does.
"""

import os
import posixpath
import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise, takewhile

from lclint.data import names_in, programs_of_kind
from lclint.pipelines.github.exports import RUNNER_FILES
from lclint.pipelines.model import OpaqueStep, Pipeline
from lclint.plan.effects import OwnProgram, edited_manifests, own_program
from lclint.plan.machine.inputs import program_file
from lclint.plan.machine.state import EVERYTHING, State, on_machine
from lclint.plan.machine.tree import (
    ANYWHERE,
    MAYBE,
    Layer,
    Lookup,
    Presence,
    Removed,
    Tree,
    Unknown,
    Visits,
    folders_up_from,
    joined,
)
from lclint.plan.ordering import closure
from lclint.plan.trace import Run
from lclint.project import globs
from lclint.project.checkout import MODULES
from lclint.project.entry import Span
from lclint.project.package import Package, split_spec
from lclint.project.paths import relative, resolve
from lclint.project.project import Project
from lclint.shell.actions import Program
from lclint.shell.options import names, read_options, texts
from lclint.shell.parser import parse
from lclint.shell.syntax import Feature, Word
from lclint.shell.tools import Effect, Writes
from lclint.structs import Struct, replace

_INSTALLING_WORDS = frozenset({"install", "bootstrap", "ci"})
_MAKING_NO_FILE = frozenset({"rm", "rmdir", "chmod", "chown"})
EDITED_MANIFESTS = Unknown(ANYWHERE, "package.json", replaces=True)
_INSTALL_SETTINGS = frozenset({"NODE_ENV", "ignore-scripts", "include"})
_VALUED = names("--out-dir --scope")
_SWITCHES = names("--docker --use-gitignore --skip-infer --no-update-notifier")


class Started(Struct, frozen=True):
    """A program that starts on a machine."""

    run: Run
    effect: Effect
    writes: Writes
    directory: str | None  # on the machine
    is_tool: bool  # a known tool or a dependency's binary, and so none of the project's programs
    is_conditional: bool
    project: Project

    @property
    def program(self) -> Program:
        return self.run.program


@lru_cache(maxsize=1024)
def words_in(text: str) -> frozenset[str]:
    """Return the names of packages, files and settings that a command holds."""
    specs = (split_spec(each)[0] for each in re.findall(r"[\w@./-]+", text))
    return frozenset(part for spec in specs for part in (spec, *spec.split("/")) if part)


def after_program(state: State, started: Started) -> State:
    program = started.program
    if program.is_wrapper:
        return state
    if program.name not in state.ran:
        state = replace(state, ran=state.ran | {program.name})
    is_exact = started.writes in (Writes.COPY, Writes.REMOVAL)  # the tree follows these by path
    if not is_exact and edited_manifests(started.run, started.writes):
        state = state.adding(EDITED_MANIFESTS)
    if started.run.redirects:
        state = _after_redirects(state, started.run)
    match started.writes:
        case Writes.NOTHING | Writes.MODULES:
            return state
        case Writes.REMOVAL:
            return state if started.is_conditional else _removing(state, started)
        case Writes.NAMES:
            return _after_naming(state, started)
        case Writes.COPY:
            return _copying(state, started)
        case Writes.GIT_HOOKS if started.directory:
            return state.adding(Unknown(joined(started.directory, ".husky/_")))
    executed = (name for flag, name in pairwise(program.arguments) if flag.startswith("-exec"))
    if program.name == "find" and _MAKING_NO_FILE.issuperset(executed):
        return state
    if program.name == "turbo" and "prune" in program.arguments:
        return _after_pruning(state, started)
    return _after_other(state, started)


def _after_redirects(state: State, run: Run) -> State:
    text, targets = run.step.command, [each.path for each in run.redirects]
    if not run.step.script and all(each.strip("${}") in RUNNER_FILES for each in targets):
        return state  # the workflow's reader gives later steps these variables
    has_here_document = Feature.HEREDOC in parse(text).features
    content = text if has_here_document else " ".join(run.program.arguments)
    return _naming(state, " ".join((content, *targets)))


def _after_naming(state: State, started: Started) -> State:
    name = started.program.name
    state = _naming(state, " ".join(started.program.arguments))
    if name in ("mkdir", "mkdirp"):
        return _making_folders(state, started)
    # The table does not say which of its words such a tool takes for a folder.
    is_vague = started.effect is Effect.FILES and name != "touch"
    return state.with_unknown() if is_vague else state


def _after_pruning(state: State, started: Started) -> State:
    directory = None if started.is_conditional else started.directory
    layers = pruned_by(started.program, state.tree, directory, started.project) if directory else []
    return state.adding(*layers) if layers else state.with_unknown()


def _after_other(state: State, started: Started) -> State:
    program, is_in_script = started.program, bool(started.run.step.script)
    path = program_file(program)
    source = _source(state, started, path) if path else None
    if is_in_script and program.name == "node" and program.arguments[:1] in (("-e",), ("--eval",)):
        source = own_program(" ".join(program.arguments[1:]))
    if source and source.may_edit_manifest:
        state = state.adding(EDITED_MANIFESTS)
    if (
        started.effect is Effect.NATIVE
        or not (started.is_tool or is_in_script)
        or program.name in programs_of_kind("script-runners")
        or (source and source.may_build_dependencies)
    ):
        state = replace(state, ran=state.ran | {EVERYTHING})
    # The program's own path says nothing of what it writes.
    words = _paths_in(tuple(each for each in program.arguments if each != path))
    here = started.directory or ANYWHERE
    if source and (is_in_script or source.is_all_that_runs):
        installs_in = here if source.may_install else None
        if source.may_bring_sources:
            return state.with_unknown(installs_in)
        return state.with_output(words, source.words, installs_in=installs_in)
    is_asked_to = not _INSTALLING_WORDS.isdisjoint(program.arguments)
    installs = started.writes is Writes.ANYTHING or (
        is_asked_to and started.writes is not Writes.ASIDE
    )
    if started.is_tool and not installs and not path:
        installs_in = here if MODULES in words else None
        if program.name in programs_of_kind("source-fetchers"):
            return state.with_unknown(installs_in)
        return state.with_output(words, installs_in=installs_in)
    if is_in_script:
        return state.with_unknown(here)
    if state.copied == ():  # with none of the project's files there, it sets up the system
        return _naming(state, started.run.step.command)
    return _after_unfollowed(state, started, source)


def _after_unfollowed(state: State, started: Started, source: OwnProgram | None) -> State:
    """Return the state after a step's program that may install, or start other programs."""
    program, path = started.program, program_file(started.program)
    name = f"`{path or program.name}`"
    # A downloaded installer or a system's program knows nothing of the project.
    is_foreign = (
        posixpath.basename(path) in state.named if path else started.writes is Writes.UNKNOWN
    )
    is_fetcher = program.name in programs_of_kind("source-fetchers")
    is_inline = not path and program.name in programs_of_kind("evaluators") and program.arguments
    if source and source.words and not source.may_bring_sources:
        settings = {each for each in source.words if each.endswith("ignore-scripts")}
        state = replace(state, named=state.named | settings).with_output(source.words)
    elif source or is_fetcher or is_inline or not is_foreign:
        return state.after_unreadable(name)
    words = _paths_in(program.arguments)
    return state.with_output(words, installs_in=ANYWHERE).with_unknown_tools(name)


@lru_cache(maxsize=1024)
def _paths_in(arguments: tuple[str, ...]) -> frozenset[str]:
    words = words_in(" ".join(arguments))
    return words | {f"{each}/" for each in words}


def _source(state: State, started: Started, path: str) -> OwnProgram | None:
    if started.directory is None:
        return None
    files = started.project.files
    for ending in ("", ".js", ".ts", "/index.js"):
        found = state.tree.find(joined(started.directory, path + ending))
        if found and found.origin and files.is_file(found.origin):
            return own_program(files.text(found.origin))
    return None


def _naming(state: State, text: str) -> State:
    return replace(state, named=state.named | words_in(text))


def _paths(started: Started) -> list[str | None]:
    """Return the operands' paths on the machine, with None for one that is computed."""
    return [
        None
        if started.directory is None or re.search(r"[$`*?{~]", each)
        else joined(started.directory, each)
        for each in started.program.arguments
        if not each.startswith("-")
    ]


def _removing(state: State, started: Started) -> State:
    return state.adding(*(Removed(path) for path in _paths(started) if path))


def _making_folders(state: State, started: Started) -> State:
    paths = _paths(started)
    if None in paths:
        return state.with_unknown()
    return state.adding(*(Unknown(p, posixpath.basename(p)) for p in paths if p))


def _copying(state: State, started: Started) -> State:
    written = " ".join(started.program.arguments)
    state = _naming(state, written)
    target = (_paths(started) or [None])[-1]
    if target is None or "-t" in started.program.arguments:
        target = ANYWHERE
    is_system = target.startswith(("/usr/", "/bin")) and not target.startswith("/usr/src")
    if is_system and "*" in written:
        state = replace(state, tools=frozenset({EVERYTHING}))
    return state.adding(Unknown(target, replaces=True, installs=True))


def after_opaque(state: State, step: OpaqueStep, pipeline: Pipeline) -> State:
    if step.paths is not None:
        return _after_restoring(state, step.paths)
    if step.changes == {"environment"}:
        state = replace(state, named=state.named | _INSTALL_SETTINGS)
        return state.with_unknown_tools(step.name)
    if pipeline.kind == "dockerfile" or "manifests" in step.changes:
        return state.adding(EDITED_MANIFESTS).after_unreadable(step.name)
    return state.with_unknown(ANYWHERE).with_unknown_tools(step.name)


def _after_restoring(state: State, paths: tuple[str, ...]) -> State:
    """Return the state after a cache or an artifact, which brings its own paths and no more."""
    for path in paths:
        parts = on_machine(path).split("/")
        folder = "/".join(takewhile(globs.is_literal, parts)) or "/"
        if parts[-1].startswith(".pnp"):  # with Plug'n'Play, this file is the install
            folder = joined(posixpath.dirname(folder), MODULES)
        name = MODULES if MODULES in parts else "*"
        state = state.adding(Unknown(folder, name, installs=True))
    return state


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
        is_in_doubt = above[-1] in names_in("names", "turbo-prune", "may-be-copied")
        if rest in self.stubs or is_in_doubt or name.endswith(".patch"):
            return Presence.MAY_ADD
        if found is None or MODULES in rest.split("/"):
            return Presence.ABSENT
        is_copied = self.has_sources or name == "package.json"
        is_kept = is_copied and not self.kept.isdisjoint(above)
        if is_kept or rest in names_in("names", "turbo-prune", "always-copied"):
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

"""Work out which packages' entry points a step of a release may write."""

import os
import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from itertools import chain
from typing import Literal

from lclint.data import programs_of_kind
from lclint.plan.effects import (
    BUILD_NAMES,
    NO_FILES,
    effect_of,
    own_program,
    paths_named_by,
    writes_of,
)
from lclint.plan.machine.inputs import program_file
from lclint.plan.ordering import closure
from lclint.plan.planner import Planner
from lclint.plan.trace import Run
from lclint.project.checkout import BUILD_FOLDERS
from lclint.project.entry import Span
from lclint.project.entry_points import entry_points, generated_entry_point
from lclint.project.package import Package
from lclint.project.paths import ancestors, is_within, join, resolve
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.shell.actions import Program
from lclint.shell.options import names
from lclint.shell.tools import Effect, Writes
from lclint.structs import Struct

# Work is described by the names of the files and folders that it may write. A name has no `/`.
ANY_FILE = "/any"
NO_ENTRY_POINT = "/aside"  # files that a package may ship, but that no consumer loads first
_ADDON = "/addon"

_ADDON_FOLDERS = frozenset({"build", "prebuilds"})
_CHORES, _SETTING_UP = programs_of_kind("chores"), programs_of_kind("setting-up")
_BUILD_WORDS = frozenset({*BUILD_NAMES, *names("bootstrap esbuild lerna make nps nx rollup turbo")})
_LINKING = names("symlink symlinksync")  # links to the sources may stand in for a build
_HANDS_ON = Regex(r"""(?:from |import[ (]|require\()['"]\.|\.sh\b|\b(?:node|tsx) """).search
_LEAVES = Regex(r"""\.\.[/'"]""").search
# Work counts for the package in a folder, or for all packages at and below it.
_Scope = tuple[Literal["at", "below"], str]
_EVERYWHERE: _Scope = ("below", "")


class Output(Struct, frozen=True):
    """What a package needs from a build."""

    directory: str  # the package's
    names: frozenset[str]  # work that may write one of these may be the build
    paths: tuple[str, ...]  # where the build's files go


def output_of(project: Project, package: Package) -> Output:
    entries = [path for _, path in entry_points(package)]
    folders = frozenset(each.partition("/")[0] for each in entries) or BUILD_FOLDERS
    wanted = {ANY_FILE, *folders}
    if any(each.endswith(".node") for each in entries):
        wanted.add(_ADDON)
    if generated_entry_point(project.checkout, package) is None:
        # Nothing shows which files its build is for.
        return Output(package.directory, frozenset({*wanted, NO_ENTRY_POINT}), (package.directory,))
    paths = tuple(join(package.directory, each) for each in (*folders, "package.json"))
    return Output(package.directory, frozenset(wanted), paths)


def folder_output(package: Package, folder: str) -> Output:
    """Return the output of a package that is published from a folder which its build makes."""
    parts = folder[len(package.directory) :].split(os.sep)
    return Output(package.directory, frozenset({ANY_FILE, *filter(None, parts)}), (folder,))


def names_written(planner: Planner, run: Run) -> set[str]:
    """Return the names of what a program may write."""
    program, writes = run.program, writes_of(planner, run)
    if program.is_wrapper:  # a task runner's settings may add tasks of their own
        has_tasks = planner.tools.writes(program) in (Writes.OUTPUT, Writes.ANYTHING)
        return {ANY_FILE} if has_tasks else set()
    paths = [each.path for each in run.redirects]
    if writes in (Writes.NAMES, Writes.COPY, Writes.ASIDE):
        paths += paths_named_by(run)
    found = {part for path in paths for part in re.split(r"[/\\]", path)}
    if writes is Writes.ASIDE:
        return {NO_ENTRY_POINT, *found}
    is_open = any("*" in each or "$" in each for each in paths) or paths[-1:] in (["."], ["./"])
    if _is_part_of_build(planner, run) or (writes is Writes.COPY and is_open):
        return {ANY_FILE}
    if writes in (*NO_FILES, Writes.REMOVAL, Writes.NAMES, Writes.COPY):
        return found
    if effect_of(planner, run) is Effect.NATIVE:
        return {NO_ENTRY_POINT, _ADDON, *_ADDON_FOLDERS, *found}
    named = _named_by_chore(planner, run)
    return {ANY_FILE} if named is None else {NO_ENTRY_POINT, *named, *found}


def _is_part_of_build(planner: Planner, run: Run) -> bool:
    """True for any work in a script that the project itself calls a build."""
    is_named = run.step.script.partition(":")[0] in BUILD_NAMES
    return is_named and effect_of(planner, run) is not Effect.NOTHING


def _named_by_chore(planner: Planner, run: Run) -> set[str] | None:
    """Return the words of a program such as `check-version.js`, if it shows no sign of a build."""
    file = program_file(run.program)
    if file is None or run.directory is None:
        return None
    if _CHORES.isdisjoint(re.findall(r"[a-z]+", file.rpartition("/")[2].lower())):
        return None
    path, files = resolve(run.directory, file), planner.project.files
    text = " ".join((file, *run.program.arguments, files.text(path)))
    source = own_program(text)
    words = {*source.words, *re.findall(r"[a-z]+", text.lower())}
    effects = (planner.tools.effect(Program(each, (), Span(0, 0))) for each in words)
    may_build = not words.isdisjoint(BUILD_NAMES) or Effect.BUILD in effects
    return None if may_build or source.may_edit_manifest or not files.is_file(path) else words


def builds_no_other(planner: Planner, run: Run) -> bool:
    """True if neither a program's words nor its source suggest that it builds other packages."""
    program, file = run.program, program_file(run.program)
    if program.is_wrapper:  # its tasks are all scripts, which the plan has
        return program.name == "turbo"
    if writes_of(planner, run) is not Writes.UNKNOWN or run.directory is None:
        return False
    text = " ".join((program.name, *program.arguments))
    source = planner.project.files.text(resolve(run.directory, file)) if file else ""
    if _is_part_of_build(planner, run):
        is_member = run.directory != planner.project.directory and not _LEAVES(f"{text} {source}")
        return bool(file) and is_member and not own_program(source).may_build_dependencies
    if "$" in text:
        return False
    words = set(re.findall(r"[a-z]+", text.lower()))
    if file is None:  # a tool that runs other packages' scripts is told which
        tasks = planner.project.files.memo.ask(_task_names, planner.project)
        is_runner = program.name in programs_of_kind("launchers") or not program.arguments
        return not is_runner and tasks.isdisjoint((*words, *program.arguments))
    if not source:
        return not words.isdisjoint(_CHORES | _SETTING_UP) and words.isdisjoint(_BUILD_WORDS)
    if _HANDS_ON(source):
        return False
    words.update(re.findall(r"[a-z]+", source.lower()))
    tools = (planner.tools.effect(Program(each, (), Span(0, 0))) for each in words)
    return words.isdisjoint(_BUILD_WORDS | _LINKING) and Effect.BUILD not in tools


def _task_names(project: Project) -> frozenset[str]:
    return _BUILD_WORDS.union(*(each.scripts for each in project.packages()))


class Writers:
    """The first moment at which each package may be built. Add work in the order that it runs."""

    def __init__(self, planner: Planner) -> None:
        self._planner = planner
        self._first: dict[tuple[_Scope, str], int] = {}
        self._restored: list[tuple[int, str]] = []
        self._followed: set[str] = set()  # packages whose siblings are recorded as built

    def add_run(self, moment: int, run: Run, *, is_local: bool = False) -> None:
        """With `is_local`, it counts only for the packages that it runs in or names."""
        if written := names_written(self._planner, run):
            for scope in self._scopes(run, ANY_FILE in written, is_local):
                for name in written:
                    self._first.setdefault((scope, name), moment)

    def add_restored(self, moment: int, patterns: tuple[str, ...]) -> None:
        """Add a cache or an artifact."""
        self._restored += [(moment, each) for each in patterns]

    def may_write(self, output: Output, before: int) -> bool:
        below: Iterator[_Scope] = (("below", each) for each in ancestors(output.directory))
        scopes = chain([("at", output.directory), _EVERYWHERE], below)
        moments = (self._first.get((s, name), before) for s in scopes for name in output.names)
        return any(each < before for each in moments) or any(
            moment < before and _overlaps(pattern, path)
            for moment, pattern in self._restored
            for path in output.paths
        )

    def _scopes(self, run: Run, may_build: bool, is_local: bool) -> Iterator[_Scope]:
        """Yield where the work counts. In a package's folder, it is for that package alone."""
        if run.directory is None:
            yield _EVERYWHERE
            return
        planner, arguments = self._planner, run.program.arguments
        named = [resolve(run.directory, word) for word in arguments if "/" in word]
        yield from (("at", above) for each in (run.directory, *named) for above in ancestors(each))
        if is_local:
            return
        is_compiler = run.program.name in programs_of_kind("typescript-compilers")
        folder = named[0] if is_compiler and len(named) == 1 else run.directory
        project, package = planner.projects.nearest(folder) or (planner.project, None)
        is_unknown = writes_of(planner, run) is Writes.UNKNOWN
        # A private package may hold the repository's tools, which can build any other.
        if package is None or (package.is_private and is_unknown):
            yield _EVERYWHERE
            return
        yield "below", package.directory
        if may_build and (is_unknown or not {"-b", "--build"}.isdisjoint(arguments)):
            followed, needed_by = self._followed, project.siblings_needed_by
            needed = closure([package], lambda p: [] if p.directory in followed else needed_by(p))
            followed.update(each.directory for each in (package, *needed))
            yield from (("at", each.directory) for each in needed)


def _overlaps(pattern: str, path: str) -> bool:
    """True if a file can lie at or below both the pattern and the path."""
    if is_within(pattern, path):
        return True
    parts = path.split(os.sep)
    for wanted, part in zip(pattern.split(os.sep), parts, strict=False):
        if "**" in wanted:
            # Tools keep their own state under hidden names, and no build lies there.
            last = os.path.basename(pattern)
            return not last.startswith(".") or any(fnmatchcase(each, last) for each in parts)
        if wanted != part and "{" not in wanted and not fnmatchcase(part, wanted):
            return False
    return True

"""Work out what a program does and writes, from the table of tools and the files where it runs."""

import posixpath
import re
from fnmatch import fnmatchcase
from functools import cached_property, lru_cache
from itertools import pairwise

from lclint.data import programs_of_kind
from lclint.pipelines.model import UNKNOWN_WORD
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.planner import Planner
from lclint.plan.resolver import Resolver
from lclint.plan.trace import Run
from lclint.project.entry_points import ENTRY_FIELDS
from lclint.project.imports import emits_nothing
from lclint.project.package import Package
from lclint.project.paths import resolve
from lclint.regex import Regex
from lclint.shell.actions import Program, Request
from lclint.shell.analysis import analyse
from lclint.shell.options import names
from lclint.shell.tools import Effect, Writes

_HARMLESS_FLAGS = names("-p --project --pretty --skipLibCheck --incremental")
BUILD_NAMES = ("build", "compile", "bundle", "transpile")
TEST_NAMES = ("test", "tests", "lint")
_USUAL_WRITES = {
    Effect.BUILD: Writes.OUTPUT,
    Effect.NATIVE: Writes.OUTPUT,
    Effect.GIT_HOOKS: Writes.GIT_HOOKS,
    Effect.SIDE_EFFECT: Writes.NAMES,
    Effect.DOWNLOAD: Writes.NAMES,
    Effect.FILES: Writes.NAMES,
    Effect.CONTRIBUTOR: Writes.UNKNOWN,
    Effect.UNKNOWN: Writes.UNKNOWN,
}
NO_FILES = (Writes.NOTHING, Writes.GIT_HOOKS, Writes.MODULES)
ANY_MANIFEST = "*/package.json"
_OWN_REFS = ("origin", "main", "master", "HEAD", ".", UNKNOWN_WORD)
_IN_PLACE = Regex(r"-[a-zA-Z]*i|--in-place").match
_CODE_THAT_WRITES = Regex(
    r"(?i)write|output|exec|spawn|copy|link|rename|mkdir|require\(['\"]\.(?!/package)"
)
_REPLACES_VERSION = Regex(r"""s\W[\\"'(^ *]*(?:version|name|0\\?\.0\\?\.0)""").match
_READS_FIELD = Regex(r"(?:-\S+ )*\.[\w.]+ \S+").fullmatch  # as in `jq -r .version package.json`
_PLANNED_WORDS = frozenset(
    {*ENTRY_FIELDS, *lifecycle_hooks(), "scripts", "publishconfig", "private", "dist", "src"}
) - {"version"}
_OWN_NAME = ("npm_lifecycle_event", "npm_lifecycle_script")
_SOURCE_ENDINGS = (".js", ".cjs", ".mjs", ".ts", ".cts", ".mts", ".sh")
_WORDS = Regex(r"[\w.-]+").findall
_MANAGER = Regex(r"\b(?:npm|yarn|pnpm|bun|lerna)\b|npm_execpath").search
_MANAGER_WORK = Regex(
    r"\b(?:install|i|ci|add|link|update|rebuild|run|focus|bootstrap)\b|\byarn *(?:$|[-'\"`;&\n])"
).search
_IN_MODULES = Regex(r"node_modules").search
_BUILDING = Regex(r"\b(?:npm|npx|yarn|pnpm|bunx?|lerna|gyp|prisma)\b|npm_execpath").search
_MANIFEST = Regex(r"package\.json|\bpkg\b|\bpinst\b|set-script|clean-package").search
_EDITING = Regex(r"write|sed|jq|pkg").search
# Most programs that write a manifest only set its version, which changes no plan.
_PLANNED_FIELDS = Regex(
    r"\bscripts\b(?!/)|devDependencies|\bdel(?:ete)?\b|\b(?:prepa(?:re|ck)|postinstall|husky)\b"
    r"|\bpinst\b|set-script|clean-package|\b(?:cp|mv)\b"
).search
_UNPACKING = Regex(r"\b(?:clone|checkout|tar|unzip|rsync|degit|extract)\b").search
_COPYING = Regex(r"\b(?:cp|mv|ln|cpsync)\b|copy|symlink|rename|mkdir").search
# Each of these hands work to code that is not in the file, or changes the machine itself.
_HANDING_ON = Regex(
    r"""(?m)(?:from|import|require\() *\(?['"](?!node:|(?:fs|path|os|url|util)\b)|child_process"""
    r"|\b(?:source|make|just|task|rush|nc?i|docker|eval|exec|node(?!:)"
    r"|(?:ba)?sh|python3?|subprocess|install|add|curl|wget)\b"
    r"|^\s*[.$]|[\s;&|]\./|GITHUB_(?:ENV|PATH)|/bin\b"
).search


def effect_of(resolver: Resolver, run: Run) -> Effect:
    """Return what a program does. This is the one place that decides what a build is."""
    effect = _own_effect(resolver, run)
    if effect is Effect.NOTHING and run.redirects:
        return Effect.FILES
    # A script's name is the project's own word for what an unknown program does.
    if effect is Effect.UNKNOWN and run.step.is_target:
        named = run.step.script.partition(":")[0]
        if named in (*BUILD_NAMES, *TEST_NAMES):
            return Effect.BUILD if named in BUILD_NAMES else Effect.CHECK
    return effect


def writes_of(resolver: Resolver, run: Run) -> Writes:
    """Return where a program may write, apart from its redirects."""
    if only_prints(run.program):
        return Writes.NOTHING
    known = resolver.tools.writes(run.program)
    return known or _USUAL_WRITES.get(_own_effect(resolver, run), Writes.NOTHING)


def paths_named_by(run: Run) -> list[str]:
    """Return the program's operands and the values of its flags, any of which may be a path."""
    words = (w.partition("=")[2] if w.startswith("-") else w for w in run.program.arguments)
    return [word for word in words if word]


def rewritten(run: Run, writes: Writes, name: str) -> list[str]:
    """Return the words by which a program may replace, edit or delete a file of this name."""
    found = [r.path for r in run.redirects if posixpath.basename(r.path) == name and not r.appends]
    program = run.program
    if writes in NO_FILES or program.is_wrapper:
        return found
    if program.name == "sed":
        if not any(map(_IN_PLACE, program.arguments)):
            return found
        last = program.arguments[-1]
        if "$" in last or fnmatchcase(name, posixpath.basename(last)):
            return [*found, last]
    return found + [each for each in paths_named_by(run) if name in each and name in _WORDS(each)]


def edited_manifests(run: Run, writes: Writes) -> list[str]:
    """Return the manifests that a program may change in a way that matters to a plan."""
    program = run.program
    if writes is Writes.COMMIT and not _keeps_to_branch(program):
        return [ANY_MANIFEST]
    if writes not in NO_FILES and not program.is_wrapper and _names_editor(program, writes):
        return [ANY_MANIFEST]
    found = rewritten(run, writes, "package.json")
    only_moves_text = writes in (Writes.NOTHING, Writes.NAMES, Writes.COPY, Writes.REMOVAL)
    return [] if found and only_moves_text and _only_sets_version(run) else found


@lru_cache(maxsize=4096)
def _names_editor(program: Program, writes: Writes) -> bool:
    words = {posixpath.basename(program.name), *" ".join(program.arguments).split()}
    passes_command_on = writes in (Writes.ANYTHING, Writes.UNKNOWN)  # as in `xargs npm pkg`
    is_passed_on = passes_command_on and not words.isdisjoint(("pkg", "set-script"))
    return is_passed_on or not words.isdisjoint(programs_of_kind("manifest-editors"))


def edited_fields(request: Request) -> list[str]:
    """Return the manifest's fields that a manager's command sets or deletes, as dotted keys."""
    if request.built_in == "set-script":
        return [f"scripts.{each}" for each in request.arguments[:1]]
    is_edit = request.built_in == "pkg" and request.arguments[:1] in (("set",), ("delete",))
    return [each.partition("=")[0] for each in request.arguments[1:]] if is_edit else []


def _keeps_to_branch(program: Program) -> bool:
    """True if git stays with the commit under test, or with the default branch.

    As for actions/checkout, a workflow's expression counts as naming one of them.
    """
    command, *words = program.arguments or ("",)
    if program.name != "git" or command not in ("checkout", "switch", "pull", "reset"):
        return False
    new_names = {name for flag, name in pairwise(words) if flag in ("-b", "-B", "-c", "-C")}
    refs = (each for each in words if each[:1] != "-" and each not in new_names)
    return all(each.removeprefix("origin/") in _OWN_REFS for each in refs)


def _only_sets_version(run: Run) -> bool:
    """True for sed that sets the version, and for a command that puts such an edit in place."""
    if run.program.name in ("jq", "sed"):  # with a redirect, it makes one out of another file
        return not run.redirects and _is_version_edit(run.program)
    edits = [
        each
        for each in analyse(run.step.command, False).all_actions()
        if isinstance(each, Program) and each.name in ("jq", "sed")
        if "package.json" in map(posixpath.normpath, each.arguments)
        if not _READS_FIELD(" ".join(each.arguments))
    ]
    return bool(edits) and all(map(_is_version_edit, edits))


def _own_effect(resolver: Resolver, run: Run) -> Effect:
    project = _typescript_project(run.program)
    files = resolver.project.files
    if project and run.directory and files.layout.ask(emits_nothing, files, run.directory, project):
        return Effect.CHECK
    return resolver.tools.effect(run.program)


@lru_cache(maxsize=4096)
def only_prints(program: Program) -> bool:
    """True for `--version`, and for code such as `node -p "require('./package.json').version"`."""
    if program.arguments in (("--version",), ("--help",)):
        return True
    is_inline = program.name == "node" and program.arguments[:1] in (("-p",), ("-e",), ("--print",))
    return is_inline and not _CODE_THAT_WRITES.search(" ".join(program.arguments))


def _is_version_edit(edit: Program) -> bool:
    """True if sed or jq changes a manifest's version or name, and nothing that a plan reads."""
    operands = [each for each in edit.arguments if each and each[0] != "-"]
    if edit.name == "sed" and (len(operands) != 2 or ";" in operands[0]):
        return False  # it may do more than one thing
    words = set(re.findall(r"[a-z]+", " ".join(operands).lower()))
    is_about_version = "version" in words and words.isdisjoint(_PLANNED_WORDS)
    return is_about_version or (edit.name == "sed" and bool(_REPLACES_VERSION(operands[0])))


@lru_cache(maxsize=4096)
def _typescript_project(program: Program) -> str:
    """Return the project whose settings alone decide what the compiler writes, or nothing."""
    if program.name not in programs_of_kind("typescript-compilers"):
        return ""
    words = [each for each in program.arguments if each not in _HARMLESS_FLAGS]
    if not words:
        return "."
    # Given source files, the compiler reads no tsconfig.json.
    names_project = len(words) == 1 and not {"-p", "--project"}.isdisjoint(program.arguments)
    return words[0] if names_project else ""


def reads_its_name(planner: Planner, package: Package, script: str) -> bool:
    """True if the script reads its own name.

    Such a script means something else under another name.
    """
    texts = [package.scripts.get(script, "")]
    for run in planner.direct_calls(package, script).runs if texts[0] else ():
        program = run.program
        if program.name in programs_of_kind("dispatchers"):
            return True
        sources = [w for w in (program.name, *program.arguments) if w.endswith(_SOURCE_ENDINGS)]
        if run.directory:
            texts += [planner.project.files.text(resolve(run.directory, each)) for each in sources]
    return any(variable in text for text in texts for variable in _OWN_NAME)


class OwnProgram:
    """What the source of one of the project's programs suggests. Each sign is sought on request."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._written = frozenset(_WORDS(source))
        self._names = " ".join(self._written)  # much shorter, and enough to find a single word in

    @cached_property
    def words(self) -> frozenset[str]:
        """With `/` at its end, a word may be a folder that the program fills."""
        folders = (f"{each}/" for each in self._written) if _COPYING(self._names.lower()) else ()
        return self._written.union(folders)

    @cached_property
    def may_install(self) -> bool:
        names = self._names
        return bool(_IN_MODULES(names) or (_MANAGER(names) and _MANAGER_WORK(self._source)))

    @cached_property
    def may_build_dependencies(self) -> bool:
        return bool(_BUILDING(self._names))

    @cached_property
    def may_edit_manifest(self) -> bool:
        names = self._names
        return bool(_MANIFEST(names) and _EDITING(names.lower()) and _PLANNED_FIELDS(self._source))

    @cached_property
    def may_bring_sources(self) -> bool:
        return bool(_UNPACKING(self._names.lower()))

    @cached_property
    def is_all_that_runs(self) -> bool:
        """True if it starts no other code, and leaves the machine's tools alone."""
        body = self._source.partition("\n")[2] if self._source.startswith("#!") else self._source
        is_unbounded = _HANDING_ON(body) or _BUILDING(body) or _UNPACKING(body.lower())
        return bool(body.strip()) and not is_unbounded


own_program = lru_cache(maxsize=1024)(OwnProgram)

"""What a program may leave behind on a machine."""

import posixpath
import re
from functools import lru_cache

from lclint import limits
from lclint.plan.machine.inputs import program_file
from lclint.plan.machine.programs import entry_for, table
from lclint.plan.machine.state import EVERYTHING, State
from lclint.plan.machine.tree import ANYWHERE, MODULES, Removed, Unknown, joined
from lclint.project.package import split_spec
from lclint.project.source import read_text
from lclint.regex import Regex
from lclint.shell.actions import Program
from lclint.shell.tools import Effect
from lclint.structs import Struct, replace

_WRITES_NOTHING = (
    *(Effect.CHECK, Effect.GATE, Effect.FUNDING),
    *(Effect.CONDITION, Effect.NOTHING, Effect.LOGIN, Effect.CLEAN),
)
_MANAGERS = ("npm", "yarn", "pnpm", "bun")
_CALLS_MANAGER = Regex(
    r"\b(?:npm|npx|yarn|pnpm|bun|lerna|bootstrap|gyp)\b|npm_execpath|node_modules"
)
_WRITES = Regex(r"(?i)write|output|exec|spawn|copy|link|rename|mkdir|require\(['\"]\.(?!/package)")
_EDITS_MANIFEST = Regex(r"package\.json|\bpkg\b|\bpinst\b|set-script|clean-package")
_ANY_JSON = Regex(r"(?:\*\S*|\$\S+)$").search
EDITED_MANIFESTS = Unknown(ANYWHERE, "package.json", replaces=True)


class Invocation(Struct, frozen=True):
    program: Program
    effect: Effect
    directory: str | None  # on the machine
    text: str  # all of the step or script that it stands in
    is_in_script: bool
    is_dependency: bool  # a binary of one of the project's dependencies
    is_conditional: bool
    writes_file: bool


@lru_cache(maxsize=1024)
def words_in(text: str) -> frozenset[str]:
    """The names of packages, files and settings that a command holds."""
    specs = (split_spec(each)[0] for each in re.findall(r"[\w@./-]+", text))
    return frozenset(part for spec in specs for part in (spec, *spec.split("/")) if part)


def after_program(state: State, run: Invocation) -> State:
    program = run.program
    if program.is_wrapper:
        return state
    written = " ".join(program.arguments)
    if program.name not in state.ran:
        state = replace(state, ran=state.ran | {program.name})
    if run.writes_file:
        targets = " ".join(re.findall(r">\s*(\S+)", run.text))
        content = run.text if "<<" in run.text else written
        state = _naming(state, f"{content} {targets}", edits="package.json" in targets)
    if program.name in ("rm", "rimraf") and not run.is_conditional:
        return _removing(state, run)
    if entry_for("inert", program) or program.name in _MANAGERS or _only_prints(program):
        return state
    if entry_for("naming", program):
        edits = "package.json" in written or (program.name == "sed" and bool(_ANY_JSON(written)))
        state = _naming(state, written, edits=edits)
        return _making_folders(state, run) if program.name.startswith("mkdir") else state
    if entry_for("copying", program):
        return _copying(state, run)
    if run.effect is Effect.GIT_HOOKS and run.directory:
        return state.adding(Unknown(joined(run.directory, ".husky/_")))
    if run.effect in _WRITES_NOTHING or program.name == "patch-package":
        return state
    if _EDITS_MANIFEST.search(f"{program.name} {written}") or _changes_commit(program):
        state = state.adding(EDITED_MANIFESTS)
    return _after_other(state, run)


def _after_other(state: State, run: Invocation) -> State:
    program, path = run.program, program_file(run.program)
    source = _source(state, run.directory, path) if path else None
    if source and _may_edit_manifest(source):
        state = state.adding(EDITED_MANIFESTS)
    is_tool = run.is_dependency or run.effect not in (Effect.UNKNOWN, Effect.CONTRIBUTOR)
    installs = entry_for("installing", program) or not {"install", "bootstrap", "ci"}.isdisjoint(
        program.arguments
    )
    if (
        run.effect is Effect.NATIVE
        or not (is_tool or run.is_in_script)
        or "allow-scripts" in program.name
    ):
        state = replace(state, ran=state.ran | {EVERYTHING})
    here = run.directory or ANYWHERE
    if path and run.is_in_script:
        return state.with_unknown(here if source is None or _may_install(source) else None)
    if is_tool and not installs and not path:
        return state.with_unknown(here if MODULES in " ".join(program.arguments) else None)
    if run.is_in_script:
        return state.with_unknown(here)
    if state.copied == ():  # with none of the project's files there, it sets up the system
        return _naming(state, run.text, edits=False)
    return state.after_unreadable(program.name)


@lru_cache(maxsize=64)
def _may_edit_manifest(source: str) -> bool:
    return bool(_EDITS_MANIFEST.search(source) and re.search(r"(?i)write|sed|jq|pkg", source))


@lru_cache(maxsize=64)
def _may_install(source: str) -> bool:
    return bool(_CALLS_MANAGER.search(source))


def _source(state: State, directory: str | None, path: str) -> str | None:
    found = state.tree.find(joined(directory, path)) if directory else None
    return read_text(found.origin, limits.HINT_BYTES) if found and found.origin else None


def _changes_commit(program: Program) -> bool:
    moves = {"checkout", "switch", "reset", "pull", "merge", "rebase", "apply", "cherry-pick"}
    return program.name in ("git", "gh") and not moves.isdisjoint(program.arguments)


def _only_prints(program: Program) -> bool:
    """Such as `node -p "require('./package.json').version"`."""
    is_inline = program.name == "node" and program.arguments[:1] in (("-p",), ("-e",), ("--print",))
    return is_inline and not _WRITES.search(" ".join(program.arguments))


def _naming(state: State, text: str, *, edits: bool) -> State:
    state = replace(state, named=state.named | words_in(text))
    return state.adding(EDITED_MANIFESTS) if edits else state


def _paths(run: Invocation) -> list[str | None]:
    """The operands on the machine; None for one that is computed."""
    return [
        None
        if run.directory is None or re.search(r"[$`*?{~]", each)
        else joined(run.directory, each)
        for each in run.program.arguments
        if not each.startswith("-")
    ]


def _removing(state: State, run: Invocation) -> State:
    return state.adding(*(Removed(path) for path in _paths(run) if path))


def _making_folders(state: State, run: Invocation) -> State:
    paths = _paths(run)
    if None in paths:
        return state.with_unknown()
    return state.adding(*(Unknown(p, posixpath.basename(p)) for p in paths if p))


def _copying(state: State, run: Invocation) -> State:
    written = " ".join(run.program.arguments)
    state = _naming(state, written, edits=False)
    target = (_paths(run) or [None])[-1]
    if target is None or "-t" in run.program.arguments:
        target = ANYWHERE
    is_system = target.startswith(("/usr/", "/bin")) and not target.startswith("/usr/src")
    if is_system and "*" in written:
        state = replace(state, tools=frozenset({EVERYTHING}))
    return state.adding(Unknown(target, replaces=True, installs=True))


def is_asking(built_in: str, arguments: tuple[str, ...]) -> bool:
    is_reading = built_in == "pkg" and arguments[:1] == ("get",)
    return is_reading or (built_in in table("asking") and "fix" not in arguments)

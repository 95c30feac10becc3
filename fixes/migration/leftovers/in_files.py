"""List the lines of the project's other files that still name the old manager."""

import os
import re
from collections.abc import Iterator

from lclint.data import table
from lclint.engine.problem import NoFixError
from lclint.fixes.migration.calls import sites
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.mentions import ALL_LOCKFILES, LOCKFILES, patterns_of
from lclint.fixes.migration.pipelines.calls import FileLine, Reasons
from lclint.fixes.migration.pipelines.steps import switched_pipelines
from lclint.pipelines.repository import WITH_STATE, kind_of, pipelines_of
from lclint.project.package import MANIFEST_NAMES
from lclint.project.paths import ancestors, is_within, parent, relative, resolve
from lclint.project.project import SETTINGS_FILES, Project
from lclint.project.text_index import text_index
from lclint.regex import Regex
from lclint.wording import first_of

_LISTED_ELSEWHERE = ALL_LOCKFILES | {*MANIFEST_NAMES, *SETTINGS_FILES}
_HISTORY = Regex(r"(?i)^(?:change(?:s|log)|history)\b|^\.pnp\.").search
# Settings of tools that run the commands in them, and git hooks.
_TOOL_SETTINGS = Regex(
    r"(?:^|/)(?:\.husky/[\w-]+|\.\w[\w-]*rc(?:\.\w+)?|[\w.-]+\.conf(?:ig)?\.\w+|action\.ya?ml"
    r"|(?:project|nx|nodemon|devcontainer|tasks|ci|app|eas|firebase)\.json|\.gitpod\.yml)$"
).search
_SETTINGS = Regex(r"(?:^|/)\.(?!gitignore)[\w.-]+$|\.(?:json[5c]?|toml|ya?ml)$").search
_SAMPLES = Regex(r"(?i)(?:^|/)_*(?:fixtures?|templates?|tests?|snapshots?)_*/|\w/\.github/").search
_COMMENT = Regex(r"""\s*(?:#|//|/?\*|(?:- )?(?:name|description):|echo\s[^&|;(`]*$)""").match
_INSTALLS_MANAGER = r"(?:npm (?:i|install) (?:-g|--global)|corepack (?:prepare|enable|use)) "
_MOST_FILES = 10
_ONLY_NAMED = "", False


def list_left_in_files(migration: Migration, reasons: Reasons) -> None:
    """List the lines of other files that name the old manager.

    `reasons` says why `--switch` left a call in a pipeline.
    """
    project, old = migration.project, migration.old
    reasons = {(path, migration.line_now(path, n)): why for (path, n), why in reasons.items()}
    foreign = {(path, migration.line_now(path, n)) for path, n in migration.foreign_lines}
    is_renamed = old.name != migration.new.name
    for (path, number), why in sorted(reasons.items()) if not is_renamed else ():
        where = f"{relative(project.directory, path)}:{number}"
        migration.by_hand.append(Note(f"{where}: this call stays as it is: {why}"))
    if not is_renamed:
        return
    switched = {run.place.document.path for p in switched_pipelines(project) for run in p.runs}
    switched |= {p for p in pipelines_of(project).paths() if kind_of(p) in WITH_STATE}
    others = []
    for path in sorted({*_files_holding(project, old.name, *LOCKFILES[old.name][:1]), *switched}):
        text = project.files.text(path)
        if path in switched and migration.switches:
            others += _list_switched(migration, path, text, reasons, foreign)
        else:
            others += _list_file(migration, path, text, is_switchable=path in switched)
    if others:
        others.sort(key=lambda place: place.count("/"))
        text = f"other files name {old.title}: {first_of(others, _MOST_FILES)}"
        migration.to_do.append(Note(text))


def _lines(migration: Migration, text: str) -> Iterator[tuple[int, str, bool]]:
    """Yield each line that names the old manager, the mention, and whether it stops working."""
    patterns, name = patterns_of(migration.old), migration.old.name
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole[:2000].strip()
        file = patterns.file.search(line)
        if file or (patterns.command if name == "npm" else patterns.name).search(line):
            is_cached = re.search(rf"""\bcache:\s*["']?{name}\b""", line)
            is_breaking = not _COMMENT(line) and bool(is_cached or patterns.breaking.search(line))
            yield number, f"cache: {name}" if is_cached else file[0] if file else "", is_breaking


def _list_switched(
    migration: Migration, path: str, text: str, reasons: Reasons, foreign: set[FileLine]
) -> list[str]:
    """List a switched pipeline's lines. Return the place of any that is only prose."""
    name, lines = relative(migration.project.directory, path), text.split("\n")
    groups: dict[tuple[str, bool], list[int]] = {}
    for number, mention, is_breaking in _lines(migration, text):
        if (path, number) in foreign:
            continue
        why = reasons.get((path, number))
        if advice := _advice(migration, lines[number - 1], mention, why, is_breaking=is_breaking):
            groups.setdefault(advice, []).append(number)
    prose = groups.pop(_ONLY_NAMED, [])
    for (said, is_needed), numbers in groups.items():
        listed = migration.by_hand if is_needed else migration.to_do
        listed.append(Note(f"{_at(name, numbers)}: {said}"))
    return [_at(name, prose)] if prose else []


def _advice(
    migration: Migration, line: str, mention: str, why: NoFixError | None, *, is_breaking: bool
) -> tuple[str, bool] | None:
    """Return what to say of a line that `--switch` left, and whether the pipeline then fails."""
    old, is_live = migration.old, not _COMMENT(line)
    if migration.keeps_runtime and (
        isinstance(why, sites.NeedsRuntimeError) or mention.endswith(("-bun", "/bun"))
    ):
        return None
    if (mention in LOCKFILES[old.name] or "*" in mention) and line.startswith("COPY"):
        return None  # it is listed with the other `COPY` lines
    if is_live and old.name != "npm" and re.search(rf"{_INSTALLS_MANAGER}{old.name}\b", line):
        return f"set up {migration.new.label} here, in place of {old.title}", True
    if why:
        is_ours = not isinstance(why, sites.OtherProjectError)
        # npm goes on working, so only a call that was meant for this project is worth a word.
        if old.name == "npm" and not (
            is_ours and (is_breaking or not isinstance(why, sites.NamedPackagesError))
        ):
            return None
        return f"a call to {old.title} stays: {why}", is_ours and (is_breaking or old.name != "npm")
    if "*" in mention and is_live:
        return f"`{mention}` does not cover {LOCKFILES[migration.new.name][0]}", False
    if mention and is_live:
        return f"replace `{mention}`", True
    if is_breaking:
        return f"still runs {old.title}", True
    return None if old.name == "npm" else _ONLY_NAMED


def _list_file(migration: Migration, path: str, text: str, *, is_switchable: bool) -> list[str]:
    """List one file's lines. Return its place if it is only prose or source code."""
    old, root = migration.old, migration.project.root
    name, found = relative(migration.project.directory, path), list(_lines(migration, text))
    numbers = [number for number, _, _ in found]
    breaking = [number for number, _, is_breaking in found if is_breaking]
    locking = [number for number, mention, _ in found if mention in LOCKFILES[old.name]]
    is_run = kind_of(path) or _TOOL_SETTINGS(name)
    is_guard = root is not None and name in root.scripts.get("preinstall", "")
    if is_guard and (guard := re.search("npm_execpath|npm_config_user_agent", text)):
        where = _at(name, [text.count("\n", 0, guard.start()) + 1])
        migration.by_hand.append(Note(f"{where}: `preinstall` checks here which manager runs it"))
    elif is_switchable and found:
        migration.to_do.append(Note(f"{_at(name, numbers)}: uses {old.title}; see --switch"))
    elif breaking and is_run and not _is_foreign(migration, path):
        migration.by_hand.append(Note(f"{_at(name, breaking)}: still runs {old.title}"))
    elif locking and (is_run or _SETTINGS(name)) and not _is_foreign(migration, path):
        said = f"names the old lockfile, not {LOCKFILES[migration.new.name][0]}"
        migration.to_do.append(Note(f"{_at(name, locking)}: {said}"))
    elif found:
        return [f"{name}:{numbers[0]}"]
    return []


def _is_foreign(migration: Migration, path: str) -> bool:
    """True if the file belongs to a sample, or to a project that keeps its manager."""
    project = migration.project
    nearest = migration.source.projects.nearest(parent(path))
    is_other = nearest is not None and nearest[0] is not project
    return is_other or bool(_SAMPLES(relative(project.directory, path)))


def _at(name: str, numbers: list[int]) -> str:
    return f"{name}:{','.join(map(str, numbers))}"


def _files_holding(project: Project, *words: str) -> Iterator[str]:
    """Yield the files that may name the manager, except in folders with their own lockfile."""
    index = text_index(project.checkout)
    for path in {path for word in words for path in index.may_hold(word)}:
        name = os.path.basename(path)
        folders = (f for f in ancestors(parent(path)) if len(f) > len(project.directory))
        if is_within(project.directory, path) and not (name in _LISTED_ELSEWHERE or _HISTORY(name)):
            others = (each for each in folders if not project.is_member(each))
            if not any(project.files.has_any(each, ALL_LOCKFILES) for each in others):
                yield path


def list_tools_to_tell(migration: Migration) -> None:
    project, new = migration.project, migration.new
    declared = {name for package in project.packages() for name in package.dependencies()}
    for row in table("migration")["to-tell"] if not migration.is_same_dialect else ():
        if ("berry" if new.is_berry else new.name) not in row["to"]:
            continue
        listed = migration.by_hand if row.get("fails") else migration.to_do
        for name in row["files"]:
            text = project.files.text(resolve(project.directory, name))
            is_used = row["with"] in declared if "with" in row else re.search(row["holds"], text)
            if is_used and not re.search(row["settled-by"], text):
                listed.append(Note(f"{name}: {row['say']}"))

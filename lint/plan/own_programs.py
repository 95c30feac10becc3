"""Estimate what a program of the project can change, from the words in its source."""

import re
from functools import lru_cache

from lclint.regex import Regex
from lclint.structs import Struct

_MANAGER = Regex(r"\b(?:npm|yarn|pnpm|bun|lerna)\b|npm_execpath").search
_MANAGER_WORK = Regex(
    r"\b(?:install|i|ci|add|link|update|rebuild|run|focus|bootstrap)\b|\byarn *(?:$|[-'\"`;&\n])"
).search
_IN_MODULES = Regex(r"node_modules").search
_BUILDING = Regex(r"\b(?:npm|npx|yarn|pnpm|bunx?|lerna|gyp|prisma)\b|npm_execpath").search
_MANIFEST = Regex(r"package\.json|\bpkg\b|\bpinst\b|set-script|clean-package").search
_EDITING = Regex(r"(?i)write|sed|jq|pkg").search
# Most programs that write a manifest only set its version, which changes no plan.
_PLANNED_FIELDS = Regex(
    r"\bscripts\b(?!/)|devDependencies|\bdel(?:ete)?\b|\b(?:prepa(?:re|ck)|postinstall|husky)\b"
    r"|\bpinst\b|set-script|clean-package|\b(?:cp|mv)\b"
).search
_UNPACKING = Regex(r"(?i)\b(?:clone|checkout|tar|unzip|rsync|degit|extract)\b").search
_COPYING = Regex(r"(?i)\b(?:cp|mv|ln|cpSync)\b|copy|symlink|rename|mkdir").search
# Each of these hands work to code that is not in the file, or changes the machine itself.
_HANDING_ON = Regex(
    r"""(?m)(?:from|import|require\() *\(?['"](?!node:|(?:fs|path|os|url|util)\b)|child_process"""
    r"|\b(?:source|make|just|task|rush|nc?i|docker|eval|exec|node(?!:)"
    r"|(?:ba)?sh|python3?|subprocess|install|add|curl|wget)\b"
    r"|^\s*[.$]|[\s;&|]\./|GITHUB_(?:ENV|PATH)|/bin\b"
).search
_UNBOUNDED = (_HANDING_ON, _BUILDING, _UNPACKING)


class OwnProgram(Struct, frozen=True):
    words: frozenset[str]  # with `/` at its end, a word may be a folder that the program fills
    may_install: bool
    may_build_dependencies: bool
    may_edit_manifest: bool
    may_bring_sources: bool
    is_all_that_runs: bool  # it starts no other code, and leaves the machine's tools alone


@lru_cache(maxsize=1024)
def own_program(source: str) -> OwnProgram:
    words = frozenset(re.findall(r"[\w.-]+", source))
    names = " ".join(words)  # much shorter than the source, and enough to find a single word in
    if _COPYING(names):
        words |= {f"{each}/" for each in words}
    body = source.partition("\n")[2] if source.startswith("#!") else source
    return OwnProgram(
        words,
        may_install=bool(_IN_MODULES(names) or (_MANAGER(names) and _MANAGER_WORK(source))),
        may_build_dependencies=bool(_BUILDING(names)),
        may_edit_manifest=bool(_MANIFEST(names) and _EDITING(names) and _PLANNED_FIELDS(source)),
        may_bring_sources=bool(_UNPACKING(names)),
        is_all_that_runs=bool(body.strip()) and not any(each(body) for each in _UNBOUNDED),
    )

"""Find lines that seem to run a script by name, in any text file of the repository."""

import os
import re
from collections.abc import Iterator

from lclint.facts.project_facts import Facts
from lclint.project.files import Files
from lclint.project.package import MANIFEST_NAMES, Package
from lclint.project.paths import ancestors, is_within, parent, relative
from lclint.project.place import Place
from lclint.project.text_index import text_index
from lclint.regex import Regex
from lclint.structs import Struct

_TASK_FILES = ("turbo.json", "turbo.jsonc", "nx.json", "project.json", "moon.yml")
_PROSE = (".md", ".mdx", ".markdown", ".rst", ".txt", ".adoc", ".html")
_IS_HISTORY = Regex(r"(?i)change(?:log|s)\b|history\b|release[-_]?notes").match
_GAP = r"""[\s"',\[]+"""  # a program or a Dockerfile may give the command as an array
_WORD = r"""[^\s"',\[]+"""
_FLAGS = rf"(?:{_GAP}(?:-|workspace{_GAP}){_WORD}(?:{_GAP}(?!-){_WORD})??){{0,6}}"
_ONE_SCRIPT = rf"\b(?:run(?:-script)?|yarn|pnpm|bun){_FLAGS}{_GAP}"
_SOME_SCRIPTS = rf"\b(?:run-[sp]|npm-run-all|turbo|nx)(?:{_GAP}{_WORD}){{0,12}}?{_GAP}"
_IN_A_WORD = r"\b(?:npm|yarn|pnpm|bun):|\bnpm: |\bnx run \S+:|--targets?="
_GOES_ELSEWHERE = Regex(r"\bcd |workspace|\s-[wCF]\b|--(?:prefix|filter|cwd|dir|scope)").search
_LONGEST_LINE = 2_000


class Mention(Struct, frozen=True, order=True):
    path: str
    line: int
    text: str

    @property
    def is_task(self) -> bool:
        """True if a task runner's settings name the script as a task."""
        return os.path.basename(self.path) in _TASK_FILES or self.text == "nx"

    @property
    def is_prose(self) -> bool:
        return self.path.endswith(_PROSE)

    @property
    def is_comment(self) -> bool:
        return self.text.lstrip("- \t").startswith(("#", "//", "name:", "description:", "echo "))

    def seen_from(self, directory: str) -> str:
        return f"{relative(directory, self.path)}:{self.line}"


def mentions(facts: Facts, package: Package, script: str) -> list[Mention]:
    """Return the lines that seem to run a script.

    The project's own scripts are left out: `Callers` reads those exactly.
    """
    by_folder, far_reaching = facts.remember(_mentions_of, script)
    own = package.directory
    found = [*by_folder.get(own, ())]
    # Further up than the project's root, a line has to say that it means this package.
    words = package.name, os.path.basename(own)
    for folder in ancestors(parent(own)):
        is_ours = is_within(facts.project.directory, folder)
        found += [
            each
            for each in by_folder.get(folder, ())
            if (is_ours and not _is_about_own_script(facts, each, script))
            or _names_folder(facts.project.files, each, relative(folder, own))
        ]
    found += [each for each in far_reaching if any(_has_word(each.text, word) for word in words)]
    for manifest in dict.fromkeys((facts.project.root or package, package)):
        found += _in_other_fields(manifest, script)
    return sorted(set(found))


def _calls_in(text: str, script: str) -> Iterator[tuple[int, str]]:
    """Yield the number and text of each line that seems to run the script."""
    name = re.escape(script)
    return _lines(text, script, rf"(?:{_ONE_SCRIPT}|{_SOME_SCRIPTS}|{_IN_A_WORD}){name}")


def _tasks_in(text: str, script: str) -> Iterator[tuple[int, str]]:
    return _lines(text, script, rf"""(?:["'#^]|^\s*(?:- )?){re.escape(script)}(?=["']|:?$)""")


def _lines(text: str, script: str, pattern: str) -> Iterator[tuple[int, str]]:
    # A full stop may end a sentence, but not stand inside a longer name.
    whole = rf"{pattern}(?![\w-]|[:./]\w)"
    for number, line in enumerate(text.split("\n"), 1) if script in text else ():
        if script in line and re.search(whole, line := line[:_LONGEST_LINE].rstrip()):
            yield number, line


def _mentions_of(facts: Facts, script: str) -> tuple[dict[str, list[Mention]], list[Mention]]:
    """Return the mentions by their package's folder, and then those that leave their package."""
    project = facts.project
    top = project.checkout.top
    by_folder: dict[str, list[Mention]] = {}
    for path in text_index(project.checkout).may_hold(script):
        folder, name = os.path.split(path)
        is_ours = name in MANIFEST_NAMES and facts.projects.of(folder) is project
        if is_ours or _IS_HISTORY(name):
            continue
        search = _tasks_in if name in _TASK_FILES else _calls_in
        if lines := list(search(project.files.text(path), script)):
            above = (f for f in ancestors(folder) if is_within(top, f) and project.files.package(f))
            by_folder.setdefault(next(above, top), []).extend(Mention(path, *at) for at in lines)
    found = (each for group in by_folder.values() for each in group)
    return by_folder, [each for each in found if _GOES_ELSEWHERE(each.text)]


def _has_word(text: str, word: str) -> bool:
    return word in text and bool(re.search(rf"(?<![\w-]){re.escape(word)}(?![\w-])", text))


def _names_folder(files: Files, mention: Mention, folder: str) -> bool:
    """True if its file names the folder anywhere, since a `cd` may stand some lines earlier."""
    text = files.text(mention.path)
    return bool(re.search(rf"(?:\bcd|directory:|cwd:)\W+{re.escape(folder)}(?![\w-])", text))


def _is_about_own_script(facts: Facts, mention: Mention, script: str) -> bool:
    is_manifest = mention.path.endswith(MANIFEST_NAMES)
    owner = facts.project.files.package(parent(mention.path)) if is_manifest else None
    return owner is not None and script in owner.scripts


def _in_other_fields(manifest: Package, script: str) -> Iterator[Mention]:
    """Yield the mentions in fields such as `lint-staged`, `release-it` and `nx`."""
    document = manifest.document
    # The name is only the script's own key, unless an escape spells it another way.
    if "\\" not in document.text and document.text.count(script) <= (script in manifest.scripts):
        return
    for field, value in manifest.data.items():
        if field != "scripts" and script in (text := str(value)):
            search = _tasks_in if field in ("nx", "pre-commit", "pre-push") else _calls_in
            if next(search(text, script), None):
                yield Mention(document.path, Place(document, (field,)).line, field)

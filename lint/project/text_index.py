"""Work out which of a repository's text files hold a word. Files that git ignores are left out."""

import re
from collections.abc import Iterator
from functools import cached_property

from lclint import limits
from lclint.data import names_in
from lclint.grouping import grouped
from lclint.project.checkout import Checkout
from lclint.project.paths import join
from lclint.project.source import ReadError
from lclint.project.workspaces import NEVER_ENTERED
from lclint.regex import Regex

_SKIPPED_FOLDERS = NEVER_ENTERED | names_in("files", "unsearched", "folders")
_SKIPPED_ENDINGS = tuple(names_in("files", "unsearched", "endings"))
# One pass serves every hook. Starting with a plain letter lets the search skip ahead.
_HOOK_START = re.compile(rb"p(?:re|ost)(?<![\w.]pre)(?<![\w.]post)[A-Za-z]{0,40}")
_LETTERS = Regex(r"(?:pre|post)[A-Za-z]{0,40}")


class TextIndex:
    def __init__(self, checkout: Checkout) -> None:
        self._checkout = checkout

    def may_hold(self, word: str) -> list[str]:
        """Return the paths of all files that hold the word, and maybe of some others."""
        if start := _LETTERS.match(word):
            paths = self._by_hook_start.get(start[0].encode(), [])
        else:
            wanted = word.encode(errors="replace")
            paths = [path for path, content in self._contents() if wanted in content]
        # Few files hold the word, and asking git's lists about all would cost more than the read.
        return [each for each in paths if not self._checkout.is_ignored(each)]

    @cached_property
    def _by_hook_start(self) -> dict[bytes, list[str]]:
        found = ((path, set(_HOOK_START.findall(content))) for path, content in self._contents())
        return grouped((word, path) for path, words in found for word in words)

    def _contents(self) -> Iterator[tuple[str, bytes]]:
        for path in self._paths:
            try:
                content = self._checkout.files.read(path, limits.HINT_BYTES, head=True)
            except ReadError:
                continue
            if content.startswith((b"\xff\xfe", b"\xfe\xff")):
                yield path, content.replace(b"\0", b"")
            elif b"\0" not in content:
                yield path, content

    @cached_property
    def _paths(self) -> list[str]:
        """Return the text files in the folders that git does not ignore."""
        checkout, paths = self._checkout, []
        pending = [checkout.top]
        while pending:
            directory = pending.pop()
            children = checkout.files.children(directory)
            if "pyvenv.cfg" in children:
                continue
            ignores = checkout.ignores_in(directory)
            for name, kind in children.items():
                if name in _SKIPPED_FOLDERS or name.endswith(_SKIPPED_ENDINGS):
                    continue
                path = join(directory, name)
                if kind == "file":
                    paths.append(path)
                elif kind == "folder" and not ignores.ignores(path, is_folder=True):
                    pending.append(path)
        return sorted(paths)


def text_index(checkout: Checkout) -> TextIndex:
    """Return the checkout's index, which all of its projects share."""
    return checkout.files.lasting.ask(TextIndex, checkout)

"""Define what is known of a machine between two commands, and how a command is started there."""

import os
import posixpath
from typing import Literal

from lclint.plan.machine.tree import (
    ANYWHERE,
    FarFetched,
    Found,
    FromRepository,
    InstalledFolder,
    Layer,
    Modules,
    Tree,
    Unknown,
    folders_up_from,
    joined,
)
from lclint.project.checkout import MODULES, Checkout, is_output
from lclint.project.package import MANIFEST_NAMES
from lclint.project.paths import relative
from lclint.structs import Struct, field, replace

InstallScope = Literal["nothing", "production", "all", "unknown"]
EVERYTHING = "*"
ALL_APPROVED = "**"  # what a rebuild with no names has run
ANY_LIKELY_TOOL = "*?"  # any but those that only a project's contributors have a use for
_FOLDERS_ON_PATH = ("/usr/local/bin", "/usr/bin", "/bin")
_ANY_FILE = Unknown(ANYWHERE)
_ANY_OUTPUT = Unknown(ANYWHERE, far_fetched=FarFetched.WRITTEN)


class State(Struct, frozen=True):
    tree: Tree = field(default_factory=Tree)
    # Words of earlier commands that may have made a file, tool or setting of that name.
    named: frozenset[str] = frozenset()
    # The words of each program that ran, and of its arguments. A folder's name ends with `/`.
    mentioned: frozenset[frozenset[str]] = frozenset()
    # The tools that the machine comes with; EVERYTHING where it may have any.
    tools: frozenset[str] = frozenset()
    # The programs that ran since the dependencies were installed; EVERYTHING after a rebuild.
    ran: frozenset[str] = frozenset()
    deleted_scripts: frozenset[str] = frozenset()
    copied: tuple[str, ...] | None = None  # sources as written; None for a whole checkout
    built: tuple[str, ...] = ()  # the names of the packages in which a build tool has run
    unread: tuple[str, ...] = ()  # all that could not be read so far, each fit to print

    @classmethod
    def of_clone(cls, checkout: Checkout, installed_in: str = "") -> "State":
        """Return a fresh clone's state, after a full install in `installed_in` if given."""
        top, exists = checkout.top, checkout.files.exists
        tree = Tree((FromRepository(on_machine(top), top, exists, checkout.may_appear),))
        if installed_in:
            folder = joined(on_machine(installed_in), MODULES)
            tree = tree.adding(InstalledFolder(folder, Modules("all", installed_in)))
        return cls(tree)

    @property
    def unknown_since(self) -> str:
        return self.unread[0] if self.unread else ""

    def mentions(self, *words: str) -> bool:
        return not all(each.isdisjoint(words) for each in self.mentioned)

    def adding(self, *layers: Layer) -> "State":
        tree = self.tree.adding(*layers)
        return self if tree is self.tree else replace(self, tree=tree)

    def with_unknown(self, installs_in: str | None = None) -> "State":
        """Return the state in which any file may be there, or any package in `installs_in`."""
        return self._doubting(_ANY_FILE, installs_in)

    def with_output(self, *words: frozenset[str], installs_in: str | None = None) -> "State":
        """Return the state after a program that makes new files, and brings no sources.

        `words` are those in it that may name a file or a tool.
        """
        is_known = self.mentioned.issuperset(words)
        state = self if is_known else replace(self, mentioned=self.mentioned.union(words))
        return state._doubting(_ANY_OUTPUT, installs_in)

    def _doubting(self, files: Unknown, installs_in: str | None) -> "State":
        state = self.adding(files)
        return state if installs_in is None else state.adding(_any_package(installs_in))

    def after_unreadable(self, name: str) -> "State":
        return self.with_unknown(ANYWHERE).with_unknown_tools(name, EVERYTHING)

    def with_unknown_tools(self, name: str, tools: str = ANY_LIKELY_TOOL) -> "State":
        """Return the state after something unread, which may have put tools on the PATH."""
        return replace(self, tools=self.tools | {tools}, unread=(*self.unread, name))

    def manifest_seen_from(self, directory: str) -> tuple[str, Found] | None:
        """Return the nearest package.json at or above a folder, with the folder that holds it."""
        for folder in folders_up_from(directory):
            found = self.tree.find(joined(folder, MANIFEST_NAMES[0]))
            if found and not (found.only_if and self._holds_sources(folder)):
                return folder, found
        return None

    def origin_of_program(self, word: str, directory: str | None) -> str | None:
        """Return the repository's file that an image surely starts for a word of a command."""
        folders = (directory,) if "/" in word else (directory, *_FOLDERS_ON_PATH)
        found = (self.tree.find(joined(each, word)) for each in folders if each)
        return next((each.origin for each in found if each and each.origin and each.is_sure), None)

    def _holds_sources(self, folder: str) -> bool:
        found, name = self.tree.find(folder), posixpath.basename(folder)
        is_copy = bool(found and found.origin) and not is_output(name)
        return is_copy and not self.mentions(f"{name}/", MANIFEST_NAMES[0])

    def installed(self, directory: str | None) -> InstallScope:
        found = self.tree.modules_seen_from(directory) if directory else ()
        if found and found[0].modules and found[0].is_sure:
            return found[0].modules.scope
        return "unknown" if found or not directory else "nothing"


def _any_package(directory: str) -> Unknown:
    if directory == ANYWHERE:
        return Unknown(ANYWHERE, installs=True, only_installs=True)
    return Unknown(joined(directory, MODULES), installs=True)


def on_machine(path: str) -> str:
    return path.replace(os.sep, "/")


class Launch(Struct, frozen=True):
    folder: str  # of the package in the repository
    directory: str  # of that package on the machine
    is_conditional: bool = False
    is_image: bool = False  # only a file that the repository has counts as missing
    is_sure: bool = True  # without it, nothing counts as missing

    def on_machine(self, path: str) -> str:
        if self.directory == self.folder:
            return path
        if path.startswith(f"{self.folder}/"):
            return self.directory.rstrip("/") + path[len(self.folder) :]
        return joined(self.directory, relative(self.folder, path))

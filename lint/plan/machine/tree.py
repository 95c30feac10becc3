"""Model the files of a machine, as the list of changes that were made to them.

It errs towards presence: a path counts as absent only where nothing can have put it there.
Paths on the machine are written with `/`.
"""

import posixpath
from collections.abc import Callable, Iterator
from enum import Enum, auto
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Literal, NamedTuple

from lclint.project.checkout import MODULES
from lclint.project.paths import resolve
from lclint.project.place import Place
from lclint.structs import Struct, field, replace

_MOST_VISITS = 2_000  # stages that copy from stages can multiply the ways to one path


class Modules(NamedTuple):
    """A node_modules folder."""

    scope: Literal["production", "all"]
    project: str = ""  # the folder in the repository whose dependencies it holds
    place: Place | None = None  # of the command that left it so
    unbuilt_because: str = ""  # what kept the dependencies' install scripts from running
    skipped_hooks: bool = False  # the project's own hooks did not run either


class Found(Struct, frozen=True):
    origin: str | None = None  # the path in the repository that it is a copy of
    modules: Modules | None = None
    is_sure: bool = True  # not where it may be absent, or may have been changed


class Presence(Enum):
    ABSENT = auto()
    MAY_ADD = auto()
    MAY_REPLACE = auto()


MAYBE = Found(is_sure=False)
Lookup = Found | Presence | None
Visits = Iterator[int]


class Layer(Struct, eq=False):
    """One change, at `target` and below."""

    target: str

    def find(self, rest: str, path: str, visits: Visits) -> Lookup:
        """Look up `rest`, which is `path` as seen from the target.

        None leaves it to earlier layers.
        """
        raise NotImplementedError


class Removed(Layer, eq=False):
    def find(self, rest: str, path: str, visits: Visits) -> Lookup:
        return Presence.ABSENT


class InstalledFolder(Layer, eq=False):
    modules: Modules

    def find(self, rest: str, path: str, visits: Visits) -> Lookup:
        return Found(modules=self.modules)


class Unknown(Layer, eq=False):
    """Files that something may have written."""

    name: str = "*"
    replaces: bool = False
    installs: bool = False  # into node_modules too

    def find(self, rest: str, path: str, visits: Visits) -> Lookup:
        if MODULES in path.split("/"):
            return Presence.MAY_REPLACE if self.installs else None
        if not fnmatchcase(posixpath.basename(path), self.name):
            return None
        return Presence.MAY_REPLACE if self.replaces else Presence.MAY_ADD


class FromRepository(Layer, eq=False):
    source: str
    exists: Callable[[str], bool]
    may_appear: Callable[[str], bool]  # for a path that the repository lacks
    leaves_out: Callable[[str], bool] | None = None

    def find(self, rest: str, path: str, visits: Visits) -> Lookup:
        origin = resolve(self.source, rest)
        if self.leaves_out and self.leaves_out(origin):
            return None
        if MODULES not in path.split("/") and self.exists(origin):
            return Found(origin)
        return Presence.MAY_ADD if self.may_appear(origin) else None


class FromTree(Layer, eq=False):
    tree: "Tree"
    source: str
    name: str = "*"  # of the entries of `source` that are copied
    depth: int = 1  # how many stages a look-up may pass through

    def find(self, rest: str, path: str, visits: Visits) -> Lookup:
        if rest and not fnmatchcase(rest.partition("/")[0], self.name):
            return None
        found = self.tree.search(joined(self.source, rest), visits)
        return Presence.MAY_REPLACE if found == MAYBE else found


class Tree(Struct, eq=False):
    layers: tuple[Layer, ...] = ()
    _found: dict[str, Found | None] = field(default_factory=dict)

    def adding(self, *layers: Layer) -> "Tree":
        return Tree((*self.layers, *layers))

    @property
    def depth(self) -> int:
        return max((each.depth for each in self.layers if isinstance(each, FromTree)), default=0)

    def without(self, layers: list[Layer]) -> "Tree":
        return Tree(tuple(each for each in self.layers if each not in layers)) if layers else self

    def find(self, path: str) -> Found | None:
        """Look a path up. Return None if it is certainly absent."""
        if path not in self._found:
            self._found[path] = self.search(path, iter(range(_MOST_VISITS, 0, -1)))
        return self._found[path]

    def search(self, path: str, visits: Visits) -> Found | None:
        may_exist, is_sure = False, True
        for layer in reversed(self.layers):
            if not next(visits, 0):
                return MAYBE
            answer = _ask(layer, path, visits)
            if isinstance(answer, Found):
                return answer if is_sure else replace(answer, is_sure=False)
            if answer is Presence.ABSENT:
                break
            may_exist |= answer is not None
            is_sure &= answer is not Presence.MAY_REPLACE
        return MAYBE if may_exist else None


def _ask(layer: Layer, path: str, visits: Visits) -> Lookup:
    if (rest := _below(layer.target, path)) is not None:
        return layer.find(rest, path, visits)
    if isinstance(layer, Removed) or _below(path, layer.target) is None:
        return None
    # Something was put inside this folder.
    return Presence.MAY_REPLACE if path.endswith(MODULES) else Presence.MAY_ADD


@lru_cache(maxsize=8192)
def _below(folder: str, path: str) -> str | None:
    if not folder or path == folder:
        return path[len(folder) :]
    inside = folder.rstrip("/") + "/"
    return path[len(inside) :] if path.startswith(inside) else None


@lru_cache(maxsize=8192)
def joined(folder: str, path: str) -> str:
    return posixpath.normpath(posixpath.join(folder, path)).replace("//", "/")


@lru_cache(maxsize=1024)
def folders_up_from(folder: str) -> tuple[str, ...]:
    folders = [folder]
    while (above := posixpath.dirname(folders[-1])) not in (folders[-1], ""):
        folders.append(above)
    return tuple(folders)


ANYWHERE = ""  # the target of a layer that covers every path

"""Model the files of a machine, as the list of changes that were made to them.

It errs towards presence: a path counts as absent only where nothing can have put it there.
Paths on the machine are written with `/`.
"""

import posixpath
from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Literal, NamedTuple

from lclint.project.checkout import MODULES
from lclint.project.paths import resolve
from lclint.project.place import Place
from lclint.structs import Struct, replace

_FEW = 8  # look-ups, for which an index of the layers would not pay
_MOST_VISITS = 2_000  # stages that copy from stages can multiply the ways to one path


class Modules(NamedTuple):
    """A node_modules folder."""

    scope: Literal["production", "all"]
    project: str = ""  # the folder in the repository whose dependencies it holds
    place: Place | None = None  # of the command that left it so
    unbuilt_because: str = ""  # what kept the dependencies' install scripts from running
    skipped_hooks: bool = False  # the project's own hooks did not run either
    left_out: tuple[str, ...] = ()  # the workspaces' manifests that the install did not have


class FarFetched(Enum):
    """A way in which a file may be there that is not to be expected of a file that git tracks."""

    WRITTEN = auto()  # by a program that has other work to do
    IN_BASE_IMAGE = auto()


class Found(Struct, frozen=True):
    origin: str | None = None  # the path in the repository that it is a copy of
    modules: Modules | None = None
    is_sure: bool = True  # not where it may be absent, or may have been changed
    only_if: FarFetched | None = None  # nothing else can have put it there


class Presence(Enum):
    ABSENT = auto()
    MAY_ADD = auto()
    MAY_REPLACE = auto()


MAYBE = Found(is_sure=False)
Lookup = Found | Presence | FarFetched | None
Visits = Iterator[int]


class Layer(Struct, frozen=True):
    """One change, at `target` and below."""

    target: str

    def find(self, rest: str, path: str, visits: Visits) -> Lookup:
        """Look up `rest`, which is `path` as seen from the target.

        None leaves it to earlier layers.
        """
        raise NotImplementedError


class Removed(Layer, frozen=True):
    def find(self, rest: str, path: str, visits: Visits) -> Lookup:
        return Presence.ABSENT


class InstalledFolder(Layer, frozen=True):
    modules: Modules

    def find(self, rest: str, path: str, visits: Visits) -> Lookup:
        return Found(modules=self.modules)


class Unknown(Layer, frozen=True):
    """Files that something may have written."""

    name: str = "*"
    replaces: bool = False
    installs: bool = False  # into node_modules too
    far_fetched: FarFetched | None = None
    only_installs: bool = False  # and nowhere else

    def find(self, rest: str, path: str, visits: Visits) -> Lookup:
        if _is_in_modules(path):
            return Presence.MAY_REPLACE if self.installs else None
        is_named = self.name == "*" or fnmatchcase(posixpath.basename(path), self.name)
        if self.only_installs or not is_named:
            return None
        return self.far_fetched or (Presence.MAY_REPLACE if self.replaces else Presence.MAY_ADD)


class FromRepository(Layer, frozen=True):
    source: str
    exists: Callable[[str], bool]
    may_appear: Callable[[str], bool]  # for a path that the repository lacks
    leaves_out: Callable[[str], bool] | None = None

    def find(self, rest: str, path: str, visits: Visits) -> Lookup:
        origin = resolve(self.source, rest)
        if self.leaves_out and self.leaves_out(origin):
            return None
        if not _is_in_modules(path) and self.exists(origin):
            return Found(origin)
        return Presence.MAY_ADD if self.may_appear(origin) else None


class FromTree(Layer, frozen=True):
    tree: "Tree"
    source: str
    name: str = "*"  # of the entries of `source` that are copied
    depth: int = 1  # how many stages a look-up may pass through

    def find(self, rest: str, path: str, visits: Visits) -> Lookup:
        if rest and not fnmatchcase(rest.partition("/")[0], self.name):
            return None
        found = self.tree.search(joined(self.source, rest), visits)
        if found and found.only_if:
            # In a folder that a program has made, any file is to be expected.
            folder = self.tree.search(self.source, visits)
            return Presence.MAY_REPLACE if folder and folder.only_if else found.only_if
        return Presence.MAY_REPLACE if found == MAYBE else found


class Tree:
    """Trees with the same layers are equal, so jobs that do the same come to the same state."""

    __slots__ = ("_above", "_doubts", "_found", "_hash", "_modules", "layers")

    def __init__(self, layers: tuple[Layer, ...] = (), doubts: tuple[Layer, ...] = ()) -> None:
        self.layers = layers
        self._doubts = doubts  # the last layers, as far back as all are `Unknown`
        self._hash = 0
        self._found: dict[str, Found | None] = {}
        self._modules: dict[str, tuple[Found, ...]] = {}
        self._above: dict[str, list[Layer] | None] = {}  # for each folder on the way to a target

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and hash(self) == hash(other) and self.layers == other.layers

    def __hash__(self) -> int:
        self._hash = self._hash or hash(self.layers)
        return self._hash

    def adding(self, *layers: Layer) -> "Tree":
        """Return the tree after the changes. A repeated doubt would only slow every look-up."""
        new, doubts = self.layers, self._doubts
        for layer in layers:
            if layer not in doubts:
                new += (layer,)
                doubts = (layer, *doubts) if isinstance(layer, Unknown) else ()
        return self if new is self.layers else Tree(new, doubts)

    @property
    def depth(self) -> int:
        return max((each.depth for each in self.layers if isinstance(each, FromTree)), default=0)

    def undoing(self, before: "Tree", after: "Tree") -> "Tree":
        """Return this tree without the layers that once led from `before` to `after`."""
        return Tree(before.layers + self.layers[len(after.layers) :])

    def modules_seen_from(self, directory: str) -> tuple[Found, ...]:
        """Return the node_modules folders that a folder sees, the nearest first."""
        if directory not in self._modules:
            found = (self.find(joined(each, MODULES)) for each in folders_up_from(directory))
            self._modules[directory] = tuple(filter(None, found))
        return self._modules[directory]

    def find(self, path: str) -> Found | None:
        """Look a path up. Return None if it is certainly absent."""
        if path not in self._found:
            self._found[path] = self.search(path, iter(range(_MOST_VISITS, 0, -1)))
        return self._found[path]

    def _around(self, path: str) -> Sequence[Layer]:
        """Return at least the layers at, above and inside a path. Most lie in other packages."""
        if not self._above:
            self._above = {f: None for each in self.layers for f in folders_up_from(each.target)}
        shared = next(filter(self._above.__contains__, folders_up_from(path)), ANYWHERE)
        if len(shared) + 1 >= len(path):
            return self.layers
        found = self._above.get(shared) or [e for e in self.layers if shared.startswith(e.target)]
        self._above[shared] = found
        return found

    def search(self, path: str, visits: Visits) -> Found | None:
        may_exist, is_sure, only_if = False, True, None
        inside, previous = path.rstrip("/") + "/", None
        for layer in reversed(self._around(path) if len(self._found) > _FEW else self.layers):
            if layer is previous:  # the same doubt again, with nothing about this path in between
                continue
            rest = _below(layer.target, path) if path.startswith(layer.target) else None
            if rest is None and not layer.target.startswith(inside):
                continue
            previous = layer
            if not next(visits, 0):
                return MAYBE
            answer = _holding(layer, path) if rest is None else layer.find(rest, path, visits)
            if isinstance(answer, Found):
                return answer if is_sure else replace(answer, is_sure=False)
            if answer is Presence.ABSENT:
                # What is deleted before a build may be that build's output.
                may_exist |= only_if is not None and isinstance(layer, Removed)
                break
            if isinstance(answer, FarFetched):
                only_if = answer
            elif answer:
                may_exist = True
                is_sure &= answer is not Presence.MAY_REPLACE
        if may_exist:
            return MAYBE
        return Found(is_sure=False, only_if=only_if) if only_if else None


def _holding(layer: Layer, folder: str) -> Lookup:
    """Look up a folder inside which the layer has made its change."""
    if isinstance(layer, Removed):
        return None
    return Presence.MAY_REPLACE if folder.endswith(MODULES) else Presence.MAY_ADD


def _below(target: str, path: str) -> str | None:
    """Return a path that starts with the target as seen from there, or None if it lies beside."""
    rest = path[len(target) :]
    if target == ANYWHERE:
        return rest
    return rest.lstrip("/") if rest[:1] in ("", "/") or target == "/" else None


def _is_in_modules(path: str) -> bool:
    return MODULES in path and MODULES in path.split("/")


@lru_cache(maxsize=8192)
def joined(folder: str, path: str) -> str:
    return posixpath.normpath(posixpath.join(folder, path)).replace("//", "/")


@lru_cache(maxsize=8192)
def folders_up_from(folder: str) -> tuple[str, ...]:
    folders = [folder]
    while (end := folders[-1].rfind("/")) >= 0 and folders[-1] != "/":
        folders.append(folders[-1][:end] or "/")
    return tuple(folders)


ANYWHERE = ""  # the target of a layer that covers every path

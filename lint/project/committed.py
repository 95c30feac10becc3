"""Read a repository's files as a commit has them, from git's objects."""

import hashlib
import os
from typing import Literal

from lclint import limits
from lclint.project.checkout import Checkout
from lclint.project.disk import Disk, Kind
from lclint.project.git import Git, GitObject, UnreadableBaseError
from lclint.project.paths import ancestors, is_within, join, parent, relative, resolve
from lclint.project.source import ReadError, too_large
from lclint.structs import Struct

_KINDS: dict[bytes, Kind] = {b"40000": "folder", b"160000": "folder", b"120000": "link"}
_SUBMODULE = b"160000"
_ANY_TAG, _SPARSE_TAG = "HSM?", "S"  # as `git ls-files -t` marks files
_MOST_LINKS = 40
_LONGEST_LINK = 4096
_SHA1_DIGITS = 40


class _Entry(Struct, frozen=True):
    git: Git
    id: str
    kind: Kind
    is_submodule: bool = False  # then `id` is a commit of another repository


# What stands at a path: something of the commit, whatever the disk has there, or nothing.
_Found = _Entry | Literal["disk"] | None


class CommittedDisk(Disk):
    """The disk as it would be with `commit` checked out.

    A checkout leaves alone what git ignores, such as node_modules, and all outside the repository.
    Those paths are read from the real disk, so that they never count as a change.
    """

    def __init__(self, today: Checkout, git: Git, commit: str) -> None:
        self._today = today
        self._disk = Disk()
        self._top = today.top
        self._real_top = self._disk.real_path(today.top)
        self._gits = {self._top: git}
        self._trees: dict[str, GitObject] = {}
        self._listings: dict[str, dict[str, _Entry]] = {}
        self._found: dict[str, tuple[str, _Found]] = {
            top: (self._top, _Entry(git, f"{commit}^{{tree}}", "folder"))
            for top in (self._top, self._real_top)
        }
        self._id_bytes = len(commit) // 2
        self._links_open = 0
        self._removed_paths = 0

    def close(self) -> None:
        for git in self._gits.values():
            git.close()

    def holds(self, path: str) -> bool:
        """True if the path is in the commit. One from the disk counts as it does today."""
        found = self._find(path)[1]
        return bool(self._today.is_tracked(path) if found == "disk" else found)

    def kind(self, path: str, *, follows_links: bool) -> Kind | None:
        path, found = self._follow(path) if follows_links else self._find(path)
        if isinstance(found, _Entry):
            return found.kind
        return found and self._disk.kind(path, follows_links=follows_links)

    def children(self, directory: str) -> dict[str, Kind]:
        directory, found = self._follow(directory)
        if found == "disk":
            return self._disk.children(directory)
        if found is None or found.kind != "folder":
            raise ReadError("no such folder")
        listing = {name: each.kind for name, each in self._listing(directory, found).items()}
        for name, kind in self._today.files.children(directory).items():
            if name not in listing and self._is_left_alone(join(directory, name)):
                listing[name] = kind
        return listing

    def read(self, path: str, limit: int, *, head: bool) -> bytes:
        path, found = self._follow(path)
        if found == "disk":
            return self._disk.read(path, limit, head=head)
        if found is None:
            raise ReadError("no such file or directory")
        if found.kind != "file":
            raise ReadError("it is not a regular file")
        blob = self._unchanged(path, found) or self._object(path, found, limit)
        if blob.size > limit and not head:
            raise too_large(limit)
        return blob.content[:limit]

    def real_path(self, path: str) -> str:
        path, found = self._follow(path)
        if found == "disk":
            return self._disk.real_path(path)
        return self._real_top + path[len(self._top) :]

    def _find(self, path: str) -> tuple[str, _Found]:
        """Return the path with the links in its folders resolved, and what is there."""
        if path not in self._found:
            is_inside = is_within(self._top, path) or is_within(self._real_top, path)
            self._found[path] = self._find_inside(path) if is_inside else (path, "disk")
        return self._found[path]

    def _find_inside(self, path: str) -> tuple[str, _Found]:
        folder, above = self._follow(parent(path))
        name = os.path.basename(path)
        path = join(folder, name)
        if above == "disk":
            return path, above
        if above is None or above.kind != "folder":
            return path, None
        if entry := self._listing(folder, above).get(name):
            return path, entry
        is_there = name in self._today.files.children(folder)
        return path, "disk" if is_there and self._is_left_alone(path) else None

    def _follow(self, path: str) -> tuple[str, _Found]:
        path, found = self._find(path)
        if not (isinstance(found, _Entry) and found.kind == "link"):
            return path, found
        if self._links_open > _MOST_LINKS:
            return path, None
        self._links_open += 1
        try:
            target = self._object(path, found, _LONGEST_LINK).content
            return self._follow(resolve(parent(path), os.fsdecode(target)))
        finally:
            self._links_open -= 1

    def _is_left_alone(self, path: str) -> bool:
        return os.path.basename(path) == ".git" or not self._git_lists(path, _ANY_TAG)

    def _git_lists(self, path: str, tags: str) -> bool:
        top = next(each for each in ancestors(parent(path)) if each in self._gits)
        return self._gits[top].lists(relative(top, path), tags)

    def _listing(self, folder: str, entry: _Entry) -> dict[str, _Entry]:
        if folder not in self._listings:
            if not entry.is_submodule:
                listing = self._parsed(entry.git, self._tree(folder, entry))
            elif self._today.files.has(folder, ".git"):
                listing = self._submodule(folder, entry.id)
            else:
                listing = {}
            for name in listing.keys() - self._today.files.children(folder).keys():
                if self._git_lists(join(folder, name), _SPARSE_TAG):
                    del listing[name]
                else:
                    self._removed_paths += 1
            if self._removed_paths > limits.REMOVED_PATHS:
                raise _beyond(f"over {limits.REMOVED_PATHS:,} paths that the working tree lacks")
            self._listings[folder] = listing
        return self._listings[folder]

    def _submodule(self, folder: str, commit: str) -> dict[str, _Entry]:
        git = self._gits[folder] = Git(folder)
        if tree := git.object(f"{commit}^{{tree}}"):
            return self._parsed(git, tree)
        raise UnreadableBaseError(
            f"the submodule {relative(self._top, folder)} lacks its earlier commit {commit[:10]}; "
            f"run `git fetch origin {commit}` in it"
        )

    def _tree(self, folder: str, entry: _Entry) -> GitObject:
        """Return a folder's object. Its siblings come with it, to spare a round trip for each."""
        if entry.id not in self._trees:
            siblings = self._listings.get(parent(folder), {}).values()
            ids = [each.id for each in siblings if each.kind == "folder" and not each.is_submodule]
            for each in filter(None, entry.git.objects(ids)):
                self._trees[each.id] = each
        return self._trees.get(entry.id) or self._object(folder, entry, limits.TREE_BYTES)

    def _parsed(self, git: Git, found: GitObject) -> dict[str, _Entry]:
        """Read a tree object. An entry is a mode, a space, a name, a null byte and an id."""
        if found.size > limits.TREE_BYTES:
            raise _beyond("a folder with too many files to list")
        listing, start, tree = {}, 0, found.content
        while (end := tree.find(b"\0", start)) > 0:
            mode, _, name = tree[start:end].partition(b" ")
            start = end + 1 + self._id_bytes
            mode = mode.lstrip(b"0")
            kind, object_id = _KINDS.get(mode, "file"), tree[end + 1 : start].hex()
            listing[os.fsdecode(name)] = _Entry(git, object_id, kind, mode == _SUBMODULE)
        return listing

    def _unchanged(self, path: str, entry: _Entry) -> GitObject | None:
        """Return today's file if it is the commit's, which is quicker than asking git."""
        try:
            content = self._disk.read(path, limits.LOCKFILE_BYTES, head=False)
        except ReadError:
            return None
        algorithm = hashlib.sha1 if len(entry.id) == _SHA1_DIGITS else hashlib.sha256
        digest = algorithm(b"blob %d\0%s" % (len(content), content), usedforsecurity=False)
        is_same = digest.hexdigest() == entry.id
        return GitObject(entry.id, content, len(content)) if is_same else None

    def _object(self, path: str, entry: _Entry, limit: int) -> GitObject:
        if found := entry.git.object(entry.id, limit):
            return found
        raise UnreadableBaseError(
            f"this clone lacks the earlier content of {relative(self._top, path)}, and lclint "
            "fetches nothing; run `git fetch --refetch --no-filter`, or clone without `--filter`, "
            "which the inputs `filter` and `sparse-checkout` of actions/checkout both set"
        )


def _beyond(excess: str) -> UnreadableBaseError:
    return UnreadableBaseError(f"the base has {excess}; name a later commit, or leave --since out")

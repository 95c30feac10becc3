"""Work out which packages have moved to another folder between two revisions."""

from collections.abc import Callable, Hashable
from functools import cached_property

from lclint.grouping import grouped
from lclint.project.discovery import Discovery
from lclint.project.files import Files
from lclint.project.package import Package
from lclint.project.paths import ancestors
from lclint.project.project import Projects
from lclint.structs import Struct

# What makes two manifests in different folders the same package, the surest first.
_LIKENESSES: tuple[Callable[[Package], Hashable], ...] = (
    lambda each: (each.name, tuple(sorted(each.scripts.items()))),
    lambda each: each.name,
    lambda each: tuple(sorted(each.scripts.items())),
    lambda each: tuple(sorted(each.scripts)),
)


class Moves(Struct, dict=True):
    _before: Files
    _after: Files
    _top: str

    def earlier_folder(self, directory: str) -> str | None:
        """Return where today's package in `directory` was, or None if it is new."""
        if self._stays(directory):
            return directory
        if directory in self._origins:
            return self._origins[directory]
        is_same = self._before.package(directory) and directory not in self.destinations
        return directory if is_same else None

    def later_path(self, path: str, script: str = "") -> str:
        """Return where an earlier path is today, if it has gone along with its package.

        With `script`, it is where that script works, which may stay when its package moves.
        """
        for folder in ancestors(path):
            if self._before.package(folder):
                moved = folder if self._stays(folder) else self.destinations.get(folder, folder)
                if self._has(folder, script) and not self._has(moved, script):
                    return path
                later = moved + path[len(folder) :]
                is_left_behind = later != path and not self._after.exists(later)
                return path if is_left_behind and self._after.exists(path) else later
        return path

    @cached_property
    def destinations(self) -> dict[str, str]:
        """Map each moved package's earlier folder to today's."""
        return {earlier: later for later, earlier in self._origins.items()}

    def _has(self, directory: str, script: str) -> bool:
        package = self._after.package(directory)
        return package is not None and script in package.scripts

    def _stays(self, directory: str) -> bool:
        before, after = self._before.package(directory), self._after.package(directory)
        return bool(before and after and before.name == after.name)

    @cached_property
    def _origins(self) -> dict[str, str]:
        gone, come = self._unsettled(self._before), self._unsettled(self._after)
        origins: dict[str, str] = {}
        for likeness in _LIKENESSES:
            candidates = grouped((likeness(gone[folder]), folder) for folder in reversed(gone))
            for folder, package in list(come.items()):
                if (key := likeness(package)) and candidates.get(key):
                    origins[folder] = folder if folder in candidates[key] else candidates[key][-1]
                    candidates[key].remove(origins[folder])
                    del gone[origins[folder]], come[folder]
        return origins

    def _unsettled(self, files: Files) -> dict[str, Package]:
        found = Discovery(Projects(files), self._top).find([self._top])
        packages = (files.package(t.directory) for t in found if not self._stays(t.directory))
        return {each.directory: each for each in packages if each}

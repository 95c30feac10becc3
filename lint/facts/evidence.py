"""Define how sure lclint is of what it concludes about a project, and why."""

from enum import IntEnum

from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.project.secrets import masked
from lclint.structs import Struct


class Strength(IntEnum):
    UNKNOWN = 0
    LIKELY = 1
    SHOWN = 2


class Evidence(Struct, frozen=True):
    what: str  # such as `packageManager`
    where: Place | str | None = None  # a string is the absolute path of a whole file
    is_command: bool = False  # then `what` may hold a secret, which `describe` hides

    def describe(self, directory: str) -> str:
        """Return text such as `packageManager at package.json:3`, as seen from `directory`."""
        what = f"`{masked(self.what)}`" if self.is_command else self.what
        if self.where is None:
            return what
        path = self.where if isinstance(self.where, str) else self.where.document.path
        file, location = relative(directory, path), self.location(directory)
        what = what.removesuffix(f" in {file.rpartition('/')[2]}")
        return location if file.endswith(what) else f"{what} at {location}"

    def location(self, directory: str) -> str:
        if not isinstance(self.where, Place):
            return relative(directory, self.where) if self.where else ""
        return self.where.location(directory)


class Fact(Struct, frozen=True):
    """The grounds for one conclusion. A likely one says what is assumed, and how to settle it."""

    strength: Strength
    evidence: tuple[Evidence, ...] = ()
    assumption: str = ""  # follows "assuming that": `the package is published`
    remedy: str = ""  # a clause of the help: `if it is not published, set "private": true`


def shown(*evidence: Evidence) -> Fact:
    return Fact(Strength.SHOWN, evidence)


def unknown(*evidence: Evidence) -> Fact:
    return Fact(Strength.UNKNOWN, evidence)

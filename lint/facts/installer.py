"""Work out which manager installs a project, in which version, and on what evidence."""

from collections.abc import Callable, Iterator

from lclint.data import names_in
from lclint.facts.evidence import Evidence, Fact, Strength, unknown
from lclint.plan.managers import MANAGERS, VersionMatch, known_versions, match_version
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Runner
from lclint.project.approvals import lists_of_root
from lclint.project.detection import Sign, pins, signs
from lclint.project.discovery import enclosing_package, unreadable_roots
from lclint.project.document import Document
from lclint.project.node_versions import node_signs
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.shell.tools import Tools
from lclint.structs import Struct, replace

_PIN = "if it does not, name the release in `packageManager`"


class Choices(Struct, frozen=True):
    installer: VersionMatch | None = None
    publisher: Runner | None = None
    tools: Tools | None = None
    file: str = ""  # the configuration that names `installer`, if the command line does not

    @property
    def is_from_command_line(self) -> bool:
        return self.installer is not None and not self.file


class Installer(Struct, frozen=True):
    manager: Manager
    candidates: tuple[Manager, ...]  # the releases that all signs leave open
    evidence: str  # empty where there is none
    note: str = ""
    sources: tuple[Evidence, ...] = ()
    # The releases that are open without the hints, which a project may well go against.
    possible: tuple[Manager, ...] = ()
    is_assumed: bool = False  # nothing names a manager, so it is npm
    unreadable: Document | None = None  # a root that may name another one

    @property
    def plausible(self) -> tuple[Manager, ...]:
        """Return the versions that a finding must hold for.

        With no evidence, that is the newest npm.
        """
        if self.unreadable:
            return MANAGERS
        return self.candidates if self.evidence else (self.manager,)

    @property
    def fact(self) -> Fact:
        """Return the grounds for taking the manager to be this very version."""
        return self.fact_that(lambda manager: manager is self.manager)

    def fact_that(self, holds: Callable[[Manager], bool]) -> Fact:
        """Return a fact that is shown if `holds` is true of every version that may be in use."""
        if self.unreadable:
            return unknown(Evidence("a root that cannot be read", self.unreadable.path))
        sources = self.sources or ((Evidence(self.evidence),) if self.evidence else ())
        if all(map(holds, self.possible or self.candidates)):
            return Fact(Strength.SHOWN, sources)
        return Fact(Strength.LIKELY, sources, f"the project uses {self.manager.label}", _PIN)


def detect_installer(project: Project) -> Installer:
    """The strongest sign names the manager. The others, and then the hints, narrow its version."""
    found = signs(project)
    first = next(found, None)
    match = match_version(first.name, first.versions) if first else match_version("npm")
    name, used = match.manager.name, [first] if first else []
    seen = list(used)

    def narrowed(candidates: tuple[Manager, ...], by: Iterator[Sign]) -> tuple[Manager, ...]:
        while len(candidates) > 1 and (sign := next(by, None)):
            if sign.name == name:
                seen.append(sign)
                majors = {each.id for each in candidates}
                allowed = match_version(name, sign.versions).candidates
                allowed = tuple(each for each in allowed if each.id in majors)
                if 0 < len(allowed) < len(candidates):
                    candidates = allowed
                    used.append(sign)
        return candidates

    possible = narrowed(match.candidates, found)
    candidates = narrowed(possible, _hints(project, name, tuple(seen)))
    sources = tuple({sign.what: Evidence(sign.what, sign.where) for sign in used}.values())
    evidence = " and ".join(each.what for each in sources)
    # An obsolete version is open only where something speaks for it.
    possible = tuple(m for m in possible if not m.pick(m.IS_OBSOLETE) or m is candidates[-1])
    unreadable = None if first else _unreadable_root(project)
    return Installer(
        candidates[-1], candidates, evidence, match.note, sources, possible, not first, unreadable
    )


def _unreadable_root(project: Project) -> Document | None:
    """Return a file that may declare the project as a workspace, or else its own root manifest."""
    own = [project.root.document] if project.root and project.root.document.problem else []
    return next(iter(own or unreadable_roots(project.files, [project.directory])), None)


def _hints(project: Project, name: str, seen: tuple[Sign, ...]) -> Iterator[Sign]:
    """Yield what a project would have only with some versions, though nothing binds it to them."""
    # Corepack takes the pin of a manifest further up.
    if outer := enclosing_package(project.files, project.directory):
        yield from pins(outer.document)
    for listed in lists_of_root(project):
        readers = [m for m in known_versions(name) if listed.setting in m.pick(m.APPROVALS)]
        if readers:
            path = listed.setting.path
            yield _sign_of(readers, Place(listed.document, path))
    if name == "pnpm":
        yield from _pnpm_settings(project)
    if name == "npm":
        yield from node_signs(project)
    yield from (replace(s, versions=s.usual_versions) for s in seen if s.usual_versions)


def _pnpm_settings(project: Project) -> Iterator[Sign]:
    """Yield each setting as a sign of the versions that read the file in which it stands."""
    if root := project.root:
        telling = names_in("names", "settings", "in-pnpm-field")
        for key in (key for key in root.mapping("pnpm") if key in telling):
            yield _sign_of(_pnpm_reading("pnpm"), Place(root.document, ("pnpm", key)))
    if settings := project.document("pnpm-workspace.yaml"):
        for key in (key for key in settings.data if key not in ("packages", "catalog", "catalogs")):
            yield _sign_of(_pnpm_reading("pnpm-workspace.yaml"), Place(settings, (key,)))


def _pnpm_reading(settings: str) -> list[Manager]:
    return [each for each in known_versions("pnpm") if settings in each.pick(each.SETTINGS)]


def _sign_of(readers: list[Manager], setting: Place) -> Sign:
    versions = " || ".join(str(each.version[0]) for each in readers)
    return Sign(readers[0].name, versions, ".".join(map(str, setting.path)), setting)

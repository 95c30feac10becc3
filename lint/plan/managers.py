"""Find the modelled version for a name such as `npm@10`, or for a range."""

import re
from functools import cache

from lclint.errors import LclintError, did_you_mean
from lclint.plan.runners.bun import Bun
from lclint.plan.runners.manager import Manager, Version
from lclint.plan.runners.node import NodeRun
from lclint.plan.runners.npm import Npm
from lclint.plan.runners.pnpm import Pnpm
from lclint.plan.runners.release_tools import Changesets, Lerna, Rush
from lclint.plan.runners.yarn import YarnBerry, YarnClassic
from lclint.plan.schedule import Runner
from lclint.project.ranges import satisfies
from lclint.structs import Struct

_FAMILIES: tuple[type[Manager], ...] = (Npm, YarnClassic, YarnBerry, Pnpm, Bun)
MANAGERS = tuple(family(version) for family in _FAMILIES for version in family.VERSIONS)
RELEASE_TOOLS: dict[str, Runner] = {"changeset": Changesets(), "lerna": Lerna(), "rush": Rush()}
OTHER_RUNNERS: dict[str, Runner] = RELEASE_TOOLS | {"node": NodeRun()}


class VersionMatch(Struct, frozen=True):
    manager: Manager
    candidates: tuple[Manager, ...]  # all that the request allows; `manager` is the newest
    note: str = ""


@cache
def known_versions(name: str) -> tuple[Manager, ...]:
    return tuple(manager for manager in MANAGERS if manager.name == name)


def newest_of_each_family() -> list[Manager]:
    return list({type(manager): manager for manager in MANAGERS}.values())


@cache
def match_version(name: str, versions: str = "") -> VersionMatch:
    """Find the known versions that fit.

    `versions` is exact, partial (`10` is the newest known 10.x), a range, or empty.
    """
    known = known_versions(name)
    numbers = re.fullmatch(r"v?(\d{1,9})(?:\.(\d{1,9}))?(?:\.(\d{1,9}))?(?:-[\w.-]+)?", versions)
    if numbers:
        return _nearest(known, tuple(int(part) for part in numbers.groups() if part))
    allowed = tuple(each for each in known if _satisfies(each, versions))
    if not allowed and (lowest := re.search(r"(\d{1,9})(?:\.(\d{1,9}))?", versions)):
        return _nearest(known, tuple(int(part) for part in lowest.groups() if part))
    return VersionMatch((allowed or known)[-1], allowed or known)


def _satisfies(manager: Manager, versions: str) -> bool:
    if not versions or len(versions) > 256:
        return True
    # Lockfiles and hints give these two forms, which need not wait for the import.
    if lower_bound := re.fullmatch(r">=\s*(\d+)", versions):
        return manager.version[0] >= int(lower_bound[1])
    if re.fullmatch(r"\d+(?: \|\| \d+)+", versions):
        return str(manager.version[0]) in versions.split()
    return satisfies(manager.version_text, versions)


def _nearest(known: tuple[Manager, ...], wanted: Version) -> VersionMatch:
    model = min(known, key=lambda each: abs(each.version[0] - wanted[0]))
    note = ""
    if model.version[0] != wanted[0]:
        note = f"lclint does not know {model.title} {wanted[0]}, and plans as for {model.label}"
        model = type(model)(model.version, is_for_older=True) if wanted < model.version else model
    elif wanted != model.version[: len(wanted)]:
        model = type(model)((*wanted, 0)[:3])
    return VersionMatch(model, (model,), note)


def parse_manager(text: str, option: str = "--pm") -> VersionMatch:
    name, _, versions = text.strip().lower().partition("@")
    names = sorted({manager.name for manager in MANAGERS})
    if name not in names:
        hint = did_you_mean(name, names) or f"; use {', '.join(names)}, with or without @VERSION"
        raise LclintError(f"{option}: unknown package manager `{text}`{hint}")
    versions = {"classic": "1", "berry": ">=2", "latest": ""}.get(versions, versions)
    if versions and not re.search(r"\d", versions):
        raise LclintError(f"{option}: `{versions}` is not a version of {name}")
    return match_version(name, versions.partition("+")[0])


def parse_publisher(text: str, option: str = "--publisher") -> Runner:
    tool = RELEASE_TOOLS.get(text.strip().lower().removesuffix("s"))
    return tool or parse_manager(text, option).manager

"""Tell from the lockfile and the manifests whether a dependency may have some binary."""

import re

from lclint import limits
from lclint.data import programs_of_kind
from lclint.facts.project_facts import Facts
from lclint.project.lockfiles.indented import entries_naming, parse_indented
from lclint.project.package import Package
from lclint.project.paths import join, resolve
from lclint.project.source import ReadError, decode


def lacks_binary(facts: Facts, package: Package, name: str) -> bool:
    """True if the lockfile lists the dependencies' binaries, and this one is not among them."""
    listed = facts.remember(_listed_binaries, package.directory)
    return listed is not None and name not in listed


def may_provide(facts: Facts, package: Package, name: str) -> bool:
    """True unless there is a lockfile, and no package has a name that suggests the binary."""
    if name in programs_of_kind("system") or _is_installed(facts, package, name):
        return True
    return facts.lockfile is None or name in facts.remember(_suggested_by_lockfile)


def is_suggested(facts: Facts, package: Package, name: str) -> bool:
    """True if the binary is installed, or if a manifest gives even a faint sign of it."""
    return _is_installed(facts, package, name) or name in facts.remember(_suggested_by_manifests)


def _is_installed(facts: Facts, package: Package, name: str) -> bool:
    folders = (resolve(each.directory, "node_modules/.bin") for each in (package, facts.project))
    return any(facts.project.files.has(each, name) for each in folders)


def _suggested_by_lockfile(facts: Facts) -> set[str]:
    locked = (each.name for each in facts.lockfile.packages) if facts.lockfile else ()
    names = _declared(facts).union(locked)
    # `@scope/cli`, `name-cli` and `node-name` often have the binary `scope` or `name`.
    bare = (re.sub(r"^(?:@|node-)|[-/]cli$", "", each) for each in names)
    return {word for each in (*names, *bare) for word in each.lstrip("@").split("/")}


def _suggested_by_manifests(facts: Facts) -> set[str]:
    # electron-builder, for one, had a binary named `build`.
    names = _declared(facts)
    endings = (re.split(r"[/-]", each.removesuffix("-cli"))[-1] for each in names)
    return names.union(stem for each in endings for stem in (each, each.removesuffix("er")))


def _declared(facts: Facts) -> set[str]:
    """Return the names of the project's dependencies, and of its own binaries."""
    names: set[str] = set()
    for package in facts.project.packages():
        names.update(package.dependencies(), package.mapping("bin"))
        if "bin" in package.data:
            names.add(package.name)
    return names


def _listed_binaries(facts: Facts, directory: str) -> frozenset[str] | None:
    """Only the lockfile of Yarn 2 and later is read, whose `yarn NAME` looks nowhere else."""
    project, package = facts.project, facts.project.files.package(directory)
    if package is None or not facts.installer.manager.is_berry:
        return None
    try:
        raw = project.files.read(join(project.directory, "yarn.lock"), limits.LOCKFILE_BYTES)
        text = decode(raw).text.replace("\r\n", "\n")
        needed = {name for each in (package, project.root) if each for name in each.dependencies()}
        entries = parse_indented(entries_naming(text, needed))
    except ReadError:
        return None
    if "\n__metadata:" not in f"\n{text}" or any(f"{each}@" not in text for each in needed):
        return None
    listings = (each.get("bin") for each in entries.values() if isinstance(each, dict))
    own = (name for each in project.packages() for name in each.mapping("bin"))
    return frozenset(name for each in listings if isinstance(each, dict) for name in each).union(
        own
    )

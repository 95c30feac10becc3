"""Tell from the lockfile that no dependency has a binary of some name."""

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
    project = facts.project
    folders = (
        resolve(each, "node_modules/.bin") for each in (package.directory, project.directory)
    )
    if name in programs_of_kind("system") or any(project.files.has(f, name) for f in folders):
        return True
    words = facts.remember(_words_of_package_names)
    return words is None or name in words


def _words_of_package_names(facts: Facts) -> frozenset[str] | None:
    if facts.lockfile is None:
        return None
    names = {each.name for each in facts.lockfile.packages}
    for package in facts.project.packages():
        names.update(package.dependencies(), package.mapping("bin"))
        if "bin" in package.data:
            names.add(package.name)
    # `@scope/cli`, `name-cli` and `node-name` often have the binary `scope` or `name`.
    bare = (re.sub(r"^(?:@|node-)|[-/]cli$", "", each) for each in names)
    return frozenset(word for each in (*names, *bare) for word in each.lstrip("@").split("/"))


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

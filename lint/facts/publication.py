"""Work out whether a package reaches a registry, and so has consumers."""

from lclint.facts.applications import (
    application_evidence,
    copy_evidence,
    deployment_evidence,
    driver_evidence,
    template_evidence,
)
from lclint.facts.evidence import Evidence, Fact, Strength, shown
from lclint.facts.installer import Installer
from lclint.facts.release.releases import Releases
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.structs import Struct

_ENTRY_FIELDS = frozenset({"main", "exports", "module", "bin", "files", "types"})
# A root has `main` from `npm init`, but these only if somebody means to publish it.
_FIELDS_OF_A_PUBLISHED_ROOT = frozenset({"files", "bin", "exports"})
_IS_TYPESCRIPT = Regex(r"(?<!\.d)\.tsx?$").search
_TASK_RUNNER_FILES = frozenset({"nx.json", "angular.json"})


class Publication(Struct, frozen=True):
    is_published: bool
    fact: Fact
    # Only the lack of a field speaks against it, so a hook for publishing may outweigh that.
    may_be_published: bool = True


def publication(releases: Releases, package: Package, installer: Installer) -> Publication:
    """Return whether the package is published. The strongest evidence decides."""
    project = releases.planner.project
    if evidence := _surely_not(project, package):
        is_nameless = "name" not in package.fields and not package.is_private
        may_be = is_nameless and not (
            _is_monorepo_root(project, package) or application_evidence(project, package)
        )
        return Publication(False, shown(evidence), may_be)
    is_root = _is_root_of_others(releases, package)
    if "publishConfig" in package.fields and not is_root:
        return Publication(True, shown(_key(package, "publishConfig")))
    if upload := next((each.upload for each in releases.of(package) if each.is_sure), None):
        return Publication(True, shown(Evidence(upload.text, upload.place, is_command=True)))
    if installer.unreadable:
        return Publication(True, installer.fact)
    if evidence := _likely_not(releases, package, is_root=is_root):
        remedy = "if it is published, add `publishConfig`"
        fact = Fact(Strength.LIKELY, (evidence,), "the package is not published", remedy)
        return Publication(False, fact, not _is_monorepo_root(project, package))
    remedy = 'if it is not published, set `"private": true`'
    evidence = Evidence("a name without `private`", Place(package.document, ("name",)))
    return Publication(True, Fact(Strength.LIKELY, (evidence,), "the package is published", remedy))


def is_meant_for_others(project: Project, package: Package, found: Publication) -> bool:
    """True if it says what it ships. Many that are only for their siblings are not private."""
    is_root = package.directory == project.directory
    signs = ("files", "bin", "exports", "types", "typings") if is_root else ("files",)
    says_so = any(each in package.fields for each in signs)
    has_list = project.files.has(package.directory, ".npmignore")
    return says_so or has_list or found.fact.strength is Strength.SHOWN


def _key(package: Package, name: str) -> Evidence:
    return Evidence(name, Place(package.document, (name,)))


def _surely_not(project: Project, package: Package) -> Evidence | None:
    if package.is_private:
        return _key(package, "private")
    if "name" not in package.fields:
        return Evidence("no name", package.document.path)
    kinds = (template_evidence, copy_evidence, application_evidence)
    return next(filter(None, (evidence_of(project, package) for evidence_of in kinds)), None)


def _likely_not(releases: Releases, package: Package, *, is_root: bool) -> Evidence | None:
    project, path = releases.planner.project, package.document.path
    if is_root and _FIELDS_OF_A_PUBLISHED_ROOT.isdisjoint(package.fields):
        return Evidence("the root of a monorepo", path)
    if releases.leaves_out(package):
        return Evidence("a release tool that is told to ignore it", path)
    if evidence := deployment_evidence(project, package) or driver_evidence(project, package):
        return evidence
    is_source = _IS_TYPESCRIPT(str(package.data.get("main"))) and "files" not in package.fields
    if is_source and project.is_member(package.directory) and "bin" not in package.fields:
        return Evidence("a `main` that only siblings can load", Place(package.document, ("main",)))
    # Release tools fill in the version, but a package with nothing to offer is an application.
    if "version" not in package.fields and _ENTRY_FIELDS.isdisjoint(package.fields):
        return Evidence("no version and no entry point", path)
    return None


def _is_monorepo_root(project: Project, package: Package) -> bool:
    return package.directory == project.directory and bool(project.workspaces)


def _is_root_of_others(releases: Releases, package: Package) -> bool:
    project = releases.planner.project
    if package.directory != project.directory or project.lists_root:
        return False
    return bool(project.workspaces) or project.files.has_any(project.directory, _TASK_RUNNER_FILES)

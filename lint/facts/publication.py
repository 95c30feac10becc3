"""Whether a package reaches a registry, and so has consumers."""

from lclint.facts.applications import application_evidence, deployment_evidence
from lclint.facts.evidence import Evidence, Fact, Strength, shown
from lclint.facts.project_facts import Facts
from lclint.facts.publisher import released_by
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.structs import Struct

_ENTRY_FIELDS = frozenset({"main", "exports", "module", "bin", "files", "types"})
# A root has `main` from `npm init`, but these only if somebody means to publish it.
_FIELDS_OF_A_PUBLISHED_ROOT = frozenset({"files", "bin", "exports"})
_TASK_RUNNER_FILES = frozenset({"nx.json", "angular.json"})


class Publication(Struct, frozen=True):
    is_published: bool
    fact: Fact


def publication(facts: Facts, package: Package) -> Publication:
    """The strongest evidence decides."""

    def key(name: str) -> Evidence:
        return Evidence(name, Place(package.document, (name,)))

    if package.is_private:
        return Publication(False, shown(key("private")))
    if "name" not in package.fields:
        return Publication(False, shown(Evidence("no name", package.document.path)))
    if evidence := application_evidence(facts.project, package):
        return Publication(False, shown(evidence))
    is_root = _is_root_of_others(facts, package)
    if "publishConfig" in package.fields and not is_root:
        return Publication(True, shown(key("publishConfig")))
    if evidence := released_by(facts.releases, package):
        return Publication(True, shown(evidence))
    if facts.installer.unreadable:
        return Publication(True, facts.installer.fact)
    if is_root and _FIELDS_OF_A_PUBLISHED_ROOT.isdisjoint(package.fields):
        return _likely_not(Evidence("the root of a monorepo", package.document.path))
    if evidence := deployment_evidence(facts.project, package):
        return _likely_not(evidence)
    # Release tools fill in the version, but a package with nothing to offer is an application.
    if "version" not in package.fields and _ENTRY_FIELDS.isdisjoint(package.fields):
        return _likely_not(Evidence("no version and no entry point", package.document.path))
    remedy = 'if it is not published, set `"private": true`'
    evidence = Evidence("a name without `private`", Place(package.document, ("name",)))
    return Publication(True, Fact(Strength.LIKELY, (evidence,), "the package is published", remedy))


def _likely_not(evidence: Evidence) -> Publication:
    remedy = "if it is published, add `publishConfig`"
    fact = Fact(Strength.LIKELY, (evidence,), "the package is not published", remedy)
    return Publication(False, fact)


def _is_root_of_others(facts: Facts, package: Package) -> bool:
    project = facts.project
    if package.directory != project.directory or project.lists_root:
        return False
    return bool(project.workspaces) or project.files.has_any(project.directory, _TASK_RUNNER_FILES)

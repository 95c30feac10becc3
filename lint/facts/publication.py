"""Whether a package reaches a registry, and so has consumers."""

from typing import NamedTuple

from lclint.facts.evidence import Evidence, Fact, Strength, shown
from lclint.facts.project_facts import Facts
from lclint.project.package import Package
from lclint.project.place import Place


class Publication(NamedTuple):
    is_published: bool
    fact: Fact


def publication(facts: Facts, package: Package) -> Publication:
    def key(name: str) -> Evidence:
        return Evidence(name, Place(package.document, (name,)))

    if package.is_private:
        return Publication(False, shown(key("private")))
    if "name" not in package.fields:
        return Publication(False, shown(Evidence("no name", package.document.path)))
    if "publishConfig" in package.fields:
        return Publication(True, shown(key("publishConfig")))
    remedy = 'if it is not published, set `"private": true`'
    return Publication(True, Fact(Strength.LIKELY, (key("name"),), "it is published", remedy))

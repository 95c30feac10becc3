"""Define what a question needs of the engine's session, which applies the configuration."""

from typing import Protocol

from lclint.facts.project_facts import Facts
from lclint.project.files import Files
from lclint.project.package import Package


class FactSource(Protocol):
    cwd: str
    files: Files

    def here(self) -> tuple[Facts, Package | None]: ...

    def facts_at(self, directory: str) -> Facts: ...

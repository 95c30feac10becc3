"""The two sides of a migration, and its changes so far."""

from lclint.engine.fixing import Change
from lclint.facts.project_facts import Facts
from lclint.fixes.draft import Draft
from lclint.plan.releases import Release
from lclint.plan.runners.manager import Manager
from lclint.project.document import Document
from lclint.project.package import Package


class Migration:
    """Edits take effect in memory at once, so each step sees the one before."""

    def __init__(self, source: Facts, target: Manager) -> None:
        self.project = source.project
        self.source = source
        self.old, self.new = source.installer.manager, target
        self.is_same_dialect = type(self.old) is type(self.new)
        self.done: list[str] = []
        self.not_kept: list[str] = []
        self.to_do: list[str] = []
        self.renames: dict[tuple[str, str], str] = {}  # by folder and old name
        self._changes: dict[str, Change] = {}
        self.target = self._target_facts()

    def accept(self, draft: Draft, description: str) -> None:
        for before, after in draft.changes():
            first = self._changes[after.path].before if after.path in self._changes else before
            self._changes[after.path] = Change(first, after)
            self.project.files.put(after)
        self.done.append(description)
        self.to_do += draft.notes

    def look_again(self) -> None:
        """After calls are rewritten, the scripts may show another publisher."""
        self.target = self._target_facts()

    def now(self, package: Package) -> Package:
        return self.project.files.package(package.directory) or package

    def changes(self) -> list[Change]:
        return [each for each in self._changes.values() if each.before.text != each.after.text]

    def new_or_existing(self, name: str) -> Document:
        return self.project.document(name) or Document.blank(self.project.directory, name)

    def _target_facts(self) -> Facts:
        publisher = self.source.publisher(None).runner
        # A release tool, or another manager that publishes, stays; the old manager's part moves.
        choices = self.source.choices._replace(
            installer=Release(self.new, (self.new,)),
            publisher=self.new if publisher is self.old else self.source.choices.publisher,
        )
        return Facts(self.source.projects, self.project, choices)

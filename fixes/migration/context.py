"""Define the two sides of a migration, its changes so far, and what it has to tell."""

from bisect import bisect_right
from collections.abc import Mapping
from typing import NamedTuple

from lclint.engine.fixing import Change
from lclint.engine.lost_work import lost_commands
from lclint.errors import LclintError
from lclint.facts.project_facts import Facts
from lclint.fixes.draft import Draft
from lclint.plan.managers import VersionMatch
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Runner
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.structs import replace


class Note(NamedTuple):
    """A line of the report. Its place is looked up last, when no edit can move it any more."""

    text: str
    place: Place | None = None


class _Moves(NamedTuple):
    """From each of these lines on, a file's lines have moved by the matching shift."""

    lines: list[int]
    shifts: list[int]


class Migration:
    """Make edits take effect in memory at once, so each step sees the one before."""

    def __init__(
        self, source: Facts, target: Manager, *, switches: bool = False, version: str = ""
    ) -> None:
        self.project = source.project
        self.source = source
        self.installer = source.installer  # as it was before any edit
        self.old, self.new = self.installer.manager, target
        self.version = version or target.version_text  # `new` may be only the nearest model
        self.pin = f"{target.name}@{self.version}"
        self.is_same_dialect = type(self.old) is type(self.new)
        self.switches = switches
        self.done: list[tuple[str, str]] = []  # what was done, and in which package or file
        self.not_kept: list[Note] = []  # a command behaves differently
        self.by_hand: list[Note] = []  # something fails until a person changes it
        self.to_do: list[Note] = []  # the project works without it
        self.obsolete: list[str] = []  # files and fields that only the old manager reads
        self.compared_steps: set[str] = set()  # of pipelines, as `file:line`
        self.set_up_commands: set[str] = set()  # of the steps that were added or removed
        self.foreign_lines: set[tuple[str, int]] = set()  # they name the old manager, and may
        self.was_migrated = False  # an earlier run has rewritten the scripts
        self.keeps_runtime = False  # scripts go on running files with Bun
        self.renames: dict[tuple[str, str], str] = {}  # by folder and old name
        self._changes: dict[str, Change] = {}
        self._moves: dict[str, _Moves] = {}
        self._earlier_texts: dict[str, set[str]] = {}
        self.target = self._target_facts()

    @property
    def is_complete(self) -> bool:
        return not (self.not_kept or self.by_hand)

    def accept(self, draft: Draft, description: str, where: str = "") -> None:
        if not draft.changes():
            return
        if lost := lost_commands(draft.changes(), draft.removed):
            raise LclintError(f"nothing was changed: `{lost[0]}` would be lost")
        for before, after in draft.changes():
            self.replace(before, after)
        self.done.append((description, where))
        self.to_do += map(Note, draft.notes)

    def replace(self, before: Document, after: Document) -> None:
        first = self._changes[after.path].before if after.path in self._changes else before
        self._changes[after.path] = Change(first, after)
        if after.path not in self._moves:
            self._earlier_texts.setdefault(after.path, set()).add(before.text)
        self.project.files.put(after)

    def note_moved_lines(self, document: Document, edits: Mapping[Span, str]) -> None:
        """Remember how the one edit of a file that adds or removes lines moves the others."""
        text, moves, line, done = document.text, _Moves([0], [0]), 1, 0
        for span in sorted(edits):
            line, done = line + text.count("\n", done, span.end), span.end
            moves.lines.append(line)
            moves.shifts.append(
                moves.shifts[-1] + edits[span].count("\n") - text.count("\n", *span)
            )
        self._moves[document.path] = moves
        self._earlier_texts.setdefault(document.path, set()).add(text)

    def line_now(self, path: str, line: int) -> int:
        """Return the number that a line of the original file has come to have."""
        moves = self._moves.get(path)
        return line + moves.shifts[bisect_right(moves.lines, line) - 1] if moves else line

    def look_again(self) -> None:
        """Work out the new side's facts again.

        After calls are rewritten, the scripts may show another publisher.
        """
        self.target = self._target_facts()
        release = self.target.releases.of(None)[:1]
        # npm comes with Node.js, so a release script that could not be rewritten goes on using it.
        if any(r.packing.procedure.script and r.packing.runner.name == "npm" for r in release):
            publisher = self.source.choices.publisher or release[0].packing.runner
            self.target = facts_with(self.source, self.new, publisher)

    def now(self, package: Package) -> Package:
        return self.project.files.package(package.directory) or package

    def original(self, document: Document) -> Document:
        change = self._changes.get(document.path)
        return change.before if change else document

    def changes(self) -> list[Change]:
        return [each for each in self._changes.values() if each.before.text != each.after.text]

    def new_or_existing(self, name: str) -> Document:
        return self.project.document(name) or Document.blank(self.project.directory, name)

    def locate(self, place: Place) -> str:
        """Return the place as `file:line`, in the file as the migration leaves it."""
        path = place.document.path
        change = self._changes.get(path)
        if path in self._moves and place.document.text in self._earlier_texts[path]:
            return f"{relative(self.project.directory, path)}:{self.line_now(path, place.line)}"
        if change and place.path:
            place = Place(change.after, place.path)
        return place.location(self.project.directory)

    def _target_facts(self) -> Facts:
        is_old = self.source.publisher(None).runner.name == self.old.name
        # A release tool, or another manager that publishes, stays; the old manager's part moves.
        kept = self.source.choices.publisher
        return facts_with(self.source, self.new, self.new if is_old else kept)


def facts_with(source: Facts, installer: Manager, publisher: Runner | None) -> Facts:
    """Return the project's facts as its files now stand, under this installer and publisher."""
    match = VersionMatch(installer, (installer,))
    choices = replace(source.choices, installer=match, publisher=publisher)
    return Facts(source.projects, source.project, choices)


def script_place(package: Package, script: str) -> Place:
    return Place(package.document, ("scripts", script))

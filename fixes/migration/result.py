"""Check a migration's result with the ordinary rules, and list what is new or now hidden."""

from collections import Counter

from lclint.config.baseline_file import BaselineEntry
from lclint.engine.baseline import identity
from lclint.engine.checking import Checker
from lclint.engine.finding import Finding
from lclint.engine.session import Session
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.mentions import LOCKFILES
from lclint.project.disk import Disk, Kind
from lclint.project.document import Document
from lclint.project.files import Files
from lclint.project.paths import join
from lclint.project.project import Project
from lclint.structs import replace

# They read the lockfile, which is yet to be written. `carry_approvals` asks the old one.
_NEED_LOCKFILE = ("LC211", "LC212")
# They know a fault by its hook, so a move that keeps the fault also hides it.
_KNOWN_BY_HOOK = ("LC101", "LC102")


class _DiskWithout(Disk):
    """The disk, once some files have been deleted."""

    def __init__(self, gone: set[str]) -> None:
        self._gone = gone

    def kind(self, path: str, *, follows_links: bool) -> Kind | None:
        return None if path in self._gone else super().kind(path, follows_links=follows_links)

    def children(self, directory: str) -> dict[str, Kind]:
        found = super().children(directory).items()
        return {name: kind for name, kind in found if join(directory, name) not in self._gone}


def faults_of(session: Session, project: Project) -> list[tuple[BaselineEntry, Finding]]:
    """Return the warnings and errors, each with an identity that outlasts a script's move."""
    checker = Checker(session, [], force_exclude=True)
    subjects = (session.subject(each.directory) for each in project.packages())
    return [
        (identity(each, project.directory)._replace(script="", commands=""), each)
        for subject in filter(None, subjects)
        for each in checker.inspect(subject)
        if each.is_reported and each.severity in ("warning", "error")
    ]


def check_result(
    migration: Migration, session: Session, before: list[tuple[BaselineEntry, Finding]]
) -> None:
    spare, calls_left = Counter(key for key, _ in before), [*migration.by_hand]
    for key, each in faults_of(_session_after(migration, session), migration.project):
        spare[key] -= 1
        is_ours = migration.switches or each.path == each.subject.package.document.path
        if spare[key] < 0 and is_ours and key.code not in _NEED_LOCKFILE:
            where = each.problem.place.location(migration.project.directory)
            text = f"{where}: {key.code} {each.problem.message}; {each.problem.help}"
            is_fatal = each.severity == "error" or key.code == "LC401"
            listed = migration.by_hand if is_fatal else migration.to_do
            if not any(note.text.startswith(f"{where}: ") for note in calls_left):
                listed.append(Note(text))
    for key, each in before:
        is_moved = each.problem.script not in migration.now(each.subject.package).scripts
        if spare[key] > 0 and key.code in _KNOWN_BY_HOOK and is_moved:
            advice = "the move keeps that fault and hides it, so run `lclint --fix` beforehand"
            migration.to_do.append(Note(f"{key.path}: {key.code} {each.problem.message}; {advice}"))


def _session_after(migration: Migration, session: Session) -> Session:
    """Return a session on the files as they will be once the new manager has installed."""
    root, old, new = migration.project.directory, migration.old, migration.new
    gone = set(LOCKFILES[old.name]) - set(LOCKFILES[new.name])
    files = Files(_DiskWithout({join(root, each) for each in gone}))
    for change in migration.changes():
        files.put(change.after)
    if not files.has_any(root, LOCKFILES[new.name]):
        files.put(Document.blank(root, LOCKFILES[new.name][0]))
    options = replace(session.configuration.options, manager=migration.pin)
    return Session(session.rules, options, session.cwd, files)

"""Take in an edit that renames or removes scripts, which other files may call by name."""

from contextlib import suppress

from lclint.engine.problem import NoFixError
from lclint.facts.mentions import mentions
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.outside_calls import repoint_pipelines
from lclint.fixes.scripts import ScriptEditor
from lclint.pipelines.repository import kind_of
from lclint.project.package import Package


def accept_moves(migration: Migration, package: Package, editor: ScriptEditor, done: str) -> None:
    facts = migration.target
    if migration.switches:
        with suppress(NoFixError):  # the calls are then listed below
            repoint_pipelines(editor.draft, facts, package, editor.successors)
    edited = {after.path: after.text for _, after in editor.draft.changes() if kind_of(after.path)}
    for name in (each for each in editor.successors if each not in editor.scripts):
        for mention in mentions(facts, package, name):
            if mention.text in edited.get(mention.path, mention.text):
                where = mention.seen_from(migration.project.directory)
                listed = migration.to_do if mention.is_prose else migration.by_hand
                listed.append(Note(f"{where} still uses `{name}`"))
    migration.accept(editor.draft, done, package.name)
    migration.renames |= {(package.directory, old): new for old, new in editor.renames.items()}

"""Keep the field that keeps a second run from reading the new scripts as the old manager's.

It is written only where that would do harm: a `prepublish` that was made for Yarn 2+ looks, to
npm's eyes, like one that never ran.
"""

from lclint.errors import LclintError
from lclint.fixes.draft import Draft
from lclint.fixes.migration.context import Migration
from lclint.project.package import Package

FIELD = "lclintMigratedTo"


def is_migrated(migration: Migration) -> bool:
    """True if the scripts are the new manager's already. Refuse those of a third manager."""
    marked = _marked(migration)
    written_for = marked.data[FIELD] if marked else migration.old.id
    if written_for not in (migration.old.id, migration.new.id):
        raise LclintError(
            f"`{FIELD}` says that the scripts are written for {written_for}, not for "
            f"{migration.old.label}; pass `--pm {written_for}`"
        )
    return marked is not None and written_for == migration.new.id


def set_marker(migration: Migration, *, is_needed: bool) -> None:
    draft, marked, new = Draft(), _marked(migration), migration.new
    if is_needed and not (marked and marked.data[FIELD] == new.id):
        changed = {change.after.path for change in migration.changes()}
        packages = migration.project.packages()
        holder = marked or next((p for p in packages if p.document.path in changed), None)
        if holder:
            draft.set(holder.document, (FIELD,), new.id)
            migration.accept(draft, f"added `{FIELD}`, which stops a second run", holder.name)
    elif marked and not is_needed and (migration.switches or migration.old.id != new.id):
        draft.remove(marked.document, (FIELD,))
        migration.accept(draft, f"removed `{FIELD}`", marked.name)


def _marked(migration: Migration) -> Package | None:
    return next((each for each in migration.project.packages() if FIELD in each.fields), None)

"""List what other tools must be told of the new manager, though their files never name the old."""

import re

from lclint.data import table
from lclint.fixes.migration.context import Migration, Note
from lclint.project.paths import resolve


def list_tools_to_tell(migration: Migration) -> None:
    project, new = migration.project, migration.new
    declared = {name for package in project.packages() for name in package.dependencies()}
    for row in table("migration")["to-tell"] if not migration.is_same_dialect else ():
        if ("berry" if new.is_berry else new.name) not in row["to"]:
            continue
        listed = migration.by_hand if row.get("fails") else migration.to_do
        for name in row["files"]:
            text = project.files.text(resolve(project.directory, name))
            is_used = row["with"] in declared if "with" in row else re.search(row["holds"], text)
            if is_used and not re.search(row["settled-by"], text):
                listed.append(Note(f"{name}: {row['say']}"))

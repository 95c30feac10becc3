"""Make the edits of `--switch` that give a pipeline what its rewritten calls need."""

from lclint.fixes.migration.context import Migration
from lclint.fixes.migration.pipelines.credentials import carry_credentials
from lclint.fixes.migration.pipelines.line_edits import LineEdits
from lclint.fixes.migration.pipelines.lockfile_names import rename_lockfiles
from lclint.fixes.migration.pipelines.setups import switch_setups
from lclint.fixes.migration.pipelines.stage_files import complete_stages
from lclint.fixes.migration.pipelines.steps import runs_by_pipeline


def equip_pipelines(migration: Migration) -> None:
    migration.look_again()
    edits, uses = LineEdits(migration), runs_by_pipeline(migration.target)
    switch_setups(migration, edits, uses)
    if not migration.is_same_dialect:
        carry_credentials(migration, edits, uses)
        rename_lockfiles(migration, edits, uses)
    edits.apply()
    if not migration.is_same_dialect:
        complete_stages(migration)

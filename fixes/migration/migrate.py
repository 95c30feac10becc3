"""Run a whole migration, in memory."""

from collections.abc import Callable

from lclint.engine.problem import NoFixError
from lclint.engine.session import Session
from lclint.errors import LclintError
from lclint.facts.project_facts import Facts
from lclint.fixes.migration.calls.in_scripts import rewrite_calls, scripts_given_flags
from lclint.fixes.migration.comparison import Compared, compare_pipelines, compare_scripts, plans_of
from lclint.fixes.migration.context import Migration
from lclint.fixes.migration.hooks import lifecycle_scripts
from lclint.fixes.migration.leftovers import in_manifests
from lclint.fixes.migration.leftovers.in_files import list_left_in_files, list_tools_to_tell
from lclint.fixes.migration.leftovers.settings import list_settings
from lclint.fixes.migration.pipelines.calls import rewrite_pipelines
from lclint.fixes.migration.pipelines.credentials import carry_credentials, list_login
from lclint.fixes.migration.pipelines.line_edits import LineEdits
from lclint.fixes.migration.pipelines.lockfile_names import complete_stages, rename_lockfiles
from lclint.fixes.migration.pipelines.setups import switch_setups
from lclint.fixes.migration.pipelines.steps import runs_by_pipeline
from lclint.fixes.migration.result import check_result, faults_of
from lclint.fixes.migration.settings import ranges
from lclint.fixes.migration.settings.approvals import carry_approvals
from lclint.fixes.migration.settings.peers import carry_peers
from lclint.fixes.migration.settings.pins import is_migrated, set_marker, settle_pins
from lclint.fixes.migration.settings.workspaces import keep_workspaces
from lclint.plan.runners.manager import Manager
from lclint.project.paths import relative

_SETTINGS_STEPS: tuple[Callable[[Migration], None], ...] = (
    keep_workspaces,
    ranges.carry_catalogs,
    ranges.carry_ranges,
    carry_peers,
    ranges.carry_overrides,
    carry_approvals,
    settle_pins,
)


def migrate(
    session: Session, target: Manager, *, switches: bool = False, version: str = ""
) -> tuple[Migration, list[Compared]]:
    """Migrate in memory, and return the migration with the plans that differ."""
    source, _ = session.here()
    _refuse_unreadable(source)
    faults = faults_of(session, source.project)
    migration = Migration(source, target, switches=switches, version=version)
    project = migration.project
    compared: list[Compared] = []
    reasons: dict[str, dict[str, NoFixError]] = {}
    migration.was_migrated = is_migrated(migration)
    if not migration.was_migrated:
        lifecycle_scripts.require_known_version(source)
    rewrites_pipelines = switches and not migration.is_same_dialect
    steps_before = runs_by_pipeline(source) if switches else {}
    try:
        left_in_pipelines = rewrite_pipelines(migration, steps_before) if rewrites_pipelines else {}
        if not migration.was_migrated:
            before = plans_of(source)
            reasons = _rewrite_scripts(migration)
            compared = compare_scripts(migration, before)
        for step in _SETTINGS_STEPS:
            step(migration)
        set_marker(migration, is_needed=_would_change_again(migration))
    except NoFixError as error:
        raise LclintError(f"nothing was changed: {error}") from None
    for package in project.packages():
        in_manifests.list_left_in_scripts(migration, package, reasons.get(package.directory, {}))
        in_manifests.list_left_in_fields(migration, package)
    in_manifests.list_unmet_needs(migration)
    list_settings(migration)
    list_tools_to_tell(migration)
    in_manifests.list_unpublishable_ranges(migration)
    in_manifests.list_unpacked_entry_points(migration)
    list_login(migration)
    if steps_before:
        equip_pipelines(migration)
        compare_pipelines(migration, steps_before)
    list_left_in_files(migration, left_in_pipelines)
    check_result(migration, session, faults)
    return migration, compared


def _refuse_unreadable(source: Facts) -> None:
    for package in source.project.packages():
        if problem := package.document.problem:
            name = relative(source.project.directory, package.document.path)
            line, _ = package.document.position(problem.offset)
            raise LclintError(f"{name}:{line}: {problem.cause}")


def _rewrite_scripts(migration: Migration) -> dict[str, dict[str, NoFixError]]:
    """Rewrite the scripts. Return the calls that stay and why, by folder."""
    source, packages = migration.source, migration.project.packages()
    old_orders = {package: lifecycle_scripts.firing_orders(source, package) for package in packages}
    ran = {package: lifecycle_scripts.pairs_that_run(source, package) for package in packages}
    given_flags, reasons = scripts_given_flags(migration), {}
    for package in packages:
        lifecycle_scripts.keep_default_start(migration, package)
        reasons[package.directory] = rewrite_calls(migration, migration.now(package), given_flags)
    migration.look_again()
    for package in packages:
        lifecycle_scripts.keep_script_hooks(migration, migration.now(package), ran[package])
        lifecycle_scripts.keep_lifecycle_scripts(
            migration, migration.now(package), old_orders[package]
        )
    return reasons


def _would_change_again(migration: Migration) -> bool:
    """True if the same command would change its own result. The trial is taken back."""
    source = migration.source
    again = Migration(Facts(source.projects, source.project, source.choices), migration.new)
    try:
        _rewrite_scripts(again)
    except NoFixError:
        return True
    finally:
        for change in again.changes():
            source.project.files.put(change.before)
    return bool(again.changes())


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

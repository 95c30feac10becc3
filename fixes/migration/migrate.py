"""A whole migration, in memory."""

from typing import NamedTuple

from lclint.engine.problem import NoFixError
from lclint.engine.work import Entry
from lclint.errors import LclintError
from lclint.facts.project_facts import Facts
from lclint.fixes.migration.approvals import carry_approvals
from lclint.fixes.migration.comparison import Course, course, difference, entries_of
from lclint.fixes.migration.context import Migration
from lclint.fixes.migration.lifecycle_scripts import firing_orders, keep_lifecycle_scripts
from lclint.fixes.migration.manager_calls import rewrite_calls
from lclint.fixes.migration.script_hooks import (
    keep_default_start,
    keep_script_hooks,
    pairs_that_run,
)
from lclint.fixes.migration.workspaces import keep_workspaces
from lclint.plan.runners.manager import Manager
from lclint.project.files import relative


class Compared(NamedTuple):
    package: str
    entry: Entry
    before: Course
    after: Course


def migrate(source: Facts, target: Manager) -> tuple[Migration, list[Compared]]:
    """Returns the plans that differ, too."""
    project = source.project
    packages = project.packages()
    for package in packages:
        if problem := package.document.problem:
            name = relative(project.directory, package.document.path)
            raise LclintError(
                f"{name}:{package.document.position(problem.offset)[0]}: {problem.cause}"
            )
    migration = Migration(source, target)
    before = {
        (p, entry): course(source, p, entry) for p in packages for entry in entries_of(source, p)
    }
    old_orders = {package: firing_orders(source, package) for package in packages}
    ran = {package: pairs_that_run(migration, package) for package in packages}
    try:
        for package in packages:
            keep_default_start(migration, package)
            if not migration.is_same_dialect:
                rewrite_calls(migration, migration.now(package))
        migration.look_again()
        for package in packages:
            keep_script_hooks(migration, migration.now(package), ran[package])
            keep_lifecycle_scripts(migration, migration.now(package), old_orders[package])
        keep_workspaces(migration)
        carry_approvals(migration)
    except NoFixError as error:
        raise LclintError(f"nothing was changed: {error}") from None
    compared = []
    for (package, entry), was in before.items():
        script = migration.renames.get((package.directory, entry.script), entry.script)
        now = course(migration.target, migration.now(package), entry._replace(script=script))
        if lost := difference(was, now, target.label):
            migration.not_kept.append(f"{package.name}: `{entry}` {lost}")
        if lost or was.scripts != now.scripts:
            compared.append(Compared(package.name, entry, was, now))
    return migration, compared

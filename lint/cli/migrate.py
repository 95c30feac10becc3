"""`lclint migrate`."""

from lclint.cli.arguments import Parser, open_session
from lclint.cli.console import complain, show
from lclint.engine.writing import write_changes
from lclint.fixes.migration.migrate import migrate
from lclint.plan.releases import parse_manager
from lclint.report import diff, migration_text

_DESCRIPTION = """\
Rewrite the scripts of the whole project, so that each command does the same
work in the same order under another package manager. Exits 1 if something
cannot be kept."""


def main(arguments: list[str]) -> int:
    parser = Parser("migrate", _DESCRIPTION)
    parser.add_argument("--to", metavar="ID", required=True, help="the new manager, such as yarn@4")
    parser.add_argument("--diff", action="store_true", help="show the changes, and write nothing")
    parser.add_project_options()
    given = parser.parse_args(arguments)
    target = parse_manager(given.to, "--to")
    session = open_session(given)
    planner, _ = session.here()
    if target.note:
        complain(target.note, "warning")
    migration, compared = migrate(planner, target.manager)
    if not given.diff:
        write_changes(migration.changes(), planner.project.directory, session.cwd)
    show(migration_text.render(migration, compared, is_written=not given.diff))
    if given.diff and migration.changes():
        show("\n" + diff.render(migration.changes(), session.cwd))
    return int(bool(migration.not_kept))

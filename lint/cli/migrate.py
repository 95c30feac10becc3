"""Run `lclint migrate`."""

import re

from lclint.cli.arguments import Parser, open_session
from lclint.cli.console import complain, show
from lclint.engine.writing import write_changes
from lclint.errors import LclintError
from lclint.fixes.migration.migrate import migrate
from lclint.pipelines.repository import pipelines_of
from lclint.plan.managers import parse_manager
from lclint.report import diff, migration_text

_DESCRIPTION = """\
Rewrite the whole project, so that each command does the same work in the same
order under another package manager. Exits 1 if something cannot be kept, or
must be changed by hand."""


def parser() -> Parser:
    parser = Parser("migrate", _DESCRIPTION)
    add = parser.add_argument
    add("--to", metavar="ID", required=True, help="the new manager, such as yarn@4")
    add("--switch", action="store_true", help="also set packageManager, and rewrite CI and images")
    add("--diff", action="store_true", help="show the changes, and write nothing")
    parser.add_project_options()
    return parser


def main(arguments: list[str]) -> int:
    given = parser().parse_args(arguments)
    target = parse_manager(given.to, "--to")
    session = open_session(given)
    facts, _ = session.here()
    version = given.to.strip().partition("@")[2].removeprefix("v").partition("+")[0]
    version = version if re.fullmatch(r"\d+\.\d+\.\d+(?:-[\w.-]+)?", version) else ""
    if target.note and given.switch and not version:
        raise LclintError(f"--to: {target.note}; name the exact version for `packageManager`")
    if target.note:
        complain(target.note, "warning")
    migration, compared = migrate(session, target.manager, switches=given.switch, version=version)
    if not given.diff:
        # Workflows stand at the top of the repository, which may be above the project.
        top = pipelines_of(facts.project).top if given.switch else facts.project.directory
        write_changes(migration.changes(), top, session.cwd)
    show(migration_text.render(migration, compared, is_written=not given.diff))
    if given.diff and migration.changes():
        show("\n" + diff.render(migration.changes(), session.cwd))
    return int(not migration.is_complete)

"""Write a migration for people: plans before and after, changes, losses, and what comes next."""

from lclint.fixes.migration.comparison import Compared
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.leftovers.settings import has_no_lockfile
from lclint.fixes.migration.mentions import LOCKFILES
from lclint.grouping import grouped
from lclint.report.styled import Styled
from lclint.wording import counted, first_of


def render(migration: Migration, compared: list[Compared], *, is_written: bool) -> Styled:
    old, new, out = migration.old, migration.new, Styled()
    evidence = migration.installer.evidence or "no evidence; --pm names another"
    out.line((f"From {old.label} ({evidence}) to {new.label}", "bold"))
    if old.id == new.id:
        out.line(f"The project uses {new.label} already. To find what is left of another manager,")
        out.line("name that one with --pm.")
    elif migration.was_migrated:
        out.line(
            f"An earlier run has rewritten the scripts for {new.label}, so they are left alone."
        )
    _plans(out, compared)
    for title, style, lines in (
        ("Changed" if is_written else "Would change", "bold green", _folded(migration.done)),
        ("Cannot be kept", "bold red", _located(migration, migration.not_kept)),
        ("Change by hand", "bold red", _located(migration, migration.by_hand)),
        ("To do", "bold yellow", _located(migration, migration.to_do)),
    ):
        if lines:
            out.line()
            out.line((f"{title}:", style))
            for line in dict.fromkeys(lines):
                out.line(f"  {line}")
    out.line()
    if migration.compared_steps:
        steps = counted(len(migration.compared_steps), "pipeline step")
        out.line(f"Compared the plans of {steps} before and after.")
    files = counted(len(migration.changes()), "file")
    kept = "The lockfile is" if migration.switches else "The lockfile and `packageManager` are"
    out.line(f"{'Wrote' if is_written else 'Would write'} {files}. {kept} left alone.")
    out.line(("Next", "bold"), f": {_next_step(migration)}")
    if obsolete := [each for each in migration.obsolete if each != _deleted_first(migration)]:
        out.line(f"Once that works, delete {', '.join(obsolete)}.")
    return out


def _folded(changes: list[tuple[str, str]]) -> list[str]:
    """Return one line for all the packages or files in which the same was done."""
    subjects = {done: list(filter(None, where)) for done, where in grouped(changes).items()}
    return [f"{first_of(names)}: {done}" if names else done for done, names in subjects.items()]


def _located(migration: Migration, notes: list[Note]) -> list[str]:
    return [f"{migration.locate(place)}: {text}" if place else text for text, place in notes]


def _plans(out: Styled, compared: list[Compared]) -> None:
    groups = grouped(((str(entry), was, now), package) for package, entry, was, now in compared)
    for (command, was, now), packages in groups.items():
        out.line()
        out.line((command, "bold"), f" in {first_of(packages)}")
        out.line("  before  ", (" -> ".join(was) or "no scripts", "cyan"))
        out.line("  after   ", (" -> ".join(now) or "no scripts", "cyan"))


def _deleted_first(migration: Migration) -> str:
    """npm takes the URLs in a yarn.lock, and may then refuse them as remote packages."""
    is_read = migration.switches and migration.new.pick(migration.new.REFUSES_REMOTE_SOURCES)
    return "yarn.lock" if is_read and "yarn.lock" in migration.obsolete else ""


def _next_step(migration: Migration) -> str:
    old, new, project = migration.old, migration.new, migration.project
    has_lockfile = project.files.has_any(project.directory, LOCKFILES[old.name])
    imports = new.name == "pnpm" and old.name in ("npm", "yarn") and has_lockfile
    imports = imports and not has_no_lockfile(migration)
    install = "pnpm import && pnpm install" if imports else f"{new.name} install"
    install = f"corepack enable && {install}" if new.is_berry and not old.is_berry else install
    if migration.switches:
        return f"{'delete yarn.lock, and ' if _deleted_first(migration) else ''}run `{install}`."
    pin = f"npm pkg set packageManager={migration.pin}"
    return f"run this again with --switch (or only `{pin}`), then `{install}`."

"""A migration for people: plans before and after, changes, losses, and what comes next."""

from lclint.fixes.migration.context import Migration
from lclint.fixes.migration.migrate import Compared
from lclint.plan.runners.manager import Manager
from lclint.report.styled import Styled, counted

_MOST_NAMES = 3


def render(migration: Migration, compared: list[Compared], *, is_written: bool) -> Styled:
    old, new, out = migration.old, migration.new, Styled()
    evidence = migration.source.installer.evidence or "no evidence; --pm names another"
    out.line((f"From {old.label} ({evidence}) to {new.label}", "bold"))
    _plans(out, compared)
    for title, style, lines in (
        ("Changed" if is_written else "Would change", "bold green", migration.done),
        ("Cannot be kept", "bold red", migration.not_kept),
        ("To do", "bold yellow", migration.to_do),
    ):
        if lines:
            out.line()
            out.line((f"{title}:", style))
            for line in dict.fromkeys(lines):
                out.line(f"  {line}")
    out.line()
    files = counted(len(migration.changes()), "file")
    done = "Wrote" if is_written else "Would write"
    out.line(f"{done} {files}. The lockfile and `packageManager` are left alone.")
    out.line(("Next", "bold"), f": {_next_step(new)}")
    out.line(
        f"Until then, do not migrate again: lclint would still read the scripts as {old.label}'s."
    )
    return out


def _plans(out: Styled, compared: list[Compared]) -> None:
    groups: dict[tuple[str, tuple[str, ...], tuple[str, ...]], list[str]] = {}
    for package, entry, before, after in compared:
        groups.setdefault((str(entry), before.scripts, after.scripts), []).append(package)
    for (command, was, now), packages in groups.items():
        more = f" and {len(packages) - _MOST_NAMES:,} more" * (len(packages) > _MOST_NAMES)
        out.line()
        out.line((command, "bold"), f" in {', '.join(packages[:_MOST_NAMES])}{more}")
        out.line("  before  ", (" -> ".join(was) or "no scripts", "cyan"))
        out.line("  after   ", (" -> ".join(now) or "no scripts", "cyan"))


def _next_step(new: Manager) -> str:
    pin = f"npm pkg set packageManager={new!r}"
    install = "pnpm import && pnpm install" if new.name == "pnpm" else f"{new.name} install"
    return f"run `{pin}`, then `{install}`, and delete the old lockfile if another has appeared."

"""Write what `explain --since` finds, for a terminal and as Markdown."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from lclint.explanation.change_records import (
    ApprovalChange,
    Changes,
    DependencyChange,
    Occasion,
    ScriptChange,
)
from lclint.grouping import grouped
from lclint.report.escaping import for_log, inert
from lclint.report.plans.folding import listed
from lclint.report.plans.table import SCREEN_ROWS
from lclint.report.styled import Styled

_TITLES = {
    "consumer-install": "On a consumer's install",
    "contributor-install": "On a contributor's install",
    "release": "In the release",
    "hooks": "In the hooks around scripts",
    "command": "In this command",
}
_ON_INSTALL: tuple[Occasion, ...] = ("consumer-install", "contributor-install", "command")
# Each word's style in a terminal, and its sign in a diff.
_LOOKS = {
    **dict.fromkeys(("starts", "added", "recovers"), ("green", "+")),
    **dict.fromkeys(("stops", "removed", "fails"), ("red", "-")),
}
_OTHER_LOOK = ("yellow", "!")
_RUNS = {True: "runs", False: "does not run", None: "may run"}
_WIDEST_JOBS = 60


class _Entry(NamedTuple):
    word: str
    subject: str
    text: str
    more: tuple[str, ...] = ()


class _Section(NamedTuple):
    title: str  # in lclint's own words
    names: str  # the rest of the title, from the project's files
    entries: list[_Entry]
    hidden: int = 0


def render(changes: Changes, *, verbose: bool = False) -> Styled:
    out, sections = Styled(), _sections(changes, verbose)
    out.line((f"{_verdict(sections, changes)} {changes.since}{':' if sections else '.'}", "bold"))
    for section in sections:
        out.line()
        out.line((f"{section.title} {section.names}".rstrip(), "bold"), hang=4)
        width = max(len(each.word) for each in section.entries) + 2
        for each in section.entries:
            word = (each.word.ljust(width), _LOOKS.get(each.word, _OTHER_LOOK)[0])
            subject = (f"{each.subject}  " if each.subject else "", "cyan")
            out.line("  ", word, subject, each.text, hang=width + 4)
            for line in each.more:
                out.line(" " * (width + 4), (line, "dim"), hang=width + 6)
        if section.hidden:
            out.line((f"  {_more(section)}", "dim"))
    if sections and changes.notes:
        out.line()
    for note in changes.notes:
        out.line(("Note", "bold"), f": {note}", hang=2)
    return out


def render_markdown(changes: Changes, *, verbose: bool = False) -> str:
    """Return Markdown in which all text from the project is inside a code span or a code block."""
    sections = _sections(changes, verbose)
    heading = f"{_verdict(sections, changes)} {_code(changes.since)}"
    parts = [f"## {heading}" if sections else f"{heading}."]
    for section in sections:
        parts.append(f"### {section.title} {section.names and _code(section.names)}".rstrip())
        lines = []
        for each in section.entries:
            sign = _LOOKS.get(each.word, _OTHER_LOOK)[1]
            lines.append("  ".join(filter(None, (f"{sign} {each.word}", each.subject, each.text))))
            lines += [f"      {line}" for line in each.more]
        parts.append(_block("diff", lines))
        if section.hidden:
            parts.append(_more(section))
    if changes.notes:
        parts.append(_block("text", [f"Note: {each}" for each in changes.notes]))
    return for_log("\n\n".join(parts)) + "\n"


def _verdict(sections: list[_Section], changes: Changes) -> str:
    if sections:
        return "Changes in what runs since"
    return f"Nothing {'is known to change' if changes.notes else 'changes'} in what runs since"


def _more(section: _Section) -> str:
    return f"And {section.hidden:,} more, which --verbose lists."


def _fence(text: str, least: int) -> str:
    return "`" * max([least, *(len(run) + 1 for run in re.findall("`+", text))])


def _code(text: str) -> str:
    fence, padding = _fence(text, 1), " " if "`" in text else ""
    return f"{fence}{padding}{inert(text)}{padding}{fence}"


def _block(language: str, lines: list[str]) -> str:
    text = "\n".join(map(inert, lines))
    return f"{_fence(text, 3)}{language}\n{text}\n{_fence(text, 3)}"


def _sections(changes: Changes, verbose: bool) -> list[_Section]:
    """Return the sections, with what runs on other people's machines first and never cut short."""
    groups = grouped(((each.occasion, each.file, each.job), each) for each in changes.scripts)
    entries = {key: tuple(_folded(group, verbose)) for key, group in groups.items()}
    consumer, *own = (
        _Section(_TITLES[each], "", list(entries.pop((each, None, None), ())))
        for each in _ON_INSTALL
    )
    sections = [
        consumer,
        _Section(
            "Dependencies with install scripts", "", list(_dependencies(changes.dependencies))
        ),
        _Section("Approvals", "", list(_approvals(changes.approvals))),
        *own,
    ]
    # Jobs that change in the same way share a section.
    alike = grouped(
        ((occasion, own), (file, job)) for (occasion, file, job), own in entries.items()
    )
    for (occasion, found), jobs in alike.items():
        title = _TITLES.get(occasion) or f"In the {occasion}{'s' if jobs[1:] else ''}"
        shown = found if verbose else found[:SCREEN_ROWS]
        sections.append(_Section(title, _jobs(jobs, verbose), list(shown), len(found) - len(shown)))
    return [each for each in sections if each.entries]


def _jobs(jobs: list[tuple[str | None, str | None]], verbose: bool) -> str:
    by_file = grouped((file, job or "(unnamed)") for file, job in jobs if file)
    return "; ".join(f"{_names(names, verbose)} of {file}" for file, names in by_file.items())


def _names(names: Sequence[str], verbose: bool) -> str:
    return ", ".join(names) if verbose else listed(names, _WIDEST_JOBS)


def _folded(changes: Iterable[ScriptChange], verbose: bool) -> Iterator[_Entry]:
    """Yield one entry for all packages that change in the same way."""
    packages: dict[_Entry, dict[str, None]] = {}
    for each in changes:
        packages.setdefault(_script(each), {})[each.package or ""] = None
    for entry, names in packages.items():
        yield entry._replace(subject=", ".join(names) if verbose else listed(list(names)))


def _script(change: ScriptChange) -> _Entry:
    if change.script is None:
        told = {
            "fails": change.detail,
            "recovers": f"it failed: {change.detail}",
            "reorders": "the same commands run in another order",
        }
        return _Entry(change.change, "", told[change.change] or "")
    more = [change.detail] if change.detail else []
    if change.change == "changes" and change.before != change.after:
        more.insert(0, f"was: {change.before}")
    chain = " -> ".join((*change.via, change.script))
    return _Entry(change.change, "", f"{chain}: {change.after or change.before}", tuple(more))


def _dependencies(changes: Iterable[DependencyChange]) -> Iterator[_Entry]:
    """Yield the entries, those that are new first."""
    order = ("added", "verdict", "updated", "removed")
    for each in sorted(changes, key=lambda each: order.index(each.change)):
        name = f"{each.name}@{each.version}"
        if each.change == "removed":
            yield _Entry("removed", name, each.reason)
            continue
        scripts = (f"{hook}: {command}" for hook, command in (each.scripts or {}).items())
        yield _Entry(
            "now" if each.change == "verdict" else each.change,
            name + (f" (was {each.earlier_version})" if each.earlier_version else ""),
            f"{_RUNS[each.runs]}: {each.reason}",
            (f"via {' -> '.join(each.chain)}", *scripts, *each.doubts),
        )


def _approvals(changes: Iterable[ApprovalChange]) -> Iterator[_Entry]:
    names: dict[tuple[str, str], list[str]] = {}
    for each in changes:
        if each.change == "default":
            word, name, text = "now", "unlisted dependencies", each.setting
        else:
            word, name = each.change, each.name
            text = f"{'approved' if each.allows else 'denied'} by {each.setting}"
        if "/" in each.path:
            text += f" ({each.path})"
        if not each.is_read:
            text += ", which the manager does not read"
        names.setdefault((word, text), []).append(name)
    return (_Entry(word, ", ".join(found), text) for (word, text), found in names.items())

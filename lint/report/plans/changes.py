"""Write what `explain --since` finds, for a terminal and as Markdown."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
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
from lclint.report.plans.dependencies import ANSWERS
from lclint.report.plans.rows import listed
from lclint.report.plans.table import SCREEN_ROWS
from lclint.report.styled import Styled
from lclint.wording import all_of

_PLACES = {
    "consumer-install": "on a consumer's install",
    "contributor-install": "on a contributor's install",
    "release": "in the release",
    "hooks": "in the hooks around scripts",
    "command": "in this command",
}
_ON_INSTALL: tuple[Occasion, ...] = ("consumer-install", "contributor-install", "command")
_Place = tuple[Occasion, str | None, str | None]  # with a job's file and name
# Each word's style in a terminal, and its sign in a diff.
_LOOKS = {
    **dict.fromkeys(("starts", "added", "recovers"), ("green", "+")),
    **dict.fromkeys(("stops", "removed", "fails", "allows"), ("red", "-")),
}
_OTHER_LOOK = ("yellow", "!")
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
    notes = _notes(changes, verbose)
    if sections and notes:
        out.line()
    for note in notes:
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
    if notes := _notes(changes, verbose):
        parts.append(_block("text", [f"Note: {each}" for each in notes]))
    return for_log("\n\n".join(parts)) + "\n"


def _notes(changes: Changes, verbose: bool) -> list[str]:
    names = changes.unknown_dependencies
    which = ", ".join(names) if verbose else f"{len(names):,} (--verbose names them)"
    note = f"New or updated dependencies whose install scripts only an install shows: {which}."
    return [*changes.notes, note] if names else list(changes.notes)


def _verdict(sections: list[_Section], changes: Changes) -> str:
    if sections:
        return "Changes in what runs since"
    if changes.notes or changes.unknown_dependencies:
        return "No script is known to start, stop or change since"
    return "Nothing changes in what runs since"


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
    # An edit is told once, under all the places that it reaches.
    edits = grouped(((_script(each, ()), each.package), each) for each in changes.scripts)
    by_places = grouped(((e[0].change == "allows", _places(e)), e) for e in edits.values())
    first, others = list[_Section](), list[_Section]()
    for (is_warning, places), found in sorted(by_places.items(), key=lambda each: not each[0][0]):
        occasion, entries = places[0][0], list(_folded(found, verbose))
        shown = entries if verbose or occasion in _ON_INSTALL else entries[:SCREEN_ROWS]
        section = _Section(_title(places), _jobs(places, verbose), shown, len(entries) - len(shown))
        (first if is_warning or occasion == "consumer-install" else others).append(section)
    dependencies = list(_dependencies(changes.dependencies))
    first.append(_Section("Dependencies with install scripts", "", dependencies))
    first.append(_Section("Approvals", "", list(_approvals(changes.approvals))))
    return [each for each in (*first, *others) if each.entries]


def _places(same: list[ScriptChange]) -> tuple[_Place, ...]:
    return tuple(dict.fromkeys((each.occasion, each.file, each.job) for each in same))


def _title(places: Sequence[_Place]) -> str:
    parts = [_PLACES[occasion] for occasion, file, _ in places if not file]
    if nouns := [occasion for occasion, file, _ in places if file]:
        parts.append(f"in the {nouns[0]}{'s' if nouns[1:] else ''}")
    return all_of(parts).capitalize()


def _jobs(jobs: Sequence[_Place], verbose: bool) -> str:
    by_file = grouped((file, job or "(unnamed)") for _, file, job in jobs if file)
    show = ", ".join if verbose else partial(listed, width=_WIDEST_JOBS)
    return "; ".join(f"{show(names)} of {file}" for file, names in by_file.items())


def _folded(edits: Iterable[list[ScriptChange]], verbose: bool) -> Iterator[_Entry]:
    """Yield one entry for all packages that change in the same way."""
    packages: dict[_Entry, dict[str, None]] = {}
    for same in edits:
        via = min((each.via for each in same), key=len)
        packages.setdefault(_script(same[0], via), {})[same[0].package or ""] = None
    for entry, names in packages.items():
        yield entry._replace(subject=", ".join(names) if verbose else listed(list(names)))


def _script(change: ScriptChange, via: tuple[str, ...]) -> _Entry:
    if change.script is None:
        told = {
            "recovers": f"it failed: {change.detail}",
            "reorders": "the same commands run in another order",
        }
        return _Entry(change.change, "", told.get(change.change, change.detail) or "")
    more = [change.detail] if change.detail else []
    if change.change == "changes" and change.before != change.after:
        more.insert(0, f"was: {change.before}")
    chain = " -> ".join((*via, change.script))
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
            f"{ANSWERS[each.runs][0]}: {each.reason}",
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

import os
from collections.abc import Iterator

from lclint import limits
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.package import is_usable_script
from lclint.project.place import Place
from lclint.project.project import SETTINGS_FILES


@rule(
    "LC001",
    "invalid-manifest",
    what="""
    Finds a manifest or settings file that its manager cannot read, or a script that is no string.
    """,
    why="""
    The manager stops at such a file, or drops the script without a word. lclint names the line and
    the cause, and goes on with the other files.
    """,
    managers="All. Bun alone takes comments and trailing commas in package.json.",
    exceptions="Quiet in fixture and template folders, and for comment keys such as `//`.",
    bad=[
        Example({"build": ["tsc"]}),
        Example({}, files={"package.json": '{"scripts": {"build": "tsc",}}'}),
        Example({}, "pnpm@10", files={"pnpm-workspace.yaml": "packages: [a"}),
    ],
    good=[
        Example({"build": "tsc"}),
        Example({"//": ["a comment", "on two lines"]}),
        Example({}, files={"package.json": '{"scripts": {"build": "tsc",}}', "bun.lock": "{}"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    yield from _unreadable(subject, subject.package.document)
    yield from _bad_scripts(subject)
    if subject.reports_project_files:
        for name in SETTINGS_FILES:
            if settings := subject.planner.project.document(name):
                yield from _unreadable(subject, settings)


def _unreadable(subject: Subject, document: Document) -> Iterator[Problem]:
    name, encoding = os.path.basename(document.path), document.source.encoding
    fault = document.problem or (None if subject.manager.READS_JSON_COMMENTS else document.leniency)
    if fault:
        start = min(fault.offset, len(document.text.rstrip()))
        place = Place(document, inner=Span(start, min(start + 1, len(document.text))))
        yield Problem("error", f"{name} cannot be read: {fault.cause}", "correct the file", place)
    elif encoding.startswith(("utf-16", "utf-32")):
        label = subject.manager.label
        cause = f"{name} is saved as {encoding[:6].upper()}, which {label} cannot read"
        yield Problem("error", cause, "save it as UTF-8", Place(document), detail="encoding")


def _bad_scripts(subject: Subject) -> Iterator[Problem]:
    document = subject.package.document
    scripts = document.data.get("scripts")
    place, most = Place(document, ("scripts",)), limits.SCRIPTS
    if not isinstance(scripts, dict):
        if scripts:
            advice = "map each name to a command"
            yield Problem("error", "`scripts` is not an object", advice, place)
        return
    if len(scripts) > most:
        message = f"there are more scripts than lclint's limit of {most:,}, so none is checked"
        yield Problem("error", message, "exclude this manifest", place)
        return
    for name, command in scripts.items():
        if is_usable_script(command) or name.startswith(("//", "#", "_comment", "$comment")):
            continue
        if isinstance(command, str):
            cause = f"is longer than lclint's limit of {limits.SCRIPT_CHARACTERS:,} characters"
            advice = "move it into a file"
        else:
            cause, advice = "is not a string, so it never runs", "write the command as one string"
        yield Problem("error", f"`{name}` {cause}", advice, subject.key(name), name)

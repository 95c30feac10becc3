"""Make each image that installs the project copy a settings file, which may be a new one."""

import posixpath
import re
from collections.abc import Iterator

from lclint.facts.pipelines import installs_without
from lclint.facts.project_facts import Facts
from lclint.fixes.draft import Draft
from lclint.pipelines.model import CopyStep, Pipeline, RunStep
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.regex import Regex

_IS_LOCKFILE = Regex(r"[\w.-]*lock[\w.*-]*").fullmatch
_INSTRUCTION = Regex(r"(?:[^\n\\]|\\\r?\n|\\)*")


def images_without(facts: Facts, file: str) -> list[str]:
    """Return the lines of the installs that would lack the root's `file`, as `Dockerfile:5`."""
    places = (each.place() for each in installs_without(facts, file))
    return list(dict.fromkeys(each.location(facts.project.directory) for each in places))


def add_to_copies(draft: Draft, facts: Facts, file: str) -> list[Document]:
    """Have `file` join the lockfile in each `COPY` that needs it, and return the Dockerfiles."""
    edits: dict[Document, dict[Span, str]] = {}
    for install in (each.command for each in installs_without(facts, file)):
        found = (_addition(copy, file) for copy in _copies_before(install.pipeline, install.step))
        if addition := next(filter(None, found), None):
            offset, text = addition
            edits.setdefault(install.pipeline.document, {}).setdefault(Span(offset, offset), text)
    for document, additions in edits.items():
        draft.edit_text(document, additions)
    return list(edits)


def _copies_before(stage: Pipeline, install: RunStep | None) -> Iterator[CopyStep]:
    """Yield the earlier copies from the build context, the latest first."""
    end = stage.steps.index(install) if install else len(stage.steps)
    yield from (s for s in reversed(stage.steps[:end]) if isinstance(s, CopyStep) and not s.stage)
    if stage.parent:
        yield from _copies_before(stage.parent, None)


def instruction_of(copy: CopyStep) -> Span:
    """Return where the whole instruction stands, with the lines that continue it."""
    found = _INSTRUCTION.match(copy.place.document.text, copy.place.span().start)
    return Span(*found.span()) if found else copy.place.span()


def _addition(copy: CopyStep, file: str) -> tuple[int, str] | None:
    """Return an offset and the text to insert. Only a `COPY` into a folder takes another source."""
    source = next((s for s in copy.sources or () if _IS_LOCKFILE(posixpath.basename(s))), None)
    if source is None or not (copy.destination or "").endswith("/"):
        return None
    word = re.compile(rf'(?<=[\s"]){re.escape(source)}("|(?=\s))')
    found = word.search(copy.place.document.text, *instruction_of(copy))
    if found is None:
        return None
    path = posixpath.join(posixpath.dirname(source), file)
    return found.end(), f', "{path}"' if found[1] else f" {path}"

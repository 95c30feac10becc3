"""Having each image that installs the project copy a settings file, which may be a new one."""

import posixpath
import re
from collections.abc import Iterator

from lclint.facts.evidence import Evidence
from lclint.facts.pipeline_choice import pipelines_with_state
from lclint.facts.pipeline_plans import installs_without
from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Copy, Pipeline, Run
from lclint.project.document import Document
from lclint.regex import Regex

_IS_LOCKFILE = Regex(r"[\w.-]*lock[\w.*-]*").fullmatch


def images_without(facts: Facts, file: str) -> list[str]:
    """The lines of the installs that would lack the root's `file`, such as `Dockerfile:5`."""
    places = (Evidence("", each.place()) for each in installs_without(facts, file))
    return list(dict.fromkeys(each.describe(facts.project.directory) for each in places))


def copying(facts: Facts, file: str) -> list[tuple[Document, Document]]:
    """Each Dockerfile before and after `file` joins the lockfile in its `COPY`."""
    installs = {each.step for each in installs_without(facts, file)}
    edits: dict[Document, dict[int, str]] = {}
    for stage in pipelines_with_state(facts, kinds=("dockerfile",)):
        for install in installs.intersection(stage.runs):
            found = (_addition(copy, file) for copy in _copies_before(stage, install))
            if addition := next(filter(None, found), None):
                edits.setdefault(stage.document, {}).setdefault(*addition)
    changes = []
    for document, additions in edits.items():
        text = document.text
        for offset in sorted(additions, reverse=True):
            text = text[:offset] + additions[offset] + text[offset:]
        changes.append((document, document.with_text(text)))
    return changes


def _copies_before(stage: Pipeline, install: Run | None) -> Iterator[Copy]:
    """Those from the build context, the latest first."""
    end = stage.steps.index(install) if install else len(stage.steps)
    yield from (s for s in reversed(stage.steps[:end]) if isinstance(s, Copy) and not s.stage)
    if stage.parent:
        yield from _copies_before(stage.parent, None)


def _addition(copy: Copy, file: str) -> tuple[int, str] | None:
    """Where to put which text. Only a `COPY` into a folder can take one more source."""
    source = next((s for s in copy.sources or () if _IS_LOCKFILE(posixpath.basename(s))), None)
    if source is None or not (copy.destination or "").endswith("/"):
        return None
    text, start = copy.place.document.text, copy.place.span().start
    instruction = re.compile(r"(?:[^\n\\]|\\\r?\n|\\)*").match(text, start)
    word = re.compile(rf'(?<=[\s"]){re.escape(source)}("|(?=\s))')
    found = word.search(text, start, instruction.end()) if instruction else None
    if found is None:
        return None
    path = posixpath.join(posixpath.dirname(source), file)
    return found.end(), f', "{path}"' if found[1] else f" {path}"

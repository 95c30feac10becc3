"""Write today's findings into the configuration as suppressions, for `--add-ignores`."""

import os
from collections.abc import Iterator

from lclint.config.config_file import table_path
from lclint.engine.finding import Finding
from lclint.engine.fixing import Change
from lclint.engine.problem import NoFixError
from lclint.engine.session import Session
from lclint.errors import LclintError
from lclint.fixes.draft import Draft
from lclint.fixes.edits.layout import line_end
from lclint.project.document import Document
from lclint.project.paths import is_within, relative

DEFAULT_REASON = "It was there when lclint was adopted."


def suppressing(session: Session, findings: list[Finding], reason: str) -> Iterator[Change]:
    """Yield a change for each configuration file, or for a new lclint.toml where there is none."""
    documents: dict[str, Document] = {}
    entries: dict[str, list[dict[str, str]]] = {}
    for finding in findings:
        document = _config_document(session, finding)
        documents.setdefault(document.path, document)
        entries.setdefault(document.path, []).append(_entry(finding, document, reason))
    for path, document in documents.items():
        distinct = list({tuple(entry.items()): entry for entry in entries[path]}.values())
        try:
            add = _added_to_toml if document.syntax == "toml" else _added_to_manifest
            yield Change(document, add(document, distinct))
        except NoFixError as error:
            raise LclintError(f"{relative(session.cwd, path)}: {error}") from None


def _config_document(session: Session, finding: Finding) -> Document:
    if file := session.configuration.file_for(finding.subject.package.directory):
        return file.document
    root = finding.subject.planner.project.directory
    return Document.blank(session.cwd if is_within(session.cwd, root) else root, "lclint.toml")


def _entry(finding: Finding, config: Document, reason: str) -> dict[str, str]:
    package, entry = finding.subject.package, {"rule": finding.rule.code}
    is_in_project = finding.subject.planner.project.directory == os.path.dirname(config.path)
    has_plain_name = package.data.get("name") == package.name and not set("*?[") & set(package.name)
    if has_plain_name and is_in_project and finding.path == package.document.path:
        entry["package"] = package.name
    else:  # names repeat across projects
        entry["path"] = relative(os.path.dirname(config.path), finding.path)
    if finding.problem.script is not None:
        entry["script"] = finding.problem.script
    return entry | {"reason": reason}


def _added_to_manifest(document: Document, entries: list[dict[str, str]]) -> Document:
    draft = Draft()
    for entry in entries:
        draft.append(document, (*table_path(document), "suppressions"), entry)
    return draft.current(document)


def _added_to_toml(document: Document, entries: list[dict[str, str]]) -> Document:
    import tomlkit

    path, newline = (*table_path(document), "suppressions"), line_end(document.text)
    wanted = [*(document.get(*path) or ()), *entries]
    # Tables at the end leave all else as it is, but cannot extend an array that is written inline.
    tables = "".join(f"\n[[{'.'.join(map(str, path))}]]\n{tomlkit.dumps(each)}" for each in entries)
    lead = "" if document.text[-1:] in ("", "\n") else newline
    text = document.text + lead + tables.replace("\n", newline)
    after = document.with_text(text if document.text else text.lstrip())
    if after.get(*path) != wanted:
        parsed = table = tomlkit.parse(document.text)
        for key in path[:-1]:
            table = table[key]  # type: ignore[index]
        array = table.setdefault("suppressions", tomlkit.array())
        for entry in entries:
            inline = tomlkit.inline_table()
            inline.update(entry)
            array.append(inline)
        after = document.with_text(parsed.as_string())
    try:
        after.source.encode()
    except UnicodeEncodeError:
        raise NoFixError("its encoding cannot hold the name of a script") from None
    if after.get(*path) != wanted:
        raise NoFixError("suppressions cannot be added to it")
    return after

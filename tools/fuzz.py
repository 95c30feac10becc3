"""Fuzz one of our readers with atheris. Usage: python -m tools.fuzz TARGET [LIBFUZZER-FLAG]..."""

import json
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["lclint"]):
    from lclint.engine.problem import NoFixError
    from lclint.fixes import joining
    from lclint.fixes.draft import Draft
    from lclint.project import json_spans, rc_syntax, yaml_syntax  # noqa: F401 - to instrument them
    from lclint.project.document import Document
    from lclint.project.entry import Span
    from lclint.project.gitignore import IgnoreList
    from lclint.project.lockfiles.indented import parse_indented
    from lclint.project.source import ReadError, Source, decode
    from lclint.project.workspaces import Workspaces
    from lclint.shell.analysis import Analysis
    from lclint.shell.parser import parse


def manifest(name: str, raw: bytes) -> None:
    """Spans agree with the data, and an edit works or is refused."""
    try:
        document = Document(name, decode(raw))
    except ReadError:
        return
    assert document.source.encode() == raw
    if document.problem:
        document.position(document.problem.offset)
        return
    scripts = document.get("scripts")
    for key, value in scripts.items() if isinstance(scripts, dict) else ():
        path = ("scripts", key)
        assert document.span_of_key(path).end <= len(document.text)
        if document.syntax == "json":
            written = document.text[slice(*document.entry(path).key_span)]
            assert json.loads(written) == key
        if isinstance(value, str):
            start, end = document.span_in_string(path, Span(0, len(value)))
            assert start <= end <= len(document.text)
        for edit, arguments in (("rename", ["new"]), ("set", ["a && b"]), ("remove", [])):
            try:
                getattr(Draft(), edit)(document, path, *arguments)
            except NoFixError:
                continue


def settings(raw: bytes) -> None:
    text = raw.decode("utf-8", "replace")
    for name in (".npmrc", ".yarnrc", "bunfig.toml"):
        document = Document(name, Source(text))
        assert all(entry.value_span.end <= len(text) for entry in document.entries(()))
    try:
        parse_indented(text)
    except ReadError as error:
        assert error.offset <= len(text)
    IgnoreList(text.splitlines()).verdict("packages/a/package.json")
    Workspaces(text.splitlines()).claims("packages/a")


def script(raw: bytes) -> None:
    text = raw.decode("utf-8", "replace")
    parsed = parse(text)
    assert all(
        0 <= word.span.start <= word.span.end <= len(text)
        for c in parsed.commands
        for word in c.words
    )
    for berry in (False, True):
        list(Analysis(parsed, berry=berry).all_actions())
    assert all(part.start <= part.end for part in joining.split(text))
    joining.join(text, text)


TARGETS = {
    "json": (
        lambda raw: manifest("package.json", raw),
        ['{"a": [1], "scripts": {"b\\u0061": "x\\n y", "c": "d"}}'],
    ),
    "json5": (
        lambda raw: manifest("package.json5", raw),
        ["{/* a */ scripts: {b: 'x\\\n y', // c\n'c': \"d\",},}"],
    ),
    "yaml": (
        lambda raw: manifest("package.yaml", raw),
        ["a: &a x\nscripts:\n  b: *a # c\n  'c': |\n    d\n  e: {f: [1]}\n"],
    ),
    "settings": (settings, ['a[]="b" ; c\n[d]\n"e" f\n  g: \'h\'\n!packages/{a,b}/**\n']),
    "script": (
        script,
        [
            "A=1 npx cross-env B=$C sh -c 'yarn workspaces foreach -At run x' > y; (run-s a:*)",
            "concurrently npm:a*(!b) 'pnpm -F x exec y' || lerna exec -- nx run a:b | node --run c",
            'if [ -n "${A:-b}" ]; then turbo run a#b; fi; bun pm pack; echo $(npm x -w a b) <<E\nE',
        ],
    ),
}

if __name__ == "__main__":
    if sys.argv[1:2] not in ([name] for name in TARGETS):
        sys.exit(f"{__doc__}\nTargets: {', '.join(TARGETS)}")
    target, seeds = TARGETS[sys.argv[1]]
    corpus = tempfile.mkdtemp(prefix="lclint-fuzz-")
    for index, seed in enumerate(seeds):
        Path(corpus, str(index)).write_text(seed)
    flags = ["-max_total_time=180", "-max_len=400", "-timeout=5", f"-artifact_prefix={corpus}/"]
    atheris.Setup([sys.argv[0], corpus, *flags, *sys.argv[2:]], target)
    atheris.Fuzz()

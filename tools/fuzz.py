"""Fuzz one of our readers with atheris. Usage: python -m tools.fuzz TARGET [LIBFUZZER-FLAG]..."""

import json
import os
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["lclint"]):
    from lclint.engine.problem import NoFixError
    from lclint.fixes import joining
    from lclint.fixes.draft import Draft
    from lclint.pipelines.repository import Pipelines
    from lclint.project import json_spans, rc_syntax, yaml_syntax  # noqa: F401 - to instrument them
    from lclint.project.document import Document
    from lclint.project.entry import Span
    from lclint.project.files import Files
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


def pipeline(raw: bytes, *names: str) -> None:
    """A file gives pipelines or a problem, and each place that they give is inside a file."""
    source = Source(raw.decode("utf-8", "replace"))
    files, top = Files(), os.path.abspath("/lclint-fuzz")
    paths = [os.path.join(top, name) for name in names]
    for path in paths:
        files.put(Document(path, source))
    for each in (found for path in paths for found in Pipelines(files, top).read(path)):
        for run in each.runs:
            spans = [word.span for command in parse(run.command).commands for word in command.words]
            for place in (each.place, *map(run.place_of, spans)):
                assert 0 <= place.span().start <= place.span().end <= len(source.text)


WORKFLOW = """\
env: {A: &a b}
jobs:
  a:
    strategy: {matrix: {os: [windows, 1.10], include: [{os: x, y: {z: 1}}], exclude: [{os: x}]}}
    runs-on: ${{ matrix.os }}
    steps: &s
      - {uses: actions/checkout@v4, with: {path: x}}
      - {uses: ./x, if: "matrix.os == 'x' && !env.A", with: {i: *a}}
      - {uses: changesets/action@v1, with: {publish: "npm run \\"a\\"", cwd: x}}
      - run: |
          npm run '${{ inputs.i }}'
  b: {needs: a, uses: ./.github/workflows/a.yml}
runs: {using: composite, steps: *s}
"""
GITLAB = """\
include: [{local: b.yml}, {remote: x}]
default: {before_script: [npm ci], image: "node:$V", cache: {paths: [a]}}
.a: &a {script: [[cd $D]], variables: {D: {value: x}}, artifacts: {paths: [b]}}
b: {<<: *a, extends: [.a], stage: build, parallel: {matrix: [{V: [1, 2]}]}}
c: {needs: [{job: b}], inherit: {default: [image]}, script: [!reference [.a, script]]}
"""
DOCKERFILE = """\
ARG V=22
FROM node:${V} AS a
WORKDIR /app
ENV A=b C="d e"
COPY --chown=1 ["package*.json", "./"]
RUN --mount=type=bind,source=a,target=b npm ci && \\
  # c
  npm run x
RUN <<EOT
npm test
EOT
FROM a
COPY --from=a /app .
CMD ["npm", "start"]
"""
COMMAND_FILES = ("Makefile", "justfile", "Procfile", "Jenkinsfile", "a.sh", ".travis.yml")

TARGETS = {
    "github": (lambda raw: pipeline(raw, ".github/workflows/a.yml", "action.yml"), [WORKFLOW]),
    "gitlab": (lambda raw: pipeline(raw, ".gitlab-ci.yml", "b.yml"), [GITLAB]),
    "dockerfile": (lambda raw: pipeline(raw, "Dockerfile"), [DOCKERFILE]),
    "commands": (
        lambda raw: pipeline(raw, *COMMAND_FILES),
        ["N = npm\na:\n\t@$(N) run $$b \\\n c\n", "script: ['npm t {{a}}', {task: Npm@1}]\n"],
    ),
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
    flags = ["-max_total_time=180", "-max_len=800", "-timeout=5", f"-artifact_prefix={corpus}/"]
    atheris.Setup([sys.argv[0], corpus, *flags, *sys.argv[2:]], target)
    atheris.Fuzz()

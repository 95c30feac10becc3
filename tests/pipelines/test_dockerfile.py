"""Reading Dockerfiles."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lclint.pipelines.docker.syntax import expand
from lclint.pipelines.model import CopyStep, OpaqueStep
from lclint.pipelines.repository import pipelines_at
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.files import Files
from lclint.project.source import Source
from tests.support import findings, in_process, lay, manifest

SAMPLE = """# syntax=docker/dockerfile:1
ARG VERSION=22
from node:${VERSION}-alpine AS Base
ENV HOME_DIR="/srv/app" \\
  # é, between the lines
  MODE=production
WORKDIR $HOME_DIR
FROM base
COPY --chown=node ["package.json", "a b", "./"]
RUN --mount=type=cache,target=/root/.npm \\
  npm ci \\
  --omit=dev
RUN <<END
cd web
npm ci
END
ENTRYPOINT ["npm"]
CMD ["start"]
"""


def read(folder, content):
    files = Files()
    pipelines = pipelines_at(files, str(lay(folder, {"Dockerfile": content})))
    path = str(folder / "Dockerfile")
    return pipelines.read(path), pipelines.problem(path)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_sample_reads_alike_however_it_is_saved(encoding, ending, tmp_path):
    (base, last), _ = read(tmp_path, SAMPLE.replace("\n", ending).encode(encoding))
    assert (base.name, last.name, last.parent) == ("base", "1", base)
    assert [(each.tool, each.version) for each in last.setups] == [("node", "22")]
    copy, install, script, start = last.steps
    assert (copy.sources, copy.destination) == (("package.json", "a b"), "/srv/app/")
    assert install.command.split() == ["npm", "ci", "--omit=dev"]
    assert (install.directory, install.environment["MODE"]) == ("/srv/app", "production")
    assert script.command == "cd web\nnpm ci\n"
    assert start.command.split() == ['"npm"', '"start"']
    assert last.document.position(install.written_at(Span(0, 6)).span().start) == (11, 3)
    assert install.written_at(Span(0, len(install.command))) is None


@pytest.mark.parametrize(
    ("word", "value"),
    [
        ('"$A b"', "1 b"),
        ("'$A'", "$A"),
        (r"\$A", "$A"),
        ("${B:-x$A}", "x1"),
        ("${A:+y}${B:+z}", "y"),
        ("${EMPTY-x}${EMPTY:-y}", "y"),
        ("$B", None),
        ("${GIVEN:-x}", None),
        ("${A%.*}", None),
    ],
)
def test_variables(word, value):
    assert expand(word, {"A": "1", "EMPTY": "", "GIVEN": None}) == value


def test_what_cannot_be_read_is_opaque(tmp_path):
    text = "FROM node\nRUN <<E\n#!/usr/bin/env python\nE\n"
    text += 'SHELL ["cmd", "/C"]\nRUN npm ci\nADD a.tgz .\n'
    (stage,), _ = read(tmp_path, text)
    assert [type(each) for each in stage.steps] == [OpaqueStep, OpaqueStep, CopyStep]
    assert stage.steps[-1].sources is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [("FROM node\n" * 101, "100 stages"), ("FROM node\n" + "# comment\n" * 30_000, "256 KiB")],
    ids=["stages", "size"],
)
def test_file_above_a_limit_hides_no_other_finding(text, cause, tmp_path):
    stages, problem = read(tmp_path, text)
    assert not stages
    assert cause in problem.cause
    lay(tmp_path, {"package.json": manifest({"prepublish": "tsc"})})
    assert "LC101" in [each["code"] for each in findings(tmp_path)]


def test_stages_and_variables_cannot_blow_up(tmp_path):
    copies = "".join(f"FROM node\nCOPY --from={i} /a /\nCOPY --from={i} / /\n" for i in range(98))
    text = "FROM node\nCOPY . /\nENV A=aa\n" + "ENV A=$A$A\n" * 60
    files = {"package.json": manifest({"prepare": "node x.js"}), "x.js": ""}
    lay(tmp_path, files | {"Dockerfile": f"{text}{copies}RUN npm ci\n"})
    assert findings(tmp_path, "--select", "LC402") == []


PIECES = st.sampled_from(
    [
        *SAMPLE.splitlines(keepends=True),
        *SAMPLE.split(),
        *"\n \\\"'[]{}$*=\0`",
        "--from=0",
        "<<",
        "..",
    ]
)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.lists(PIECES, max_size=30))
def test_no_text_gives_a_traceback(tmp_path_factory, pieces):
    files = {"package.json": manifest({"prepare": "node x.js"}), "x.js": ""}
    folder = lay(
        tmp_path_factory.mktemp("fuzz"), files | {"Dockerfile": "FROM node\n" + "".join(pieces)}
    )
    ran = in_process(folder, "--select", "LC402")
    assert ran.status in (0, 1), ran.err


def test_a_dockerfile_is_read_again_when_only_its_ignore_list_changes(tmp_path):
    image = "FROM node:24\nCOPY . .\n"
    lay(tmp_path, {"package.json": {}, "Dockerfile": image, ".dockerignore": "a.js\n"})
    files = Files()
    pipelines, listing = pipelines_at(files, str(tmp_path)), str(tmp_path / ".dockerignore")

    def ignored():
        (stage,) = pipelines.read(str(tmp_path / "Dockerfile"))
        return [name for name in ("a.js", "b.js") if stage.ignored.ignores(name, is_folder=False)]

    assert ignored() == ["a.js"]
    with files.trying([Document(listing, Source("b.js\n"), syntax="text")]):
        assert ignored() == ["b.js"]
    assert ignored() == ["a.js"]

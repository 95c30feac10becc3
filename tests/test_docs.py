"""The docs' commands and examples, run."""

import dataclasses
import json
import re
import shlex
import shutil
import tomllib

import jsonschema
import pytest
from ruamel.yaml import YAML

import lclint
from lclint.cli.main import main
from lclint.config.rule_set import RuleSet
from tests.conformance.recordings_index import recorded
from tests.support import CHECKOUT, in_process, lay, manifest
from tools.generate_docs import DOCS, pages

WRITTEN = [CHECKOUT / "README.md", CHECKOUT / "CONTRIBUTING.md", *sorted(DOCS.glob("*.md"))]


def text_of(path):
    return path.read_text(encoding="utf-8")


def blocks(language, paths=WRITTEN):
    return [
        pytest.param(block, id=f"{path.name}-{index}")
        for path in paths
        for index, block in enumerate(re.findall(rf"(?ms)^```{language}\n(.*?)^```", text_of(path)))
    ]


@pytest.fixture
def example(tmp_path):
    return shutil.copytree(CHECKOUT / "examples/monorepo", tmp_path / "monorepo")


@pytest.mark.parametrize("block", blocks("console"))
def test_a_command_prints_what_is_shown(block, example):
    for shown in re.split(r"(?m)^\$ lclint", block)[1:]:
        arguments, _, output = shown.partition("\n")
        assert in_process(example, *shlex.split(arguments)).out.strip() == output.strip()


@pytest.mark.parametrize("block", blocks("toml"))
def test_a_configuration_loads_and_meets_the_schema(block, example):
    jsonschema.validate(tomllib.loads(block), json.loads(text_of(DOCS / "lclint.schema.json")))
    ran = in_process(lay(example, {"lclint.toml": block}))
    assert (ran.status, ran.err) == (1, "")


@pytest.mark.parametrize("block", blocks("yaml") + blocks("json"))
def test_a_snippet_parses_and_its_commands_run(block, example):
    assert isinstance(YAML(typ="safe").load(block), dict)
    for arguments in re.findall(r'lclint (--[^"\n]*)', block):
        assert in_process(example, *arguments.split()).status in (0, 1)


@pytest.mark.parametrize("block", blocks("python", [DOCS / "python-api.md"]))
def test_the_api_example(block, example, monkeypatch, capsys):
    monkeypatch.chdir(example)
    exec(block, {})
    assert '+    "prepack": "npm run compile",' in capsys.readouterr().out


@pytest.mark.parametrize("block", blocks("python", [CHECKOUT / "CONTRIBUTING.md"]))
def test_the_rule_in_contributing_works(block, tmp_path, monkeypatch):
    names = {}
    exec(block, names)
    monkeypatch.setattr("lclint.api.all_rules", lambda: RuleSet([names["check"]]))
    definition = names["check"].definition
    for example, count in ((definition.bad[0], 1), (definition.good[0], 0)):
        assert (
            len(lclint.check(lay(tmp_path, {"package.json": manifest(example.scripts)}))) == count
        )


def test_generated_pages_are_fresh():
    stored = {f"rules/{path.name}" for path in (DOCS / "rules").iterdir()}
    assert stored <= set(pages())
    stale = [name for name, text in pages().items() if text_of(DOCS / name) != text]
    assert not stale, "run `python -m tools.generate_docs`"


@pytest.mark.parametrize("path", [*WRITTEN, *sorted(DOCS.glob("rules/*.md"))], ids=lambda p: p.name)
def test_links_lead_somewhere(path):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text_of(path)):
        target = path.parent / file if file else path
        assert target.is_file()
        headings = re.findall(r"(?m)^#+ (.*)", text_of(target)) if anchor else []
        assert not anchor or anchor in [each.lower().replace(" ", "-") for each in headings]


def test_every_flag_and_public_field_is_documented(capsys):
    everything = "".join(map(text_of, WRITTEN))
    for command in ("check", "explain", "migrate"):
        with pytest.raises(SystemExit):
            main([command, "--help"])
    flags = set(re.findall(r"--[a-z][a-z-]+[a-z]", capsys.readouterr().out)) - {"--help"}
    assert {flag for flag in flags if flag not in everything} == set()
    for kind in filter(
        dataclasses.is_dataclass, (getattr(lclint, name) for name in lclint.__all__)
    ):
        (row,) = re.findall(rf"(?m)^\| `{kind.__name__}` \|(.*)", text_of(DOCS / "python-api.md"))
        assert all(f"`{field.name}`" in row for field in dataclasses.fields(kind))


def test_the_number_of_recordings_is_current():
    count = f"all {len(list(recorded())):,} "
    assert count in text_of(DOCS / "evidence.md")
    assert count in text_of(CHECKOUT / "README.md")


def test_ci_runs_the_readmes_test_command():
    (command,) = [
        line for line in text_of(CHECKOUT / "README.md").splitlines() if "bin/pytest" in line
    ]
    assert command in text_of(CHECKOUT / ".ci/run")

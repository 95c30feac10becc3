"""YAML reads the same without the C parser, which some platforms lack."""

import tomllib

import pytest
from packaging.requirements import Requirement

from lclint.project import yaml_syntax
from lclint.project.yaml_syntax import parse_yaml, yaml_entries
from tests.support import CHECKOUT, in_process, installed, lay, manifest


@pytest.mark.parametrize(
    "text",
    [
        "",
        "a: 1\r\nb:\r\n  - 'é 📦'\r\n  - x # note\r\nc: ~\r\n",
        "base: &b {x: 1}\nown:\n  <<: *b\n  y: !reference [a, b]\n",
        'run: |\n  a\n  b\n\nmore: >-\n  c\n  d\nlast: "e\\tf"\n',
        "a: # none\n\nb:\n  c :\nd: {e: , f}\ng:\n  -\n  - h:\ni:",
        "spec: {}\n---\njob: {script: [a]}\n",
        (CHECKOUT / ".github/workflows/release.yml").read_text(encoding="utf-8"),
    ],
    ids=lambda text: ascii(text[:12]),
)
def test_both_parsers_give_the_same_data_and_places(text, monkeypatch):
    expected = parse_yaml(text), yaml_entries(text)
    monkeypatch.setattr(yaml_syntax, "CParser", None)
    assert (parse_yaml(text), yaml_entries(text)) == expected


def test_the_command_runs_where_the_c_parser_cannot_be_imported(tmp_path):
    files = {"package.json": manifest({"prepack": "tsc"})}
    project = lay(tmp_path / "project", files | {"pnpm-workspace.yaml": "ignoreScripts: true\n"})
    lay(tmp_path / "shadow", {"_ruamel_yaml.py": "raise ImportError"})
    ran = installed(project, env={"PYTHONPATH": str(tmp_path / "shadow")})
    assert ("[LC104]" in ran.out, ran) == (True, in_process(project))


@pytest.mark.parametrize(
    ("system", "machine", "is_required"),
    [("win32", "ARM64", False), ("win32", "AMD64", True), ("darwin", "arm64", True)],
)
def test_it_is_required_only_where_it_has_a_wheel(system, machine, is_required):
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (wanted,) = [r for r in map(Requirement, project["dependencies"]) if r.name.endswith(".clib")]
    environment = {"sys_platform": system, "platform_machine": machine}
    assert wanted.marker.evaluate(environment) == is_required

"""The search for releases passes over much, and still finds each one, however it is reached."""

import pytest

from lclint.rules.shared.releasing import workflow
from tests.support import in_process, lay, manifest, monorepo

HOOK = {"prepack": "tsc"}
WORKFLOW = ".github/workflows/release.yml"


def said(folder):
    return " ".join(in_process(folder, "explain", "publish").out.split())


def package(scripts=HOOK, **fields):
    return manifest(scripts, "lib") | fields


def test_through_shell_scripts_that_hold_only_chores_besides(tmp_path):
    scripts = {"one.sh": "echo start\nbash two.sh\n", "two.sh": "git status\nnpm publish\n"}
    lay(tmp_path, {"package.json": package()} | scripts | workflow("echo go", "bash one.sh"))
    assert WORKFLOW in said(tmp_path)


@pytest.mark.parametrize("command", ["verdaccio &", "bash registry.sh"])
def test_a_job_that_starts_a_registry_releases_nothing(command, tmp_path):
    files = {"package.json": package(), "registry.sh": "verdaccio &\n"}
    lay(tmp_path, files | workflow(command, "npm publish"))
    assert WORKFLOW not in said(tmp_path)


def test_through_a_dependency_of_wireit(tmp_path):
    own = package(HOOK | {"release": "wireit"}, wireit={"release": {"command": "npm publish"}})
    files = monorepo({"lib": own}) | workflow("npm run all")
    files["package.json"] |= {
        "scripts": {"all": "wireit"},
        "wireit": {"all": {"dependencies": ["./packages/lib:release"]}},
    }
    assert WORKFLOW in said(lay(tmp_path, files))


@pytest.mark.parametrize(
    ("command", "settings"), [("npm publish", ""), ("yarn npm publish", 'manager = "yarn@4"')]
)
def test_a_project_below_the_top_has_the_job_that_enters_it(command, settings, tmp_path):
    files = {"package.json": {"private": True}, "lib/package.json": package(), ".git/HEAD": ""}
    lay(tmp_path, files | {"lib/lclint.toml": settings} | workflow(f"cd lib && {command}"))
    assert WORKFLOW in said(tmp_path / "lib")

import pytest

from lclint.engine.problem import NoFixError
from lclint.facts.project_facts import Facts
from lclint.fixes.draft import Draft
from lclint.fixes.scripts import repoint_pipelines
from lclint.project.files import Files
from lclint.project.project import Projects
from tests.support import lay, manifest, monorepo

WORKFLOW = ".github/workflows/a.yml"


def renamed(folder, name, text, new="new"):
    """The file after `old` of the workspace `a` is renamed; `b` keeps its own."""
    members = {each: manifest({"old": "x"}, each) for each in "ab"}
    lay(folder, monorepo(members) | {name: text})
    projects = Projects(Files())
    facts = Facts(projects, projects.of(str(folder)))
    draft = Draft()
    repoint_pipelines(draft, facts, facts.project.named("a"), {"old": new})
    changes = draft.changes()
    return changes[0][1].text if changes else text


def job(run):
    return f"jobs:\n  a:\n    steps:\n      - run: {run}\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (WORKFLOW, job("npm run NAME -w a -- ${{ inputs.old }} # old")),
        (WORKFLOW, job("|\r\n          cd packages/a\r\n          yarn 'NAME'; yarn older")),
        (WORKFLOW, job("yarn NAME\n        working-directory: packages/a")),
        (WORKFLOW, job("npm run old -w b && pnpm -F a NAME")),
        (
            ".gitlab-ci.yml",
            ".t: {script: [cd packages/a, npm run NAME]}\na: {extends: .t}\nb: {extends: .t}",
        ),
        ("packages/a/Makefile", "old:\n\t@npm run NAME\n"),
    ],
)
def test_only_the_calls_to_that_script_change(name, text, tmp_path):
    assert renamed(tmp_path, name, text.replace("NAME", "old")) == text.replace("NAME", "new")


def test_a_name_that_the_manager_has_too_gets_run(tmp_path):
    after = renamed(tmp_path, WORKFLOW, job("pnpm -F a old"), "pack")
    assert after == job("pnpm -F a run pack")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (WORKFLOW, job("npm run old --workspaces")),
        (WORKFLOW, job("cd $DIR && npm run old")),
        (WORKFLOW, job("npm run ${{ env.S }} -w a\n        env: {S: old}")),
        (WORKFLOW, job("cd packages/a && npx run-s ol*")),
        ("Dockerfile", "FROM node:22\nRUN npm run old\n"),
    ],
)
def test_a_call_that_cannot_be_rewritten_refuses_the_fix(name, text, tmp_path):
    with pytest.raises(NoFixError, match=r"a\.yml:4|Dockerfile:2"):
        renamed(tmp_path, name, text)

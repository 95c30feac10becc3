"""Which folders are workspaces, held against what the real managers installed."""

import json

import pytest

from lclint.project.files import Files
from lclint.project.paths import relative
from lclint.project.project import Projects
from tests.conformance import membership
from tests.support import lay

RECORDED = [
    row for row in json.loads(membership.RECORDING.read_text()) if row["members"] is not None
]


def project_in(folder, files):
    return Projects(Files()).of(str(lay(folder, files)))


def folders(project, packages):
    return sorted(relative(project.directory, each.directory) for each in packages)


@pytest.mark.parametrize("row", RECORDED, ids=lambda row: f"{row['pm']} {row['declared']}")
def test_members_are_those_that_the_manager_installs(row, tmp_path):
    project = project_in(tmp_path, membership.project(row["pm"], row["declared"]))
    linked = [each for each in project.members() if project.is_linked(each.directory)]
    assert folders(project, linked) == sorted(row["members"])
    claimed = [each for each in membership.FOLDERS if project.is_linked(str(tmp_path / each))]
    assert claimed == row["members"]


@pytest.mark.parametrize(
    ("lockfile", "expected"),
    [("yarn.lock", ["libs/a"]), ("pnpm-lock.yaml", ["apps/b"]), ("package-lock.json", ["apps/b"])],
)
def test_without_a_pin_the_lockfile_chooses_between_two_lists(lockfile, expected, tmp_path):
    files = {
        "package.json": {"workspaces": ["libs/*"]},
        "pnpm-workspace.yaml": "packages: [apps/*]",
    }
    members = {"libs/a/package.json": {}, "apps/b/package.json": {}}
    project = project_in(tmp_path, files | members | {lockfile: ""})
    assert folders(project, project.members()) == expected


def test_lerna_and_the_manager_each_go_by_their_own_list(tmp_path):
    files = {f"{each}/package.json": {} for each in ("libs/a", "apps/b", "tools/c")}
    files["package.json"] = {"workspaces": ["libs/*", "apps/*"]}
    project = project_in(tmp_path, files | {"lerna.json": {"packages": [".", "libs/*", "tools/*"]}})
    assert folders(project, project.members_for("lerna")) == [".", "libs/a", "tools/c"]
    assert folders(project, project.members_for("npm")) == ["apps/b", "libs/a"]
    assert folders(project, project.members_for("changeset")) == ["apps/b", "libs/a"]


def test_a_root_that_lists_itself_is_released_with_the_others(tmp_path):
    files = {"package.json": {}, "pnpm-workspace.yaml": "packages: [., demo]"}
    project = project_in(tmp_path, files | {"demo/package.json": {}})
    assert project.lists_root
    assert folders(project, project.members_for("changeset")) == [".", "demo"]
    assert folders(project, project.members_for("pnpm")) == ["demo"]

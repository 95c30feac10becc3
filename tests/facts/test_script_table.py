"""The table of install scripts, how it is made, and what is known of unbuilt packages."""

import json
import subprocess
import tomllib

import pytest

from lclint.data import table
from lclint.facts.dependencies.known import needs_its_script, when_unbuilt
from lclint.project.lockfiles.graph import Locked
from lclint.project.lockfiles.script_table import ScriptTable, script_table, version_key
from tools.lockfile_history import NPM, PNPM, lockfiles_over_time
from tools.script_table import SOURCES, Votes, accuracy, as_toml

TABLE = ScriptTable({"a": "!1.0.0 2.0.0 2.4.0 !2.8.0 !3.0.0 4.1.0 5.0.0-rc.1"}, frozenset())


@pytest.mark.parametrize(
    ("version", "answer"),
    [
        ("2.4.0", "shown"),
        ("5.0.0-rc.1", "shown"),
        ("2.2.0", "likely"),
        ("4.0.0", "likely"),
        ("9.0.0", "likely"),
        ("2.8.0", "none"),
        ("2.9.0", "none"),
        ("1.5.0", "none"),
        ("2.6.0", "unknown"),
        ("0.1.0", "unknown"),
        ("github:a/b", "unknown"),
    ],
)
def test_a_version_goes_by_its_neighbours(version, answer):
    assert TABLE.has_script("a", version) == answer


@pytest.mark.parametrize(
    ("wanted", "version"),
    [("^2.0.0", "2.8.0"), ("~2.4", "2.4.0"), ("2.0.0", "2.0.0"), ("^7.1.0", "7.1.0"), ("", "")],
)
def test_a_range_comes_to_the_newest_known_version(wanted, version):
    assert TABLE.newest_for("a", wanted) == version


def test_the_shipped_rows_are_in_order():
    for row in script_table().packages.values():
        keys = [version_key(each.lstrip("!")) for each in row.split()]
        assert keys == sorted(keys)


def test_no_repository_both_made_the_table_and_measured_it():
    rows = [line.split("\t") for line in SOURCES.read_text(encoding="utf-8").splitlines()]
    made, measured = ({n for use, n, _ in rows if use == own} for own in ("make", "measure"))
    assert len(measured) >= 40
    assert made.isdisjoint(measured)


def test_repositories_outvote_a_lost_mark_and_pnpm_adds_no_name():
    votes = Votes()
    for mark in (True, True, False):
        votes.add([(NPM, [Locked("a", "1.0.0", mark)])])
    votes.add([(PNPM, [Locked("a", "1.1.0", True), Locked("chalk", "2.4.2", True)])])
    votes.add([(NPM, [Locked("a", f"2.{minor}.0", False) for minor in range(4)])])
    written = tomllib.loads(as_toml(votes.table(), votes.repositories))
    assert written["packages"] == {"a": "1.0.0 1.1.0 !2.0.0 !2.3.0"}


def test_accuracy_counts_misses_and_false_answers():
    packages = [Locked("a", "2.0.0", True), Locked("b", "1.0.0", True), Locked("a", "2.4.0", False)]
    assert accuracy(TABLE, packages) == {
        (True, "shown"): 1,
        (True, "unknown"): 1,
        (False, "shown"): 1,
    }


def test_a_clone_is_read_without_its_fixtures(tmp_path):
    for folder, name in ((tmp_path, "real"), (tmp_path / "fixtures", "made-up")):
        entry = {"version": "1.0.0", "hasInstallScript": True}
        folder.mkdir(exist_ok=True)
        (folder / NPM).write_text(json.dumps({"packages": {f"node_modules/{name}": entry}}))
    git = ["git", "-C", str(tmp_path), "-c", "user.name=t", "-c", "user.email=t@example.com"]
    for command in (["init"], ["add", "."], ["commit", "-m", "Start"]):
        subprocess.run([*git, *command], check=True, capture_output=True)
    found = [str(each) for _, packages in lockfiles_over_time(tmp_path) for each in packages]
    assert found == ["real@1.0.0"]


def test_the_fifty_most_common_packages_were_tried():
    scripts = script_table()
    everywhere = [name for name in scripts.packages if name not in scripts.for_some_machines]
    assert set(everywhere[:50]) <= table("unbuilt").keys()


@pytest.mark.parametrize(
    ("name", "version", "needs"),
    [
        ("node-pty", "1.1.0", True),
        ("isolated-vm", "6.0.2", True),
        ("cpu-features", "0.0.10", True),
        ("sharp", "0.30.0", True),
        ("sharp", "0.33.5", False),
        ("bcrypt", "6.0.0", False),
        ("puppeteer", "25.2.1", False),  # an image may bring a browser of its own
    ],
)
def test_which_addons_need_their_script(name, version, needs):
    assert needs_its_script(name, version) == needs


def test_a_failure_says_nothing_of_a_later_series():
    assert when_unbuilt("sqlite3", "6.9.0").outcome == "fails"
    assert when_unbuilt("sqlite3", "99.0.0") is None
    assert when_unbuilt("esbuild", "99.0.0").outcome == "works"

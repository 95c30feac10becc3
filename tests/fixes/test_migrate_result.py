"""A migration checks its result, and knows how the new manager installs."""

import pytest

from tests.fixes.test_migrate_switch import WORKFLOW, switch, workflow
from tests.support import in_process, lay, manifest

YARN, CHECKOUT = "yarn@1.22.22", "uses: actions/checkout@v4"
LOCK = {"yarn.lock": "# yarn lockfile v1\n"}


def job(*steps):
    return LOCK | {WORKFLOW: workflow(CHECKOUT, *steps)}


def test_a_new_finding_is_listed_and_an_old_one_is_not(tmp_path):
    cached = "{uses: actions/setup-node@v4, with: {cache: npm}}"
    files = job(cached, "run: npm test")
    assert "ci.yml:7: LC401" in switch(tmp_path / "a", files, YARN, "pnpm@11").out
    assert "LC401" not in switch(tmp_path / "b", job("run: bun x.js"), YARN, "pnpm@11").out


@pytest.mark.parametrize(
    ("script", "is_unfrozen"),
    [("lerna version && yarn", True), ("yarn && lerna version", False), ("tsc && yarn", False)],
)
def test_only_an_install_after_a_bump_may_change_the_lockfile(tmp_path, script, is_unfrozen):
    switch(tmp_path, LOCK, YARN, "pnpm@11", {"bump": script})
    assert ("--no-frozen-lockfile" in (tmp_path / "package.json").read_text()) == is_unfrozen


@pytest.mark.parametrize(("path", "key"), [("~/.cache/yarn", "yarn.lock"), ("dist", "pnpm-lock")])
def test_a_cache_is_changed_whole_or_not_at_all(tmp_path, path, key):
    inputs = f"\n          path: {path}\n          key: ${{{{ hashFiles('yarn.lock') }}}}"
    switch(tmp_path, job(f"uses: actions/cache@v4\n        with:{inputs}"), YARN, "pnpm@11")
    assert key in (tmp_path / WORKFLOW).read_text()


def test_a_repository_that_pins_its_actions_is_told_to_pin_the_new_one(tmp_path):
    pinned = job(f"uses: actions/setup-node@{'a' * 40}", "run: yarn")
    assert "pin pnpm/action-setup" in switch(tmp_path / "a", pinned, YARN, "pnpm@11").out
    assert "pin pnpm/" not in switch(tmp_path / "b", job("run: yarn"), YARN, "pnpm@11").out


def test_an_action_that_goes_by_the_lockfile_gets_the_manager_first(tmp_path):
    switch(tmp_path, job("uses: preactjs/compressed-size-action@v2"), YARN, "pnpm@11")
    text = (tmp_path / WORKFLOW).read_text()
    assert text.index("pnpm/action-setup") < text.index("preactjs")


def test_an_unknown_version_is_written_only_if_it_is_exact(tmp_path):
    folder = lay(tmp_path, {"package.json": manifest({}, packageManager=YARN)})
    assert "exact version" in in_process(folder, "migrate", "--switch", "--to", "pnpm@6").err
    in_process(folder, "migrate", "--switch", "--to", "pnpm@6.35.1")
    assert '"pnpm@6.35.1"' in (folder / "package.json").read_text()

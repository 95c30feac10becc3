"""Where a plain switch would break a job or a tool, the report lists the work."""

from tests.rules.test_absent_programs import job, node
from tests.support import in_process, lay

YARN = {"name": "app", "private": True, "packageManager": "yarn@1.22.22"}
LOCK = '# yarn lockfile v1\n\nkit@^1:\n  version "1.0.0"\n\nplaywright@^1:\n  version "1.0.0"\n'


def switch(folder, target, files):
    lay(folder, {"package.json": YARN} | files)
    ran = in_process(folder, "migrate", "--to", target, "--switch")
    assert ran.status == 1
    return ran.out


def test_corepack_is_not_set_up_for_a_node_that_cannot_start_it(tmp_path):
    files = job(node("node-version: 14"), "run: yarn install")
    assert "set up Yarn 3 in the job" in switch(tmp_path, "yarn@3", files)
    assert "corepack" not in (tmp_path / ".github/workflows/ci.yml").read_text()


def test_a_step_that_starts_the_binary_of_an_indirect_dependency(tmp_path):
    files = job("run: yarn install", "run: yarn playwright install") | {"yarn.lock": LOCK}
    files["package.json"] = YARN | {"devDependencies": {"kit": "^1"}}
    assert "add playwright to the devDependencies" in switch(tmp_path, "pnpm@10", files)


def test_lerna_keeps_its_client_until_pnpm_knows_the_packages(tmp_path):
    lerna = {"npmClient": "yarn", "packages": ["packages/*"]}
    files = {"lerna.json": lerna, "packages/a/package.json": {"name": "a"}}
    assert "lerna needs its packages" in switch(tmp_path, "pnpm@10", files)
    assert '"yarn"' in (tmp_path / "lerna.json").read_text()

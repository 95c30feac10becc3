"""A fix that takes a script's name away, or changes what a pipeline runs."""

import pytest

from lclint.rules.shared.releasing import workflow
from tests.support import findings, in_process, lay, manifest, monorepo, scripts_of

PAIR = {"pretest": "node seed.js", "test": "mocha"}


def remote(name):
    return {".github/workflows/ci.yml": f"jobs:\n  a:\n    uses: o/r/.github/workflows/{name}@v1\n"}


def verdicts(folder, code="LC301"):
    found = (each for each in findings(folder) if each["code"] == code)
    return [each["fix"]["safety"] if each["fix"] else each["no_fix_because"] for each in found]


@pytest.mark.parametrize(
    ("files", "verdict"),
    [
        ({"docs/setup.md": "Then run `npm run pretest`."}, "unsafe"),
        ({"README.md": "Type yarn pretest."}, "unsafe"),
        ({"README.md": "pnpm --filter lib pretest".encode("utf-16")}, "unsafe"),
        ({"tools/go.js": "spawn('npm', ['run', 'pretest'])"}, "unsafe"),
        ({".vscode/tasks.json": '{"preLaunchTask": "npm: pretest"}'}, "unsafe"),
        ({"tools/go.sh": "npx run-s lint pretest"}, "unsafe"),
        (remote("node.yml"), "unsafe"),
        (remote("codeql.yml"), "safe"),
        ({"README.md": "The pretest hook seeds. Use npm run pretest:all."}, "safe"),
        ({"CHANGELOG.md": "- speed up `npm run pretest`"}, "safe"),
        ({"out/log.txt": "npm run pretest", ".gitignore": "out\n"}, "safe"),
        ({"other/package.json": manifest(), "other/README.md": "npm run pretest"}, "safe"),
        ({"other/package.json": manifest({"a": "npm --prefix ../lib run pretest"})}, "unsafe"),
        ({"nx.json": '{"a": ["^pretest"]}'}, "`pretest` is a task of its own in nx.json:1"),
        (
            workflow("npm ci", "npm test --ignore-scripts"),
            "it would change what .github/workflows/release.yml:5 does",
        ),
        (workflow("npm ci", "npm test -- --bail"), "safe"),
    ],
)
def test_who_else_uses_the_name(files, verdict, tmp_path):
    assert verdicts(lay(tmp_path, {"package.json": manifest(PAIR), **files})) == [verdict]


def test_another_field_of_the_manifest_counts(tmp_path):
    own = manifest(PAIR) | {"lint-staged": {"*.js": ["eslint", "npm run pretest"]}}
    assert verdicts(lay(tmp_path, {"package.json": own})) == ["unsafe"]


def test_a_workspaces_readme_is_about_that_workspace(tmp_path):
    files = monorepo({name: manifest(PAIR, name) for name in "ab"})
    lay(tmp_path, files | {"packages/a/README.md": "npm run pretest"})
    assert verdicts(tmp_path) == ["unsafe", "safe"]


def test_a_pipelines_call_is_rewritten_with_the_rename(tmp_path):
    lay(tmp_path, {"package.json": manifest(PAIR), **workflow("npm run pretest")})
    assert verdicts(tmp_path) == ["unsafe"]
    assert "still uses" not in in_process(tmp_path, "--fix", "--unsafe-fixes").out
    assert scripts_of(tmp_path) == {
        "before-test": "node seed.js",
        "test": "npm run before-test && mocha",
    }
    assert "run: npm run before-test\n" in (tmp_path / ".github/workflows/release.yml").read_text()


def test_a_post_hook_may_not_take_a_pipelines_arguments(tmp_path):
    own = manifest({"test": "mocha", "posttest": "eslint ."})
    lay(tmp_path, {"package.json": own, **workflow("npm test -- --bail")})
    assert verdicts(tmp_path) == ["it would change what .github/workflows/release.yml:4 does"]


def test_equal_scripts_get_equal_fixes_whatever_their_tests_build(tmp_path):
    scripts = {"prepublish": "npm test && npm run build", "build": "tsc"}
    members = {
        "core": manifest(scripts | {"test": "jest"}, "core"),
        "ui": manifest(scripts | {"test": "npm run build -w core --prefix ../.. && jest"}, "ui"),
    }
    in_process(lay(tmp_path, monorepo(members)), "--fix")
    for name in members:
        fixed = scripts_of(tmp_path, f"packages/{name}/package.json")
        assert (fixed["prepublishOnly"], fixed["prepack"]) == ("npm test", "npm run build")


def test_a_large_manifest_is_fixed_as_a_small_one_is(tmp_path):
    scripts = {"prelast": "node a.js", "last": "tsc", "fast": "node --run last"}
    for number in range(20):
        scripts |= {f"pretask{number}": "npm run clean", f"task{number}": f"tsc -p {number}"}
    in_process(lay(tmp_path, {"package.json": manifest(scripts | {"clean": "rm a"})}), "--fix")
    fixed = scripts_of(tmp_path)
    assert [name for name in fixed if name.startswith("pre")] == ["prelast"]
    assert fixed["task19"] == "npm run clean && tsc -p 19"

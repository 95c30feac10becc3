"""A usual check loads none of the modules that are slow to import."""

from lclint.rules.shared.releasing import workflow
from tests.support import installed, lay, manifest, monorepo

SLOW = {
    *("dataclasses", "importlib.resources", "inspect", "shutil", "typing_extensions", "urllib"),
    *("json5", "nodesemver", "pathspec", "pydantic", "rich", "shtab", "tomlkit", "wcmatch"),
}


def test_a_check_with_a_workflow_and_a_fix(tmp_path):
    files = monorepo({"a": manifest({"prepublish": "tsc"}, "a")}) | workflow("npm ci")
    files |= {".gitignore": "[Dd]ist/\n", "packages/a/Dist/package.json": "{"}
    ran = installed(lay(tmp_path, files), env={"PYTHONVERBOSE": "1"})
    loaded = {line.split("'")[1] for line in ran.err.splitlines() if line.startswith("import '")}
    assert "1 can be fixed" in ran.out
    assert "lclint.pipelines.github" in loaded
    assert loaded.isdisjoint(SLOW), loaded & SLOW

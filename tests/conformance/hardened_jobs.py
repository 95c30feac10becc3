"""Run publishing jobs under the real managers, before and after LC501's fix.

Usage: python -m tests.conformance.hardened_jobs [PM...]
A fixed job must install, build, test and pack as before, and run no script that it does not need.
"""

import json
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import NamedTuple

from tests.conformance import toolchain
from tests.conformance.isolation import isolate
from tests.conformance.managers import family
from tests.conformance.membership import pm_field
from tests.conformance.sandbox import Sandbox, write

MANAGER_IDS = ("npm@11", "yarn@1", "yarn@4", "pnpm@9")
WORKFLOW = ".github/workflows/release.yml"
_HEAD = """\
on: push
jobs:
  release:
    runs-on: ubuntu-latest
    permissions: {id-token: write}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: {node-version: 24}
      - run: |
"""
_MARK = "require('fs').writeFileSync('built.js', '')"
_PATCH = """\
--- a/node_modules/greeting/index.js
+++ b/node_modules/greeting/index.js
@@ -1 +1 @@
-module.exports = 'unpatched';
+module.exports = 'patched';
"""


class Shape(NamedTuple):
    has_addon: bool
    has_workspace: bool
    is_filtered: bool = False  # pnpm leaves another workspace uninstalled


def _logging(package: str, scripts: dict[str, str]) -> dict[str, str]:
    return {name: f'echo {package} {name} >> "$TRACE" && {text}' for name, text in scripts.items()}


def _offer(sandbox: Sandbox) -> None:
    """Offer an addon that loads only once built, a bystander with a script, and one to patch."""
    for name, version, scripts, main in (
        ("sqlite3", "5.1.7", {"install": f'node -e "{_MARK}"'}, "require('./built.js');\n"),
        ("bystander", "1.0.0", {"postinstall": "true"}, ""),
        ("greeting", "1.0.0", {}, "module.exports = 'unpatched';\n"),
    ):
        manifest = {"name": name, "version": version, "scripts": _logging(name, scripts)}
        sandbox.registry.offer({"package.json": json.dumps(manifest), "index.js": main})


def _project(pm: str, shape: Shape) -> dict[str, str]:
    tool, kind = pm.partition("@")[0], family(pm)
    needs = {"bystander": "1.0.0", "greeting": "1.0.0"}
    needs |= {"sqlite3": "5.1.7"} if shape.has_addon else {}
    scripts = {
        "preinstall": "true",
        "postinstall": "node patch.js",
        "build": "node -p \"require('greeting')\" > built.txt",
        "test": "node test.js",
        "prepack": "cp built.txt packed.txt",
    }
    root = {"name": "app", "version": "1.0.0", "packageManager": pm_field(pm)}
    root |= {"scripts": _logging("app", scripts), "dependencies": needs, "files": ["packed.txt"]}
    files = {
        "greeting.patch": _PATCH,
        # Like patch-package, it replaces the file, which may be a link into a store.
        "patch.js": "const fs = require('fs'), file = require.resolve('greeting');\n"
        "const line = fs.readFileSync('greeting.patch', 'utf8').split('\\n')[4].slice(1);\n"
        "fs.unlinkSync(file); fs.writeFileSync(file, line);\n",
        "test.js": "require('sqlite3');\n" if shape.has_addon else "",
    }
    if shape.has_workspace:
        part = {"name": "part", "version": "1.0.0"}
        part |= {"scripts": _logging("part", {"postinstall": "true"})}
        files["part/package.json"] = json.dumps(part)
        root |= {"private": True} | ({} if kind == "pnpm" else {"workspaces": ["part"]})
        files |= {"pnpm-workspace.yaml": "packages: [part]\n"} if kind == "pnpm" else {}
    if kind == "berry":
        files[".yarnrc.yml"] = "enableScripts: true\nnodeLinker: node-modules\n"
    install = {"npm": "npm ci", "berry": "yarn --immutable"}.get(kind)
    lines = [install or f"{tool} install --frozen-lockfile"]
    if shape.is_filtered:
        other = {"name": "other", "dependencies": {"sqlite3": "5.1.7", "bystander": "1.0.0"}}
        files["other/package.json"] = json.dumps(other)
        files["pnpm-workspace.yaml"] = "packages: [part, other]\n"
        lines[0] += " --filter app --filter part"
    lines += [f"{tool} run build", f"{tool} run test", f"{tool} pack"]
    lines.append("npm publish ./part" if shape.has_workspace else "npm publish")
    files[WORKFLOW] = _HEAD + "".join(f"          {line}\n" for line in lines)
    return files | {"package.json": json.dumps(root)}


def _run_job(sandbox: Sandbox, folder: Path) -> list[str]:
    """Run the job in a clean checkout, and return the scripts that started."""
    sandbox.run(["git", "clean", "-qfdx"], folder)
    script = (folder / WORKFLOW).read_text().removeprefix(_HEAD)
    run = sandbox.traced(["bash", "-ec", script], folder)
    assert run.ok, sandbox.log
    with tarfile.open(next(folder.glob("*.tgz"))) as tarball:
        assert tarball.extractfile("package/packed.txt").read() == b"patched\n"
    return run.steps


def _check(pm: str, shape: Shape) -> str:
    with Sandbox(pm) as sandbox:
        _offer(sandbox)
        sandbox.env["npm_config_side_effects_cache"] = "false"
        folder = sandbox.lay_out("app", _project(pm, shape))
        sandbox.install(folder)
        sandbox.commit(folder)
        before, written = _run_job(sandbox, folder), (folder / WORKFLOW).read_text()
        assert "bystander postinstall" in before, sandbox.log
        sandbox.run(["git", "clean", "-qfdx"], folder)
        fix = [sys.executable, "-m", "lclint", "--select", "LC501", "--fix", "--unsafe-fixes"]
        report = subprocess.run(fix, cwd=folder, capture_output=True, text=True, check=False).stdout
        is_refused = (folder / WORKFLOW).read_text() == written
        assert is_refused == (family(pm) == "berry" and shape.has_addon), report
        if is_refused:
            # The refusal is right only for as long as a rebuild of one package builds them all.
            tried = "--immutable --mode=skip-build && yarn rebuild sqlite3"
            write(folder, {WORKFLOW: written.replace("--immutable", tried)})
            assert "bystander postinstall" in _run_job(sandbox, folder)
            return "no fix, and a rebuild would indeed run every script"
        after = _run_job(sandbox, folder)
        assert sorted(after) == sorted(e for e in before if e != "bystander postinstall"), after
        return "fixed"


def main() -> None:
    toolchain.install()
    isolate()
    for pm in sys.argv[1:] or MANAGER_IDS:
        shapes = [Shape(False, True), Shape(True, False), Shape(True, True)]
        for shape in shapes + ([Shape(True, True, True)] if family(pm) == "pnpm" else []):
            print(pm, shape, _check(pm, shape), flush=True)


if __name__ == "__main__":
    main()

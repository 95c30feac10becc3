"""Record each form of command that `lclint migrate` writes, under the real manager.

The same project is laid out for every manager. Its calls are run as written under the old
manager, and as `migrate` rewrites them under each other one. tests/fixes/test_migrate_forms.py
holds the writer to what is recorded here.
"""

import argparse
import json
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path

from ruamel.yaml import YAML

from tests.conformance import toolchain
from tests.conformance.isolation import isolate
from tests.conformance.managers import MANAGERS, family, tool
from tests.conformance.sandbox import Sandbox, write
from tests.support import in_process, lay, scripts_of

# The old managers of the forms, and the newest release of each family.
RECORDED = ("npm@11", "npm@12", "yarn@1", "yarn@4", "pnpm@10", "pnpm@12", "bun@1")
RECORDINGS = Path(__file__).with_name("call_forms.json")
# A form that begins so is a step of a workflow: in the monorepo, or in a package of its own.
STEP, ALONE = "step: ", "alone: "

FORMS = {
    "npm@11": [
        "npm run go -- --x 'a b'",
        "npm test",
        "npm run -s go",
        "npm run --ignore-scripts go",
        "npm run absent --if-present",
        "npm run go --prefix packages/z -- --x",
        "npm run go -w packages/z -- --x",
        "npm run go -w z -w w",
        "npm run go -ws --if-present",
        "npm run all -ws",
        "npm run go -ws --if-present --include-workspace-root",
        "concurrently npm:go 'npm run test'",
        f"{ALONE}npm ci --omit=dev",
        f"{ALONE}npm ci --ignore-scripts",
        f"{ALONE}npm install --package-lock-only --ignore-scripts",
        f"{ALONE}npm pack --dry-run",
        f"{ALONE}npm pack --ignore-scripts",
        f"{ALONE}npm publish --tag next --access public",
        f"{ALONE}npm publish --dry-run",
        f"{ALONE}npm publish --ignore-scripts",
    ],
    "yarn@1": [
        "yarn go --x",
        "yarn tool --x",
        "yarn workspace z tool --x",
        "yarn workspaces run all",
        f"{STEP}yarn tool --x",
        f"{STEP}yarn other-name --x",
        f"{ALONE}yarn",
        f"{ALONE}yarn --frozen-lockfile",
        f"{ALONE}yarn install --production",
        f"{ALONE}yarn pack && rm app-v1.0.0.tgz",
        f"{STEP}cd packages && yarn --cwd .. --frozen-lockfile",
    ],
    "yarn@4": [
        "run go",
        "yarn run go -- --x",
        "yarn only:z",
        f"{ALONE}yarn install --no-immutable",
        f"{ALONE}yarn workspaces focus --all --production",
        f"{ALONE}yarn pack && rm package.tgz",
        "yarn dlx fetched --x",
        f"{STEP}yarn exec tool --x",
        "cd packages/z && yarn run -T go",
        "yarn workspaces foreach -Apt --include '@s/*' --include z run go",
        "yarn workspaces foreach -A --no-private run go",
        "yarn workspaces foreach -Rt --from @s/a run go",
        "yarn workspaces foreach -A --include w --include root --include z run go",
    ],
    "pnpm@10": [
        "pnpm -r go --x",
        "pnpm -r --parallel go",
        "pnpm -r --if-present absent",
        "pnpm -r only:z",
        "pnpm --filter './packages/*' --filter '!z' go",
        "pnpm --filter '@s/a...' go",
        "pnpm --filter z --filter w --workspace-concurrency=1 go",
        "cd packages/z && pnpm -w go",
        "pnpm exec tool --x",
        "pnpm dlx fetched --x",
        f"{ALONE}pnpm install --frozen-lockfile",
        f"{ALONE}pnpm install --no-frozen-lockfile",
        f"{ALONE}pnpm install --lockfile-only --ignore-scripts",
        f"{ALONE}pnpm pack",
        f"{ALONE}pnpm publish --no-git-checks",
        f"{ALONE}pnpm --silent run go",
    ],
    "bun@1": [
        "bun go --x",
        "bun run --shell bun go",
        "bun run --filter z go",
        "bun run --filter '*' go",
        "bunx fetched --x",
    ],
}

_MARK = '#!/bin/sh\ncase "$1" in z:*) sleep 0.3;; esac\necho "$*" | tr " " , >> "$TRACE"\n'
_BINARY = """\
#!/usr/bin/env node
const words = ["%s", require("path").basename(process.cwd()), ...process.argv.slice(2)];
require("fs").appendFileSync(process.env.TRACE, words.join(",") + "\\n");
"""


def _manifest(name: str, scripts: str, **fields: object) -> dict:
    marks = {script: f"mark {name}:{script}" for script in scripts.split()}
    return {"name": name, "version": "1.0.0", "license": "MIT", **fields, "scripts": marks}


def project(pm: str, *, is_alone: bool) -> dict[str, dict | str]:
    has_tool = {"devDependencies": {"tool": "1.0.0"}}
    settings = {".yarnrc.yml": "nodeLinker: node-modules\n"} if family(pm) == "berry" else {}
    if is_alone:
        return settings | {"package.json": _manifest("app", "go postinstall prepack", **has_tool)}
    folders = ["apps/*", "packages/*"]
    if tool(pm) == "pnpm":
        settings["pnpm-workspace.yaml"] = f"packages: {json.dumps(folders)}\n"
    link = "workspace:*" if family(pm) in ("berry", "pnpm", "bun") else "*"
    return settings | {
        "package.json": _manifest("root", "go test", private=True, workspaces=folders, **has_tool),
        "apps/w/package.json": _manifest("w", "go all", private=True),
        "packages/a/package.json": _manifest("@s/a", "go all", dependencies={"z": link}),
        "packages/n/package.json": _manifest("n", "all"),
        "packages/z/package.json": _manifest("z", "go all only:z", **has_tool),
    }


@cache
def rewritten(old: str, new: str) -> dict[str, str]:
    """The forms of `old` that `migrate` rewrites for `new`, each with what it writes."""
    found = {}
    for prefix in ("", STEP, ALONE):
        forms = [each for each in FORMS[old] if _prefix(each) == prefix]
        commands = [each.removeprefix(prefix) for each in forms]
        written = _migrated(old, new, prefix, commands) if forms else []
        found |= {form: prefix + text for form, text in zip(forms, written, strict=True)}
    return {form: text for form, text in found.items() if text != form}


def _prefix(form: str) -> str:
    return next((each for each in (STEP, ALONE) if form.startswith(each)), "")


def _migrated(old: str, new: str, prefix: str, commands: list[str]) -> list[str]:
    files, workflow = project(old, is_alone=prefix == ALONE), ".github/workflows/ci.yml"
    if prefix:
        steps = "".join(f"      - run: |\n          {each}\n" for each in commands)
        files[workflow] = f"on: push\njobs:\n  it:\n    steps:\n{steps}"
    else:
        files["package.json"]["scripts"] |= {f"it{i}": each for i, each in enumerate(commands)}
    with tempfile.TemporaryDirectory() as folder:
        ran = in_process(lay(folder, files), "migrate", "--switch", "--pm", old, "--to", new)
        assert ran.status < 2, ran.err
        if not prefix:
            return [text for name, text in scripts_of(folder).items() if name.startswith("it")]
        steps = YAML(typ="safe").load(Path(folder, workflow))["jobs"]["it"]["steps"]
        # The steps that set the new manager up are no blocks.
        return [step["run"].strip() for step in steps if step.get("run", "").endswith("\n")]


def forms_under(pm: str) -> list[str]:
    olds = (old for old in FORMS if family(old) != family(pm))
    written = (text for old in olds for text in rewritten(old, pm).values())
    return list(dict.fromkeys([*FORMS.get(pm, ()), *written]))


def load() -> dict[str, dict[str, dict]]:
    return json.loads(RECORDINGS.read_text()) if RECORDINGS.exists() else {}


def _save(pm: str, recorded: dict[str, dict]) -> None:
    blocks = (
        f' "{name}": {{\n'
        + ",\n".join(f"  {json.dumps(form)}: {json.dumps(each[form])}" for form in sorted(each))
        + "\n }"
        for name, each in sorted((load() | {pm: recorded}).items())
    )
    RECORDINGS.write_text("{\n" + ",\n".join(blocks) + "\n}\n")


class _Bench:
    """Both projects, installed under one manager when they are first needed."""

    def __init__(self, sandbox: Sandbox) -> None:
        self._sandbox = sandbox
        write(sandbox.root, {"bin/mark": _MARK})
        (sandbox.root / "bin/mark").chmod(0o755)
        if tool(sandbox.pm) == "bun":  # as Bun's installer links it
            (sandbox.root / "bin/bunx").symlink_to(toolchain.CACHE / "node_modules/bun1/bin/bun")
        for name in ("tool", "fetched"):
            binaries = dict.fromkeys([name, *["other-name"] * (name == "tool")], "cli.js")
            manifest = {"name": name, "version": "1.0.0", "bin": binaries}
            sandbox.registry.offer({"package.json": json.dumps(manifest), "cli.js": _BINARY % name})

    def record(self, form: str) -> dict:
        sandbox, prefix = self._sandbox, _prefix(form)
        command, app = form.removeprefix(prefix), self._installed(is_alone=prefix == ALONE)
        argv = ["sh", "-c", command]
        is_install = prefix == ALONE and not {"pack", "publish", "run"} & set(command.split())
        if is_install:
            app = self._fresh_copy(app)
        elif not prefix:
            root = project(sandbox.pm, is_alone=False)["package.json"]
            root["scripts"]["it"] = command
            lay(app, {"package.json": root})
            argv = [tool(sandbox.pm), "run", "it"]
        sandbox.registry.published.clear()
        run = sandbox.traced(argv, app)
        steps = run.steps + [f"tag,{t}" for p in sandbox.registry.published for t in p["dist-tags"]]
        has_tool = is_install and (app / "node_modules/tool").exists()
        return {"ok": run.ok, "steps": steps + ["has the tool"] * has_tool}

    def _installed(self, *, is_alone: bool) -> Path:
        sandbox, name = self._sandbox, "alone" if is_alone else "app"
        if not (sandbox.root / name).exists():
            app = lay(sandbox.lay_out(name, {}), project(sandbox.pm, is_alone=is_alone))
            sandbox.install(app)
        return sandbox.root / name

    def _fresh_copy(self, app: Path) -> Path:
        """A checkout with the lockfile, and nothing installed."""
        ignore = shutil.ignore_patterns("node_modules", "install-state.gz", "build-state.yml")
        copy = tempfile.mkdtemp(dir=self._sandbox.root)
        return Path(shutil.copytree(app, f"{copy}/app", ignore=ignore))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pm", action="append", choices=MANAGERS)
    parser.add_argument("--again", action="store_true", help="also those that are recorded")
    options = parser.parse_args()
    toolchain.install()
    toolchain.install_task_runners()
    isolate()
    for pm in options.pm or RECORDED:
        forms, known = forms_under(pm), {} if options.again else load().get(pm, {})
        recorded = {form: known[form] for form in forms if known.get(form, {}).get("ok")}
        with Sandbox(pm) as sandbox:
            bench = _Bench(sandbox)
            for form in (each for each in forms if each not in recorded):
                sandbox.log = ""
                recorded[form] = bench.record(form)
                if not recorded[form]["ok"]:
                    print(f"{pm}: `{form}` fails:\n{sandbox.log[-500:]}", flush=True)
        _save(pm, recorded)
    return 0


if __name__ == "__main__":
    sys.exit(main())

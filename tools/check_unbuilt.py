"""Hold lint/data/unbuilt.toml against the real packages: does each work with its script skipped?

    python -m tools.check_unbuilt FOLDER [NAME@VERSION...]

It installs every version that the table names, or the given ones, into FOLDER with
`npm install --ignore-scripts`. Each is then used by its probe in unbuilt_probes.toml, in a network
namespace with no way out, so that none can download what it lacks. This runs the packages' code. It
needs Linux, `unshare`, npm and a recent Node.js.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

from lclint.data import table
from lclint.project.lockfiles import npm
from lclint.project.package import split_spec

_PROBES = tomllib.loads(Path(__file__).with_name("unbuilt_probes.toml").read_text(encoding="utf-8"))
_PEERS = {"reflect-metadata": "0.2", "rxjs": "7", "@nestjs/common": "11", "vue": "3", "react": "18"}
_PEERS |= {"react-dom": "18", "react-is": "18", "svelte": "4", "vite": "5"}
_PROGRAM = """
const fs = require('fs'), path = require('path'), NAME = process.argv[1]
const folder = path.resolve('node_modules', NAME)
const load = async () => {
  try { return require(NAME) } catch (error) {
    if (/ERR_REQUIRE_|ERR_PACKAGE_PATH/.test(error.code)) return import(NAME)
    throw error
  }
}
const exists = (file) => fs.statSync(path.join(folder, file))
const has = (pattern) => exists(fs.readdirSync(folder).find((each) => pattern.test(each)))
const bin = (...words) => {
  const { bin } = JSON.parse(fs.readFileSync(path.join(folder, 'package.json')))
  const file = path.join(folder, typeof bin === 'string' ? bin : Object.values(bin)[0])
  fs.chmodSync(file, 0o755)
  require('child_process').execFileSync(file, words, { stdio: 'pipe' })
}
;(async () => { PROBE })().then(
  () => process.exit(0),
  (error) => { console.error(String(error.message)); process.exit(1) },
)
"""


def claims() -> dict[str, bool]:
    """Return each checked version, and whether the table says that it works."""
    return {
        f"{name}@{version}": outcome == "works"
        for name, row in table("unbuilt").items()
        for outcome in ("works", "fails")
        for version in row.get(outcome, ())
    }


def alias(spec: str) -> str:
    """Return a name under which several versions of one package can stand side by side."""
    return "checked-" + re.sub(r"\W+", "-", spec).strip("-")


def install(folder: Path, specs: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    wanted = _PEERS | {alias(each): f"npm:{each}" for each in specs}
    (folder / "package.json").write_text(json.dumps({"private": True, "dependencies": wanted}))
    flags = [
        "--ignore-scripts",
        "--legacy-peer-deps",
        "--no-audit",
        "--no-fund",
        "--loglevel=error",
    ]
    subprocess.run(["npm", "install", *flags], cwd=folder, check=True)


def failure(folder: Path, spec: str) -> str:
    """Return why the package does not work, or nothing."""
    program = _PROGRAM.replace("PROBE", _PROBES.get(split_spec(spec)[0], "await load()"))
    command = ["unshare", "--map-root-user", "--net", "node", "-e", program, alias(spec)]
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder / "home")}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=120
    )
    return " ".join(done.stderr.split())[:160] or "it exits" if done.returncode else ""


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("specs", nargs="*")
    arguments = parser.parse_args()
    folder, claimed = arguments.folder.resolve(), claims()
    specs = arguments.specs or list(claimed)
    rows = table("unbuilt").items()
    plain = [f"{name}@{each}" for name, row in rows for each in row.get("has-no-script", ())]
    install(folder, specs + plain)
    lockfile = folder / "package-lock.json"
    locked = npm.read(lockfile.name, lockfile.read_text(encoding="utf-8"), {}).packages
    wrong = [str(each) for each in locked if each.has_install_script and str(each) in plain]
    for spec in specs:
        reason = failure(folder, spec)
        print(spec, f"fails: {reason}" if reason else "works", flush=True)
        if claimed.get(spec) == bool(reason):
            wrong.append(spec)
    if wrong:
        sys.exit(f"The table is wrong about {', '.join(wrong)}.")


if __name__ == "__main__":
    main()

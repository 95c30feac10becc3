"""Install the real managers and publishers into a cache, and put them on a PATH."""

import json
import os
import subprocess
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from tests.conformance.managers import (
    ARCH,
    MANAGERS,
    NODES,
    NX,
    PUBLISHERS,
    TASK_RUNNERS,
    Release,
    release,
    tool,
)

CACHE = Path(os.environ.get("ORACLE_HOME", Path.home() / ".cache" / "lclint-oracle"))
_COMPANION = "npm@10"  # some managers call npm


def install(pms: Iterable[str] = (), *, publishers: bool = False) -> None:
    """Install the pinned managers, and the exact releases among `pms`. Needs the network."""
    pinned = {_alias(pm): _spec(each) for pm, each in MANAGERS.items()}
    _install(CACHE, pinned | {name: f"npm:node-linux-{ARCH}@{v}" for name, v in NODES.items()})
    for pm in set(pms) - set(MANAGERS):
        _install(CACHE / "releases" / pm, {tool(pm): _spec(release(pm))})
    if publishers:
        _install(CACHE / "publishers", {p.package: p.version for p in PUBLISHERS.values()})


def install_task_runners() -> None:
    _install(CACHE / "task-runners", {each.package: each.version for each in TASK_RUNNERS.values()})


def write_shims(pm: str, bin_dir: Path) -> None:
    bin_dir.mkdir(parents=True)
    (bin_dir / "node").symlink_to(_node(release(pm)))
    for each in (_COMPANION, pm):
        _write_shim(bin_dir / tool(each), release(each), _folder(each))
    for name, publisher in PUBLISHERS.items():
        folder = CACHE / "publishers" / "node_modules" / publisher.package
        _write_shim(bin_dir / name, publisher, folder)
    for name, runner in TASK_RUNNERS.items():
        _write_shim(bin_dir / name, runner, CACHE / "task-runners/node_modules" / runner.package)
    _write_shim(bin_dir / "nx", NX, CACHE / "publishers/node_modules/nx")
    _write_shim(bin_dir / "npx", _npx(pm), _folder(pm if tool(pm) == "npm" else _COMPANION))


def _npx(pm: str) -> Release:
    return replace(release(pm), entry="bin/npx-cli.js")


def _alias(pm: str) -> str:
    return pm.replace("@", "")


def _spec(wanted: Release) -> str:
    return f"npm:{wanted.package}@{wanted.version}"


def _folder(pm: str) -> Path:
    if pm in MANAGERS:
        return CACHE / "node_modules" / _alias(pm)
    return CACHE / "releases" / pm / "node_modules" / tool(pm)


def _node(program: Release) -> Path:
    return CACHE / "node_modules" / program.node / "bin" / "node"


def _install(folder: Path, wanted: dict[str, str]) -> None:
    stamp = folder / "installed.json"
    if stamp.exists() and json.loads(stamp.read_text()) == wanted:
        return
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "package.json").write_text(json.dumps({"private": True, "dependencies": wanted}))
    flags = ["--ignore-scripts", "--no-bin-links", "--no-audit", "--no-fund", "--loglevel=error"]
    subprocess.run(["npm", "install", *flags], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    stamp.write_text(json.dumps(wanted))


def _write_shim(shim: Path, program: Release, folder: Path) -> None:
    runner = f'"{_node(program)}" ' if program.entry.endswith("js") else ""
    shim.write_text(f'#!/bin/sh\nexec {runner}"{folder / program.entry}" "$@"\n')
    shim.chmod(0o755)

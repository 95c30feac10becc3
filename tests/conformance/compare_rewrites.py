"""Run the real managers before and after `lclint --fix` and `lclint migrate`, and compare the work.

Each script logs a word of its own wherever its text ends up, so the logs show the work itself.
"""

import json
import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from tests.conformance import toolchain
from tests.conformance.isolation import isolate
from tests.conformance.managers import tool
from tests.conformance.sandbox import Sandbox, write
from tests.conformance.spelling import spell
from tests.support import installed, lay, snapshot

_COMMANDS = ("install", "run build", "run test", "run all", "pack", "publish")
_PAIRS = {"prebuild": "", "build": "", "postbuild": "", "pretest": "{pm} run build", "test": ""}
_HOOKS = dict.fromkeys(["postinstall", "prepublish", "prepublishOnly", "prepack", "postpack"], "")
_CONFIG = {"lclint.toml": '[tools]\nnothing = ["sh"]\n'}

Work = dict[str, list[str] | None]  # per command; None where it failed


@dataclass
class Rewrite:
    old: str
    new: str  # the same as `old` for --fix
    scripts: dict[str, str]  # what each runs after it has logged its name
    # Per command, the work that it is meant to gain or lose.
    gains: dict[str, list[str]] = field(default_factory=dict)
    losses: dict[str, list[str]] = field(default_factory=dict)
    is_monorepo: bool = False


_BUILD_IN_PREPUBLISH = _PAIRS | {"prepublish": "tsc", "prepare": "", "prepack": ""}
_MIGRATIONS = [
    ("npm@11", "yarn@4"),
    ("yarn@1", "yarn@4"),
    ("npm@6", "npm@12"),
    ("npm@11", "pnpm@12"),
    ("yarn@4", "npm@12"),
]
_ON_BOTH = {"pack": ["prepublish"], "publish": ["prepublish"]}
REWRITES = [
    Rewrite("npm@11", "npm@11", _BUILD_IN_PREPUBLISH, gains=_ON_BOTH),
    Rewrite("bun@1", "bun@1", _BUILD_IN_PREPUBLISH, gains=_ON_BOTH),
    Rewrite("npm@6", "npm@6", _BUILD_IN_PREPUBLISH),
    Rewrite("yarn@1", "yarn@1", _BUILD_IN_PREPUBLISH),
    Rewrite("yarn@4", "yarn@4", _BUILD_IN_PREPUBLISH, gains={"pack": ["prepublish"]}),
    Rewrite("pnpm@12", "pnpm@12", _BUILD_IN_PREPUBLISH, gains={"pack": ["prepublish"]}),
    *(
        Rewrite(old, new, _PAIRS | {k: v for k, v in _HOOKS.items() if k != "prepublish"})
        for old, new in _MIGRATIONS
    ),
    *(
        Rewrite(old, new, _PAIRS | {"postinstall": ""}, is_monorepo=True)
        for old, new in _MIGRATIONS
        if old != "npm@6"
    ),
    Rewrite("npm@6", "npm@12", _PAIRS | {"prepublish": "", "prepare": "", "prepack": ""}),
    Rewrite("npm@11", "pnpm@12", _PAIRS | _HOOKS | {"prepare": "", "postpublish": ""}),
    Rewrite("yarn@4", "npm@12", _PAIRS | _HOOKS | {"prepare": "", "postpublish": ""}),
    Rewrite(
        "npm@11",
        "yarn@4",
        {"prepare": "", "postpublish": ""},
        losses={"install": ["prepare"], "publish": ["postpublish"]},
    ),
]


def project(rewrite: Rewrite) -> dict[str, str]:
    def manifest(name: str, scripts: dict[str, str], **fields: object) -> str:
        logs = {
            k: f'sh "$LOG" {name}{k}' + f" && {v}".format(pm=tool(rewrite.old)) * bool(v)
            for k, v in scripts.items()
        }
        return json.dumps(
            {"name": name.rstrip(":") or "app", "version": "1.0.0", **fields, "scripts": logs}
        )

    if not rewrite.is_monorepo:
        return _CONFIG | {"package.json": manifest("", rewrite.scripts, license="MIT")}
    everywhere = " ".join(spell(rewrite.old, ["run", "build", "--workspaces"]))
    root = manifest("root:", {"all": everywhere}, private=True, workspaces=["packages/*"])
    members = {
        f"packages/{name}/package.json": manifest(f"{name}:", rewrite.scripts) for name in "ab"
    }
    return _CONFIG | {"package.json": root} | members


def work_under(pm: str, files: dict[str, str]) -> Work:
    done: Work = {}
    with Sandbox(pm) as sandbox:
        write(sandbox.root, {"log": 'echo "$1" >> "$TRACE"\n', "bin/tsc": "#!/bin/sh\n"})
        (sandbox.root / "bin/tsc").chmod(0o755)
        sandbox.env["LOG"] = str(sandbox.root / "log")
        app = sandbox.lay_out("app", files)
        for command in _COMMANDS:
            run = sandbox.traced(spell(pm, command.split()), app)
            # Independent workspaces may be built at once.
            is_unordered = command == "install" and len(files) > 3
            done[command] = (sorted(run.steps) if is_unordered else run.steps) if run.ok else None
    return done


def rewritten(rewrite: Rewrite, files: dict[str, str]) -> tuple[dict[str, str], int]:
    words = ["--fix"] if rewrite.old == rewrite.new else ["migrate", "--to", rewrite.new]
    with tempfile.TemporaryDirectory() as folder:
        ran = installed(lay(folder, files), *words, "--pm", rewrite.old)
        return {name: content.decode() for name, content in snapshot(folder).items()}, ran.status


def faults(rewrite: Rewrite) -> list[str]:
    files = project(rewrite)
    changed, status = rewritten(rewrite, files)
    before, after = work_under(rewrite.old, files), work_under(rewrite.new, changed)
    found = []
    if rewrite.old != rewrite.new and status != bool(rewrite.losses):
        found.append(f"migrate exits {status}")
    if not any(before.values()) or (rewrite.old == rewrite.new and changed == files):
        found.append("it shows nothing")
    for command, was in before.items():
        gains, now = rewrite.gains.get(command, []), after[command]
        if was is None:
            continue
        kept = [word for word in was if word not in rewrite.losses.get(command, [])]
        if (
            now is None
            or [word for word in now if word not in gains] != kept
            or not set(gains) <= set(now)
        ):
            found.append(f"{command}: {was} became {now}")
    return found


def main() -> int:
    toolchain.install()
    isolate()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(faults, REWRITES))
    for rewrite, found in zip(REWRITES, results, strict=True):
        for text in found:
            print(f"{rewrite.old} -> {rewrite.new} with {', '.join(rewrite.scripts)}: {text}")
    print(f"{results.count([])} of {len(REWRITES)} rewrites keep the work")
    return int(any(results))


if __name__ == "__main__":
    sys.exit(main())

"""Hold lclint's idea of a tarball against the real packers, on seeded random packages.

Usage: python -m tests.conformance.packing [--seed N] [--pm npm@11] [--record [FILE]]
tests/project/test_tarball.py replays what `--record` wrote.
"""

import argparse
import json
import posixpath
import random
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from lclint.plan.managers import parse_manager
from lclint.project.files import Files
from lclint.project.packing.layout import Layout, read_layout
from lclint.project.project import Projects
from tests.conformance import toolchain
from tests.conformance.isolation import isolate
from tests.conformance.managers import MANAGERS, family, tool
from tests.conformance.sandbox import Sandbox, write

RECORDING = Path(__file__).parent.parent / "project" / "recorded_tarballs.json"
PACKERS = tuple(pm for pm in MANAGERS if pm not in ("yarn@2", "yarn@3", "pnpm@8", "pnpm@9"))
PATHS = (
    "index.js",
    "install.js",
    "binding.gyp",
    ".setup.js",
    "dist/index.js",
    "dist/tools/setup.js",
    "lib/install.js",
    "lib/deep/setup.js",
    "tools/setup.js",
    "tools/run.sh",
    "tools/.hook.js",
    "tools/inner/setup.js",
)
_LISTED = """
    dist dist/ /dist ./dist dist/** dist/* dist/**/* dist/**/*.js lib lib/deep lib/*.js tools tools/
    ./tools/ /tools tools/* tools/** tools/*.js tools/setup.js ./tools/setup.js /tools/setup.js
    tools/inner tools/inner/setup.js setup.js install.js /install.js ./install.js inner * ** **/*
    *.js /*.js **/*.js *.gyp {dist,tools} {lib,tools}/**/*.js tools/*.{js,sh} Tools t* . ./
    !tools !tools/inner !tools/setup.js !**/setup.js !*.sh !**/*.sh !lib/deep/** !dist/tools
""".split()  # noqa: SIM905
_IGNORED = """
    * /* tools tools/ /tools /tools/ tools/* tools/** tools/setup.js setup.js install.js /install.js
    *.js *.sh *.{sh,gyp} **/setup.js **/inner inner/ deep lib lib/deep dist .* TOOLS ./tools
    !tools !tools/ !/tools !tools/** !tools/* !tools/setup.js !setup.js !install.js !*.js !dist
    !dist/** !{dist,tools}/** !lib/**/*.js
""".split()  # noqa: SIM905
# One monorepo for each of these ignore files at its root.
_ROOT_FILES = (
    {},
    {},
    {".gitignore": "lib\n/tools\n*.sh\n"},
    {".npmignore": "dist/\ntools/inner\n"},
)
_MEMBERS = 40


def _member(chance: random.Random, name: str) -> dict[str, str]:
    def lines(most: int) -> str:
        return "\n".join(chance.sample(_IGNORED, chance.randint(1, most))) + "\n"

    manifest: dict = {"name": name, "version": "1.0.0"}
    if chance.random() < 0.55:
        manifest["files"] = chance.sample(_LISTED, chance.randint(1, 3))
    if chance.random() < 0.2:
        manifest["main"] = chance.choice(["index.js", "./dist/index.js", "lib/install"])
    if chance.random() < 0.15:
        manifest["bin"] = chance.choice(["install.js", {"a": "./tools/setup.js"}])
    elif chance.random() < 0.08:
        manifest["directories"] = {"bin": "tools"}
    files = dict.fromkeys(PATHS, "") | {"package.json": json.dumps(manifest)}
    odds = {".npmignore": 0.45, ".gitignore": 0.4, "tools/.npmignore": 0.08, "lib/.gitignore": 0.08}
    return files | {name: lines(3) for name, odd in odds.items() if chance.random() < odd}


def monorepos(seed: int, pm: str) -> Iterator[dict[str, str]]:
    chance = random.Random(seed)
    pinned = f"{tool(pm)}@{MANAGERS[pm].version}"
    root = {"name": "root", "private": True, "workspaces": ["p/*"], "packageManager": pinned}
    for own in _ROOT_FILES:
        files = own | {"package.json": json.dumps(root), "pnpm-workspace.yaml": "packages: [p/*]\n"}
        for index in range(_MEMBERS):
            files |= {f"p/m{index}/{k}": v for k, v in _member(chance, f"m{index}").items()}
        yield files


def _pack_all(pm: str) -> str:
    if pm == "npm@6":
        return "npm pack ./p/*"
    each = 'for each in p/*; do (cd "$each" && {}); done'
    return {
        "npm": "npm pack --workspaces",
        "pnpm": "pnpm -r pack",
        "berry": "yarn workspaces foreach -A --exclude root pack",
        "yarn": each.format("yarn pack"),
        "bun": each.format("bun pm pack"),
    }[family(pm)]


def real_tarballs(seed: int, pm: str) -> list[str]:
    """For each package, a 1 or a 0 for each of PATHS."""
    found = []
    with Sandbox(pm) as sandbox:
        for number, files in enumerate(monorepos(seed, pm)):
            folder = sandbox.lay_out(f"repo{number}", files)
            if family(pm) == "berry":
                sandbox.install(folder)
            sandbox.run(["sh", "-c", _pack_all(pm)], folder, pnpm_config_pm_on_fail="ignore")
            for index in range(_MEMBERS):
                made = [*folder.glob(f"m{index}-*.tgz"), *folder.glob(f"p/m{index}/*.tgz")]
                if not made:
                    sys.exit(f"{pm} did not pack m{index}:\n{sandbox.log[-2000:]}")
                with tarfile.open(made[0]) as archive:
                    names = set(map(posixpath.normpath, archive.getnames()))
                found.append("".join(str(int(f"package/{path}" in names)) for path in PATHS))
    return found


@cache
def _layouts(seed: int, folder: Path) -> list[Layout]:
    """For each package, one for each of PATHS."""
    found = []
    for number, files in enumerate(monorepos(seed, PACKERS[0])):
        root = folder / f"repo{number}"
        write(root, files)
        project = Projects(Files()).of(str(root))
        members = (project.files.package(str(root / f"p/m{i}")) for i in range(_MEMBERS))
        found += [read_layout(project, member, path) for member in members for path in PATHS]
    return found


def disagreements(seed: int, pm: str, real: list[str], folder: Path) -> Iterator[str]:
    packer = parse_manager(pm).manager
    for layout, is_packed in zip(_layouts(seed, folder), "".join(real), strict=True):
        if packer.packs(layout) != (is_packed == "1"):
            verb = "packs" if is_packed == "1" else "leaves out"
            yield f"{pm} {verb} {layout.path}: {layout.manifest} {layout.ignore_files}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--pm", action="append", choices=PACKERS)
    parser.add_argument("--record", type=Path, nargs="?", const=RECORDING)
    given = parser.parse_args()
    toolchain.install()
    isolate()
    real = {}
    for pm in given.pm or PACKERS:
        real[pm] = real_tarballs(given.seed, pm)
        if given.record:
            recorded = json.loads(given.record.read_text()) if given.record.exists() else {}
            recorded[pm] = {"seed": given.seed, "packed": " ".join(real[pm])}
            given.record.write_text(json.dumps(recorded, indent=1, sort_keys=True) + "\n")
    with tempfile.TemporaryDirectory() as folder:
        wrong = [x for pm in real for x in disagreements(given.seed, pm, real[pm], Path(folder))]
    print(*wrong, f"{len(wrong)} of {len(PATHS) * sum(map(len, real.values()))} differ", sep="\n")
    return int(bool(wrong))


if __name__ == "__main__":
    sys.exit(main())

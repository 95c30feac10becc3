"""Write a realistic monorepo. Usage: python -m bench.generate FOLDER PACKAGES"""

import json
import random
import sys
from pathlib import Path

LIBRARIES = {
    "debug": "^4.3.7",
    "lodash-es": "^4.17.21",
    "nanoid": "^5.0.9",
    "picocolors": "^1.1.1",
    "semver": "^7.6.3",
    "zod": "^3.24.1",
}
TOOLS = {"eslint": "^9.17.0", "rimraf": "^6.0.1", "typescript": "^5.7.2", "vitest": "^2.1.8"}
COMMON_BUILDS = ("tsc -p tsconfig.build.json", "tsup src/index.ts --dts", "rollup -c && tsc")
FAULTS = (
    {"prepublish": "npm run build"},
    {"prebuild": "npm run clean"},
    {"postinstall": "husky"},
    {"prepublishOnly": "npm run tset"},
)


def name_of(index: int) -> str:
    return f"@acme/package-{index:05}"


def manifest(index: int, choose: random.Random) -> dict[str, object]:
    """About 1.5 KB. Every third build command is unlike any other; every tenth has a fault."""
    own_build = f"tsc -p tsconfig.build.json && rollup -c --environment ENTRY:package-{index}"
    scripts = {
        "build": own_build if index % 3 == 0 else choose.choice(COMMON_BUILDS),
        "clean": "rimraf dist coverage",
        "dev": "tsc --watch --preserveWatchOutput",
        "lint": "eslint src --max-warnings 0",
        "prepack": "npm run clean && npm run build",
        "test": "vitest run --coverage",
        "typecheck": "tsc --noEmit",
    } | (FAULTS[index // 10 % len(FAULTS)] if index % 10 == 0 else {})
    siblings = {name_of(each): "^1.0.0" for each in choose.sample(range(index), min(index, 4))}
    libraries = dict(choose.sample(sorted(LIBRARIES.items()), 3))
    folder = f"packages/package-{index:05}"
    return {
        "name": name_of(index),
        "version": "1.0.0",
        "description": f"Part {index} of the platform, with helpers that its applications share.",
        "keywords": ["acme", "platform"],
        "license": "MIT",
        "repository": {"type": "git", "url": "https://example.com/acme.git", "directory": folder},
        "type": "module",
        "main": "./dist/index.js",
        "types": "./dist/index.d.ts",
        "exports": {".": {"types": "./dist/index.d.ts", "default": "./dist/index.js"}},
        "files": ["dist", "README.md"],
        "sideEffects": False,
        "homepage": f"https://example.com/acme/tree/main/{folder}#readme",
        "publishConfig": {"access": "public"},
        "scripts": dict(sorted(scripts.items())),
        "dependencies": dict(sorted((siblings | libraries).items())),
        "devDependencies": TOOLS,
        "engines": {"node": ">=20"},
    }


def generate(folder: Path, packages: int) -> None:
    choose = random.Random(packages)
    root = {
        "name": "acme",
        "private": True,
        "packageManager": "npm@11.21.3",
        "workspaces": ["packages/*"],
        "scripts": {name: f"npm run {name} --workspaces" for name in ("build", "lint", "test")},
    }
    files = {"package.json": root, "package-lock.json": {"lockfileVersion": 3}}
    for index in range(packages):
        files[f"packages/package-{index:05}/package.json"] = manifest(index, choose)
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(json.dumps(data, indent=2) + "\n")
    (folder / ".gitignore").write_text("node_modules\ndist\ncoverage\n*.log\n")


if __name__ == "__main__":
    generate(Path(sys.argv[1]), int(sys.argv[2]))

"""Write the projects that are timed. Usage: python -m bench.generate FOLDER PACKAGES"""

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
WORKFLOW = """\
on: {trigger}
jobs:
  {job}:
    runs-on: ubuntu-latest
    strategy:
      matrix:
        node: {nodes}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: ${{{{ matrix.node }}}}
      - run: npm ci
      - run: {command}
"""
PIPELINES = {
    f".github/workflows/{job}.yml": WORKFLOW.format(
        job=job, trigger=trigger, nodes=nodes, command=command
    )
    for job, trigger, nodes, command in (
        ("lint", "pull_request", [24], "npm run lint"),
        ("test", "pull_request", [20, 22, 24], "npm run build && npm test"),
        ("release", "workflow_dispatch", [24], "npm publish --workspaces"),
    )
} | {
    "Dockerfile": """\
FROM node:24 AS build
WORKDIR /app
COPY . .
RUN npm ci && npm run build

FROM node:24-slim
COPY --from=build /app /app
"""
}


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
    members = {f"packages/package-{n:05}": manifest(n, choose) for n in range(packages)}
    files = {f"{path}/package.json": data for path, data in members.items()}
    files |= {"package.json": root, "package-lock.json": lockfile(root, members)}
    write(folder, files | PIPELINES | {".gitignore": "node_modules\ndist\ncoverage\n*.log\n"})


def lockfile(root: dict, members: dict[str, dict]) -> dict[str, object]:
    entries = {"": {key: root[key] for key in ("name", "workspaces")}}
    for name, version in (LIBRARIES | TOOLS).items():
        entries[f"node_modules/{name}"] = {"version": version[1:], "dev": name in TOOLS}
    for path, data in members.items():
        entries[f"node_modules/{data['name']}"] = {"resolved": path, "link": True}
        entries[path] = {k: data[k] for k in ("name", "version", "dependencies", "devDependencies")}
    return {"name": root["name"], "lockfileVersion": 3, "packages": entries}


def fixable(findings: int) -> dict[str, object]:
    """Return a manifest with that many implicit hooks, which `--fix` folds into their scripts."""
    scripts = {}
    for n in range(findings):
        scripts |= {f"pretask{n}": f"rimraf out{n}", f"task{n}": f"tsc -p part{n}"}
    return {"package.json": {"name": "tasks", "private": True, "scripts": scripts}}


def generate_chain(folder: Path, depth: int) -> None:
    """A lockfile in which each dependency needs the next, and all have an install script."""
    root = {"name": "app", "private": True, "dependencies": {"link-0": "1.0.0"}}
    entries: dict[str, object] = {"": root}
    for n in range(depth):
        needs = {f"link-{n + 1}": "1.0.0"} if n + 1 < depth else {}
        entry = {"version": "1.0.0", "hasInstallScript": True, "dependencies": needs}
        entries[f"node_modules/link-{n}"] = entry
    locked = {"lockfileVersion": 3, "packages": entries}
    write(folder, {"package.json": root, "package-lock.json": locked})


def write(folder: Path, files: dict) -> None:
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        text = data if isinstance(data, str) else json.dumps(data, indent=2) + "\n"
        (folder / name).write_text(text)


if __name__ == "__main__":
    generate(Path(sys.argv[1]), int(sys.argv[2]))

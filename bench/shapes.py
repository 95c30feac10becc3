"""Make projects that grow in one way each: in packages, jobs, stages or fixes."""

from collections.abc import Callable
from functools import partial
from typing import Any

from bench.generate import fixable

Files = dict[str, Any]

# The pinned manager, and the commands of the job that releases. LAST needs all other packages.
RELEASES = {
    "npm": ("npm@11.21.3", "npm ci", "npm run build --workspaces", "npm publish --workspaces"),
    "pnpm": ("pnpm@10.20.0", "pnpm install", "pnpm -r run build", "pnpm -r publish"),
    "pnpm filters": (
        "pnpm@10.20.0",
        "pnpm install",
        'pnpm --filter "./packages/**" run build',
        'pnpm --filter "@acme/*" publish',
    ),
    "pnpm changed": (
        "pnpm@11.5.0",
        "pnpm install",
        'pnpm --filter "...[origin/main]" run build',
        "pnpm -r publish",
    ),
    "pnpm links": (
        "pnpm@10.20.0",
        "pnpm install",
        'pnpm --filter "...@acme/p0" run build',
        'pnpm --filter "...@acme/p0" publish',
    ),
    "turbo filters": (
        "npm@11.21.3",
        "npm ci",
        "npx turbo run build --filter=...@acme/p0",
        "npm publish --workspaces",
    ),
    "turbo named": (
        "npm@11.21.3",
        "npm ci",
        "npx turbo run build --filter=@acme/LAST",
        "npm publish --workspaces",
    ),
    "yarn foreach": (
        "yarn@4.10.3",
        "yarn install",
        "yarn workspaces foreach -At run build",
        "yarn workspaces foreach -A --no-private npm publish",
    ),
    "lerna": ("yarn@1.22.22", "yarn install", "yarn lerna run build", "yarn lerna publish"),
    "changesets": (
        "pnpm@10.20.0",
        "pnpm install",
        "pnpm turbo run build",
        "pnpm changeset publish",
    ),
    "nx": ("npm@11.21.3", "npm ci", "npx nx run-many -t build", "npx changeset publish"),
    "bun": ("bun@1.3.0", "bun install", "bun run --filter '*' build", "bunx changeset publish"),
    "by hand": ("npm@11.21.3", "npm ci", "npm test --workspaces"),
}
_TOOLS = {"@changesets/cli": "2", "lerna": "8", "nx": "21", "turbo": "2", "typescript": "5"}
_FAULTS = ({"prepublish": "npm run build"}, {"prebuild": "rimraf dist"})


def monorepo(release: str, packages: int) -> Files:
    """Return a monorepo in which each package needs the one before. Every fifth has a fault."""
    manager, *commands = (each.replace("LAST", f"p{packages - 1}") for each in RELEASES[release])
    root = {"name": "acme", "private": True, "packageManager": manager, "devDependencies": _TOOLS}
    files: Files = {".gitignore": "dist\n", ".github/workflows/release.yml": _workflow([commands])}
    if manager.startswith("pnpm"):
        files["pnpm-workspace.yaml"] = {"packages": ["packages/*"]}
    else:
        root["workspaces"] = ["packages/*"]
    turbo = {"turbo.json": {"tasks": {"build": {"dependsOn": ["^build"]}}}}
    settings = {
        "lerna": {"lerna.json": {"version": "1.0.0", "npmClient": "yarn"}},
        "changesets": turbo,
        "turbo filters": turbo,
        "turbo named": turbo,
        "nx": {"nx.json": {"targetDefaults": {"build": {"dependsOn": ["^build"]}}}},
    }
    members = {f"packages/p{n}/package.json": _member(n) for n in range(packages)}
    return files | settings.get(release, {}) | members | {"package.json": root}


def _member(index: int) -> dict[str, object]:
    fault = {} if index % 5 else _FAULTS[index // 5 % len(_FAULTS)]
    return {
        "name": f"@acme/p{index}",
        "version": "1.0.0",
        "main": "dist/index.js",
        "files": ["dist"],
        "scripts": {"build": f"tsc --outDir dist --tsBuildInfoFile p{index}", "test": "jest"}
        | fault,
        "dependencies": {f"@acme/p{n}": "^1.0.0" for n in (index // 2, index - 1) if index},
        "devDependencies": {"typescript": "5", "rimraf": "6", "jest": "30"},
    }


def jobs(count: int) -> Files:
    commands = [["npm ci", f"npm run build -- --part {n}", "npm test"] for n in range(count)]
    return {"package.json": _member(0), ".github/workflows/ci.yml": _workflow(commands)}


def stages(count: int) -> Files:
    lines = ["FROM node:24 AS stage0", "WORKDIR /app", "COPY . .", "RUN npm ci"]
    for n in range(1, count):
        lines += [f"FROM stage0 AS stage{n}", f"RUN npm run build -- --part {n}"]
    return {"package.json": _member(0), "Dockerfile": "\n".join(lines)}


def _workflow(commands_by_job: list[list[str]]) -> dict[str, object]:
    def job(commands: list[str]) -> dict[str, object]:
        steps = [{"uses": "actions/checkout@v5"}, *({"run": each} for each in commands)]
        return {"runs-on": "ubuntu-latest", "steps": steps}

    return {"on": "push", "jobs": {f"job{n}": job(each) for n, each in enumerate(commands_by_job)}}


def commands_for(shape: str) -> dict[str, list[str]]:
    """Return the arguments of each lclint command whose growth matters on a shape."""
    files = {"jobs": ".github/workflows/ci.yml", "stages": "Dockerfile"}
    is_yarn_4 = shape in RELEASES and RELEASES[shape][0].startswith("yarn@4")
    return {
        "check": [],
        "--fix": ["--fix"],
        "explain": ["explain", files.get(shape, "publish")],
        "migrate": ["migrate", "--to", "pnpm@11" if is_yarn_4 else "yarn@4", "--switch"],
    }


SHAPES: dict[str, Callable[[int], Files]] = {
    **{release: partial(monorepo, release) for release in RELEASES},
    "jobs": jobs,
    "stages": stages,
    "fixes": fixable,
}

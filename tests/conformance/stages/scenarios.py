"""Stages of an image: a repository, the files that are copied from it, and the commands."""

import json
from dataclasses import dataclass, field

from tests.conformance.managers import family, major, tool

MANAGERS = (
    *("npm@6", "npm@7", "npm@10", "npm@11", "npm@12", "yarn@1", "yarn@4"),
    *("pnpm@8", "pnpm@9", "pnpm@10", "pnpm@11", "pnpm@12", "bun@1"),
)
LOCKFILES = {
    "npm": "package-lock.json",
    "yarn": "yarn.lock",
    "pnpm": "pnpm-lock.yaml",
    "bun": "bun.lock",
}
# What the registry offers. The binary of `devtool` does nothing.
PACKAGES = (
    {
        "package.json": '{"name": "devtool", "version": "1.0.0", "bin": {"devtool": "cli.js"}}',
        "cli.js": "#!/usr/bin/env node\n",
    },
    {"package.json": '{"name": "addon", "version": "1.0.0", "scripts": {"install": "true"}}'},
)


@dataclass(frozen=True)
class Stage:
    files: dict[str, str]
    commands: tuple[str, ...]
    left_out: tuple[str, ...] = ()  # all other files are copied, and so is the lockfile
    environment: dict[str, str] = field(default_factory=dict)


def _manifest(name, scripts, **fields):
    logged = {k: f'echo {name} {k} >> "$TRACE" && {text}' for k, text in scripts.items()}
    usual = {"dependencies": {"plain": "1.0.0"}, "devDependencies": {"devtool": "1.0.0"}}
    return json.dumps({"name": name, "version": "1.0.0", "scripts": logged} | usual | fields)


def _app(**scripts):
    return {"package.json": _manifest("app", scripts)}


def _monorepo(root, member):
    return {
        "package.json": _manifest("app", root, private=True, workspaces=["packages/*"]),
        "pnpm-workspace.yaml": "packages:\n  - packages/*\n",
        "packages/a/package.json": _manifest("a", member),
    }


def stages(pm):
    name, kind = tool(pm), family(pm)
    install = f"{name} install"
    production = {
        "npm": "npm install --production" if major(pm) < 7 else "npm ci --omit=dev",
        "berry": "yarn workspaces focus --production",
        "pnpm": "pnpm install --prod",
    }.get(kind, f"{install} --production")
    needs_tool, needs_file = _app(postinstall="devtool"), _app(postinstall="node setup.js")
    in_production = {"NODE_ENV": "production"}
    found = {
        "production-postinstall": Stage(needs_tool, (production,)),
        "production-prepare": Stage(_app(prepare="devtool"), (production,)),
        "node-env": Stage(needs_tool, (install,), environment=in_production),
        "production-after-all": Stage(needs_tool, (install, production)),
        "early-preinstall": Stage(_app(preinstall="devtool"), (install,)),
        "file-not-copied": Stage(needs_file | {"setup.js": ""}, (install,), ("setup.js",)),
    }
    if kind in ("npm", "pnpm", "yarn"):
        flag = "--include=dev" if kind == "npm" and major(pm) > 6 else "--production=false"
        found["node-env-overruled"] = Stage(needs_tool, (f"{install} {flag}",), (), in_production)
    if kind in ("npm", "pnpm"):
        prune = f"{name} prune --{'prod' if kind == 'pnpm' else 'production'}"
        found["prune"] = Stage(needs_tool, (install, prune))
        found["pack-after-prune"] = Stage(_app(prepack="devtool"), (install, prune, f"{name} pack"))
    if kind == "npm":
        found["only-production"] = Stage(needs_tool, ("npm ci --only=production",))
    if pm in ("npm@11", "yarn@1", "pnpm@10"):
        files = _monorepo({"postinstall": "true"}, {"postinstall": "node setup.js"})
        files["packages/a/setup.js"] = ""
        member = ("packages/a/package.json", "packages/a/setup.js")
        loose = install + " --no-frozen-lockfile" * (kind == "pnpm")
        found["member-not-copied"] = Stage(files, (loose,), member)
        found["member-file-not-copied"] = Stage(files, (install,), member[1:])
    if kind == "berry":
        files = _monorepo({"postinstall": "devtool"}, {"postinstall": "true"})
        found["focus-on-member"] = Stage(files, (f"{production} a",))
        found["focus-on-all"] = Stage(files, (f"{production} --all",))
    if kind == "pnpm":
        found |= _pnpm_stages(pm)
    return found


def _pnpm_stages(pm):
    needs_tool = _app(postinstall="devtool")
    legacy = " --legacy" * (major(pm) >= 10)
    found = {
        "fetch": Stage(needs_tool, ("pnpm fetch --prod",)),
        "production-after-fetch": Stage(
            needs_tool, ("pnpm fetch", "pnpm install --prod --offline")
        ),
        "deploy": Stage(
            _monorepo({"postinstall": "devtool"}, {"postinstall": "devtool"}),
            ("pnpm install", f"pnpm --filter a deploy --prod{legacy} out"),
        ),
    }
    if major(pm) >= 10:
        files = {
            "package.json": _manifest("app", {}, dependencies={"addon": "1.0.0"}),
            "pnpm-workspace.yaml": "allowBuilds:\n  addon: true\n",
        }
        found["approvals-not-copied"] = Stage(files, ("pnpm install",), ("pnpm-workspace.yaml",))
    return found

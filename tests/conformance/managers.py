"""Manager ids: `npm@10` is the pinned release of that major, `npm@10.2.0` an exact one."""

import platform
from dataclasses import dataclass, replace

_ARM = platform.machine() in ("aarch64", "arm64")
ARCH = "arm64" if _ARM else "x64"
NODES = {"node14": "14.21.2", "node24": "24.22.1"}


@dataclass(frozen=True)
class Release:
    package: str
    version: str
    entry: str
    node: str = "node24"


MANAGERS = {
    "npm@6": Release("npm", "6.14.18", "bin/npm-cli.js", "node14"),
    "npm@7": Release("npm", "7.24.2", "bin/npm-cli.js", "node14"),
    "npm@8": Release("npm", "8.19.4", "bin/npm-cli.js", "node14"),
    "npm@9": Release("npm", "9.9.4", "bin/npm-cli.js"),
    "npm@10": Release("npm", "10.9.11", "bin/npm-cli.js"),
    "npm@11": Release("npm", "11.21.3", "bin/npm-cli.js"),
    "npm@12": Release("npm", "12.2.3", "bin/npm-cli.js"),
    "yarn@1": Release("yarn", "1.22.22", "bin/yarn.js"),
    "yarn@2": Release("@yarnpkg/cli-dist", "2.4.2", "bin/yarn.js", "node14"),
    "yarn@3": Release("@yarnpkg/cli-dist", "3.8.7", "bin/yarn.js"),
    "yarn@4": Release("@yarnpkg/cli-dist", "4.18.1", "bin/yarn.js"),
    "pnpm@8": Release("pnpm", "8.15.9", "bin/pnpm.cjs"),
    "pnpm@9": Release("pnpm", "9.15.9", "bin/pnpm.cjs"),
    "pnpm@10": Release("pnpm", "10.34.10", "bin/pnpm.cjs"),
    "pnpm@11": Release("pnpm", "11.29.1", "bin/pnpm.mjs"),
    "pnpm@12": Release(f"@pnpm/exe.linux-{ARCH}", "12.29.0", "pnpm"),
    "bun@1": Release(f"@oven/bun-linux-{'aarch64' if _ARM else 'x64'}", "1.4.5", "bin/bun"),
}
PUBLISHERS = {
    "lerna": Release("lerna", "10.1.3", "dist/cli.js"),
    "changeset": Release("@changesets/cli", "3.2.0", "bin.js"),
}
NX = Release("nx", "24.1.1", "dist/bin/nx.js")  # lerna brings it along
# By the name of the binary.
TASK_RUNNERS = {
    **{
        name: Release("npm-run-all2", "9.1.0", f"bin/{name}/index.js")
        for name in ("npm-run-all", "run-s", "run-p")
    },
    "concurrently": Release("concurrently", "10.1.0", "dist/bin/index.js"),
    "turbo": Release(f"@turbo/linux-{'arm64' if _ARM else '64'}", "2.11.14", "bin/turbo"),
    "attw": Release("@arethetypeswrong/cli", "0.18.5", "dist/index.js"),
    "vsce": Release("@vscode/vsce", "4.1.1", "vsce"),
    "rush": Release("@microsoft/rush", "5.179.0", "bin/rush"),
}


def tool(pm: str) -> str:
    return pm.partition("@")[0]


def major(pm: str) -> int:
    return int(pm.partition("@")[2].partition(".")[0])


def family(pm: str) -> str:
    """npm, yarn (1.x), berry (Yarn 2 and later), pnpm or bun."""
    return "berry" if tool(pm) == "yarn" and major(pm) > 1 else tool(pm)


def release(pm: str) -> Release:
    if pm in MANAGERS:
        return MANAGERS[pm]
    return replace(MANAGERS[f"{tool(pm)}@{major(pm)}"], version=pm.partition("@")[2])


def version(pm: str) -> tuple[int, ...]:
    return tuple(int(part) for part in release(pm).version.split("."))

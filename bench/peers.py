"""The linters that lclint is timed beside, installed from the npm registry."""

import json
import os
import platform
import subprocess
from pathlib import Path

HOME = Path.home() / ".cache" / "lclint-bench"
NODE = f"node-linux-{'arm64' if platform.machine() in ('aarch64', 'arm64') else 'x64'}"
PACKAGES = {
    "npm-package-json-lint": "npm-package-json-lint",
    "manypkg": "@manypkg/cli",
    "sherif": "sherif",
}


def install() -> dict[str, str]:
    """Returns the environment to run them in. Under an older Node.js, npm picks older releases."""
    HOME.mkdir(parents=True, exist_ok=True)
    node = HOME / "node" / "node_modules" / NODE / "bin"
    environment = os.environ | {"PATH": f"{node}{os.pathsep}{os.environ['PATH']}"}
    lint_config = "npm-package-json-lint-config-default"
    for folder, packages in (
        ("node", [f"{NODE}@24"]),
        ("peers", [*PACKAGES.values(), lint_config]),
    ):
        if not (HOME / folder / "node_modules").exists():
            quiet = ["--no-audit", "--no-fund", "--loglevel=error"]
            command = ["npm", "install", "--prefix", str(HOME / folder), *quiet, *packages]
            subprocess.run(command, env=environment, check=True)
    # As plain rules, since `extends` is looked up from the project that is checked.
    dump = ["node", "-p", f"JSON.stringify(require('{lint_config}'))"]
    rules = subprocess.check_output(dump, cwd=HOME / "peers", env=environment)
    (HOME / "peers" / "lint.json").write_bytes(rules)
    return environment


def commands() -> dict[str, list[str]]:
    binaries = HOME / "peers" / "node_modules" / ".bin"
    config = str(HOME / "peers" / "lint.json")
    return {
        "npm-package-json-lint": [str(binaries / "npmPkgJsonLint"), "-c", config, "."],
        "manypkg": [str(binaries / "manypkg"), "check"],
        "sherif": [str(binaries / "sherif")],
    }


def versions() -> dict[str, str]:
    modules = HOME / "peers" / "node_modules"
    return {
        name: json.loads((modules / package / "package.json").read_text())["version"]
        for name, package in PACKAGES.items()
    }

"""Write the npm packages into DIST: the launcher's tarball, and this platform's.

Usage: pip install ".[package]" && python -m tools.build_npm DIST [--local]
"""

import argparse
import gzip
import io
import json
import os
import platform
import sys
import sysconfig
import tarfile
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from tools.freeze import CHECKOUT, PYPROJECT, freeze

# As Node.js spells `${process.platform}-${process.arch}`. The release workflow builds each.
PLATFORMS = ("darwin-arm64", "darwin-x64", "linux-arm64", "linux-x64", "win32-x64")
_PROCESSORS = {"x86_64": "x64", "amd64": "x64", "aarch64": "arm64"}
_NPM_EPOCH = 499162500  # the time that `npm pack` gives to every file


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("dist", metavar="DIST", type=Path)
    parser.add_argument(
        "--local",
        action="store_true",
        help="let the launcher depend on the tarballs in DIST, and on nothing from a registry",
    )
    given = parser.parse_args()
    here = this_platform()
    if here not in PLATFORMS:
        sys.exit(f"There is no npm package for {here}; install lclint with pipx.")
    given.dist.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as work:
        print(write_build(given.dist, here, freeze(Path(work))))
    built = [each for each in PLATFORMS if tarball(given.dist, f"lclint-{each}").exists()]
    print(write_launcher(given.dist, built if given.local else PLATFORMS, is_local=given.local))


def this_platform() -> str:
    # On Windows `machine` names the computer, and Python may be emulated there.
    is_windows = sys.platform == "win32"
    machine = sysconfig.get_platform().partition("-")[2] if is_windows else platform.machine()
    is_musl = sys.platform == "linux" and platform.libc_ver()[0] != "glibc"
    return f"{sys.platform}-{_PROCESSORS.get(machine, machine)}" + "-musl" * is_musl


def version() -> str:
    """Of this checkout, which need not be the one that is installed."""
    return (CHECKOUT / "lint/version.py").read_text().split('"')[-2]


def tarball(dist: Path, name: str) -> Path:
    return dist / f"{name}-{version()}.tgz"


def write_launcher(dist: Path, platforms: Iterable[str], *, is_local: bool = False) -> Path:
    builds = {f"lclint-{each}": version() for each in platforms}
    if is_local:  # npm looks for these beside the launcher's tarball
        builds = {name: f"file:{tarball(dist, name).name}" for name in builds}
    fields = {
        "description": PYPROJECT["project"]["description"],
        "keywords": PYPROJECT["project"]["keywords"],
        "bin": {"lclint": "bin/lclint.js"},
        "engines": {"node": ">=14"},
        "optionalDependencies": builds,
    }
    files = _files_in(CHECKOUT / "npm") | {"schema.json": CHECKOUT / "docs/lclint.schema.json"}
    return _write(dist, "lclint", fields, files)


def write_build(dist: Path, name: str, program: Path) -> Path:
    system, processor = name.split("-")
    fields = {
        "description": f"The build of lclint for {name}. The package lclint starts it.",
        "os": [system],
        "cpu": [processor],
        **({"libc": ["glibc"]} if system == "linux" else {}),
        "preferUnplugged": True,  # Yarn's Plug'n'Play cannot start a program in a zip file
    }
    files = {f"app/{inside}": path for inside, path in _files_in(program).items()}
    return _write(dist, f"lclint-{name}", fields, files)


def _files_in(folder: Path) -> dict[str, Path]:
    """Through symlinks: managers drop those when they unpack."""
    paths = (Path(at, name) for at, _, names in os.walk(folder, followlinks=True) for name in names)
    return {path.relative_to(folder).as_posix(): path for path in paths}


def _write(dist: Path, name: str, fields: Mapping[str, object], files: Mapping[str, Path]) -> Path:
    manifest = {"name": name, "version": version(), "license": PYPROJECT["project"]["license"]}
    contents = {"package.json": (json.dumps({**manifest, **fields}, indent=2) + "\n").encode()}
    for inside, path in sorted({**files, "LICENSE": CHECKOUT / "LICENSE"}.items()):
        contents[inside] = path.read_bytes()
    target = tarball(dist, name)
    with gzip.GzipFile(target, "wb", 6, mtime=0) as zipped, tarfile.open(None, "w", zipped) as tar:
        for inside, content in contents.items():
            entry = tarfile.TarInfo(f"package/{inside}")
            # A script by its first line, since a checkout on Windows keeps no modes.
            is_program = content.startswith(b"#!") or (
                inside in files and _is_program(files[inside])
            )
            entry.size, entry.mtime = len(content), _NPM_EPOCH
            entry.mode = 0o755 if is_program else 0o644
            tar.addfile(entry, io.BytesIO(content))
    return target


def _is_program(path: Path) -> bool:
    return bool(path.stat().st_mode & 0o100)


if __name__ == "__main__":
    main()

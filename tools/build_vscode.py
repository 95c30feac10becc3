"""Write the VS Code extension's .vsix into FOLDER. It needs Node.js 20 or later, and npm.

Usage: python -m tools.build_vscode FOLDER [--work WORK]
"""

import argparse
import json
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

CHECKOUT = Path(__file__).parent.parent


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("folder", metavar="FOLDER", type=Path)
    parser.add_argument(
        "--work",
        type=Path,
        help="build in this folder and keep it, to run the extension's checks and tests there",
    )
    given = parser.parse_args()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            print(build(given.folder.resolve(), given.work or Path(scratch)))
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"The extension was not built: {error}")


def build(folder: Path, work: Path) -> Path:
    """Build from a copy in `work`, so that the checkout gets no node_modules and no lockfile."""
    npm = shutil.which("npm")
    if npm is None:
        sys.exit("Building the extension needs npm, which is not on the PATH.")
    folder.mkdir(parents=True, exist_ok=True)
    version = _copy_sources(work)
    target = folder / f"lclint-{version}.vsix"

    def run(*words: str) -> None:
        subprocess.run([npm, *words], cwd=work, stdout=sys.stderr, check=True)

    run("install", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund")
    run("run", "--silent", "build")
    (work / "NOTICES.txt").write_text(_bundled_licences(work), encoding="utf-8")
    run("run", "--silent", "package", "--", "--out", str(target))
    return target


def _copy_sources(work: Path) -> str:
    """Return the version, which is lclint's."""
    left_out = shutil.ignore_patterns("node_modules")
    shutil.copytree(CHECKOUT / "editors/vscode", work, ignore=left_out, dirs_exist_ok=True)
    for each in ("LICENSE", "docs/lclint.schema.json"):
        shutil.copy(CHECKOUT / each, work)
    version: str = runpy.run_path(str(CHECKOUT / "lint/version.py"))["VERSION"]
    manifest = json.loads((work / "package.json").read_bytes()) | {"version": version}
    (work / "package.json").write_text(json.dumps(manifest, indent=2) + "\n")
    return version


def _bundled_licences(work: Path) -> str:
    """Return the licence of each package from which esbuild took a file."""
    packages = set()
    for source in json.loads((work / "bundled.json").read_bytes())["inputs"]:
        above, modules, inside = source.rpartition("node_modules/")
        if modules:
            name = inside.split("/")[: 2 if inside.startswith("@") else 1]
            packages.add(("/".join(name), work.joinpath(above, modules, *name)))
    return "\n\n".join(
        f"{name}\n\n{file.read_text(encoding='utf-8')}"
        for name, package in sorted(packages)
        for file in sorted(package.iterdir())
        if file.name.lower().startswith("licen")
    )


if __name__ == "__main__":
    main()

"""Collect the licence of everything that a frozen build holds."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path


def copy_licences(
    libraries: Mapping[str, metadata.Distribution], binaries: Iterable[Path], folder: Path
) -> None:
    """Make a folder for Python, for each library, and for each binary taken from the system."""
    texts = {name: _of_library(library) for name, library in libraries.items()}
    homes = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    texts["python"] = [path for home in homes for path in home.glob("LICENSE*")]
    covered = {Path(file.locate()) for each in libraries.values() for file in each.files or ()}
    for binary in binaries:
        if paths := _of_debian_package(binary):
            texts[binary.name] = paths
        elif binary not in covered and not binary.is_relative_to(sys.base_prefix):
            texts[binary.name] = []
    for name, paths in texts.items():
        if not paths:
            print(f"warning: found no licence for {name}, which the build holds", file=sys.stderr)
        for path in paths:
            (folder / name).mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, folder / name / path.name)


def _of_library(library: metadata.Distribution) -> list[Path]:
    return [
        Path(file.locate())
        for file in library.files or ()
        if file.parts[0].endswith(".dist-info")
        and file.name.upper().startswith(("LICEN", "COPYING", "NOTICE"))
    ]


def _of_debian_package(binary: Path) -> list[Path]:
    """Return the copyright file of the package that owns a binary, and the texts that it names."""
    if not shutil.which("dpkg-query"):
        return []
    # With a wildcard, since a package may list under /lib what is found under /usr/lib.
    pattern = "*" + str(binary.resolve()).removeprefix("/usr")
    found = subprocess.run(["dpkg-query", "--search", pattern], capture_output=True, text=True)
    notice = Path("/usr/share/doc", found.stdout.partition(":")[0], "copyright")
    if found.returncode or not notice.is_file():
        return []
    text = notice.read_text(encoding="utf-8", errors="replace")
    named = set(re.findall(r"/usr/share/common-licenses/[\w.-]*\w", text))
    return [notice, *filter(Path.is_file, map(Path, sorted(named)))]

"""Build lclint into a folder that runs without Python, with PyInstaller.

Modules, data files and libraries are all found from the checkout and pyproject.toml.
"""

import ast
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tools.licences import copy_licences

CHECKOUT = Path(__file__).parent.parent
PYPROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))
# Parts of Python that lclint never uses, and that would bring large system libraries along.
_UNUSED = ("_hashlib", "_uuid", "bz2", "curses", "lzma", "readline", "sqlite3", "ssl", "tkinter")


def freeze(work: Path) -> Path:
    """Returns the folder that holds the program."""
    source = _joined_package(work / "source")
    entry = work / "start.py"
    entry.write_text("from lclint.cli.main import run\n\nrun()\n")
    libraries = runtime_libraries()
    options = [
        *("--onedir", "--name=lclint", "--noupx", "--log-level=WARN", f"--paths={source}"),
        *(f"--{kind}path={work / kind}" for kind in ("dist", "work", "spec")),
        *_own_options(source),
        *_library_options(libraries),
    ]
    # Through standard input, since Windows limits the length of a command line.
    runner = "import sys, PyInstaller.__main__ as m; m.run(sys.stdin.read().splitlines())"
    words = "\n".join([*options, str(entry)])
    command = [sys.executable, "-X", "utf8", "-c", runner]
    subprocess.run(command, input=words, encoding="utf-8", cwd=work, check=True)
    program = work / "dist" / "lclint"
    starter = {"pyinstaller": metadata.distribution("pyinstaller")}  # its code starts the program
    copy_licences(libraries | starter, _binaries(work), program / "licenses")
    return program


def _joined_package(folder: Path) -> Path:
    """The source folders as the one package that they are once installed."""
    for package, source in sorted(PYPROJECT["tool"]["setuptools"]["package-dir"].items()):
        target = folder.joinpath(*package.split("."))
        shutil.copytree(CHECKOUT / source, target, ignore=shutil.ignore_patterns("__pycache__"))
    return folder


def _own_options(source: Path) -> Iterator[str]:
    for path in sorted(filter(Path.is_file, source.rglob("*"))):
        inside = path.relative_to(source)
        if path.suffix == ".py":
            yield f"--hidden-import={'.'.join(inside.with_suffix('').parts)}".removesuffix(
                ".__init__"
            )
        # Rules are found by listing their folder, so their files must be there too.
        if path.suffix != ".py" or inside.parent == Path("lclint", "rules"):
            yield f"--add-data={path}:{inside.parent}"


def runtime_libraries() -> dict[str, metadata.Distribution]:
    """All that lclint and its language server depend on, directly or not."""
    project = PYPROJECT["project"]
    pending = [*project["dependencies"], *project["optional-dependencies"]["server"]]
    found: dict[str, metadata.Distribution] = {}
    for requirement in map(Requirement, pending):
        name = canonicalize_name(requirement.name)
        applies = requirement.marker is None or requirement.marker.evaluate({"extra": ""})
        if applies and name not in found:
            found[name] = metadata.distribution(name)
            pending += found[name].requires or ()
    return found


def _library_options(libraries: dict[str, metadata.Distribution]) -> Iterator[str]:
    """Whatever else is installed stays out, even where a library would use it."""
    for module, owners in sorted(metadata.packages_distributions().items()):
        if (
            not module.isidentifier()
            or module in ("lclint", "__pycache__")
            or not find_spec(module)
        ):
            continue
        if any(canonicalize_name(owner) in libraries for owner in owners):
            yield from (f"--collect-submodules={module}", f"--hidden-import={module}")
        elif module not in sys.stdlib_module_names:
            yield f"--exclude-module={module}"
    yield from (f"--exclude-module={module}" for module in _UNUSED)


def _binaries(work: Path) -> list[Path]:
    """Return where each shared library that PyInstaller collected came from."""
    (entries,) = ast.literal_eval((work / "work/lclint/COLLECT-00.toc").read_text(encoding="utf-8"))
    return [Path(source) for _, source, kind in entries if kind == "BINARY"]

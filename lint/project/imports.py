"""Find the modules that a package's sources import, and read the settings that steer them."""

import os
import posixpath
import re
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from typing import NamedTuple

from lclint.project.checkout import MODULES, Checkout
from lclint.project.files import Files
from lclint.project.package import MANIFEST_NAMES, Package, strings
from lclint.project.paths import join, parent, relative, resolve
from lclint.regex import Regex

_IS_SOURCE = Regex(r"(?<!\.d)\.(?:[cm]?[jt]sx?|vue|svelte|astro)$").search
_IS_TEST = Regex(r"\.(?:test|spec)\.|(?:^|/)_*tests?_*/").search
_IS_ASIDE = Regex(
    r"\.(?:config|stories)\.|(?:^|/)_*(?:bench\w*|docs|e2e|examples?|fixtures|mocks|scripts)_*/"
).search
_IMPORTS = Regex(
    r"""(?m)^\s*(?:(?:import|export)\s+(type\s)?[\w\s{},*$]{0,2000}\bfrom|import)\s*['"]([^'"]+)"""
    r"""|^const [^=]{1,200}= require\(['"]([^'"]+)"""
).findall
_ENDINGS = ("", ".ts", ".tsx", ".mts", ".js", ".jsx", "/index.ts", "/index.tsx", "/index.js")
_IS_SETTINGS = Regex(r"\.config\.|^(?:\.babelrc|jest|vitest|webpack)").search
_REDIRECTS = Regex(r"\b(?:alias(?:es)?|moduleNameMapper|externals?)\b").search
_NAMES_PARENT = Regex(r"""\.\./?(?:['"`*]|\$)""").search  # and not one folder in it
_BORROWS_SETTINGS = Regex(
    r"""(?:from |require\(|preset"?: )['"]\.\./(?!.*package\.json)|projectReferences"""
).search
_MOST_BASES = 10
_CONFIGS = "[jt]sconfig*.json"


class Import(NamedTuple):
    module: str
    is_type: bool  # only a type checker looks for it
    is_in_test: bool


def sources_of(checkout: Checkout, directory: str, are_tests: bool) -> tuple[str, ...]:
    """Return a package's tests, or its other sources."""
    paths = ((each, relative(directory, each)) for each in _sources(checkout, directory))
    return tuple(
        path
        for path, inside in paths
        if not _IS_ASIDE(inside) and bool(_IS_TEST(inside)) == are_tests
    )


def imports_of(
    checkout: Checkout, directory: str, start: Iterable[str] | None = None
) -> set[Import]:
    """Return the imports of a package's sources, or of these modules and all that they load."""
    files, found, seen = checkout.files, set(), set()
    pending = list(sources_of(checkout, directory, False) if start is None else start)
    while pending:
        name = pending.pop()
        stems = (name, name.removesuffix(".js"))
        paths = (os.path.normpath(stem + ending) for stem in stems for ending in _ENDINGS)
        path = next((each for each in paths if _IS_SOURCE(each) and files.is_file(each)), None)
        if path is None or path in seen:
            continue
        seen.add(path)
        code = "".join(files.text(path).split("`")[::2])  # a template may hold another program
        for keyword, imported, required in _IMPORTS(code):
            module = imported or required
            found.add(Import(module, bool(keyword), bool(_IS_TEST(relative(directory, path)))))
            if not keyword and module.startswith("."):
                pending.append(resolve(parent(path), module))
            elif not keyword and module.startswith(("@/", "~/")):  # the usual aliases
                pending.append(resolve(directory, f"src/{module[2:]}"))
    return found


def _sources(checkout: Checkout, directory: str) -> Iterator[str]:
    files, pending = checkout.files, [directory]
    while pending:
        folder = pending.pop()
        for name, kind in files.children(folder).items():
            path = join(folder, name)
            if kind == "file" and _IS_SOURCE(name):
                yield path
            elif kind == "folder" and name[0] != "." and name != MODULES:
                is_own = not (files.has_any(path, MANIFEST_NAMES) or checkout.is_ignored(path))
                pending += [path] if is_own else []


def may_redirect(files: Files, directory: str, sibling: Package, *, in_tests: bool) -> bool:
    """True if a bundler's or a test runner's settings in the folder may replace the sibling."""
    texts = [
        files.text(join(directory, name))
        for name in files.children(directory)
        if _IS_SETTINGS(name) and (in_tests or not name.startswith(("jest", "vitest")))
    ]
    package = files.package(directory)
    text = "\n".join((*texts, str(package.data.get("jest", "")) if package and in_tests else ""))
    above, own = os.path.split(sibling.directory)
    names = {os.path.basename(above), own, sibling.name.partition("/")[0]}
    is_named = not names.isdisjoint(re.findall(r"@?[\w-]+", text)) or _NAMES_PARENT(text)
    return bool(_BORROWS_SETTINGS(text) or (is_named and _REDIRECTS(text)))


def emits_nothing(files: Files, directory: str, project: str) -> bool:
    """`project` is what `tsc -p` takes. A base in node_modules is not read, so it may emit."""
    path = resolve(directory, project if project.endswith(".json") else f"{project}/tsconfig.json")
    return _compiler_option(files, path, "noEmit") is True


def has_path_alias(files: Files, directory: str, module: str) -> bool:
    """True if `paths` in one of the folder's projects leads to the module's sources."""
    tables = (_compiler_option(files, each, "paths") for each in files.glob(directory, _CONFIGS))
    aliases = (alias for each in tables if isinstance(each, dict) for alias in each if alias != "*")
    return any(fnmatchcase(module, each) or each.startswith(f"{module}/") for each in aliases)


def lists_its_files(files: Files, directory: str) -> bool:
    """True if the folder's tsconfig.json names its sources one by one, and so may omit some."""
    config = files.document(directory, "tsconfig.json")
    return config is not None and config.get("files") is not None and not config.get("include")


def _compiler_option(files: Files, path: str, name: str) -> object:
    for _ in range(_MOST_BASES):
        config = files.document(*os.path.split(path))
        if config is None:
            break
        value, base = config.get("compilerOptions", name), config.get("extends")
        if value is not None or not (isinstance(base, str) and base.startswith(".")):
            return value
        path = resolve(os.path.dirname(path), base.removesuffix(".json") + ".json")
    return None


def source_folders(files: Files, directory: str, config_path: str) -> tuple[str, ...]:
    """Return where all of a project's sources lie, from `directory`, or nothing if unclear."""
    config = files.document(*os.path.split(resolve(directory, config_path)))
    included = strings(config.get("include")) if config else []
    if config is None or config.get("files") is not None or config.get("references"):
        return ()
    folders = [re.split(r"(?:^|/)[^/]*[*?$]", each)[0] for each in included]
    base = posixpath.dirname(config_path.replace(os.sep, "/"))
    return tuple(posixpath.join(base, each) for each in folders) if all(folders) else ()

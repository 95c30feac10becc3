"""Find the modules that a package's sources import, and the settings that redirect them."""

import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lclint.project.checkout import MODULES, Checkout
from lclint.project.files import Files
from lclint.project.package import MANIFEST_NAMES, Package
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
        for keyword, imported, required in _IMPORTS(files.text(path)):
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

"""Find the modules that a package's sources import, and the settings that redirect them."""

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from lclint.project.checkout import MODULES, Checkout
from lclint.project.files import Files
from lclint.project.package import MANIFEST_NAMES, Package
from lclint.project.paths import join, relative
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
_IS_SETTINGS = Regex(r"\.config\.|^(?:\.babelrc|jest|vitest|webpack)").search
_REDIRECTS = Regex(r"\b(?:alias(?:es)?|moduleNameMapper|externals?)\b").search
_BORROWS_SETTINGS = Regex(r"""(?:from |require\(|preset"?: )['"]\.\./""").search


class Import(NamedTuple):
    module: str
    is_type: bool  # only a type checker looks for it
    is_in_test: bool


def imports_of(checkout: Checkout, directory: str) -> set[Import]:
    """Return the imports of a package's sources and tests."""
    found = set()
    for path in _sources(checkout, directory):
        inside = relative(directory, path)
        for keyword, imported, required in (
            () if _IS_ASIDE(inside) else _IMPORTS(checkout.files.text(path))
        ):
            found.add(Import(imported or required, bool(keyword), bool(_IS_TEST(inside))))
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


def may_redirect(files: Files, directory: str, sibling: Package) -> bool:
    """True if a bundler's or a test runner's settings in the folder may replace the sibling."""
    texts = [
        files.text(join(directory, name))
        for name in files.children(directory)
        if _IS_SETTINGS(name)
    ]
    package = files.package(directory)
    text = "\n".join((*texts, str(package.data.get("jest", "")) if package else ""))
    above, own = os.path.split(sibling.directory)
    names = {"..", os.path.basename(above), own, *re.findall(r"[\w.-]+", sibling.name)}
    is_named = not names.isdisjoint(re.findall(r"[\w.-]+", text))
    return bool(_BORROWS_SETTINGS(text) or (is_named and _REDIRECTS(text)))

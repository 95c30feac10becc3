"""Work out whether anything may install the git hooks that a .husky folder holds."""

import os

from lclint.data import table
from lclint.facts.project_facts import Facts
from lclint.project.package import Package
from lclint.project.paths import join
from lclint.project.text_index import text_index
from lclint.regex import Regex
from lclint.shell.words import has_word

# A command line or an import. The key of a dependency is neither.
_STARTS_HUSKY = Regex(
    r"(?m)\bhusky(?:@\S+)? +(?:install|init)\b"
    r"|\b(?:npx|yarn|pnpm|bunx?|exec|dlx|run) +(?:-\S+ +)*husky\b"
    r"|(?:bin/|(?:^|&&|run:)[ \t@]*)husky(?![\w:/@-])"
    r"""|(?:\(\s*|from +)["'`]husky\b"""
).search
_IS_RECORD = Regex(r"(?i)^changelog|[.-]lock\b").search


def husky_hooks(facts: Facts, package: Package) -> list[str]:
    """Return the names of the hooks in the package's .husky folder that are not empty."""
    files, folder = facts.project.files, join(package.directory, ".husky")
    hooks = table("files")["git-hooks"].split()
    return [name for name in hooks if files.text(join(folder, name)).strip()]


def may_install_husky(facts: Facts) -> bool:
    """True if a script, a program or the docs run husky, or point git at a folder of hooks."""
    files, index = facts.project.files, text_index(facts.project.checkout)
    for path in index.may_hold("husky"):
        folder, name = os.path.split(path)
        package = files.package(folder) if name == "package.json" else None
        if package and any(has_word(text, {"husky"}) for text in package.scripts.values()):
            return True
        if not _IS_RECORD(name) and _STARTS_HUSKY(files.text(path)):
            return True
    return bool(index.may_hold("core.hooks"))

"""Define each family's words for the things that all managers do."""

from lclint.data import table
from lclint.plan.runners.manager import Manager
from lclint.structs import Struct


class Dialect(Struct, frozen=True):
    """An empty word means that the family has no such thing."""

    ci: str = "install --frozen-lockfile"
    unfrozen: str = "install"  # may change the lockfile, in CI too
    pack: str = "pack"
    pack_to: str = ""  # names the tarball
    fills_in_version: bool = False  # for `%v` in that name
    publish: str = "publish"
    guards_latest: bool = False  # it may refuse to publish a prerelease without --tag
    directory: str = "--cwd"
    production: str = "--production"
    skip_builds: str = "--ignore-scripts"
    only_locks: str = "--lockfile-only"
    if_present: str = "--if-present"
    silent: str = "--silent"  # lacking where the manager adds nothing to a script's output
    binary: str = "npx"  # runs a dependency's binary from outside a script
    fetch: str = "npx"


def dialect_of(manager: Manager) -> Dialect:
    rows = table("migration")["dialects"]
    return Dialect(**rows["berry" if manager.is_berry else manager.name] | rows.get(manager.id, {}))

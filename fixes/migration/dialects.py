"""Each family's words for the things that all managers do."""

from lclint.plan.runners.manager import Manager
from lclint.structs import Struct, replace


class Dialect(Struct, frozen=True):
    """An empty word means that the family has no such thing."""

    ci: str = "install --frozen-lockfile"
    unfrozen: str = "install"  # may change the lockfile, in CI too
    pack: str = "pack"
    publish: str = "publish"
    directory: str = "--cwd"
    production: str = "--production"
    skip_builds: str = "--ignore-scripts"
    only_locks: str = "--lockfile-only"
    if_present: str = "--if-present"
    silent: str = "--silent"  # lacking where the manager adds nothing to a script's output
    binary: str = "npx"  # runs a dependency's binary from outside a script
    fetch: str = "npx"


_DIALECTS = {
    "npm": Dialect(
        ci="ci", directory="--prefix", production="--omit=dev", only_locks="--package-lock-only"
    ),
    "yarn": Dialect(
        publish="publish --non-interactive", only_locks="", if_present="", binary="yarn run"
    ),
    "berry": Dialect(
        ci="install --immutable",
        unfrozen="install --no-immutable",
        publish="npm publish",
        production="",
        skip_builds="--mode=skip-build",
        only_locks="--mode=update-lockfile",
        if_present="",
        silent="",
        binary="yarn run",
        fetch="yarn dlx",
    ),
    "pnpm": Dialect(
        unfrozen="install --no-frozen-lockfile",
        publish="publish --no-git-checks",
        directory="--dir",
        production="--prod",
        binary="pnpm exec",
        fetch="pnpm dlx",
    ),
    "bun": Dialect(pack="pm pack", silent="", binary="bun run", fetch="bunx"),
}


def dialect_of(manager: Manager) -> Dialect:
    dialect = _DIALECTS["berry" if manager.is_berry else manager.name]
    if manager.id == "npm@6":
        return replace(dialect, production="--production")
    if manager.id == "yarn@2":
        return replace(dialect, skip_builds="", only_locks="")
    return dialect

"""Define each family's words for the things that all managers do."""

from lclint.plan.runners.manager import Manager
from lclint.structs import Struct, replace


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


_DIALECTS = {
    "npm": Dialect(
        ci="ci",
        guards_latest=True,
        directory="--prefix",
        production="--omit=dev",
        only_locks="--package-lock-only",
    ),
    "yarn": Dialect(
        pack_to="--filename",
        publish="publish --non-interactive",
        only_locks="",
        if_present="",
        binary="yarn run",
    ),
    "berry": Dialect(
        ci="install --immutable",
        unfrozen="install --no-immutable",
        pack_to="--out",
        fills_in_version=True,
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
        pack_to="--out",
        fills_in_version=True,
        publish="publish --no-git-checks",
        directory="--dir",
        production="--prod",
        binary="pnpm exec",
        fetch="pnpm dlx",
    ),
    "bun": Dialect(
        pack="pm pack",
        guards_latest=True,
        pack_to="--filename",
        silent="",
        binary="bun run",
        fetch="bunx",
    ),
}
_DIALECTS["npm@6"] = replace(_DIALECTS["npm"], production="--production")
_DIALECTS["pnpm@8"] = _DIALECTS["pnpm@9"] = replace(_DIALECTS["pnpm"], pack_to="")
_DIALECTS["yarn@2"] = replace(_DIALECTS["berry"], skip_builds="", only_locks="")


def dialect_of(manager: Manager) -> Dialect:
    return _DIALECTS.get(manager.id) or _DIALECTS["berry" if manager.is_berry else manager.name]

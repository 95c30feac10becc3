"""Tell whether a version lies in a semver range."""

from functools import lru_cache


@lru_cache(maxsize=4096)
def satisfies(version: str, versions: str) -> bool:
    import nodesemver

    try:
        return bool(nodesemver.satisfies(version[:256], versions[:256], loose=True))
    except ValueError:
        return False

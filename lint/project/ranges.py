"""Tell whether a version lies in a semver range."""

import re


def satisfies(version: str, versions: str) -> bool:
    # Workspaces mostly name each other in this way, which need not wait for the import.
    if re.fullmatch(r"\d{1,9}(?:\.\d{1,9}){2}", version) and versions.removeprefix("^") == version:
        return True
    import nodesemver

    try:
        return bool(nodesemver.satisfies(version[:256], versions[:256], loose=True))
    except ValueError:
        return False

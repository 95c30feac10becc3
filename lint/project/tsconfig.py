"""Whether a TypeScript project writes any output."""

import os

from lclint.project.files import Files, resolve

_MOST_BASES = 10


def emits_nothing(files: Files, directory: str, project: str) -> bool:
    """`project` is what `tsc -p` takes. A base in node_modules is not read, so it may emit."""
    path = resolve(directory, project if project.endswith(".json") else f"{project}/tsconfig.json")
    for _ in range(_MOST_BASES):
        config = files.document(*os.path.split(path))
        if config is None:
            break
        no_emit, base = config.get("compilerOptions", "noEmit"), config.get("extends")
        if no_emit is not None or not (isinstance(base, str) and base.startswith(".")):
            return no_emit is True
        path = resolve(os.path.dirname(path), base.removesuffix(".json") + ".json")
    return False

"""Define the reading of one file's pipelines: the other files that it takes in, and its limits."""

import os
from collections.abc import Collection

from lclint import limits
from lclint.data import names_in
from lclint.pipelines.model import Environment, OpaqueStep
from lclint.pipelines.values import Value
from lclint.project.files import Files
from lclint.project.paths import is_within
from lclint.project.place import Place
from lclint.project.source import ReadError, Source


class Reading:
    def __init__(self, files: Files, top: str) -> None:
        self.top = top
        self.files = files
        # The result holds for as long as each of these is what `Files` gives.
        self.sources: dict[str, Source | None] = {}
        self.most_variants = limits.MATRIX_VARIANTS
        self._steps = 0

    def again_without_variants(self) -> None:
        self.most_variants, self._steps = 1, 0

    def spend(self, steps: int = 1) -> None:
        self._steps += steps
        if self._steps > limits.PIPELINE_STEPS:
            raise ReadError(
                f"it expands to more than {limits.PIPELINE_STEPS:,} steps, lclint's limit"
            )

    def spend_on(self, command: str, environment: Environment) -> None:
        """Count a step against the limit.

        A long command, or one with many variables, counts as several steps.
        """
        size = sum(len(value or "") + 8 for value in environment.values()) if environment else 0
        self.spend(len(command) // 1024 + size // 4096)

    def take_in(self, path: str) -> Source | None:
        """Return a file's text, and note that the result hangs on it."""
        source = self.sources[path] = source_of(self.files, path)
        return source

    def nested(self, path: str, within: tuple[str, ...]) -> Value | None:
        """Read a YAML file that the files `within` lead to.

        Return None if it cannot be followed.
        """
        if path in within or len(within) > limits.PIPELINE_NESTING:
            return None
        if not is_within(self.top, path) or not path.endswith((".yml", ".yaml")):
            return None
        self.take_in(path)
        document = self.files.document(*os.path.split(path))
        return Value.top(document) if document and not document.problem else None


def unknown_keys(keys: Collection[str], place: Place, *listed_under: str) -> list[OpaqueStep]:
    """Return a step for the first key that pipelines.toml does not list, if there is one."""
    known = names_in("pipelines", *listed_under)
    if known.issuperset(keys):
        return []
    # A key that starts with `x-` or a dot only holds anchors.
    others = [key for key in map(str, keys) if key not in known and not key.startswith(("x-", "."))]
    return [OpaqueStep(place, f"the key `{key[:40]}`") for key in others[:1]]


def source_of(files: Files, path: str) -> Source | None:
    try:
        return files.source(path)
    except ReadError:
        return None

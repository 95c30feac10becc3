"""Work out what a restored cache or a downloaded artifact can change, from its paths."""

import re
from collections.abc import Callable, Iterable

from lclint.data import names_in
from lclint.pipelines.model import FILES, INSTALLED, OpaqueStep
from lclint.project.checkout import MODULES
from lclint.project.place import Place
from lclint.regex import Regex

# The runner's folders that hold a checkout. Any other absolute path lies outside it.
_MAY_HOLD_CHECKOUT = Regex(
    r"(?:~|/home/runner|/Users/runner)/work\b|/(?:github|__w|builds|workspace)\b|[A-Z]:/a/"
).match
_IS_ABSOLUTE = Regex(r"[~/]|[A-Za-z]:/").match
_COMPUTED = Regex(r"\$\{\{.*?\}\}|\$\[\[.*?\]\]|\$\{\w+\}|\$\w*")


def restored(
    place: Place,
    name: str,
    written: Iterable[str],
    locate: Callable[[str], str | None],
    condition: str = "",
    *,
    is_artifact: bool = False,
) -> list[OpaqueStep]:
    """Return the step that brings the paths, or none if all lie outside the project's files.

    `written` has all known variables filled in. `locate` gives a path's place in the repository.
    An artifact always counts, since a later command may move it into the checkout.
    """
    lines = (each.strip().replace("\\", "/") for each in written)
    kept = [each for each in lines if each and each[0] not in "!#"]
    if not is_artifact:
        kept = [each for each in kept if not _is_elsewhere(each)]
    if not kept:
        return []
    only_installs = all(MODULES in each.split("/") for each in kept)
    paths = [locate(_known_start(each)) if each[0] != "$" else None for each in kept]
    known = None if None in paths else tuple(dict.fromkeys(filter(None, paths)))
    changes = INSTALLED if only_installs else FILES
    return [OpaqueStep(place, name, changes, condition, paths=known)]


def _known_start(path: str) -> str:
    """Return the folders of a path that come before its first computed part."""
    return path.partition("$")[0].rpartition("/")[0] if "$" in path else path


def _is_elsewhere(path: str) -> bool:
    """True for a path outside the checkout, and for the store of a manager or a tool."""
    if MODULES not in path.split("/") and (computed := _COMPUTED.match(path)):
        words = re.split(r"[\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", computed[0]).lower())
        entries = names_in("pipelines", "stores", "variable-words")
        if any(set(each.split()) <= set(words) for each in entries):
            return True
    if _IS_ABSOLUTE(path) and not _MAY_HOLD_CHECKOUT(path):
        return True
    return any(f"/{each}/" in f"/{path}/" for each in names_in("pipelines", "stores", "folders"))

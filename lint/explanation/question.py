"""Define what `lclint explain` is asked."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from lclint.data import table
from lclint.errors import LclintError, did_you_mean
from lclint.facts.project_facts import Facts
from lclint.plan.schedule import Consumer
from lclint.project.detection import MANAGER_NAMES
from lclint.project.entry import Span
from lclint.project.files import Files
from lclint.project.package import Package
from lclint.shell.actions import SCRIPT_VERBS, VERBS, Request
from lclint.shell.command_lines.managers import read_line
from lclint.shell.command_lines.script_runners import RUNNERS
from lclint.shell.syntax import Word
from lclint.structs import Struct, replace

_OTHER_NAMES = {"pn": "pnpm", "changesets": "changeset", "yarnpkg": "yarn"}
_RELEASE_TOOLS = ("lerna", "changeset", "rush")
# The words that start a line in a tool's own spelling.
MANAGER_WORDS = frozenset({*MANAGER_NAMES, *_RELEASE_TOOLS, *_OTHER_NAMES})


class FactSource(Protocol):
    cwd: str
    files: Files

    def here(self) -> tuple[Facts, Package | None]: ...

    def facts_at(self, directory: str) -> Facts: ...


class Question(Struct, frozen=True):
    words: Sequence[str]
    workspaces: tuple[str, ...] = ()
    all_workspaces: bool = False
    ignore_scripts: bool = False
    production: bool = False
    dry_run: bool = False
    failing: tuple[str, ...] = ()
    consumer: Consumer | None = None
    cache_hit: bool = False
    proposals: bool = False
    yarn_hooks: Mapping[str, str] = {}  # the proposed options, by name
    job: str = ""  # of a workflow, or the stage of a Dockerfile


def read_request(words: Sequence[str], *, berry: bool) -> Request:
    """Read a command in lclint's own spelling, a manager's, or just a script's name."""
    if not words:
        raise LclintError(
            "explain what? Name a command, such as `install`, `publish` or `run build`"
        )
    first = _OTHER_NAMES.get(words[0], words[0])
    rest = [Word(each, Span(0, 0)) for each in words[1:]]
    if first in _RELEASE_TOOLS and first in RUNNERS:
        line = next(RUNNERS[first](rest), None)
    elif first in MANAGER_NAMES:
        if first == "npm" and list(words[1:]) == ["version"]:
            return Request("version", runner="npm")
        line = read_line(first, rest, berry=berry or words[1:2] in (["npm"], ("npm",)))
    elif first == "node" and len(words) == 3 and words[1] == "--run":
        line = Request("run", words[2], runner="node")
    else:
        return _neutral(first, list(words[1:]))
    return replace(line, or_binary=False) if isinstance(line, Request) else Request("other")


def _neutral(first: str, rest: list[str]) -> Request:
    spellings = table("spellings")["explain"]
    first = spellings["verbs"].get(first, first)
    own = [first, *rest[: rest.index("--") if "--" in rest else len(rest)]]
    for flag in (word.partition("=")[0] for word in own if word.startswith("-")):
        if flag not in spellings["flags"]:
            known = spellings["flags"] + spellings["own-flags"]
            hint = did_you_mean(flag, known) or "; a script's own arguments go after `--`"
            raise LclintError(f"unknown option {flag}{hint}")
    words = [first, *rest] if first in VERBS else ["run", first, *rest]
    if words == ["run"]:
        raise LclintError("`run` needs the name of a script")
    # npm's spelling is the nearest to ours, but its `version` and `add` need an operand.
    line = read_line("npm", [Word(each, Span(0, 0)) for each in words], berry=False)
    request = replace(line, runner="") if isinstance(line, Request) else Request("other")
    if first in ("version", "add"):
        return replace(request, verb=first)
    return request if request.verb in SCRIPT_VERBS else replace(request, script="")

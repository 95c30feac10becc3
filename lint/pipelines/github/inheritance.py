"""Work out what a GitHub job's steps inherit, and where the runner holds the repository."""

import posixpath
import re
from collections.abc import Mapping
from functools import lru_cache

from lclint.data import names_in
from lclint.pipelines.github.evaluation import (
    FALSE,
    WORKSPACE,
    ExpressionContext,
    NonString,
    text_of,
)
from lclint.pipelines.model import Environment, PipelineStep, Setup
from lclint.pipelines.values import Value
from lclint.project.files import Files
from lclint.project.paths import is_within, resolve
from lclint.regex import Regex
from lclint.structs import Struct, field, replace

# A reusable workflow's input of these types has this value if it has no default.
_UNSET = {"boolean": FALSE, "number": NonString("0")}
_RUNNERS_WORKSPACE = Regex(r"^(?:/home/runner/work|/__w)/([^/]+)/\1(?=/|$)")


class Shell(Struct, frozen=True):
    is_posix: bool  # or else PowerShell or cmd.exe
    stops_at_failure: bool


class JobReading(Struct):
    """What has been read of a job so far."""

    files: Files
    top: str
    steps: list[PipelineStep] = field(default_factory=list)
    setups: list[Setup] = field(default_factory=list)
    # Each folder of the runner that is checked out, and whether it holds this repository.
    checkouts: dict[str, bool] = field(default_factory=dict)
    exported: dict[str, str | None] = field(default_factory=dict)  # by the steps so far

    def folder(self, written: str | None) -> str | None:
        """Return the repository's path for a path on the runner, or None where it has none."""
        if written is None or written.startswith("~") or "$" in written:
            return None
        return _in_repository(written, self.top, *self.checkouts.items())


class StepDefaults(Struct, frozen=True):
    context: ExpressionContext
    environment: Environment = field(default_factory=dict)
    defaults: Mapping[str, Value] = field(default_factory=dict)  # of `defaults.run`
    condition: str = ""
    may_fail: bool = False
    within: tuple[str, ...] = ()  # the files of the actions and workflows that lead here
    pinned: frozenset[str] = frozenset()  # variables that the steps which lead here set

    def text(self, value: Value) -> str | None:
        return text_of(value, self.context)

    def shell(self, written: str | None) -> Shell | None:
        """Describe a step's `shell`, or return None for one whose commands we cannot read."""
        default = "pwsh" if self.context.get("runner.os") == "Windows" else "bash"
        return _read_shell((written or "").strip() or default)

    def knowing(self, more: ExpressionContext) -> "StepDefaults":
        return replace(self, context={**self.context, **more})

    def under(self, holder: Value) -> "StepDefaults":
        """Return the defaults with the `env` and `defaults` of a workflow, job or step."""
        scope, keys = self, holder.keys()
        if "defaults" in keys:
            defaults = holder.get("defaults", "run").members()
            scope = replace(scope, defaults={**self.defaults, **defaults})
        return scope.with_variables(self.variables_of(holder)) if "env" in keys else scope

    def variables_of(self, holder: Value) -> Environment:
        """Return the `env` of a workflow, job, container or step."""
        listed = holder.get("env")
        if isinstance(listed.data, str):  # one expression gives them all
            return dict.fromkeys([*self.environment, "NODE_ENV"])
        return {name: _as_string(self.text(value)) for name, value in listed.members().items()}

    def with_variables(self, own: Environment) -> "StepDefaults":
        if not own:
            return self
        scope = self.knowing({f"env.{name.lower()}": value for name, value in own.items()})
        return replace(scope, environment={**self.environment, **own})

    def with_inputs(self, declared: Value, given: Value) -> ExpressionContext:
        """Return the context inside a local action or reusable workflow."""
        values = {name.lower(): each.get("default") for name, each in declared.members().items()}
        values |= {name.lower(): each for name, each in given.members().items()}
        kept = {k: v for k, v in self.context.items() if not k.startswith("inputs.")}
        types = {name.lower(): each.get("type").text for name, each in declared.members().items()}
        return kept | {
            f"inputs.{name}": _as_type(self.text(value), types.get(name, ""))
            for name, value in values.items()
        }


def _as_string(text: str | None) -> str | None:
    return None if text is None else str(text)


def _as_type(text: str | None, type_name: str) -> str | None:
    if text is None or type_name not in _UNSET:
        return _as_string(text)
    return NonString(text) if text else _UNSET[type_name]


@lru_cache(maxsize=256)
def _read_shell(written: str) -> Shell | None:
    program, _, options = written.partition(" ")
    name = program.replace("\\", "/").rpartition("/")[2].removesuffix(".exe")
    if name in names_in("pipelines", "shells", "posix"):
        # GitHub adds `-e` only where the shell is given without options.
        return Shell(True, not options or bool(re.search(r"(?<!\S)-[a-z]*e|errexit", options)))
    return Shell(False, False) if name in names_in("pipelines", "shells", "windows") else None


@lru_cache(maxsize=256)
def _in_repository(written: str, top: str, *checked_out: tuple[str, bool]) -> str | None:
    path, checkouts = on_runner(written), dict(checked_out) or {WORKSPACE: True}
    holders = [each for each in checkouts if f"{path}/".startswith(f"{each}/")]
    if not holders or not checkouts[holder := max(holders, key=len)]:
        return None
    found = resolve(top, path[len(holder) :].lstrip("/"))
    return found if is_within(top, found) else None


def on_runner(written: str) -> str:
    path = _RUNNERS_WORKSPACE.sub(WORKSPACE, written.replace("\\", "/"))
    return posixpath.normpath(posixpath.join(WORKSPACE, path))

"""Work out what the steps of a GitHub job inherit, and which folder of the runner holds the
repository.
"""

import posixpath
from collections.abc import Mapping

from lclint.pipelines.github.expressions import WORKSPACE, ExpressionContext, text_of
from lclint.pipelines.model import Environment, PipelineStep, Setup
from lclint.pipelines.values import Value
from lclint.project.files import Files
from lclint.project.paths import is_within, resolve
from lclint.structs import Struct, field, replace


class JobReading(Struct):
    """What has been read of a job so far."""

    files: Files
    top: str
    steps: list[PipelineStep] = field(default_factory=list)
    setups: list[Setup] = field(default_factory=list)
    # Each folder of the runner that is checked out, and whether it holds this repository.
    checkouts: dict[str, bool] = field(default_factory=dict)

    def folder(self, written: str | None) -> str | None:
        """Return the repository's path for a path on the runner, or None where it has none."""
        if written is None or written.startswith("~") or "$" in written:
            return None
        path = on_runner(written)
        checkouts = self.checkouts or {WORKSPACE: True}
        holders = [each for each in checkouts if f"{path}/".startswith(f"{each}/")]
        if not holders or not checkouts[holder := max(holders, key=len)]:
            return None
        found = resolve(self.top, posixpath.relpath(path, holder))
        return found if is_within(self.top, found) else None


class StepDefaults(Struct, frozen=True):
    context: ExpressionContext
    environment: Environment = field(default_factory=dict)
    defaults: Mapping[str, Value] = field(default_factory=dict)  # of `defaults.run`
    condition: str = ""
    may_fail: bool = False
    within: tuple[str, ...] = ()  # the files of the actions and workflows that lead here

    def text(self, value: Value) -> str | None:
        return text_of(value, self.context)

    def knowing(self, more: ExpressionContext) -> "StepDefaults":
        return replace(self, context={**self.context, **more})

    def under(self, holder: Value) -> "StepDefaults":
        """Return the defaults with the `env` and `defaults` of a workflow, job or step."""
        scope = self
        if defaults := holder.get("defaults", "run").members():
            scope = replace(scope, defaults={**self.defaults, **defaults})
        if own := {name: self.text(value) for name, value in holder.get("env").members().items()}:
            scope = scope.knowing({f"env.{name.lower()}": value for name, value in own.items()})
            scope = replace(scope, environment={**self.environment, **own})
        return scope

    def with_inputs(self, declared: Value, given: Value) -> ExpressionContext:
        """Return the context inside a local action or reusable workflow."""
        values = {name.lower(): each.get("default") for name, each in declared.members().items()}
        values |= {name.lower(): each for name, each in given.members().items()}
        kept = {k: v for k, v in self.context.items() if not k.startswith("inputs.")}
        return kept | {f"inputs.{name}": self.text(value) for name, value in values.items()}


def on_runner(written: str) -> str:
    return posixpath.normpath(posixpath.join(WORKSPACE, written.replace("\\", "/")))

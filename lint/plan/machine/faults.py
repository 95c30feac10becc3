"""Define why a command fails on a machine, although it would work in a full checkout."""

from typing import Literal, NamedTuple

from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.machine.tree import FarFetched, Modules
from lclint.plan.runners.manager import InputKind
from lclint.plan.trace import Run, Step
from lclint.project.place import Place
from lclint.structs import Struct


class Assumption(NamedTuple):
    """Something that is likely, and without which the command might work."""

    text: str  # goes on from "assuming that"
    remedy: str = ""


UNLESS = {
    FarFetched.WRITTEN: Assumption("no earlier command writes it"),
    FarFetched.IN_BASE_IMAGE: Assumption("the base image does not hold it"),
}


class Input(Struct, frozen=True):
    """A file or folder of the repository that an install reads."""

    kind: InputKind
    path: str
    named_at: Place | None = None
    assumptions: tuple[Assumption, ...] = ()


class Fault(Struct, frozen=True):
    kind: Literal["tool", "file", "approvals", "input", "workspace", "sibling"]
    name: str  # of the dependency, or the path as the command writes it
    run: Run | None = None  # None where the manager itself fails
    path: str = ""  # of the file in the repository
    modules: Modules | None = None  # what is installed where a tool is missing
    assumptions: tuple[Assumption, ...] = ()
    inputs: tuple[Input, ...] = ()  # all that an install lacks

    @property
    def hook(self) -> Step | None:
        return hook_of(self.run) if self.run else None

    @property
    def step(self) -> Step | None:
        """Return the script to blame: the hook that leads to the program, or else its own."""
        return self.hook or (self.run.step if self.run else None)

    def describe(self) -> str:
        if self.kind == "input":
            return f"the install needs {self.name}, which is not there"
        if self.kind == "workspace":
            return f"the install lacked {self.name} (assuming that {self.assumptions[0].text})"
        if self.run is None:
            return f"the install needs the approvals in {self.name}, which is not there"
        step = self.run.step
        start = f"`{step.script}` of {step.package.name}"
        if self.kind == "sibling":
            return f"{self.name} is not built yet (assuming that {self.assumptions[0].text})"
        if self.kind == "file":
            return f"{start} needs {self.name}, which is not there"
        absent = "a production install leaves out" if self.modules else "is not installed"
        return f"{start} runs {self.name}, which {absent}"


def hook_of(run: Run) -> Step | None:
    """Return the innermost lifecycle hook that leads to the program."""
    step: Step | None = run.step
    while step and (step.is_target or step.script not in lifecycle_hooks()):
        step = step.parent
    return step

"""Follow which programs a machine surely lacks. provisions.toml has the data."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from lclint.data import names_in, programs_of_kind, table
from lclint.plan.machine.inputs import program_file
from lclint.plan.machine.state import ANY_LIKELY_TOOL, EVERYTHING, State
from lclint.plan.machine.tree import joined
from lclint.plan.trace import Step
from lclint.project.entry import Span
from lclint.shell.actions import Program
from lclint.shell.tools import Effect, Tools, Writes

PINNED_YARN = "pinned-yarn"
OTHER_NODE = "other-node"
GLOBAL_TOOLS = "global-tools"


class Lack(NamedTuple):
    """A program that is not there, or a manager that refuses to start."""

    program: str
    step: Step | None = None  # the script that starts it; None for the pipeline's own command
    span: Span = Span(0, 0)  # in that script
    refusal: str = ""  # a whole clause; empty where the program is not there
    remedy: str = ""
    assumption: str = ""

    def describe(self) -> str:
        start = f"`{self.step.script}` of {self.step.package.name}" if self.step else "it"
        return self.refusal or f"{start} needs {self.program}, which is not there"


class Programs:
    """The programs that a machine lacks. Whatever may bring one takes it off the list."""

    def __init__(self, lacking: Iterable[str]) -> None:
        self.lacking = set(lacking)

    def bring(self, names: Iterable[str]) -> None:
        """Note the packages or set-ups of these names."""
        for name in names:
            self.lacking -= {name, *table("provisions")["brings"].get(name, "").split()}

    def catch_up(self, state: State) -> None:
        """Note what the machine knows of earlier steps: their words, and what it could not read."""
        if not state.tools.isdisjoint({EVERYTHING, ANY_LIKELY_TOOL}):
            self.lacking.clear()
        self.bring(state.named & (self.lacking | names_in("provisions", "brings")))

    def start(self, program: Program, tools: Tools, *, is_in_script: bool) -> None:
        """Note a program that runs. In a script, an unknown one is a dependency's binary."""
        name, writes = program.name, tools.writes(program)
        operands = {each for each in program.arguments if not each.startswith("-")}
        if name == "corepack":
            if operands.isdisjoint({"prepare", "install", "use"}):  # these make no shims
                self.bring([name])
        elif name in names_in("provisions", "installers"):
            if any(mark in each for each in operands for mark in "$`/*"):
                self.lacking.clear()
            elif not operands <= names_in("provisions", "plain-packages"):
                self.bring(["bash", *(["node", "nodejs"] if "npm" in self.lacking else [])])
            if any(re.fullmatch(table("provisions")["may-bring-git"], each) for each in operands):
                self.bring(["git"])
            self.bring(each.partition("=")[0] for each in operands)
        elif not program.is_wrapper and writes is not Writes.NOTHING:
            is_unknown = not writes and tools.effect(program) is Effect.UNKNOWN
            is_evaluator = name in programs_of_kind("evaluators") and name != "bun"
            is_open = name in names_in("provisions", "bring-anything") or program_file(program)
            if is_evaluator or is_open or (is_unknown and not is_in_script):
                self.lacking.clear()

    def lacks(self, name: str, state: State, path: str | None, kind: str = "") -> bool:
        """True if the program is surely in no folder of the PATH, which is None if computed."""
        if (kind or name) not in self.lacking or path is None:
            return False
        folders = [each for each in path.split(":") if each]
        if not all(each.startswith("/") for each in folders):
            return False
        found = (state.tree.find(joined(folder, name)) for folder in folders)
        return all(each is None or each.only_if for each in found)

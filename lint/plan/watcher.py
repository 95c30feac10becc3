"""How a walk asks what the machine holds at each moment."""

from lclint.plan.flow import Status
from lclint.plan.schedule import Invocation, Milestone, Runner
from lclint.plan.trace import Call, Run
from lclint.project.package import Package


class Watcher:
    """This one knows nothing, so every file and tool is taken to be there."""

    def request(self, call: Call) -> None:
        """A script calls a manager, whether or not the walk can follow the call."""

    def begin(self, call: Call, runner: Runner, invocation: Invocation) -> None:
        """Before the job's schedule is made. It may fit the job to the machine."""

    def work(self, call: Call, invocation: Invocation, milestone: Milestone) -> bool:
        """The manager does its own work. Returns whether that succeeds."""
        return True

    def has_file(self, path: str) -> bool:
        return True

    def has_script(self, invocation: Invocation, package: Package, script: str) -> bool:
        return True

    def program(self, run: Run) -> Status:
        """False if the program cannot work here, None if it may fail, and else True."""
        return True

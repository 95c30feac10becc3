"""Define how a walk asks what the machine holds at each moment."""

from lclint.plan.flow import Status
from lclint.plan.schedule import Invocation, Milestone, Runner
from lclint.plan.trace import Call, Run
from lclint.project.package import Package


class Watcher:
    """A watcher that knows nothing, so every file and tool is taken to be there."""

    def request(self, call: Call) -> None:
        """Note that a script calls a manager, whether or not the walk can follow the call."""

    def begin(self, call: Call, runner: Runner, invocation: Invocation) -> None:
        """Fit the invocation to the machine, before its schedule is made."""

    def work(self, call: Call, invocation: Invocation, milestone: Milestone) -> bool:
        """Note the manager's own work, and return whether it succeeds."""
        return True

    def has_file(self, path: str) -> bool:
        return True

    def may_have_switched_scripts(self) -> bool:
        """True if an earlier command may have changed the setting that switches scripts off."""
        return False

    def has_script(self, invocation: Invocation, package: Package, script: str) -> bool:
        return True

    def program(self, run: Run) -> Status:
        """Return false if the program cannot work here, None if it may fail, and else True."""
        return True

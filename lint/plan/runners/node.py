"""Model `node --run`."""

from lclint.plan.schedule import Invocation, Runner, Schedule, run_alone


class NodeRun(Runner):
    name = "node"
    title = "node --run"

    def schedule(self, invocation: Invocation) -> Schedule:
        return run_alone(invocation, "`node --run`")

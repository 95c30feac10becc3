"""Model `node --run`."""

from lclint.plan.schedule import Invocation, Refusal, Runner, Schedule, Skip, asked_for


class NodeRun(Runner):
    name = "node"
    title = "node --run"

    def schedule(self, invocation: Invocation) -> Schedule:
        script, package = invocation.request.script, invocation.package
        if package is None or script not in package.scripts:
            yield Refusal(f"there is no script `{script}`", is_missing_script=True)
            return
        yield asked_for(package, script)
        for hook in (f"pre{script}", f"post{script}"):
            yield Skip(package, hook, "`node --run` runs no pre or post hooks")

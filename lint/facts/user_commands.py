"""Find the commands that people run for a package, whose plans a fix or a migration must keep."""

from lclint.facts.project_facts import Facts
from lclint.plan.trace import Plan
from lclint.project.package import Package
from lclint.shell.actions import Request
from lclint.structs import Struct


class UserCommand(Struct, frozen=True):
    """A command that someone may run for a package."""

    verb: str
    script: str = ""

    def __str__(self) -> str:
        return f"{self.verb} {self.script}".strip()


LIFECYCLE_ENTRIES = tuple(UserCommand(verb) for verb in ("install", "pack", "publish", "version"))


def plan_user_command(facts: Facts, package: Package, entry: UserCommand) -> Plan:
    if entry.script:
        return facts.planner.plan(Request(entry.verb, entry.script), package, focus=[package])
    request, where, runner = facts.command_for(entry.verb, package)
    return facts.planner.plan(request, where, runner, focus=[package])

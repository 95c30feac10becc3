"""What the user has said, in place of what would be detected."""

from lclint.plan.releases import Release
from lclint.plan.schedule import Runner
from lclint.shell.tools import Tools
from lclint.structs import Struct


class Choices(Struct, frozen=True):
    installer: Release | None = None
    publisher: Runner | None = None
    tools: Tools | None = None
    source: str = "--pm"  # of `installer`

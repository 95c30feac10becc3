"""Define what the user has said, in place of what would be detected."""

from lclint.plan.managers import VersionMatch
from lclint.plan.schedule import Runner
from lclint.shell.tools import Tools
from lclint.structs import Struct


class Choices(Struct, frozen=True):
    installer: VersionMatch | None = None
    publisher: Runner | None = None
    tools: Tools | None = None
    file: str = ""  # the configuration that names `installer`, if the command line does not

    @property
    def is_from_command_line(self) -> bool:
        return self.installer is not None and not self.file

"""Where and how one command is run."""

from collections.abc import Callable
from types import MappingProxyType

from lclint.pipelines.model import Environment
from lclint.plan.machine.tree import joined
from lclint.project.files import relative
from lclint.project.place import Place
from lclint.structs import Struct


class Site(Struct, frozen=True):
    folder: str  # of the package in the repository
    directory: str  # of that package on the machine
    environment: Environment = MappingProxyType({})
    locate: Callable[[], Place] | None = None  # on request, since it parses the file again
    is_conditional: bool = False
    is_image: bool = False  # only a file that the repository has counts as missing
    is_sure: bool = True  # without it, nothing counts as missing

    @property
    def place(self) -> Place | None:
        return self.locate() if self.locate else None

    def on_machine(self, path: str) -> str:
        return joined(self.directory, relative(self.folder, path))

"""Define where and how one command is run."""

from lclint.plan.machine.tree import joined
from lclint.project.paths import relative
from lclint.structs import Struct


class Launch(Struct, frozen=True):
    folder: str  # of the package in the repository
    directory: str  # of that package on the machine
    is_conditional: bool = False
    is_image: bool = False  # only a file that the repository has counts as missing
    is_sure: bool = True  # without it, nothing counts as missing

    def on_machine(self, path: str) -> str:
        if self.directory == self.folder:
            return path
        return joined(self.directory, relative(self.folder, path))

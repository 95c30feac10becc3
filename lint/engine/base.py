"""Open the revision that `--since` compares the working tree with."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cached_property

from lclint.engine.session import Session
from lclint.errors import LclintError
from lclint.project.checkout import checkout_of
from lclint.project.committed import CommittedDisk
from lclint.project.discovery import Discovery
from lclint.project.files import Files
from lclint.project.git import Git, UnreadableBaseError
from lclint.project.moves import Moves
from lclint.project.package import MANIFEST_NAMES
from lclint.project.paths import is_within, relative
from lclint.structs import replace


class Base:
    """The merge base of the working tree and `ref`."""

    def __init__(self, today: Session, ref: str, commit: str, top: str, files: Files) -> None:
        self.today = today
        self.ref = ref
        self.commit = commit
        self.top = top
        self.files = files
        self.moves = Moves(files, today.files, top)

    @cached_property
    def session(self) -> Session:
        """Return a session on the earlier files, under their own configuration.

        If that cannot be loaded, as when the change mends it, the defaults hold.
        """
        today, options = self.today, self.today.configuration.options
        given = today.configuration.file_for(today.cwd) if options.config else None
        for each in given.chain if given else ():
            if not each.document.path.endswith(MANIFEST_NAMES):
                self.files.put(each.document)
        try:
            return Session(today.rules, options, today.cwd, self.files)
        except LclintError:
            return self.unconfigured

    @cached_property
    def unconfigured(self) -> Session:
        options = replace(self.today.configuration.options, config=None, isolated=True)
        return Session(self.today.rules, options, self.today.cwd, self.files)

    def session_for(self, directory: str) -> Session:
        """Return the session that can answer for an earlier folder."""
        try:
            self.session.configuration.file_for(directory)
        except LclintError:
            return self.unconfigured
        return self.session

    def packages_below(self, session: Session, directory: str) -> list[str]:
        """Return the folders of the packages that a check of `directory` finds in a session."""
        if not session.files.is_folder(directory):
            return []
        excluded_by = self.today.configuration.excluded_by
        found = Discovery(session.projects, session.cwd, excluded_by).find([directory])
        return [each.directory for each in found]


@contextmanager
def open_base(session: Session, ref: str, paths: list[str]) -> Iterator[Base]:
    """Find the base in the repository that holds `paths`. Git runs until the block ends."""
    top = _repository(session, paths)
    with closing(Git(top)) as git:
        commit = git.merge_base(ref)
        with closing(CommittedDisk(checkout_of(session.files, top), git, commit)) as disk:
            try:
                yield Base(session, ref, commit, top, Files(disk, is_committed=disk.holds))
            except UnreadableBaseError as error:
                raise LclintError(f"--since {ref}: {error}") from None


def _repository(session: Session, paths: list[str]) -> str:
    files = session.files
    first = paths[0] if files.is_folder(paths[0]) else os.path.dirname(paths[0])
    for top in map(files.repository_root, (session.cwd, first)):
        if top and all(is_within(top, path) for path in paths):
            return top
    if files.repository_root(first):
        raise LclintError("--since works on one git repository; run it once in each")
    name = "this folder" if first == session.cwd else relative(session.cwd, first)
    raise LclintError(
        f"--since needs a git repository, and {name} is in none; run it in a clone. "
        "In a container, install git before the checkout step"
    )

"""Keep a report or a baseline from replacing a file of the project."""

import os

from lclint.config.config_file import CONFIG_FILES
from lclint.data import names_in
from lclint.engine.session import Session
from lclint.errors import LclintError
from lclint.pipelines.sources import is_pipeline_file
from lclint.project.files import Files
from lclint.project.named_paths import named_path
from lclint.project.package import MANIFEST_NAMES
from lclint.project.paths import relative
from lclint.project.project import SETTINGS_FILES
from lclint.project.workspaces import LOCKFILES

_INPUTS = names_in("files", "other-inputs").union(
    MANIFEST_NAMES, SETTINGS_FILES, CONFIG_FILES, LOCKFILES
)


def refuse_input(path: str, session: Session) -> None:
    """Refuse to write over a file that lclint reads.

    `-o package.json` is an easy slip for `package.json`.
    """
    path = named_path(path)
    # A report about a Dockerfile may well be named `Dockerfile.sarif`.
    is_report = path.endswith((".json", ".sarif", ".xml", ".txt", ".log", ".diff", ".patch"))
    if session.configuration.is_loaded(path) or any(
        os.path.basename(each) in _INPUTS
        or (is_pipeline_file(session.files, each) and not is_report)
        for each in (path, os.path.realpath(path))
    ):
        name = relative(session.cwd, path)
        raise LclintError(f"{name}: not written: it is one of the files that lclint reads")


def refuse_report_at(path: str, session: Session) -> None:
    refuse_input(path, session)
    # Its start alone, which a merge conflict further down does not spoil.
    head = Files().text(path, 4096)
    before, findings, _ = head.partition('"findings"')
    if findings and '"version"' in before:
        raise LclintError(f"{relative(session.cwd, path)}: not written: it is an lclint baseline")

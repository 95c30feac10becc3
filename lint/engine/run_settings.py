"""Read the settings that hold for a whole run, not for one package."""

import os

from lclint.config.baseline_file import read_baseline
from lclint.config.rule_set import Severity
from lclint.engine.baseline import Baseline
from lclint.engine.session import Session
from lclint.project.files import Files
from lclint.project.named_paths import named_path
from lclint.project.paths import relative, resolve
from lclint.structs import Struct, replace


class RunSettings(Struct, frozen=True):
    files: Files
    cwd: str
    fail_on: Severity
    fail_on_source: str
    baseline: str | None  # an absolute path
    baseline_source: str

    def load_baseline(self) -> Baseline | None:
        if self.baseline is None:
            return None

        entries = read_baseline(self.files, self.baseline, relative(self.cwd, self.baseline))
        return Baseline(self.baseline, entries)


def run_settings(
    session: Session, path: str, fail_on: Severity | None = None, baseline: str | None = None
) -> RunSettings:
    """Take the settings from the arguments, else the working folder, else `path`."""
    nearest = session.configuration.file_for
    folder = path if session.files.is_folder(path) else os.path.dirname(path)
    own = nearest(session.cwd) or nearest(folder)
    settings = RunSettings(session.files, session.cwd, "warning", "default", None, "default")
    for file in own.chain if own else ():
        if file.keys.fail_on:
            settings = replace(settings, fail_on=file.keys.fail_on, fail_on_source=file.name)
        if file.keys.baseline:
            stored = resolve(file.directory, file.keys.baseline)
            settings = replace(settings, baseline=stored, baseline_source=file.name)
    if fail_on:
        settings = replace(settings, fail_on=fail_on, fail_on_source="command line")
    if baseline:
        settings = replace(
            settings, baseline=named_path(baseline, session.cwd), baseline_source="command line"
        )
    return settings

"""Read the settings that hold for a whole run, not for one package."""

import os

from lclint.config.baseline_file import read_baseline
from lclint.config.rule_set import Severity
from lclint.engine.baseline import Baseline
from lclint.engine.session import Session
from lclint.project.named_paths import named_path
from lclint.project.paths import relative, resolve


class RunSettings:
    """The settings from the arguments, or else from the working folder, or else from `path`."""

    def __init__(
        self, session: Session, path: str, fail_on: Severity | None = None, baseline: str = ""
    ) -> None:
        self._session = session
        self.fail_on: Severity = "warning"
        self.baseline = ""  # an absolute path
        self.fail_on_source = self.baseline_source = "default"
        nearest = session.configuration.file_for
        folder = path if session.files.is_folder(path) else os.path.dirname(path)
        own = nearest(session.cwd) or nearest(folder)
        for file in own.chain if own else ():
            if file.keys.fail_on:
                self.fail_on, self.fail_on_source = file.keys.fail_on, file.name
            if file.keys.baseline:
                self.baseline = resolve(file.directory, file.keys.baseline)
                self.baseline_source = file.name
        if fail_on:
            self.fail_on, self.fail_on_source = fail_on, "command line"
        if baseline:
            self.baseline, self.baseline_source = named_path(baseline, session.cwd), "command line"

    def load_baseline(self) -> Baseline | None:
        files, cwd, path = self._session.files, self._session.cwd, self.baseline
        return Baseline(path, read_baseline(files, path, relative(cwd, path))) if path else None

"""Hold all pipelines of a repository.

A file is parsed when it is first asked for, and once in a run.
"""

import os
from functools import lru_cache, partial

from lclint import limits
from lclint.data import programs_of_kind
from lclint.pipelines.model import Pipeline, PipelineKind
from lclint.pipelines.reading import Reading, source_of
from lclint.pipelines.sources import Format, format_of, home_of, paths_in
from lclint.pipelines.values import Value
from lclint.project.checkout import checkout_of
from lclint.project.document import Document
from lclint.project.files import Files
from lclint.project.paths import is_within
from lclint.project.project import Project
from lclint.project.source import ReadError, Source, too_large
from lclint.shell.words import may_start
from lclint.structs import Struct

JOBS: tuple[PipelineKind, ...] = ("github", "gitlab")
WITH_STATE: tuple[PipelineKind, ...] = (*JOBS, "dockerfile")
_YAML_FORMATS = ("github", "gitlab", "yaml", "compose")
_KINDS: dict[Format, PipelineKind] = {
    "github": "github",
    "gitlab": "gitlab",
    "dockerfile": "dockerfile",
}


class _Read(Struct, frozen=True):
    pipelines: list[Pipeline]
    problem: ReadError | None
    sources: dict[str, Source | None]


class Pipelines:
    def __init__(self, files: Files, top: str) -> None:
        self.files = files
        self.top = top
        self._read: dict[tuple[str, Format], list[_Read]] = {}  # one for each text it has had

    def paths(self, *folders: str) -> list[str]:
        """Return the files of the repository's top, and those of the folders."""
        ask = partial(self.files.lasting.ask, paths_in, self.files)
        wanted = dict.fromkeys((self.top, *folders))
        return list(dict.fromkeys(path for each in wanted for path in ask(each, each == self.top)))

    def of(self, *folders: str, kinds: tuple[PipelineKind, ...]) -> list[Pipeline]:
        """Return the pipelines of these kinds in the repository's top and in the folders."""
        paths = (path for path in self.paths(*folders) if kind_of(path) in kinds)
        return [pipeline for path in paths for pipeline in self.read(path)]

    def _image_builders(self) -> list[Pipeline]:
        """Return the jobs and the files of commands that may build a Dockerfile."""
        builders = programs_of_kind("image-builders")
        others = (path for path in self.paths() if kind_of(path) == "commands")
        paths = (path for path in others if may_start(self.text(path), builders))
        return [*self.of(kinds=JOBS), *(each for path in paths for each in self.read(path))]

    def read(self, path: str) -> list[Pipeline]:
        """Return a file's pipelines.

        If it cannot be read there are none, and `problem` says why.
        """
        return self.files.layout.ask(Pipelines._result, self, path, format_of(path)).pipelines

    def problem(self, path: str) -> ReadError | None:
        return self._result(path, format_of(path)).problem

    def problems(self) -> dict[str, ReadError]:
        """Return why the files that have been asked for so far could not be read, by path."""
        paths = [path for path, file_format in self._read if file_format in _KINDS]
        return {path: problem for path in paths if (problem := self.problem(path))}

    def shell_script(self, path: str) -> Pipeline | None:
        """Read a file of the repository that a command runs. It starts in that command's folder."""
        return self.files.layout.ask(Pipelines._shell_script, self, path)

    def _shell_script(self, path: str) -> Pipeline | None:
        is_shell = path.endswith((".sh", ".bash")) or self.text(path).startswith("#!")
        found = self._result(path, "sh").pipelines if is_shell and self.text(path) else []
        return found[0] if found else None

    def text(self, path: str) -> str:
        source = source_of(self.files, path) if is_within(self.top, path) else None
        return source.text if source else ""

    def _result(self, path: str, file_format: Format | None) -> _Read:
        if file_format is None:
            return _Read([], None, {})
        earlier = self._read.setdefault((path, file_format), [])
        for known in earlier:
            if all(source_of(self.files, each) is source for each, source in known.sources.items()):
                return known
        reading = Reading(self.files, self.top)
        reading.take_in(path)
        try:
            known = _Read(self._parse(reading, path, file_format), None, reading.sources)
        except ReadError as error:
            known = _Read([], error.with_traceback(None), reading.sources)
        earlier.append(known)
        return known

    def _parse(self, reading: Reading, path: str, file_format: Format) -> list[Pipeline]:
        source = self.files.source(path)
        if len(source.text) > limits.HINT_BYTES:
            raise too_large(limits.HINT_BYTES)
        document = Document(path, source, syntax="text")
        if file_format in _YAML_FORMATS:
            document = self.files.document(*os.path.split(path)) or document
        if document.problem:
            raise document.problem
        if file_format == "github":
            from lclint.pipelines.github.workflow import read_workflow

            return read_workflow(reading, Value.top(document))
        if file_format == "gitlab":
            from lclint.pipelines.gitlab.jobs import read_gitlab

            return read_gitlab(reading, Value.top(document))
        if file_format == "dockerfile":
            from lclint.pipelines.docker.dockerfile import read_dockerfile

            return read_dockerfile(reading, document, self._image_builders)
        from lclint.pipelines.commands import READERS

        return READERS[file_format](document, home_of(path))


def pipelines_of(project: Project) -> Pipelines:
    return project.files.lasting.ask(pipelines_at, project.files, project.directory)


def pipelines_at(files: Files, directory: str) -> Pipelines:
    """Return the pipelines of the checkout that a folder lies in."""
    known, top = files.lasting.ask(_by_top), checkout_of(files, directory).top
    return known.setdefault(top, Pipelines(files, top))


def _by_top() -> dict[str, Pipelines]:
    return {}


def unreadable_pipelines(files: Files) -> dict[str, ReadError]:
    repositories = files.lasting.ask(_by_top).values()
    return {path: error for each in repositories for path, error in each.problems().items()}


@lru_cache(maxsize=4096)
def kind_of(path: str) -> PipelineKind | None:
    file_format = format_of(path)
    return file_format and _KINDS.get(file_format, "commands")

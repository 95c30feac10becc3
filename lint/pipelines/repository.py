"""All pipelines of a repository. A file is parsed when it is first asked for, and once in a run."""

import os
from collections.abc import Callable, Iterable
from functools import cache, partial
from weakref import WeakKeyDictionary, proxy

from lclint import limits
from lclint.pipelines.model import Kind, Pipeline
from lclint.pipelines.reading import Reading, source_of
from lclint.pipelines.sources import Format, format_of, home_of, paths_in
from lclint.pipelines.values import Value
from lclint.project.document import Document
from lclint.project.files import Files, is_within, repository_root, resolve
from lclint.project.project import Project
from lclint.project.source import ReadError, Source, too_large
from lclint.regex import Regex
from lclint.structs import Struct

NOT_IMAGES: tuple[Kind, ...] = ("github", "gitlab", "commands")

_IMAGE_BUILDERS = ("docker", "podman", "buildah", "depot")
_LOCAL_USE = Regex(r"""uses["']?:\s*["']?(\./[^\s"',}]*)""")
_PROSE = Regex(r"(?m)^[ \t]*+(?:- +)?(?:#|name:|description:|if:)[^\r\n]*")
_YAML_FORMATS = ("github", "gitlab", "yaml", "compose")
_KINDS: dict[Format, Kind] = {"github": "github", "gitlab": "gitlab", "dockerfile": "dockerfile"}


class _Read(Struct, frozen=True):
    pipelines: list[Pipeline]
    problem: ReadError | None
    sources: dict[str, Source | None]


class Pipelines:
    def __init__(self, files: Files, top: str) -> None:
        self.files = files
        self.top = top
        self._paths: dict[str, list[str]] = {}
        self._read: dict[tuple[str, Format], list[_Read]] = {}  # one for each text it has had
        self._without_prose = cache(partial(_PROSE.sub, ""))

    def paths(self, *folders: str) -> list[str]:
        """The files of the repository's top, and of the folders."""
        wanted = dict.fromkeys((self.top, *folders))
        for folder in wanted:
            if folder not in self._paths:
                self._paths[folder] = list(paths_in(self.files, folder, is_top=folder == self.top))
        return list(dict.fromkeys(path for folder in wanted for path in self._paths[folder]))

    def of(
        self,
        *folders: str,
        holding: Iterable[str] = (),
        kinds: Iterable[Kind] = (),
        only_if: Callable[[str], bool] = bool,
    ) -> list[Pipeline]:
        """With `holding`, only of files that have one of the words, or take in one that has.

        `only_if` is a closer test of such a file's text.
        """
        words, wanted = tuple(holding), tuple(kinds)
        holds = partial(self.files.memo.ask, Pipelines._holds, self)
        return [
            pipeline
            for path in self.paths(*folders)
            if (not wanted or kind_of(path) in wanted)
            and (not words or holds(path, words, only_if))
            for pipeline in self.read(path)
        ]

    def read(self, path: str) -> list[Pipeline]:
        """None of a file that cannot be read: `problem` says why."""
        return self._result(path, format_of(path)).pipelines

    def problem(self, path: str) -> ReadError | None:
        return self._result(path, format_of(path)).problem

    def problems(self) -> dict[str, ReadError]:
        """Of the workflows and Dockerfiles that a question has led to so far, by path."""
        paths = [path for path, file_format in self._read if file_format in _KINDS]
        return {path: problem for path in paths if (problem := self.problem(path))}

    def shell_script(self, path: str) -> Pipeline | None:
        """A file of the repository that a command runs. It starts in that command's folder."""
        is_shell = path.endswith((".sh", ".bash")) or self.text(path).startswith("#!")
        found = self._result(path, "sh").pipelines if is_shell and self.text(path) else []
        return found[0] if found else None

    def text(self, path: str) -> str:
        source = source_of(self.files, path) if is_within(self.top, path) else None
        return source.text if source else ""

    def _holds(self, path: str, words: tuple[str, ...], only_if: Callable[[str], bool]) -> bool:
        kind, pending = kind_of(path), [path]
        for each in pending:
            text = self.text(each)
            if any(word in text for word in words):
                if kind == "github":
                    text = self._without_prose(text)
                if (kind != "github" or any(word in text for word in words)) and only_if(text):
                    return True
            if kind == "gitlab" and "include" in text:
                return True
            for used in _LOCAL_USE.findall(text) if kind == "github" and "./" in text else ():
                ends = (
                    ("",) if used.endswith((".yml", ".yaml")) else ("/action.yml", "/action.yaml")
                )
                named = (resolve(self.top, used + end) for end in ends)
                if len(pending) < limits.PIPELINE_FILES:
                    pending += [one for one in named if one not in pending]
        return False

    def _result(self, path: str, file_format: Format | None) -> _Read:
        if file_format is None:
            return _Read([], None, {})
        earlier = self._read.setdefault((path, file_format), [])
        for known in earlier:
            if all(source_of(self.files, each) is source for each, source in known.sources.items()):
                return known
        reading = Reading(self.files, self.top)
        reading.sources[path] = source_of(self.files, path)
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
            from lclint.pipelines.github import read_workflow

            return read_workflow(reading, Value.top(document))
        if file_format == "gitlab":
            from lclint.pipelines.gitlab import read_gitlab

            return read_gitlab(reading, Value.top(document))
        if file_format == "dockerfile":
            from lclint.pipelines.dockerfile import read_dockerfile

            builders = partial(self.of, holding=_IMAGE_BUILDERS, kinds=NOT_IMAGES)
            return read_dockerfile(self.files, document, self.top, builders)
        from lclint.pipelines.commands import READERS

        return READERS[file_format](document, home_of(path))


_BY_RUN: WeakKeyDictionary[Files, dict[str, Pipelines]] = WeakKeyDictionary()


def pipelines_of(project: Project) -> Pipelines:
    return pipelines_at(project.files, project.directory)


def pipelines_at(files: Files, directory: str) -> Pipelines:
    """Outside a git checkout, the folder itself counts as the repository."""
    known = _BY_RUN.setdefault(files, {})
    if directory not in known:
        top = repository_root(directory) or directory
        # The proxy lets a run's files go when the run ends.
        known[directory] = known.setdefault(top, Pipelines(proxy(files), top))
    return known[directory]


def unreadable_pipelines(files: Files) -> dict[str, ReadError]:
    repositories = set(_BY_RUN.get(files, {}).values())
    return {path: error for each in repositories for path, error in each.problems().items()}


def kind_of(path: str) -> Kind | None:
    file_format = format_of(path)
    return file_format and _KINDS.get(file_format, "commands")

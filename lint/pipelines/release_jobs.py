"""The commands that a release may run outside the manifests: CI jobs, Makefiles, shell scripts."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lclint import limits
from lclint.pipelines.mentions import calling_files, top_of
from lclint.project.document import Document
from lclint.project.files import is_within, relative, resolve
from lclint.project.project import Project
from lclint.project.source import Source, read_text

_WORKFLOWS = ".github/workflows/"
# What stands before a command in a CI service's YAML, a Dockerfile or a Makefile.
_LEAD = re.compile(r"\s*(?:- +)?(?:(?:run|command|script|bash): +|RUN +|@)?")
_SHELL_FILE = re.compile(r"(?<![\w./$-])[\w./-]{1,200}\.sh\b")
_ACTIONS = {"npm-publish": "npm publish", "semantic-release-action": "semantic-release"}
_MOST_SHELL_FILES = 20


class ReleaseJob(NamedTuple):
    file: str
    commands: list[str]  # in the order they run


def release_jobs(project: Project) -> list[ReleaseJob]:
    top = top_of(project)
    jobs = []
    for directory in dict.fromkeys((top, project.directory)):
        for path, text in calling_files(project, directory):
            file = relative(top, path)
            if not ("publish" in text or "release" in text):
                continue
            if file.startswith(_WORKFLOWS):
                listed = Document(path, Source(text)).get("jobs")
                each = listed.values() if isinstance(listed, dict) else ()
                jobs += [ReleaseJob(file, list(_steps(job))) for job in each]
            else:
                jobs.append(ReleaseJob(file, list(_lines(text))))
    jobs.sort(key=lambda job: not job.file.startswith(_WORKFLOWS))
    scripts = project.root.scripts if project.root else {}
    jobs += [
        ReleaseJob(f"the `{name}` script", [text])
        for name, text in scripts.items()
        if ".sh" in text and ("publish" in name + text or "release" in name + text)
    ]
    return [job._replace(commands=_with_shell_files(project, top, job.commands)) for job in jobs]


def _steps(job: object) -> Iterator[str]:
    steps = job.get("steps") if isinstance(job, dict) else None
    for step in steps if isinstance(steps, list) else ():
        if not isinstance(step, dict):
            continue
        inputs = step.get("with")
        # The changesets action takes its command as an input.
        for text in (step.get("run"), inputs.get("publish") if isinstance(inputs, dict) else None):
            if isinstance(text, str):
                yield from _lines(text)
        yield from (line for action, line in _ACTIONS.items() if action in str(step.get("uses")))


def _lines(text: str) -> Iterator[str]:
    """Line by line, since `${{ }}` makes a whole block unparseable."""
    for line in text.replace("\\\n", " ").splitlines():
        command, expression, _ = _LEAD.sub("", line[:2000], count=1).partition("${{")
        yield command.rstrip("\"' ") if expression else command


def _with_shell_files(project: Project, top: str, commands: Iterable[str]) -> list[str]:
    """Each command, followed by the lines of the repository's shell files that it names."""
    found, paths = [], set[str]()
    for command in commands:
        found.append(command)
        for name in _SHELL_FILE.findall(command[:2000]) if ".sh" in command else ():
            path = resolve(project.directory, name)
            if is_within(top, path) and path not in paths and len(paths) < _MOST_SHELL_FILES:
                paths.add(path)
                found += _lines(read_text(path, limits.HINT_BYTES))
    return found

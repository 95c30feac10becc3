"""Read the plain commands of a checkout's workflows and Dockerfiles, without lclint's help.

`seed_faults` decides from these what is surely a fault. If it asked lclint, it would pick only
the faults that lclint finds.
"""

import json
import posixpath
import re
import shlex
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from functools import cached_property
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

MANAGERS = ("npm", "pnpm", "yarn", "bun")
_BRANCHES = re.compile(r"\|\||<<|\(\)|\bset \+e|(^|[\s;])(if|for|while|case|exit|pushd)\s")
_LAUNCHERS = ("npx", "bunx", "pnpx", "cross-env")
_INSTALL_VERBS = (["install"], ["ci"], ["i"], ["clean-install"])
_PRODUCTION_FLAGS = re.compile(r"--(omit[= ]dev|only[= ]prod\w*|prod(uction)?(=true)?)(\s|$)")
_LOCKFILES = ("package-lock.json", "npm-shrinkwrap.json", "pnpm-lock.yaml", "yarn.lock", "bun.lock")


class Repository:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @cached_property
    def files(self) -> list[str]:
        return self.git("ls-files", "-z").split("\0")[:-1]

    def git(self, *arguments: str) -> str:
        done = subprocess.run(
            ["git", *arguments], cwd=self.folder, capture_output=True, check=False
        )
        return done.stdout.decode(errors="replace")

    def text(self, path: str) -> str:
        file = self.folder / path
        return file.read_text("utf-8", "replace") if file.is_file() else ""

    def has(self, pattern: str) -> bool:
        pattern = posixpath.normpath(pattern)
        return pattern == "." or any(covers(pattern, each) for each in self.files)

    def lockfile(self, directory: str) -> str:
        return "".join(self.text(join(directory, name)) for name in _LOCKFILES)

    @cached_property
    def manifests(self) -> dict[str, dict[str, Any]]:
        """Return each readable manifest by its folder, which is `.` for the root."""
        found = {}
        for path in (each for each in self.files if posixpath.basename(each) == "package.json"):
            try:
                manifest = json.loads(self.text(path))
            except ValueError:
                continue
            if isinstance(manifest, dict):
                found[posixpath.dirname(path) or "."] = manifest
        return found

    def scripts(self, directory: str) -> dict[str, str]:
        return dict(self.manifests.get(directory, {}).get("scripts") or {})


@dataclass(frozen=True)
class Command:
    """A command that surely runs with its step, and whose failure fails the step."""

    text: str
    directory: str  # of the repository; in an image, the one whose manifest is at hand
    file: str
    line: int = 0  # the index of the line on which its step starts
    script: str = ""  # set if it stands in a manifest

    @cached_property
    def words(self) -> list[str]:
        """Return its words from the program on, without leading variables and launchers."""
        try:
            words = shlex.split(self.text, comments=True)
        except ValueError:
            return ["?"]
        while words and (re.match(r"\w+=", words[0]) or words[0] in _LAUNCHERS):
            words = words[1:]
        return words[2:] if words[:2] == ["pnpm", "exec"] else words or ["true"]

    @property
    def operands(self) -> list[str]:
        return [each for each in self.words[1:] if not each.startswith("-")]

    @property
    def is_install(self) -> bool:
        if self.words[0] == "yarn" and not self.operands:
            return not {"-v", "--version"} & set(self.words)
        return self.words[0] in MANAGERS and self.operands in _INSTALL_VERBS

    @property
    def omits_dev(self) -> bool:
        return bool(_PRODUCTION_FLAGS.search(self.text)) or "NODE_ENV=production" in self.text

    @property
    def called_script(self) -> str:
        """Return the name in `npm run NAME` or `yarn NAME`, if no flag can change its meaning."""
        manager, *rest = self.words
        rest = rest[: rest.index("--")] if "--" in rest else rest
        if manager not in MANAGERS or self.is_install or any(w.startswith("-") for w in rest):
            return ""
        if rest[:1] == ["run"]:
            return "".join(rest[1:2])
        name = "".join(rest[:1])
        if manager == "npm":
            return name if name in ("test", "start") else ""
        is_built_in = name in ("publish", "pack", "version", "audit", "check", "deploy", "setup")
        return "" if is_built_in or manager == "bun" else name


def join(directory: str, path: str) -> str:
    return posixpath.normpath(posixpath.join(directory, path))


def covers(pattern: str, path: str) -> bool:
    """True if copying the pattern may bring the path."""
    return pattern == "." or fnmatch(path, pattern) or fnmatch(path, f"{pattern}/*")


def split_commands(text: str, start: Command) -> list[Command] | None:
    """Return the commands of shell text, or None if it branches."""
    text = re.sub(r"(?m)^\s*#.*\n?", "", text).replace("\\\n", " ")
    if _BRANCHES.search(text):
        return None
    found = []
    for part in filter(None, map(str.strip, re.split(r"&&|[;\n]", text))):
        command = replace(start, text=part)
        if command.words[0] == "cd":
            start = replace(start, directory=join(start.directory, command.words[-1]))
        else:
            found.append(command)
    return found


@dataclass
class JobStep:
    commands: list[Command] | None  # None if it branches or may fail
    text: str
    action: str
    inputs: dict[str, Any]


def workflow_jobs(repository: Repository) -> Iterator[list[JobStep]]:
    """Yield the steps of each GitHub job that checks out this repository and nothing else."""
    for path in repository.files:
        if not re.fullmatch(r"\.github/workflows/[^/]+\.ya?ml", path):
            continue
        try:
            workflow = YAML().load(repository.text(path)) or {}
        except YAMLError:
            continue
        for job in (workflow.get("jobs") or {}).values():
            defaults = job.get("defaults") or workflow.get("defaults") or {}
            directory = defaults.get("run", {}).get("working-directory", ".")
            steps = [_job_step(path, each, directory) for each in job.get("steps") or ()]
            checkouts = [each.inputs for each in steps if each.action == "actions/checkout"]
            is_own = len(checkouts) == 1 and not {"repository", "path", "ref"} & set(checkouts[0])
            is_switched = any(re.search(r"(git|gh pr) (checkout|switch)", s.text) for s in steps)
            is_off = job.get("continue-on-error") or job.get("if") is False
            if is_own and not is_switched and not is_off:
                yield steps


def _job_step(path: str, step: Any, directory: str) -> JobStep:
    action, inputs = str(step.get("uses", "")).partition("@")[0], dict(step.get("with") or {})
    text, directory = str(step.get("run", "")), step.get("working-directory", directory)
    if action == "changesets/action":
        text, directory = str(inputs.get("publish", "")), inputs.get("cwd", ".")
    elif action == "cycjimmy/semantic-release-action" and set(inputs) <= {"semantic_version"}:
        text, action = "semantic-release", ""
    start = Command("", join(".", str(directory)), path, step.lc.line)
    is_off = step.get("continue-on-error") or step.get("if") is False
    return JobStep(None if is_off else split_commands(text, start), text, action, inputs)


@dataclass(frozen=True)
class Copy:
    sources: tuple[str, ...]  # from the repository's root
    lines: range


@dataclass(frozen=True)
class Image:
    """What a stage holds at one of its instructions."""

    workdir: str = "/"
    manifest_folder: str = ""  # where the context's own manifest is
    copies: tuple[Copy, ...] = ()
    has_other_files: bool = False  # from another stage, an image or a mount
    is_production: bool = False
    ran: tuple[Command, ...] = ()
    start: dict[str, Command] = field(default_factory=dict)  # by `CMD` and `ENTRYPOINT`


@dataclass
class Dockerfile:
    path: str
    context: str
    runs: list[tuple[Command, Image]]  # those beside the context's manifest
    last: Image


def dockerfiles(repository: Repository) -> Iterator[Dockerfile]:
    """Yield each Dockerfile whose sources show which folder is its context."""
    for path in repository.files:
        if not re.search(r"(^|/)Dockerfile(\.\w+)?$|\.[Dd]ockerfile$", path):
            continue
        contexts = {".", posixpath.dirname(path) or "."} & set(repository.manifests)
        readings = [_read_dockerfile(repository, path, each) for each in sorted(contexts)]
        if len(fitting := [each for each in readings if each]) == 1:
            yield fitting[0]


def _instructions(text: str) -> Iterator[tuple[str, list[str], str, range]]:
    """Yield each instruction's keyword, its flags, the rest of it, and its lines."""
    first, joined = 0, ""
    for index, line in enumerate(map(str.strip, text.split("\n"))):
        if not line or line.startswith("#"):
            continue
        first, joined = first if joined else index, f"{joined} {line.removesuffix(chr(92))}"
        if line.endswith("\\"):
            continue
        if parts := re.fullmatch(r"\s*(\w+)\s+((?:--\S+\s+)*)(.*)", joined):
            rest = parts[3]
            if re.fullmatch(r'\[\s*("[^"\\]*"\s*,?\s*)*(?<!,)\]', rest):
                rest = shlex.join(re.findall(r'"([^"]*)"', rest))
            yield parts[1].upper(), parts[2].split(), rest, range(first, index + 1)
        joined = ""


def _read_dockerfile(repository: Repository, path: str, context: str) -> Dockerfile | None:
    stages: dict[str, Image] = {}
    name, image, runs = "", Image(), []
    for keyword, flags, rest, lines in _instructions(repository.text(path)):
        words, start = rest.split(), Command(rest, context, path, lines[0])
        if keyword == "FROM":
            name, image = words[-1].lower(), stages.get(words[0].lower(), Image())
        elif keyword == "WORKDIR":
            image = replace(image, workdir=join(image.workdir, rest.strip("\"'")))
        elif keyword in ("ENV", "ARG") and "NODE_ENV" in rest:
            image = replace(image, is_production="production" in rest)
        elif keyword in ("CMD", "ENTRYPOINT"):
            image = replace(image, start=image.start | {keyword: start})
        elif keyword in ("COPY", "ADD"):
            origin = next((f[7:].lower() for f in flags if f.startswith("--from=")), None)
            if origin is None:
                copy = Copy(tuple(join(context, each.lstrip("/")) for each in words[:-1]), lines)
                if not all(re.search(r"[*$:]", s) or repository.has(s) for s in copy.sources):
                    return None
                image = replace(image, copies=(*image.copies, copy))
                image = _with_manifest(image, context, copy.sources, words[-1])
            else:
                folder = stages.get(origin, Image()).manifest_folder
                image = replace(image, has_other_files=True)
                image = _with_manifest(image, folder, [join("/", w) for w in words[:-1]], words[-1])
        elif keyword == "RUN":
            image = _after_run(image, start, flags, runs)
        stages[name] = image
    return Dockerfile(path, context, runs, image)


def _with_manifest(image: Image, folder: str, sources: Sequence[str], target: str) -> Image:
    """Return the image after a copy that may bring the manifest in `folder`."""
    manifest = join(folder, "package.json")
    if not (folder and any(each == folder or fnmatch(manifest, each) for each in sources)):
        return image
    place = join(image.workdir, target).removesuffix("/package.json")
    return replace(image, manifest_folder=place or "/")


def _after_run(
    image: Image, whole: Command, flags: list[str], runs: list[tuple[Command, Image]]
) -> Image:
    """Return the image after a `RUN`, and add its commands beside the manifest to `runs`."""
    if any("type=cache" not in each and "type=secret" not in each for each in flags):
        image = replace(image, has_other_files=True)
    commands = split_commands(whole.text, whole)
    if commands is None:
        return replace(image, ran=(*image.ran, whole))
    for command in commands:
        if image.manifest_folder == image.workdir and command.directory == whole.directory:
            runs.append((command, image))
        image = replace(image, ran=(*image.ran, command))
    return image

"""Read a Dockerfile as one pipeline for each stage, with each step's folder and variables."""

import json
import posixpath
import re
import shlex
from collections.abc import Callable, Iterable

from lclint import limits
from lclint.data import names_in
from lclint.pipelines.docker.builds import builds_of, choose_context, ignore_file_of
from lclint.pipelines.docker.dockerignore import DockerIgnore
from lclint.pipelines.docker.stage import Stage, Start
from lclint.pipelines.docker.syntax import Instruction, Text, expand, instructions, words
from lclint.pipelines.model import (
    UNKNOWN_WORD,
    CopyStep,
    Locator,
    OpaqueStep,
    Pipeline,
    PipelineStep,
    RunStep,
    System,
)
from lclint.pipelines.reading import Reading
from lclint.pipelines.setups import SYSTEM_PATH, base_image, setups_in, setups_of_image
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.package import strings
from lclint.project.place import Place
from lclint.project.source import ReadError
from lclint.regex import Regex
from lclint.shell.actions import ChangeDirectory
from lclint.shell.analysis import analyse
from lclint.structs import Struct, field, replace

_ONLY_HERE_DOCUMENT = Regex(r"(?:\S*sh(?: +-\w+)* +)?<<-?\S+(?: +\S*sh(?: +-\w+)*)? *\n")
_FETCHED_OR_UNPACKED = Regex(r"://|^git@|\.(?:tar|tgz|tbz2?|txz|gz|bz2|xz|zst)$")
_IS_INNER_PATH = Regex(r"(?:\./)?\w[\w.-]*/\w[\w./-]*").fullmatch
MOST_STAGES = 100


class StageReader(Struct):
    document: Document
    directory: str | None
    environment: dict[str, str | None]  # of `ENV`, which later stages inherit
    defaults: dict[str, str | None]  # of the `ARG`s before the first stage
    given: frozenset[str]  # the arguments that some build sets
    arguments: dict[str, str | None] = field(default_factory=dict)
    shell: tuple[str, ...] = ("sh",)
    starts: dict[str, Instruction] = field(default_factory=dict)
    has_own_command: bool = False  # an `ENTRYPOINT` drops a `CMD` that is only inherited
    steps: list[PipelineStep] = field(default_factory=list)

    def child(self) -> "StageReader":
        own = replace(self, environment=dict(self.environment), arguments=dict(self.arguments))
        return replace(own, starts=dict(self.starts), has_own_command=False, steps=[])

    @property
    def variables(self) -> dict[str, str | None]:
        return self.environment | self.arguments

    def read(self, instruction: Instruction) -> None:
        keyword, text = instruction.keyword, instruction.arguments.value
        if keyword == "RUN":
            if flag := _unknown_flag(instruction, "run-flags"):
                self.steps.append(OpaqueStep(self._place(instruction), f"the flag `--{flag}`"))
            self.steps.append(self._run(instruction))
        elif keyword in ("COPY", "ADD"):
            self.steps.append(copy := self._copy(instruction))
            self.steps += [_writing(copy, each) for each in instruction.here_documents]
        elif keyword == "WORKDIR":
            self.directory = self._path(text)
        elif keyword == "ENV":
            self._set(text)
        elif keyword == "ARG":
            self._declare(text)
        elif keyword == "SHELL":
            self.shell = tuple(_json_list(text) or [""])
        elif keyword in ("CMD", "ENTRYPOINT"):
            if keyword == "ENTRYPOINT" and not self.has_own_command:
                self.starts.pop("CMD", None)
            self.has_own_command |= keyword == "CMD"
            self.starts[keyword] = instruction
        elif keyword not in names_in("pipelines", "docker", "harmless-instructions"):
            self.steps.append(OpaqueStep(self._place(instruction), "an unreadable instruction"))
            self.directory = None

    def start(self) -> Start:
        """Return the command that a container starts with."""
        parts = [self.starts[key] for key in ("ENTRYPOINT", "CMD") if key in self.starts]
        if _json_list(parts[0].arguments.value) is None:  # a shell's line takes no arguments
            parts = parts[:1]
        value, offsets = "", list[int]()
        for text in (_as_shell_text(each.arguments) for each in parts):
            value += f"{text.value} "
            offsets = [*offsets, *text.offsets[: len(text.value)], -1]
        return Start(
            self._place(parts[-1]),
            value.rstrip(),
            self.directory,
            dict(self.environment),
            condition="the container starts",
            locator=self._locator(Text(value, offsets)),
        )

    def _place(self, instruction: Instruction) -> Place:
        return Place(self.document, inner=instruction.span)

    def _locator(self, text: Text) -> Locator:
        def locate(span: Span) -> Place | None:
            if not 0 <= span.start < span.end <= len(text.value):
                return None
            start, end = text.offsets[span.start], text.offsets[span.end - 1] + 1
            is_verbatim = self.document.text[start:end] == text.value[span.start : span.end]
            return Place(self.document, inner=Span(start, end)) if is_verbatim else None

        return locate

    def _path(self, word: str) -> str | None:
        path = expand(word, self.variables)
        if path is None or (self.directory is None and not path.startswith("/")):
            return None
        return "/" + posixpath.normpath(posixpath.join(self.directory or "", path)).lstrip("/")

    def _set(self, text: str) -> None:
        listed, before = words(text), self.variables
        if listed and "=" not in listed[0]:  # `ENV NAME all the rest`
            listed = [f"{listed[0]}={text[len(listed[0]) :].strip()}"]
        for name, _, value in (each.partition("=") for each in listed):
            self.environment[name] = expand(value, before)
            self.arguments.pop(name, None)

    def _declare(self, text: str) -> None:
        for name, equals, value in (each.partition("=") for each in words(text)):
            if name in self.given or UNKNOWN_WORD in self.given:
                self.arguments[name] = None
            elif equals:
                self.arguments[name] = expand(value, self.variables)
            elif name in self.defaults:
                self.arguments[name] = self.defaults[name]
            # BuildKit lets a later `ARG` win over an `ENV`, and the classic builder does not.
            if name in self.environment and self.variables[name] != self.environment[name]:
                self.arguments[name] = None

    def _run(self, instruction: Instruction) -> PipelineStep:
        text, place = _as_shell_text(instruction.arguments), self._place(instruction)
        shell = " ".join(self.shell)
        if instruction.here_documents and (head := _ONLY_HERE_DOCUMENT.match(text.value)):
            text = instruction.here_documents[0]
            shell = text.value.partition("\n")[0] if text.value[:2] == "#!" else f"sh {head[0]}"
        if not re.search(r"\b(?:ba|da|a|z)?sh\b", shell):
            return OpaqueStep(place, "a command for another shell")
        options = [_mount_options(each) for each in instruction.flag("mount")]
        mounts = (self._mount(place, each) for each in options)
        secrets = dict.fromkeys(each["env"] for each in options if "env" in each)
        return RunStep(
            place,
            text.value,
            self.directory,
            self.variables | secrets,
            stops_at_failure=bool(re.search(r" -[a-z]*e|errexit", shell)),
            mounts=tuple(filter(None, mounts)),
            locator=self._locator(text),
        )

    def _mount(self, place: Place, options: dict[str, str]) -> CopyStep | None:
        target = next((options[k] for k in ("target", "dst", "destination") if k in options), None)
        if target is None:
            return None
        source = expand(options.get("source", options.get("src", ".")), self.variables)
        if options.get("type", "bind") != "bind" or source is None:
            return CopyStep(place, None, self._path(target))
        return CopyStep(place, (source,), self._path(target), self._stage(options.get("from", "")))

    def _stage(self, written: str) -> str:
        name = expand(written, self.defaults | self.variables)
        return written if name is None else name.lower()

    def _copy(self, instruction: Instruction) -> CopyStep:
        text = instruction.arguments.value.partition("\n")[0]
        *written, target = _json_list(text) or words(text) or [""]
        destination = self._path(target)
        if destination and (len(written) > 1 or re.search(r"""(^|/)\.?["']?$""", target)):
            destination = destination.rstrip("/") + "/"
        sources = tuple(expand(each, self.variables) or "" for each in written)
        excludes = tuple(expand(each, self.variables) or "" for each in instruction.flag("exclude"))
        is_known = all(sources) and not (
            instruction.here_documents or _unknown_flag(instruction, "copy-flags")
        )
        if instruction.keyword == "ADD" and any(map(_FETCHED_OR_UNPACKED.search, sources)):
            is_known = False
        return CopyStep(
            self._place(instruction),
            sources if is_known else None,
            destination,
            self._stage("".join(instruction.flag("from")[-1:])),
            keeps_parents="true" in instruction.flag("parents"),
            excludes=excludes,
        )


def _unknown_flag(instruction: Instruction, listed_under: str) -> str:
    known = names_in("pipelines", "docker", listed_under)
    return next((name[:40] for name, _ in instruction.flags if name not in known), "")


def _mount_options(written: str) -> dict[str, str]:
    pairs = (each.partition("=") for each in written.replace('"', "").split(","))
    return {key.lower(): value for key, _, value in pairs}


def _writing(copy: CopyStep, content: Text) -> RunStep:
    """Return the copy of a here-document as a command, since the file may hold settings."""
    target = shlex.quote(copy.destination) if copy.destination else UNKNOWN_WORD
    return RunStep(copy.place, f"echo {shlex.quote(content.value.strip())} > {target}", "/")


def _json_list(text: str) -> list[str] | None:
    try:
        return strings(json.loads(text)) if text.startswith("[") else None
    except (ValueError, RecursionError):
        return None


def _as_shell_text(text: Text) -> Text:
    """Return `["npm", "ci"]` with blanks for its brackets and commas, so that the offsets hold."""
    if _json_list(text.value) is None:
        return text
    blanked = re.sub(r'("(?:\\.|[^"\\])*")|[^"]', lambda match: match[1] or " ", text.value)
    return replace(text, value=blanked)


def read_dockerfile(
    reading: Reading, document: Document, others: Callable[[], Iterable[Pipeline]]
) -> list[Pipeline]:
    """Read a Dockerfile, or raise ReadError. `others` gives the pipelines that may build it."""
    files, top = reading.files, reading.top
    sections: list[list[Instruction]] = [[]]
    for instruction in instructions(document.text):
        if instruction.keyword == "FROM":
            sections.append([])
        sections[-1].append(instruction)
    if len(sections) > MOST_STAGES + 1 or sum(map(len, sections)) > limits.PIPELINE_STEPS:
        raise ReadError(
            f"it has more than {MOST_STAGES} stages or {limits.PIPELINE_STEPS:,} instructions"
        )
    builds = builds_of(files, document.path, top, others())
    given = frozenset(name for build in builds for name in build.arguments)
    predefined = dict.fromkeys(names_in("pipelines", "docker", "predefined-arguments"))
    head = StageReader(document, "/", {}, {}, given, predefined)
    for instruction in sections[0]:
        head.read(instruction)
    readers: dict[str, StageReader] = {}
    drafts = [_draft(str(i), each, head, readers) for i, each in enumerate(sections[1:])]
    entered = [e.arguments.value for part in sections for e in part if e.keyword == "WORKDIR"]
    context = choose_context(files, document.path, top, builds, _context_sources(drafts), entered)
    listing = reading.take_in(ignore_file_of(files, document.path, context.directory))
    ignored = DockerIgnore(listing.text.splitlines() if listing else [])
    stages: list[Pipeline] = []
    by_name: dict[str, Stage] = {}
    for index, draft in enumerate(drafts):
        parent = by_name.get(draft.image)
        sources = {c.stage: by_name[c.stage] for c in _copies(draft) if c.stage in by_name}
        stage = replace(
            draft,
            setups=(*(parent.setups if parent else ()), *draft.setups),
            needs=tuple(dict.fromkeys(each.name for each in (parent, *sources.values()) if each)),
            image="" if parent else draft.image,
            parent=parent,
            context=context.directory,
            is_context_assumed=context.is_assumed,
            ignored=ignored,
            copies_from=sources,
            is_last=draft is drafts[-1],
        )
        by_name[stage.name] = by_name[str(index)] = stage
        stages.append(stage)
    return stages


def _draft(
    number: str, section: list[Instruction], head: StageReader, readers: dict[str, StageReader]
) -> Stage:
    """Return a stage as far as its own text tells.

    `readers` holds those of the stages before it.
    """
    written, *alias = words(section[0].arguments.value) or [""]
    image = (expand(written, head.arguments) or _with_unknown_tag(written)).lower()
    place = Place(head.document, inner=section[0].span)
    base, setups = base_image(image), []
    if image in readers:
        reader = readers[image].child()
    else:
        environment: dict[str, str | None] = {"PATH": SYSTEM_PATH}
        reader = StageReader(head.document, base.directory, environment, head.arguments, head.given)
        setups = setups_of_image(image, place)
    for instruction in section[1:]:
        reader.read(instruction)
    setups += [
        each for step in reader.steps if isinstance(step, RunStep) for each in setups_in(step)
    ]
    name = alias[-1].lower() if alias else number
    readers[name] = reader
    has_own_start = any(each.keyword in ("CMD", "ENTRYPOINT") for each in section)
    steps = (*reader.steps, reader.start()) if has_own_start else tuple(reader.steps)
    systems: frozenset[System] = frozenset({"linux"} if base.is_bare else ())
    return Stage(
        "dockerfile", name, place, steps, systems=systems, setups=tuple(setups), image=image
    )


def _with_unknown_tag(written: str) -> str:
    """`node:${VERSION}` is Node.js whatever the version."""
    name, colon, _ = written.partition(":")
    return name if colon and "$" not in name else written


def _copies(stage: Stage) -> list[CopyStep]:
    mounts = [each for step in stage.steps if isinstance(step, RunStep) for each in step.mounts]
    return [step for step in stage.steps if isinstance(step, CopyStep)] + mounts


def _context_sources(stages: list[Stage]) -> list[str]:
    copies = (each for stage in stages for each in _copies(stage) if not each.stage)
    sources = [source for each in copies for source in each.sources or ()]
    if sources and not "".join(sources).strip("./"):
        # Where all is copied at once, a path that the build enters shows what the context holds.
        actions = (a for s in stages for run in s.runs for a in analyse(run.command).all_actions())
        paths = (each.path or "" for each in actions if isinstance(each, ChangeDirectory))
        sources += filter(_IS_INNER_PATH, paths)
    return list(dict.fromkeys(sources))

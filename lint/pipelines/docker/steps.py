"""Read the steps of one stage, with the folder and the variables that hold at each."""

import json
import posixpath
import re
import shlex

from lclint.data import names_in
from lclint.pipelines.docker.stage import Start
from lclint.pipelines.docker.syntax import Instruction, Text, expand, words
from lclint.pipelines.model import (
    UNKNOWN_WORD,
    CopyStep,
    Locator,
    OpaqueStep,
    PipelineStep,
    RunStep,
)
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.package import strings
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.structs import Struct, field, replace

_ONLY_HERE_DOCUMENT = Regex(r"(?:\S*sh(?: +-\w+)* +)?<<-?\S+(?: +\S*sh(?: +-\w+)*)? *\n")
_FETCHED_OR_UNPACKED = Regex(r"://|^git@|\.(?:tar|tgz|tbz2?|txz|gz|bz2|xz|zst)$")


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
    has_triggers: bool = False
    steps: list[PipelineStep] = field(default_factory=list)

    def child(self) -> "StageReader":
        own = replace(self, environment=dict(self.environment), arguments=dict(self.arguments))
        own = replace(own, starts=dict(self.starts), has_own_command=False)
        return replace(own, has_triggers=False, steps=[])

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
        elif keyword == "ONBUILD":
            self.has_triggers = True
        elif keyword not in names_in("pipelines", "docker", "harmless-instructions"):
            self.steps.append(OpaqueStep(self._place(instruction), "an unreadable instruction"))
            self.directory = None

    def start(self) -> Start | None:
        """Return the command that a container starts with."""
        parts = [self.starts[key] for key in ("ENTRYPOINT", "CMD") if key in self.starts]
        if not parts:
            return None
        if _json_list(parts[0].arguments.value) is None:  # a shell's line takes no arguments
            parts = parts[:1]
        value, offsets = "", list[int]()
        for text in (_as_shell_text(each.arguments) for each in parts):
            value, offsets = (
                f"{value}{text.value} ",
                [*offsets, *text.offsets[: len(text.value)], -1],
            )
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

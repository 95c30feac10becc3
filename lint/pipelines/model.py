"""Define the one shape that every reader gives: a pipeline is a list of steps.

A folder is an absolute path: on this machine, or for a Dockerfile's steps, inside the image.
None stands for a folder or value that is worked out only when the pipeline runs.
"""

from collections.abc import Callable, Mapping
from typing import Literal

from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.place import Place
from lclint.structs import Struct, field, replace

# "commands" is a file whose order of events we do not follow, such as a Makefile or a git hook.
PipelineKind = Literal["github", "gitlab", "dockerfile", "commands"]
System = Literal["linux", "macos", "windows"]
Aspect = Literal["files", "installed", "environment", "manifests"]
Environment = Mapping[str, str | None]
Locator = Callable[[Span], Place | None]

ANY_CHANGE: frozenset[Aspect] = frozenset({"files", "installed", "environment"})
FILES: frozenset[Aspect] = frozenset({"files", "installed"})
OTHER_CHECKOUT: frozenset[Aspect] = FILES | {"manifests"}
INSTALLED: frozenset[Aspect] = frozenset({"installed"})
VARIABLES: frozenset[Aspect] = frozenset({"environment"})
# What a command holds in place of `${{ }}`: to a shell, one computed word.
UNKNOWN_WORD = "${UNKNOWN}"


class Setup(Struct, frozen=True):
    """A tool that the pipeline puts on the PATH. A matrix gives one for each version."""

    tool: str  # node, npm, yarn, pnpm, bun or corepack
    version: str  # such as `22`, `9.x`, `lts/*` or `latest`; empty where it is not known
    place: Place
    position: int | None = None  # for an action's set-up, the number of steps before it
    asks: tuple[str, Place] | None = None  # a command that the action runs to find a cache
    hashes: tuple[str | None, ...] = ()  # it needs one of these files for that cache's key


class CopyStep(Struct, eq=False):
    """`COPY`, `ADD` or a bind mount."""

    place: Place
    sources: tuple[str, ...] | None  # as written, so they may be patterns
    destination: str | None  # ends with `/` where it is written as a folder
    stage: str = ""  # the stage or image of `--from`; empty for the build context
    keeps_parents: bool = False
    excludes: tuple[str, ...] = ()


class RunStep(Struct, eq=False):
    """Shell text, or a known action as the command that it runs."""

    place: Place
    command: str
    directory: str | None
    environment: Environment = field(default_factory=dict)  # may hold secrets: never print it
    condition: str = ""  # as written; empty where the step always runs
    may_fail: bool = False  # the pipeline goes on after a failure
    stops_at_failure: bool = True  # as under `sh -e`, a failing line ends the step
    continues_shell: bool = False  # `cd` and `export` of the step before it still hold
    action: str = ""  # the action that runs the command, such as `changesets/action`
    mounts: tuple[CopyStep, ...] = ()
    locator: Locator | None = None

    def written_at(self, span: Span) -> Place | None:
        """Return where a part of `command` stands verbatim, so that an edit may replace it."""
        place = self.place_of(span)
        written = place.document.text[slice(*place.inner)] if place.inner else None
        return place if self.locator and written == self.command[slice(*span)] else None

    def place_of(self, span: Span, label: str = "") -> Place:
        """Return the place at which to report on a part of `command`."""
        return replace((self.locator and self.locator(span)) or self.place, label=label)


class OpaqueStep(Struct, eq=False):
    """A step that we cannot read, after which the state that it could change is unknown."""

    place: Place
    name: str  # fit to print, such as `actions/download-artifact`
    changes: frozenset[Aspect] = ANY_CHANGE
    condition: str = ""
    is_workflow: bool = False  # a whole workflow from elsewhere, which may run any script
    # It writes only at and below these paths. A part of one may be a pattern. None: anywhere.
    paths: tuple[str, ...] | None = None
    given: tuple[str, ...] = ()  # an unknown action's version and inputs, which may hold secrets


class BuildImage(Struct, eq=False):
    """An action that builds a Dockerfile."""

    place: Place
    dockerfile: str | None
    context: str | None
    target: str | None = ""  # empty for the last stage
    arguments: Environment = field(default_factory=dict)
    condition: str = ""


PipelineStep = RunStep | CopyStep | OpaqueStep | BuildImage


class Pipeline(Struct, eq=False):
    """A CI job, a stage of an image, or the commands of one file."""

    kind: PipelineKind
    name: str  # of the job or stage; empty for a file's commands
    place: Place
    steps: tuple[PipelineStep, ...]
    # A job whose commands or folders vary with its matrix is one pipeline for each variant.
    variant: str = ""
    systems: frozenset[System] = frozenset()  # those that it is known to run on
    setups: tuple[Setup, ...] = ()
    needs: tuple[str, ...] = ()  # names of pipelines of the same file that finish first
    condition: str = ""
    image: str = ""  # the image that it starts from, where that is no stage of the same file
    parent: "Pipeline | None" = None  # the stage that it starts from
    context: str | None = None  # the folder that a `Copy` reads from
    # A reusable workflow's job runs in its caller's checkout. A caller here has its own copy of it.
    is_only_called: bool = False
    is_on_own_runner: bool = False  # which may have any program, and need not use the job's image

    @property
    def document(self) -> Document:
        return self.place.document

    @property
    def lineage(self) -> list["Pipeline"]:
        """Return this pipeline, and then each stage that it starts from, the nearest first."""
        found = [self]
        while parent := found[-1].parent:
            found.append(parent)
        return found

    @property
    def has_state(self) -> bool:
        """True if the steps are all that happens, in their order, from a known start."""
        return self.kind != "commands"

    @property
    def runs(self) -> list[RunStep]:
        return [step for step in self.steps if isinstance(step, RunStep)]


def verbatim(document: Document, start: int) -> Locator:
    """Return a locator for a command that has the offsets of the file's text from `start` on."""
    return lambda span: Place(document, inner=Span(start + span.start, start + span.end))

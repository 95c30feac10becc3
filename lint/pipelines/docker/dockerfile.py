"""Read a Dockerfile as one pipeline for each stage."""

from collections.abc import Callable, Iterable

from lclint import limits
from lclint.data import names_in
from lclint.pipelines.docker.builds import builds_of, choose_context, ignore_file_of
from lclint.pipelines.docker.dockerignore import DockerIgnore
from lclint.pipelines.docker.stage import Stage
from lclint.pipelines.docker.steps import StageReader
from lclint.pipelines.docker.syntax import Instruction, expand, instructions, words
from lclint.pipelines.model import CopyStep, OpaqueStep, Pipeline, RunStep, System
from lclint.pipelines.reading import Reading
from lclint.pipelines.setups import SYSTEM_PATH, base_image, setups_in, setups_of_image
from lclint.project.document import Document
from lclint.project.place import Place
from lclint.project.source import ReadError
from lclint.structs import replace

MOST_STAGES = 100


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
    context = choose_context(files, document.path, top, builds, _context_sources(drafts))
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
        if readers[image].has_triggers:
            reader.steps.append(OpaqueStep(place, "the ONBUILD instructions of the stage before"))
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
    start = reader.start() if has_own_start else None
    steps = (*reader.steps, start) if start else tuple(reader.steps)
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
    return list(dict.fromkeys(source for each in copies for source in each.sources or ()))

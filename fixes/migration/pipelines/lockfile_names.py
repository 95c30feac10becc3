"""Put the new manager's files for the old one's in `COPY`, .dockerignore and workflows.

Each stage of an image must then hold the files that the new manager needs there.
"""

import posixpath
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase

from lclint.data import names_in
from lclint.engine.problem import NoFixError
from lclint.facts.pipelines import installs_without, new_walker
from lclint.fixes.draft import Draft
from lclint.fixes.image_copies import add_to_copies, instruction_of
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.mentions import LOCKFILES
from lclint.fixes.migration.pipelines.line_edits import LineEdits
from lclint.fixes.migration.pipelines.steps import has_install, switched_pipelines
from lclint.pipelines.docker.builds import ignore_file_of
from lclint.pipelines.docker.stage import Stage, Start
from lclint.pipelines.model import CopyStep, Pipeline
from lclint.pipelines.repository import pipelines_of
from lclint.pipelines.values import Value
from lclint.plan.pipeline.plans import CommandPlan
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.paths import is_within, join, relative, resolve
from lclint.regex import Regex

_OTHER_USER = Regex(r"(?im)^USER +(?!root\b|0\b)\S").search


def settings_files(migration: Migration) -> list[str]:
    """Return the files that the new manager's install needs, besides the lockfile."""
    project, new = migration.project, migration.new
    name = "pnpm-workspace.yaml" if new.name == "pnpm" else ".yarnrc.yml" if new.is_berry else ""
    return [name] if name and project.files.has(project.directory, name) else []


def rename_lockfiles(migration: Migration, edits: LineEdits, pipelines: Iterable[Pipeline]) -> None:
    documents: dict[str, Document] = {}
    ignore_files: list[tuple[str, Stage]] = []
    for pipeline in pipelines:
        if not isinstance(pipeline, Stage):
            places = (each.place for each in (pipeline, *pipeline.steps, *pipeline.setups))
            documents |= {each.document.path: each.document for each in places}
        elif pipeline.context is None or is_within(pipeline.context, migration.project.directory):
            for step in pipeline.steps:
                for copy in (step,) if isinstance(step, CopyStep) else getattr(step, "mounts", ()):
                    _switch_copy(migration, edits, pipeline, copy, is_mount=copy is not step)
            if pipeline.ignored and pipeline.context:
                files, dockerfile = migration.project.files, pipeline.document.path
                ignore_files.append((ignore_file_of(files, dockerfile, pipeline.context), pipeline))
    for path, stage in ignore_files:
        _let_in(migration, edits, path, stage)
    for document in documents.values() if migration.old.name != migration.new.name else ():
        _switch_keys(migration, edits, document)


def _switch_copy(
    migration: Migration, edits: LineEdits, stage: Stage, copy: CopyStep, *, is_mount: bool
) -> None:
    """A `COPY` that brings in the old lockfile, if only by a wildcard, needs the new one."""
    old, new, root = migration.old, migration.new, migration.project.directory
    if old.name == new.name:
        return
    lockfile = LOCKFILES[new.name][0]
    own = [
        each
        for each in copy.sources or ()
        if copy.stage
        or not stage.context
        or resolve(stage.context, posixpath.dirname(each) or ".") == root
    ]

    def matching(names: Iterable[str]) -> list[str]:
        return [s for s in own if any(fnmatchcase(n, posixpath.basename(s)) for n in names)]

    locks = [] if matching([lockfile]) else matching(LOCKFILES[old.name])
    obsolete = names_in("migration", "own-files", old.name)  # a `COPY` fails once they are deleted
    gone = [s for s in own if posixpath.basename(s.rstrip("/")) in obsolete]
    if matching([lockfile]):  # as in a template that copies whichever lockfile is there
        migration.foreign_lines.add((stage.document.path, copy.place.line))
    try:
        if locks and stage.context is None:
            raise NoFixError("its context is not known")
        if locks:
            _rename(edits, copy, locks, LOCKFILES[old.name], lockfile, is_mount=is_mount)
        if gone and stage.context and not is_mount:
            _drop(edits, copy, gone, f"stopped copying the files of {old.title}")
    except NoFixError:
        if locks:
            text = f"copy {lockfile} here, in place of the old one"
            migration.by_hand.append(Note(text, copy.place))


def _word(copy: CopyStep, source: str) -> re.Match[str]:
    """Find a source as it is written. The match's group holds its quote, if it has one."""
    pattern = re.compile(rf'(?<=\s){re.escape(source)}()(?=\s)|"{re.escape(source)}(")')
    found = pattern.search(copy.place.document.text, *instruction_of(copy))
    if found is None:
        raise NoFixError("it is put together from variables")
    return found


def _rename(
    edits: LineEdits,
    copy: CopyStep,
    sources: list[str],
    old_names: list[str],
    lockfile: str,
    *,
    is_mount: bool,
) -> None:
    document, what = copy.place.document, f"copied {lockfile} in place of the old lockfile"
    names = "|".join(map(re.escape, old_names))
    is_to_folder = (copy.destination or "").endswith("/")
    if is_mount or (not is_to_folder and re.search(rf"/(?:{names})$", copy.destination or "")):
        for found in re.compile(names).finditer(document.text, *instruction_of(copy)):
            edits.replace(document, Span(*found.span()), lockfile, what)
        return
    first, *others = sources
    found, folder = _word(copy, first), posixpath.dirname(first)
    path = posixpath.join(folder, lockfile)
    written = f'"{path}"' if found[2] else path
    if not fnmatchcase("package.json", posixpath.basename(first)):
        edits.replace(document, Span(*found.span()), written, what)
    else:
        separator = ", " if found[2] else " "
        edits.replace(document, Span(found.end(), found.end()), separator + written, what)
        if not is_to_folder:  # several sources need a destination that is written as a folder
            end = len(document.text[: instruction_of(copy).end].rstrip('"] \t\r'))
            edits.replace(document, Span(end, end), "/", what)
    spare = [s for s in others if not fnmatchcase("package.json", posixpath.basename(s))]
    _drop(edits, copy, spare, what)


def _drop(edits: LineEdits, copy: CopyStep, sources: list[str], what: str) -> None:
    document = copy.place.document
    if len(sources) == len(copy.sources or ()):
        edits.remove_lines(document, instruction_of(copy), what)
        return
    for found in [_word(copy, each) for each in sources]:
        rest = re.compile(r",? *").match(document.text, found.end())
        edits.replace(document, Span(found.start(), rest.end() if rest else found.end()), "", what)


def _let_in(migration: Migration, edits: LineEdits, path: str, stage: Stage) -> None:
    """Take the new files out of an ignore list that let the old ones through."""
    project = migration.project

    def in_context(name: str) -> str:
        return relative(stage.context or project.directory, join(project.directory, name))

    def is_hidden(name: str) -> bool:
        return stage.ignored.ignores(in_context(name), is_folder=False)

    old = LOCKFILES[migration.old.name][0]
    sources = (s for copy in stage.steps if isinstance(copy, CopyStep) for s in copy.sources or ())
    is_named = any(fnmatchcase(old, posixpath.basename(each)) for each in sources)
    wanted = [
        *(LOCKFILES[migration.new.name][:1] if is_named or not is_hidden(old) else ()),
        *settings_files(migration),
    ]
    if is_hidden("package.json") or not (hidden := list(filter(is_hidden, wanted))):
        return
    document = Document(path, project.files.source(path), syntax="text")
    for name in hidden:
        last = max(len(document.text) - 1, 0)
        edits.add_line_after(document, last, f"!{in_context(name)}", f"let {name} through")


def _switch_keys(migration: Migration, edits: LineEdits, document: Document) -> None:
    """Rename the project's lockfile where it is a cache's key, or a path that starts a job."""
    project, lockfile = migration.project, LOCKFILES[migration.new.name][0]
    folder = relative(pipelines_of(project).top, project.directory)
    prefix = r"(?:\./|\*\*/)?" if folder == "." else rf"(?:\./)?{re.escape(folder)}/"
    path = rf"{prefix}({'|'.join(map(re.escape, LOCKFILES[migration.old.name]))})"
    whole_value = rf"""(?m)^[ \t]*(?:- +|[\w-]+: +)?["']?{path}["']?[ \t]*(?:#.*)?\r?$"""
    in_list = rf"""(?:hashFiles\(|\[|,) *["']?{path}["']? *(?=[,)\]])"""
    # A cache of the old manager's own folder is of no use under a new key, so it is listed whole.
    top = Value(document, (), document.data)
    caches = [
        entry.value_span
        for job in (*top.get("jobs").members().values(), top.get("runs"))
        for step in job.get("steps").items()
        if (entry := step.get("with").entry())
        if step.get("with", "key")
        and migration.old.name in re.split(r"[\W_]+", step.get("with", "path").text.lower())
    ]
    for pattern in (whole_value, in_list):
        for found in re.finditer(pattern, document.text):
            if not any(each.start <= found.start(1) < each.end for each in caches):
                edits.replace(document, Span(*found.span(1)), lockfile, f"named {lockfile}")


def complete_stages(migration: Migration) -> None:
    project = migration.project
    if not any(each.kind == "dockerfile" for each in switched_pipelines(project)):
        return
    for name in settings_files(migration):
        draft = Draft()
        for document in add_to_copies(draft, migration.target, name):
            migration.replace(document, draft.current(document))
            migration.done.append((f"copied {name}", relative(project.directory, document.path)))
        text = f"this install needs {name}, which no `COPY` before it brings in"
        migration.by_hand += [
            Note(text, c.place()) for c in installs_without(migration.target, name)
        ]
    lockfile = LOCKFILES[migration.new.name][0]
    is_there = project.files.has(project.directory, lockfile)
    with project.files.trying([] if is_there else [Document.blank(project.directory, lockfile)]):
        walker = new_walker(migration.target, ())
        for stage in (each for each in switched_pipelines(project) if each.kind == "dockerfile"):
            _list_shared_modules(migration, stage)
            for command in walker.walk(stage).commands:
                is_new = any(each.runner == migration.new.name for each in command.command.requests)
                package = command.package
                is_ours = package is project.root or project.is_member(package.directory)
                if is_new and is_ours and (lack := _lack(migration, stage, command, lockfile)):
                    migration.by_hand.append(Note(lack, command.place()))


def _lack(migration: Migration, stage: Pipeline, command: CommandPlan, lockfile: str) -> str:
    project, new = migration.project, migration.new
    if any(each.verb == "ci" for each in command.command.requests):
        if not command.has_file(resolve(project.directory, lockfile)):
            return f"this install needs {lockfile}, which no `COPY` before it brings in"
    elif (new.is_berry or new.pick(new.INSTALLS_BEFORE_RUN)) and not has_install(stage):
        for name in (lockfile, *settings_files(migration)):
            if not command.has_file(resolve(project.directory, name)):
                return f"{new.label} needs {name} to run a script, and no `COPY` brings it in"
    step = command.command.step
    is_fetched = isinstance(step, Start) and new.is_berry and not migration.old.is_berry
    if is_fetched and "COREPACK_HOME" not in step.environment and _OTHER_USER(stage.document.text):
        return "for another `USER`, Corepack downloads Yarn at each start; set COREPACK_HOME"
    return ""


def _list_shared_modules(migration: Migration, stage: Pipeline) -> None:
    """List a copy of the root's node_modules alone, which held the workspaces' dependencies too."""
    project, old, new = migration.project, migration.old, migration.new
    if new.name not in ("pnpm", "bun") or old.name in ("pnpm", "bun"):
        return
    copies = [each for each in stage.steps if isinstance(each, CopyStep) and each.stage]
    sources = [(f"/{s.strip('/')}/", copy) for copy in copies for s in copy.sources or ()]
    modules = [copy for source, copy in sources if source.endswith("/node_modules/")]
    members = project.members() if len(modules) == 1 else []
    folders = {each: f"/{relative(project.directory, each.directory)}/" for each in members}
    names = {f"/{posixpath.basename(source[:-1])}/" for source, _ in sources}
    # A workspace whose whole folder is copied takes its node_modules along.
    bare = [each for each, folder in folders.items() if not any(n in folder for n in names)]
    is_in_part = any(
        folders[each] in s for each in bare if each.mapping("dependencies") for s, _ in sources
    )
    if members and (is_in_part or bare == members):
        text = f"{new.label} gives each workspace a node_modules of its own; copy those too"
        migration.by_hand.append(Note(text, modules[0].place))

"""Check that each stage of an image holds the files that the new manager needs there."""

import posixpath

from lclint.facts.pipelines import installs_without, new_walker
from lclint.fixes.draft import Draft
from lclint.fixes.image_copies import add_to_copies
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.mentions import LOCKFILES
from lclint.fixes.migration.pipelines.lockfile_names import settings_files
from lclint.fixes.migration.pipelines.steps import has_install, switched_pipelines
from lclint.pipelines.docker.stage import Start
from lclint.pipelines.model import CopyStep, Pipeline
from lclint.plan.pipeline.plans import CommandPlan
from lclint.project.document import Document
from lclint.project.paths import relative, resolve
from lclint.regex import Regex

_OTHER_USER = Regex(r"(?im)^USER +(?!root\b|0\b)\S").search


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
                is_ours = command.package is project.root or project.is_member(
                    command.package.directory
                )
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

"""List what the manifests still hold of the old manager, and what is now published differently."""

from collections.abc import Iterator

from lclint.data import names_in
from lclint.engine.problem import NoFixError
from lclint.facts.project_facts import Facts
from lclint.facts.user_commands import UserCommand, plan_user_command
from lclint.fixes.migration.calls.sites import NeedsRuntimeError
from lclint.fixes.migration.context import Migration, Note, script_place
from lclint.fixes.migration.mentions import patterns_of
from lclint.plan.runners.manager import Manager
from lclint.project.entry import KeyPath, Span
from lclint.project.entry_points import entry_points
from lclint.project.package import DEPENDENCY_FIELDS, Package
from lclint.project.packing.layout import read_layout
from lclint.project.place import Place
from lclint.shell.actions import Program
from lclint.shell.analysis import analyse
from lclint.shell.tools import Effect

_PASSED_OVER = names_in("migration", "passed-over-fields").union(DEPENDENCY_FIELDS)
_ONLY_PRINTS = ("echo", "printf")


def list_left_in_scripts(
    migration: Migration, package: Package, reasons: dict[str, NoFixError]
) -> None:
    """List the scripts that still name the old manager.

    `reasons` holds the calls that were not rewritten, as they are written.
    """
    old = migration.old
    patterns, on_runtime = patterns_of(old), dict[str, None]()
    for name, text in package.scripts.items():
        place, who = script_place(package, name), f"{package.name}: `{name}`"
        for written, why in _left_in(migration, text, reasons):
            if isinstance(why, NeedsRuntimeError):
                on_runtime[name] = None
                continue
            # npm comes with Node.js, so most calls to it go on working.
            is_working = old.name == "npm" and not patterns.breaking.search(written)
            listed = migration.to_do if is_working else migration.not_kept
            listed.append(Note(f"{who} still runs `{written}`: {why}", place))
        if old.name != migration.new.name and (file := patterns.file.search(text)):
            migration.to_do.append(Note(f"{who} names {old.title}'s `{file[0]}`", place))
    if on_runtime:
        migration.keeps_runtime = True
        names = ", ".join(f"`{name}`" for name in on_runtime)
        text = f"{package.name}: Bun stays needed as the runtime of {names}"
        migration.not_kept.append(Note(text, script_place(package, next(iter(on_runtime)))))


def _left_in(
    migration: Migration, text: str, reasons: dict[str, NoFixError]
) -> Iterator[tuple[str, NoFixError | str]]:
    old, new = migration.old, migration.new
    if old.name == new.name:
        yield from ((written, why) for written, why in reasons.items() if written in text)
        return
    names = patterns_of(old).name
    analysis = analyse(text, new.is_berry)
    spans = [command.span for command in analysis.script.commands]
    for span in spans if analysis.is_parsed else [Span(0, len(text))]:
        command = text[slice(*span)].strip()
        known = [(written, why) for written, why in reasons.items() if _holds(command, written)]
        if known:
            yield max(known, key=lambda each: len(each[0]))
        elif names.search(command) and not command.startswith(_ONLY_PRINTS):
            yield command, "lclint does not translate this form"
    tools = migration.source.planner.tools
    for program in (each for each in analysis.all_actions() if isinstance(each, Program)):
        if tools.effect(program) is Effect.GATE and old.name in program.name.split("-"):
            yield program.name, f"this guard turns {new.label} away"
        elif program.name == "wsrun" and old.name == "yarn" and "--bin" not in text:
            yield program.name, "it calls Yarn unless `--bin` names another manager"


def _holds(command: str, written: str) -> bool:
    before, found, after = command.partition(written)
    return bool(found) and not before[-1:].isalnum() and not after[:1].isalnum()


def list_left_in_fields(migration: Migration, package: Package) -> None:
    """List the other fields that name the old manager.

    Git hooks, lint-staged, wireit and other tools keep commands in the manifest.
    """
    old = migration.old
    if old.name == migration.new.name:
        return
    patterns = patterns_of(old)
    for field in package.fields:
        for path, text in () if field in _PASSED_OVER else _strings((field,), package.data[field]):
            place = Place(package.document, path)
            if patterns.command.search(text) and text != old.name:
                listed = migration.by_hand if patterns.breaking.search(text) else migration.to_do
                listed.append(Note(f"`{field}` still runs `{text}`", place))
            elif old.name in (text, path[-1]) and old.name != "npm":
                migration.to_do.append(Note(f"`{field}` still names {old.title}", place))
    if old.name in package.mapping("devDependencies"):
        place = Place(package.document, ("devDependencies", old.name))
        migration.to_do.append(Note(f"{package.name} still depends on {old.title}", place))


def _strings(path: KeyPath, value: object) -> Iterator[tuple[KeyPath, str]]:
    if isinstance(value, str):
        yield path, value
    elif isinstance(value, dict | list):
        for key, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _strings((*path, key), child)


def list_unpacked_entry_points(migration: Migration) -> None:
    """List the entry points that the old manager packs, and the new one leaves out."""
    project, old, new = migration.project, migration.old, migration.new
    for package in (each for each in project.packages() if not each.is_private):
        layouts = ((path, read_layout(project, package, path)) for _, path in entry_points(package))
        lost = next((path for path, each in layouts if old.packs(each) > new.packs(each)), None)
        if lost and type(_packer(migration.target, package)) is type(new):
            text = (
                f"{package.name}: {new.label} leaves {lost} out of the tarball; add it to `files`"
            )
            migration.by_hand.append(Note(text, Place(package.document, ("files",))))


def list_unpublishable_ranges(migration: Migration) -> None:
    """List the ranges that would be published as they are.

    A release tool may publish with npm, which leaves `workspace:` and `catalog:` in place.
    """
    found = [
        (package, Place(package.document, (field, name)))
        for package in migration.project.packages()
        for field in ("dependencies", "peerDependencies", "optionalDependencies")
        for name, spec in package.mapping(field).items()
        if not package.is_private and str(spec).startswith(("workspace:", "catalog:"))
    ]
    if not found:
        return
    written = (e for e in found if _was(migration, e[1]) != e[1].document.get(*e[1].path))
    first_written = next(written, None)
    package, place = first_written or found[0]
    was, now = (_packer(side, package) for side in (migration.source, migration.target))
    was_replaced = first_written or (was and was.READS_WORKSPACE_PROTOCOL)
    if was_replaced and now and not now.READS_WORKSPACE_PROTOCOL:
        text = (
            f"{migration.target.publisher(package).runner.name} will publish with {now.title}, "
            "which does not replace `workspace:` and `catalog:` ranges"
        )
        migration.by_hand.append(Note(text, place))


def _was(migration: Migration, place: Place) -> object:
    return migration.original(place.document).get(*place.path)


def _packer(facts: Facts, package: Package) -> Manager | None:
    invocations = plan_user_command(facts, package, UserCommand("publish")).invocations
    publishing = (
        runner for runner, invocation in invocations if invocation.request.verb == "publish"
    )
    return next((each for each in publishing if isinstance(each, Manager)), None)

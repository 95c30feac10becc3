"""List what the manifests still hold or need of the old manager, and what is packed otherwise."""

from collections.abc import Iterator

from lclint.data import names_in, programs_of_kind, table
from lclint.engine.problem import NoFixError
from lclint.facts.project_facts import Facts
from lclint.facts.user_commands import UserCommand, plan_user_command
from lclint.fixes.migration.calls.in_scripts import risky_globs
from lclint.fixes.migration.calls.sites import NeedsRuntimeError
from lclint.fixes.migration.context import Migration, Note, script_place
from lclint.fixes.migration.mentions import patterns_of
from lclint.fixes.migration.pipelines.steps import runs_by_pipeline
from lclint.plan.runners.manager import Manager
from lclint.project.detection import MANAGER_NAMES
from lclint.project.entry import KeyPath, Span
from lclint.project.entry_points import entry_points
from lclint.project.package import DEPENDENCY_FIELDS, Package
from lclint.project.packing.layout import read_layout
from lclint.project.place import Place
from lclint.shell.actions import Program, Request
from lclint.shell.analysis import Action, Analysis, analyse
from lclint.shell.syntax import Feature
from lclint.shell.tools import Effect
from lclint.wording import and_more, first_of

_PASSED_OVER = names_in("migration", "passed-over-fields").union(DEPENDENCY_FIELDS)
_ONLY_PRINTS = ("echo", "printf")
_HOIST = ("shamefully-hoist", "public-hoist-pattern")
_NOT_FOR_CMD = frozenset({Feature.ASSIGNMENT, Feature.SUBSTITUTION, Feature.VARIABLE})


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


def list_unmet_needs(migration: Migration) -> None:
    packages, planner = migration.project.packages(), migration.target.planner
    declared = {name for package in packages for name in package.dependencies()}
    graph = migration.source.lockfile
    declared |= {each.name for each in graph.packages} if graph else set()
    declared -= {*programs_of_kind("system"), *MANAGER_NAMES, "node"}
    users: dict[str, dict[str, Place]] = {}
    for package in packages:
        for name, text in package.scripts.items():
            analysis, place = planner.analyse(text), script_place(package, name)
            migration.not_kept += [
                Note(f"{package.name}: `{name}` {need}", place)
                for need in _unmet_in_shell(migration, analysis)
            ]
            if migration.new.is_berry and not migration.old.is_berry:
                for _, glob in risky_globs(migration.project, package, text):
                    said = (
                        f"{package.name}: in `{name}`, Yarn's shell fails whenever `{glob.text}` "
                        "matches no file; quote the glob, or put the command in `sh -c`"
                    )
                    migration.not_kept.append(Note(said, place))
            for needed in _out_of_reach(migration, package, analysis, declared):
                users.setdefault(needed, {}).setdefault(package.name, place)
    by_folder = {each.directory: each for each in packages}
    for step in (each for runs in runs_by_pipeline(migration.target).values() for each in runs):
        if (here := by_folder.get(step.directory or "")) and step.calls(migration.new):
            for needed in _out_of_reach(
                migration, here, planner.analyse(step.run.command), declared
            ):
                users.setdefault(needed, {}).setdefault(here.name, step.run.place)
    _list_posix_syntax(migration)
    for needed, places in users.items():
        text = (
            f"add {needed} to the devDependencies of {first_of([*places])}: "
            f"{migration.new.label} does not lend a script the binaries of other packages"
        )
        migration.by_hand.append(Note(text, next(iter(places.values()))))


def _list_posix_syntax(migration: Migration) -> None:
    """List the syntax that would stop working.

    Yarn 2+ and Bun have a shell of their own on Windows, where the others use cmd.exe.
    """
    had_shell, has_shell = migration.old.HAS_OWN_SHELL, migration.new.HAS_OWN_SHELL
    places = [
        script_place(package, name)
        for package in (migration.project.packages() if had_shell and not has_shell else ())
        for name, text in package.scripts.items()
        if _NOT_FOR_CMD & migration.target.planner.analyse(text).script.features
    ]
    if places:
        which = and_more("this one", len(places) - 1)
        text = f"on Windows, cmd.exe will run the scripts, and cannot read {which}"
        migration.to_do.append(Note(text, places[0]))


def _unmet_in_shell(migration: Migration, analysis: Analysis) -> Iterator[str]:
    old, new, script = migration.old, migration.new, analysis.script
    if new.is_berry and not old.is_berry and {Feature.BRANCH, Feature.HEREDOC} & script.features:
        yield f"has shell syntax that {new.label}'s own shell lacks; put it in `sh -c`"
    for program in analysis.all_actions() if new.name == "npm" != old.name else ():
        if isinstance(program, Program) and program.name in programs_of_kind("npm-run-all"):
            for task in (e for e in program.arguments if " -" in e and " -- " not in e):
                yield f"gives flags in `{task}` that npm takes for its own; put `--` before them"
    unfit = table("migration")["unfit"].get(new.name, {}) if old.name != new.name else {}
    for program in analysis.all_actions():
        if isinstance(program, Program) and program.name in unfit:
            yield f"runs {program.name}, {unfit[program.name]}"
    for name in dict.fromkeys(each.name for each in script.variables if not each.has_default):
        if old.sets_variable(name) and not new.sets_variable(name):
            yield f"reads ${name}, which {new.label} does not set"


def _out_of_reach(
    migration: Migration, package: Package, analysis: Analysis, declared: set[str]
) -> Iterator[str]:
    """Yield the dependencies of other packages whose binaries only the old manager let it run."""
    root, tools = migration.project.root, migration.target.planner.tools

    def is_in_reach(name: str, manager: Manager) -> bool:
        is_told = manager.name == "pnpm" and any(
            migration.project.setting(".npmrc", key) not in (None, False, "false") for key in _HOIST
        )
        if name in package.dependencies() or manager.HOISTS_BINARIES or is_told:
            return True
        return manager.SHARES_ROOT_BINARIES and root is not None and name in root.dependencies()

    for action in analysis.all_actions():
        binary = _binary_of(action, package)
        providers = [each for each in tools.packages_of(binary) if each in declared]
        if not any(is_in_reach(each, migration.new) for each in providers):
            yield from [each for each in providers if is_in_reach(each, migration.old)][:1]


def _binary_of(action: Action, package: Package) -> str:
    if isinstance(action, Request):
        is_here = not (action.selection or action.directory or action.from_root)
        is_binary = action.or_binary and is_here and action.script not in package.scripts
        return action.script if is_binary else ""
    return action.name if isinstance(action, Program) and not action.is_fetched else ""

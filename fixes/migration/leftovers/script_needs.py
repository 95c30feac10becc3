"""List what scripts count on and the new manager does not give: binaries, variables, a shell."""

from collections.abc import Iterator

from lclint.data import programs_of_kind, table
from lclint.fixes.migration.calls.in_scripts import risky_globs
from lclint.fixes.migration.context import Migration, Note, script_place, some_names
from lclint.fixes.migration.pipelines.steps import runs_by_pipeline
from lclint.plan.runners.manager import Manager
from lclint.project.detection import MANAGER_NAMES
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.shell.actions import Program, Request
from lclint.shell.analysis import Action, Analysis
from lclint.shell.syntax import Feature

_HOIST = ("shamefully-hoist", "public-hoist-pattern")
_NOT_FOR_CMD = frozenset({Feature.ASSIGNMENT, Feature.SUBSTITUTION, Feature.VARIABLE})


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
            f"add {needed} to the devDependencies of {some_names([*places])}: "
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
        more = f" and {len(places) - 1} more" * (len(places) > 1)
        text = f"on Windows, cmd.exe will run the scripts, and cannot read this one{more}"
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
        return action.script * (
            action.or_binary and is_here and action.script not in package.scripts
        )
    return action.name if isinstance(action, Program) and not action.is_fetched else ""

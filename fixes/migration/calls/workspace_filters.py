"""Work out what a call for many workspaces came to, and spell that in another manager's filters."""

import re
import shlex
from itertools import pairwise

from lclint.engine.problem import NoFixError
from lclint.fixes.migration.context import Migration
from lclint.plan.ordering import levels
from lclint.plan.runners.manager import Manager
from lclint.plan.selection import is_certain, select
from lclint.project import globs
from lclint.project.package import Package
from lclint.project.paths import relative
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.shell.actions import Request, Selection, WorkspaceOrder
from lclint.shell.parser import parse
from lclint.structs import Struct, replace

MOST_NAMES = 12  # a longer list in a script is no longer readable
_ONE_AT_A_TIME = ("--workspace-concurrency=1", "--sequential", "--jobs=1", "-j=1", "-j1")
_IS_PARALLEL = Regex(r"--parallel|-[A-Za-z]*p[A-Za-z]*").fullmatch
_PLAIN_GLOB = Regex(r"[\w@./*-]*\*[\w./*-]*").fullmatch


class FanOut(Struct, frozen=True):
    """One script in many workspaces, as the old manager ran it."""

    project: Project
    selection: Selection
    directory: str  # where the command is given
    script: str
    chosen: list[Package]  # with the root only if the script runs there
    order: WorkspaceOrder
    is_serial: bool
    has_arguments: bool = False

    @property
    def running(self) -> list[Package]:
        return [each for each in self.chosen if self.script in each.scripts]

    @property
    def has_root(self) -> bool:
        return self.project.root in self.chosen

    @property
    def is_everyone(self) -> bool:
        """True if it picks all workspaces, and will still do so when one is added."""
        selection = self.selection
        is_open = set(selection.include) <= {"*", "**"} and not selection.without_private
        return is_open and len(self.chosen) - self.has_root == len(self.project.members())

    @property
    def has_links(self) -> bool:
        return len(levels(self.running)) > 1

    @property
    def in_order(self) -> list[Package]:
        """Return the workspaces that run the script, without the root, in an order that works."""
        members = [each for each in self.running or self.chosen if each is not self.project.root]
        if self.order != "dependencies first":
            return members
        return [package for level in levels(members) for package in level]

    @property
    def needs_other_order(self) -> bool:
        """True if dependencies went first, and the declared order has one after its dependant."""
        if self.order != "dependencies first":
            return False
        waiting = {each.name for each in self.running}
        for package in self.project.in_declared_order(self.running):
            waiting.discard(package.name)
            if package is not self.project.root and not waiting.isdisjoint(package.dependencies()):
                return True
        return False

    @property
    def waits_for_dependencies(self) -> bool:
        return self.order == "dependencies first" or (self.order == "declared" and self.has_links)


def fan_out_of(
    migration: Migration,
    request: Request,
    selection: Selection,
    directory: str | None,
    caller: str | None,
) -> FanOut:
    """Work out which workspaces a request runs in.

    `caller` is the script that holds the request.
    """
    project, old = migration.project, migration.old
    if not is_certain(selection) or directory is None:
        raise NoFixError("its choice of workspaces has no match")
    chosen = select(project, selection, directory, project.members)
    # These two leave out the script that is running, which the others would loop on.
    is_running = (old.is_berry or old.name == "pnpm") and request.script == caller
    chosen = [each for each in chosen if not (is_running and each.directory == directory)]
    if len(chosen) > 1:
        chosen = [p for p in chosen if p is not project.root or request.script in p.scripts]
    if not chosen or chosen == [project.root]:
        raise NoFixError("its filter picks no workspace")
    if not selection.is_plain or (directory != project.directory and not selection.include):
        selection = _by_names(project, selection, chosen)
    order = selection.order or old.WORKSPACE_ORDER
    return FanOut(project, selection, directory, request.script, chosen, order, order == "declared")


def is_serial(written: str, old: Manager) -> bool:
    """True if the call's own flags make it take one workspace at a time."""
    words = [word.text for command in parse(written).commands[:1] for word in command.words]
    options = {*words, *map("=".join, pairwise(words))}
    is_parallel = not old.is_berry or any(map(_IS_PARALLEL, words))
    return not (is_parallel and options.isdisjoint(_ONE_AT_A_TIME))


def _by_names(project: Project, selection: Selection, chosen: list[Package]) -> Selection:
    """Name the workspaces of a choice that follows dependencies or depends on its folder."""
    names = tuple(each.name for each in chosen if each is not project.root)
    return Selection(() if len(names) == len(project.members()) else names, order=selection.order)


def needs_chain(fan_out: FanOut) -> bool:
    """True if Yarn 1 can keep the choice and the order only by taking each workspace by name."""
    is_all = fan_out.is_everyone and fan_out.running == fan_out.chosen
    is_plain = not (fan_out.has_root or fan_out.has_arguments or fan_out.order == "at once")
    is_short = len(fan_out.chosen) > 1 and 0 < len(fan_out.running) <= MOST_NAMES
    return is_plain and is_short and (fan_out.needs_other_order or not is_all)


def lost_order(fan_out: FanOut, old: Manager, new: Manager) -> str:
    """Describe the order that no flag of `new` keeps, and that no comparison of plans shows."""
    running = fan_out.running
    is_one_by_one = new.name == "npm" or (new.name == "yarn" and not new.is_berry)
    if fan_out.order == "at once" and len(running) > 1:
        if is_one_by_one:
            return f"{new.label} runs the workspaces one at a time, not all at once"
        if new.name == "bun" and fan_out.has_arguments and fan_out.has_links:
            return f"with arguments, {new.label} waits for each workspace's dependencies"
    is_named_in_order = new.name == "npm" and len(running) <= MOST_NAMES
    if is_one_by_one and not is_named_in_order and fan_out.needs_other_order:
        return (
            f"the build may break: {new.label} does not run a workspace's dependencies first; "
            "list the folders in `workspaces` in that order"
        )
    is_deliberate = running != sorted(running, key=lambda each: each.directory)
    follows_list = old.name in ("npm", "yarn") and not old.is_berry
    if follows_list and is_deliberate and not (is_one_by_one or fan_out.has_links):
        return f"{new.label} does not follow the order in which the workspaces are listed"
    return ""


def filters(fan_out: FanOut, new: Manager) -> list[str]:
    """Return the flags that choose the workspaces.

    Raises NoFixError where `new` cannot choose the same workspaces.
    """
    if new.name == "npm":
        return _for_npm(fan_out)
    if new.name == "yarn":
        return _for_berry(fan_out, new) if new.is_berry else _for_yarn(fan_out)
    return _for_pnpm(fan_out) if new.name == "pnpm" else _for_bun(fan_out)


def quoted(word: str) -> str:
    """Put the text in double quotes, which cmd.exe knows too."""
    if re.search(r"""[$`"'\\]""", word):
        raise NoFixError(f"`{word}` cannot be quoted for every shell")
    return word if shlex.quote(word) == word else f'"{word}"'


def name_of(package: Package) -> str:
    if package.data.get("name") != package.name:
        raise NoFixError(f"the workspace in {package.name}/ has no name")
    return quoted(package.name)


def filter_for(fan_out: FanOut, package: Package) -> str:
    """Return pnpm's or Bun's filter for one workspace: its name, unless the root shares that."""
    root = fan_out.project.root
    if root is None or root is package or root.data.get("name") != package.name:
        return name_of(package)
    folder = relative(fan_out.directory, package.directory)
    return quoted(folder if folder.startswith(".") else f"./{folder}")


def _names(packages: list[Package]) -> list[str]:
    if len(packages) > MOST_NAMES:
        raise NoFixError(f"its filter has no match, and picks {len(packages)} workspaces")
    return [name_of(each) for each in packages]


def _for_npm(fan_out: FanOut) -> list[str]:
    """Return npm's flags. npm takes the workspaces one by one, in the order of its flags."""
    root = ["--include-workspace-root"] if fan_out.has_root else []
    can_keep_order = fan_out.needs_other_order and len(fan_out.running) <= MOST_NAMES
    if fan_out.is_everyone and not can_keep_order:
        return ["--workspaces", *root]
    return [*(f"--workspace={name}" for name in _names(fan_out.in_order)), *root]


def _for_yarn(fan_out: FanOut) -> list[str]:
    if not fan_out.is_everyone or fan_out.has_root:
        raise NoFixError("Yarn 1 runs a script in one workspace or in all")
    if fan_out.running != fan_out.chosen:
        raise NoFixError("Yarn 1 fails where a workspace lacks the script")
    return ["workspaces"]


def _for_berry(fan_out: FanOut, new: Manager) -> list[str]:
    if not new.pick(new.HAS_WORKSPACE_TOOLS):
        raise NoFixError(f"{new.label} has `workspaces foreach` only as a plugin")
    include, exclude = _patterns(fan_out, folder_prefix="")
    root = fan_out.project.root
    if root and not fan_out.has_root and not include:
        exclude.append(name_of(root) if "name" in root.fields else ".")
    if root and fan_out.has_root and include:
        include.append(name_of(root))
    if _is_global(fan_out):
        if not fan_out.running:
            raise NoFixError("Yarn would run the one script of that name once for each workspace")
        include, exclude = _names(fan_out.running), []
    order = []
    if fan_out.order == "at once":
        order = ["--parallel", "--interlaced", "--jobs", "unlimited"]
    elif fan_out.waits_for_dependencies:
        if _has_cycle(fan_out.running):
            raise NoFixError("Yarn refuses to order workspaces that depend on each other")
        order = ["--topological-dev"]
        order += [] if fan_out.is_serial else ["--parallel", "--interlaced"]
    return [
        *("workspaces", "foreach", "--all", *order),
        *(f"--include {each}" for each in include),
        *(f"--exclude {each}" for each in exclude),
    ]


def _is_global(fan_out: FanOut) -> bool:
    """True if the script may be another workspace's.

    Yarn lends a script with a colon in its name to the workspaces that lack it.
    """
    owners = [each for each in fan_out.project.packages() if fan_out.script in each.scripts]
    return ":" in fan_out.script and len(owners) == 1 and fan_out.running != fan_out.chosen


def _has_cycle(packages: list[Package]) -> bool:
    last = levels(packages)[-1]
    names = {each.name for each in last}
    return any(names.intersection(each.dependencies()) - {each.name} for each in last)


def _for_pnpm(fan_out: FanOut) -> list[str]:
    include, exclude = _patterns(fan_out, folder_prefix="./")
    root = fan_out.project.root
    if root and fan_out.has_root and include:
        include.append(name_of(root))
    order = ["--workspace-concurrency=1"] if fan_out.is_serial and len(fan_out.running) > 1 else []
    return [
        *(_filter_flags(include, exclude) or ["--recursive"]),
        *(["--parallel"] if fan_out.order == "at once" else order),
        *(["--include-workspace-root"] if fan_out.has_root and not include else []),
    ]


def _for_bun(fan_out: FanOut) -> list[str]:
    if fan_out.has_root:
        raise NoFixError("Bun's filters leave the root out")
    include, exclude = _patterns(fan_out, folder_prefix="./")
    # With these two flags Bun ignores dependencies, and reads arguments as more scripts.
    order = []
    if len(fan_out.running) > 1 and not fan_out.has_arguments:
        if fan_out.order == "at once":
            order = ["--parallel"]
        elif fan_out.is_serial and not fan_out.has_links:
            order = ["--sequential"]
    return [*_filter_flags(include or ['"*"'], exclude), *order]


def _filter_flags(include: list[str], exclude: list[str]) -> list[str]:
    negated = ['"!' + each.strip('"') + '"' for each in exclude]
    return [f"--filter {each}" for each in (*include, *negated)]


def _patterns(fan_out: FanOut, folder_prefix: str) -> tuple[list[str], list[str]]:
    """Return the patterns to include and those to exclude, both without the root."""
    if fan_out.is_everyone:
        return [], []
    selection = fan_out.selection
    include, exclude = (
        [word for each in patterns for word in _portable(fan_out, each, folder_prefix)]
        for patterns in (selection.include, selection.exclude)
    )
    if set(selection.include) & {"*", "**"}:
        include = []
    if selection.without_private:
        members = fan_out.project.members()
        exclude += _names([p for p in members if p.is_private and fan_out.script in p.scripts])
    return list(dict.fromkeys(include)), list(dict.fromkeys(exclude))


def _portable(fan_out: FanOut, pattern: str, folder_prefix: str) -> list[str]:
    """Return the pattern if every manager reads it alike, and else the names that it picks."""
    project = fan_out.project
    members = project.members()
    alone = replace(fan_out.selection, include=(pattern,), exclude=(), without_private=False)
    found = select(project, alone, fan_out.directory, project.members)
    picked = [each for each in found if each is not project.root]
    if _PLAIN_GLOB(pattern) and "**" not in pattern:
        folders = pattern.removeprefix("./")
        by_name, by_folder = globs.matcher(pattern), globs.matcher(folders)
        if picked == [p for p in project.packages() if by_name(p.name)]:
            return [quoted(pattern)]
        in_folders = [p for p in members if by_folder(relative(project.directory, p.directory))]
        if picked == in_folders and fan_out.directory == project.directory:
            return [quoted(folder_prefix + folders)]
    if pattern in ("*", "**"):
        return []
    names = _names(picked)
    return [filter_for(fan_out, each) for each in picked] if folder_prefix else names

"""Work out what a call that runs one script in many workspaces came to under the old manager."""

from itertools import pairwise

from lclint.engine.problem import NoFixError
from lclint.fixes.migration.context import Migration
from lclint.plan.ordering import levels
from lclint.plan.runners.manager import Manager
from lclint.plan.selection import is_certain, select
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.shell.actions import Request, Selection, WorkspaceOrder
from lclint.shell.parser import parse
from lclint.structs import Struct

MOST_NAMES = 12  # a longer list in a script is no longer readable
_ONE_AT_A_TIME = ("--workspace-concurrency=1", "--sequential", "--jobs=1", "-j=1", "-j1")
_IS_PARALLEL = Regex(r"--parallel|-[A-Za-z]*p[A-Za-z]*").fullmatch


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

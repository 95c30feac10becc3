"""Follow a script's control flow, without running it."""

from collections.abc import Callable
from functools import lru_cache

from lclint.pipelines.model import Environment
from lclint.project.paths import resolve
from lclint.shell.actions import ChangeDirectory, Exit, Program
from lclint.shell.analysis import Action, Analysis
from lclint.shell.syntax import Assignments, Command, Group, Sequence
from lclint.structs import Struct, field, replace

Status = bool | None  # None: it may go either way
_STATUS_NEEDED = {"&&": True, "||": False}


class Shell(Struct):
    """One shell process."""

    directory: str | None
    environment: Environment = field(default_factory=dict)  # it is replaced, and never changed
    is_conditional: bool = False
    is_tolerated: bool = False
    has_exited: bool = False
    may_have_exited: bool = False
    status: Status = True

    def copy(self, *, is_conditional: bool = False, is_tolerated: bool = False) -> "Shell":
        return replace(
            self,
            is_conditional=self.is_conditional or is_conditional,
            is_tolerated=self.is_tolerated or is_tolerated,
        )


class Flow(Struct, frozen=True):
    """A script's control flow. It hands each action to `perform`, which says whether it succeeds.

    With `every_branch`, also those that run only if something fails, as conditional.
    """

    analysis: Analysis
    perform: Callable[[Action, Command, Shell], Status]
    every_branch: bool

    def run(self, shell: Shell) -> Status:
        self._sequence(self.analysis.script.links, shell)
        return shell.status

    def _sequence(self, links: Sequence, shell: Shell) -> None:
        was_conditional, was_tolerated = shell.is_conditional, shell.is_tolerated
        last_fallback = _last_fallback(links) if len(links) > 1 else 0
        for index, link in enumerate(links):
            if shell.has_exited:
                break
            node, before = link.node, shell.status
            needs = _STATUS_NEEDED.get(link.operator)
            shell.is_tolerated = was_tolerated or index < last_fallback
            if needs is not None and before is (not needs):
                if self.every_branch:
                    self._node(node, shell.copy(is_conditional=True))
                continue
            is_open = needs is not None and before is None
            shell.is_conditional = was_conditional or is_open or shell.may_have_exited
            self._node(node, shell)
            if is_open:
                if shell.has_exited:
                    shell.has_exited, shell.may_have_exited = False, True
                if shell.status is needs:
                    shell.status = None
        shell.is_conditional, shell.is_tolerated = was_conditional, was_tolerated

    def _node(self, node: Command | Group, shell: Shell) -> None:
        if isinstance(node, Command):
            for substitution in node.substitutions:
                self._sequence(substitution, shell.copy(is_tolerated=True))
            self.run_command(node, shell)
        elif node.kind == "braces":
            self._sequence(node.body, shell)
        elif node.kind in ("branch", "function"):
            self._branch(node, shell)
        else:
            inside = shell.copy()
            self._sequence(node.body, inside)
            is_negated = node.kind == "negation" and inside.status is not None
            shell.status = not inside.status if is_negated else inside.status

    def _branch(self, group: Group, shell: Shell) -> None:
        inside = shell.copy(is_conditional=True)
        if group.kind == "function" and _last_move(self.analysis) >= group.span.end:
            inside.directory = None  # it runs wherever its caller is by then
        start = inside.directory
        for link in group.body:
            self._node(link.node, inside)
            shell.may_have_exited |= inside.has_exited
            inside.has_exited = False
        shell.status, shell.environment = True, inside.environment
        if inside.directory != start:
            shell.directory = None

    def run_command(self, command: Command, shell: Shell) -> Status:
        """Run one command's own actions, without the substitutions in its words."""
        before, shell.status = shell.status, True
        outer = shell.environment
        if command.assignments:
            if not command.words:  # this reaches other programs only if the variable is exported
                outer = _with(outer, command.assignments, are_known=False)
            shell.environment = _with(outer, command.assignments)
        for action in self.analysis.actions(command):
            if isinstance(action, ChangeDirectory):
                is_known = shell.directory is not None and action.path is not None
                shell.directory = (
                    resolve(shell.directory or "", action.path or "") if is_known else None
                )
            elif isinstance(action, Exit):
                shell.has_exited = True
                shell.status = before if action.succeeds is None else action.succeeds
            else:
                shell.status = self.perform(action, command, shell)
                if isinstance(action, Program) and (assigned := action.assignments):
                    if action.is_wrapper:
                        shell.environment = _with(shell.environment, assigned)
                    else:
                        outer = _with(outer, assigned, are_known=not shell.is_conditional)
                if shell.status is False and not self.every_branch:
                    break
        shell.environment = outer
        return shell.status


@lru_cache(maxsize=256)
def _last_move(analysis: Analysis) -> int:
    """Return where the last command that changes the folder starts, or -1."""
    actions = ((c, each) for c in analysis.script.commands for each in analysis.actions(c))
    return max((c.span.start for c, a in actions if isinstance(a, ChangeDirectory)), default=-1)


def _with(
    environment: Environment, assignments: Assignments, *, are_known: bool = True
) -> Environment:
    return {**environment, **{name: value if are_known else None for name, value in assignments}}


def _last_fallback(links: Sequence) -> int:
    """Return the place of the last `||`, which catches a failure of any link before it."""
    index = len(links) - 1
    while index > 0 and links[index].operator != "||":
        index -= 1
    return index

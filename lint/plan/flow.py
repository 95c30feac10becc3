"""Following a script's control flow, without running it."""

from collections.abc import Callable

from lclint.project.files import resolve
from lclint.shell.actions import ChangeDirectory, Exit
from lclint.shell.analysis import Action, Analysis
from lclint.shell.syntax import Command, Group, Sequence
from lclint.structs import Struct, replace

Status = bool | None  # None: it may go either way
_STATUS_NEEDED = {"&&": True, "||": False}


class Shell(Struct):
    """One shell process."""

    directory: str | None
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


class Flow:
    """Hands each action that would run to `perform`, which says whether it succeeds.

    With `every_branch`, also those that run only if something fails, as conditional.
    """

    def __init__(
        self,
        analysis: Analysis,
        perform: Callable[[Action, Command, Shell], Status],
        *,
        every_branch: bool,
    ) -> None:
        self._analysis = analysis
        self._perform = perform
        self._every_branch = every_branch

    def run(self, shell: Shell) -> Status:
        self._sequence(self._analysis.script.links, shell)
        return shell.status

    def _sequence(self, links: Sequence, shell: Shell) -> None:
        was_conditional, was_tolerated = shell.is_conditional, shell.is_tolerated
        last_fallback = _last_fallback(links)
        for index, link in enumerate(links):
            if shell.has_exited:
                break
            node, before = link.node, shell.status
            needs = _STATUS_NEEDED.get(link.operator)
            shell.is_tolerated = was_tolerated or index < last_fallback
            if needs is not None and before is (not needs):
                if self._every_branch:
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
            self._command(node, shell)
        elif node.kind == "braces":
            self._sequence(node.body, shell)
        elif node.kind == "branch":
            inside = shell.copy(is_conditional=True)
            for link in node.body:
                self._node(link.node, inside)
                shell.may_have_exited |= inside.has_exited
                inside.has_exited = False
            shell.status = True
            if inside.directory != shell.directory:
                shell.directory = None
        else:
            inside = shell.copy()
            self._sequence(node.body, inside)
            is_negated = node.kind == "negation" and inside.status is not None
            shell.status = not inside.status if is_negated else inside.status

    def _command(self, command: Command, shell: Shell) -> None:
        for substitution in command.substitutions:
            self._sequence(substitution, shell.copy(is_tolerated=True))
        before, shell.status = shell.status, True
        for action in self._analysis.actions(command):
            if isinstance(action, ChangeDirectory):
                is_known = shell.directory is not None and action.path is not None
                shell.directory = (
                    resolve(shell.directory or "", action.path or "") if is_known else None
                )
            elif isinstance(action, Exit):
                shell.has_exited = True
                shell.status = before if action.succeeds is None else action.succeeds
            else:
                shell.status = self._perform(action, command, shell)
                if shell.status is False and not self._every_branch:
                    return


def _last_fallback(links: Sequence) -> int:
    """The place of the last `||`, which catches a failure of any link before it."""
    index = len(links) - 1
    while index > 0 and links[index].operator != "||":
        index -= 1
    return index

"""Define what a command amounts to, once wrappers and each manager's spelling are taken off."""

from typing import Literal

from lclint.project.entry import Span
from lclint.shell.options import Flag
from lclint.shell.syntax import Assignments
from lclint.structs import Struct

WorkspaceOrder = Literal["declared", "dependencies first", "at once"]
# Whose way of naming workspaces a selection uses. The empty one is lclint's own, and takes any.
FilterSyntax = Literal["", "npm", "yarn", "foreach", "pnpm", "bun", "turbo", "nx", "lerna"]

SCRIPT_VERBS = frozenset({"run", "test", "start", "stop", "restart"})
_NOWHERE = Span(0, 0)


class Program(Struct, frozen=True, cache_hash=True):
    """Anything that is not a request to a package manager."""

    name: str  # `tsc` for `./node_modules/.bin/tsc` and for `npx tsc@5`
    arguments: tuple[str, ...]
    span: Span
    is_fetched: bool = False  # by npx or its kin, where it is not installed
    is_wrapper: bool = False  # only starts the rest of the command
    assignments: Assignments = ()  # what a wrapper or `export` puts into the environment
    is_package_name: bool = False  # given to `exec`, which finds no binary of that name


class Selection(Struct, frozen=True):
    """Workspaces, by the filters that managers and task runners share."""

    include: tuple[str, ...] = ()  # none: all
    exclude: tuple[str, ...] = ()
    with_root: bool = False
    without_private: bool = False
    order: WorkspaceOrder | None = None  # none: the runner's own
    is_certain: bool = True  # not where git history or a tool's configuration narrows it
    syntax: FilterSyntax = ""
    needs_match: bool = False  # the command fails if it selects nothing
    with_dependencies: bool = False  # also the workspaces that the selected ones need
    with_dependents: bool = False
    production_links: bool = False  # devDependencies do not count as needs
    resume_from: str = ""  # leaves out all that come before this workspace
    only_named_tasks: bool = False  # a task runner does not follow `dependsOn`
    # Where `yarn workspaces foreach` looks, before `include` and `exclude` narrow that.
    scope: Literal["", "all", "recursive", "worktree", "since"] = ""
    start: tuple[str, ...] = ()  # its `--from`; none: the workspace that it is run in

    @property
    def is_plain(self) -> bool:
        """True if `include`, `exclude`, `with_root` and `without_private` say all that it picks."""
        follows_links = self.with_dependencies or self.with_dependents or self.production_links
        is_narrowed = self.resume_from or self.start or self.scope in ("recursive", "since")
        return not (follows_links or is_narrowed)


class Written(Struct, frozen=True):
    """How a call to a manager stands in its script, for writing it in another's spelling."""

    line: Span  # from the manager's name to the last word
    operands: tuple[Span, ...]
    flags: tuple[tuple[str, str], ...]  # each with its value
    options: tuple[Flag, ...] = ()  # the same, with their places and meanings


class Request(Struct, frozen=True):
    """A command for a package manager, in no manager's spelling."""

    verb: str  # one of VERBS; "other" for a built-in that fires no hook
    script: str = ""
    arguments: tuple[str, ...] = ()
    runner: str = ""  # the program that is called; empty for the manager that is running
    directory: str = ""
    selection: Selection | None = None
    ignore_scripts: bool | None = None  # None leaves it to the settings
    production: bool = False
    dry_run: bool = False
    only_locks: bool = False  # writes the lockfile, and leaves node_modules alone
    is_global: bool = False
    if_present: bool = False
    from_root: bool = False  # pnpm's `-w`, Yarn's `run -T`
    is_pattern: bool = False  # `script` is npm-run-all's glob, or pnpm's /expression/
    or_binary: bool = False  # where no script has the name, a binary of that name runs
    is_certain: bool = True  # not where a name or folder is computed, or a tool may skip it
    unknown_options: tuple[str, ...] = ()  # they may change what the rest of the line means
    is_shorthand: bool = False  # the script's name stands without `run`
    # Earlier requests of the same command. What they have run, this one does not run again.
    preceded_by: tuple["Request", ...] = ()
    built_in: str = ""  # the built-in's name, as written
    span: Span = _NOWHERE
    name_span: Span | None = None  # where `script` or `built_in` is written
    written: "Written | None" = None
    tool: Program | None = None  # such as np, if the request is made by a tool

    @property
    def flags(self) -> tuple[tuple[str, str], ...]:
        """Return each flag as it is written, with its value."""
        return self.written.flags if self.written else ()

    def has_flag(self, *names: str) -> bool:
        return any(name in names for name, _ in self.flags)


class ChangeDirectory(Struct, frozen=True):
    path: str | None  # None where it is computed


class Exit(Struct, frozen=True):
    succeeds: bool | None  # None: as the command before it did


VERBS = (
    *("install", "ci", "add", "remove", "rebuild", "shrinkwrap", "link"),
    *("pack", "publish", "version", "run", "test", "start", "stop", "restart"),
)


def program_name(path: str) -> str:
    if path.isalpha():
        return path
    if "/" in path and not path.startswith("@"):
        if "node_modules/" not in path and not path.startswith(
            ("/bin/", "/sbin/", "/usr/", "/tini")
        ):
            return path  # the project's own file, whatever it is called
        path = path.rpartition("/")[2].removesuffix(".js")
    return (path[0] + path[1:].partition("@")[0]).removesuffix(".cmd") if path else ""

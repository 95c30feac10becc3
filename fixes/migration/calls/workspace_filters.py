"""Spell a choice of workspaces, in another manager's filters."""

import re
import shlex

from lclint.engine.problem import NoFixError
from lclint.fixes.migration.calls.fan_out import MOST_NAMES, FanOut
from lclint.plan.ordering import levels
from lclint.plan.runners.manager import Manager
from lclint.plan.selection import select
from lclint.project import globs
from lclint.project.package import Package
from lclint.project.paths import relative
from lclint.regex import Regex
from lclint.structs import replace

_PLAIN_GLOB = Regex(r"[\w@./*-]*\*[\w./*-]*").fullmatch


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
    root = ["--include-workspace-root"] * fan_out.has_root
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
        order = ["--topological-dev", *["--parallel", "--interlaced"] * (not fan_out.is_serial)]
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
    order = ["--workspace-concurrency=1"] * (fan_out.is_serial and len(fan_out.running) > 1)
    return [
        *(_filter_flags(include, exclude) or ["--recursive"]),
        *(["--parallel"] if fan_out.order == "at once" else order),
        *["--include-workspace-root"] * (fan_out.has_root and not include),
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

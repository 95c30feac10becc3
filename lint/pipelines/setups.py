"""The managers that a pipeline's own commands put on the PATH."""

from collections.abc import Iterator

from lclint.pipelines.model import Run, Setup
from lclint.project.package import split_spec
from lclint.shell.actions import Program, Request
from lclint.shell.analysis import analyse

_MANAGERS = ("npm", "yarn", "pnpm", "bun")


def setups_in(step: Run) -> Iterator[Setup]:
    """Such as `npm install -g pnpm@10` and `corepack prepare pnpm@10 --activate`."""
    if "corepack" not in step.command and " -g" not in step.command.replace("--g", "-g"):
        return
    for action in analyse(step.command).all_actions():
        is_global = isinstance(action, Request) and action.is_global and action.verb == "add"
        is_corepack = isinstance(action, Program) and action.name == "corepack"
        if not isinstance(action, Request | Program) or not (is_global or is_corepack):
            continue
        for tool, version in map(split_spec, action.arguments):
            if tool in _MANAGERS and (version or is_global):
                if version.startswith("$"):
                    version = step.environment.get(version.strip("${}")) or ""
                yield Setup(tool, version, step.place_of(action.span))

"""Find the variables that a manager gives a step."""

import re
from collections.abc import Iterator

from lclint import limits
from lclint.data import names_in
from lclint.plan.runners.manager import Manager
from lclint.plan.trace import Step
from lclint.project.paths import relative
from lclint.project.project import Project


def environment(step: Step, project: Project, cwd: str) -> dict[str, str | None]:
    """Return a step's variables.

    Paths are relative to `cwd`. None stands for a value that only the machine knows.
    """
    if not isinstance(step.runner, Manager):
        return {"npm_lifecycle_event": step.script} if step.runner.name != "node" else {}
    package, request = step.package, step.call.request if step.call else None
    started_in = step.parent.package.directory if step.parent else cwd
    values: dict[str, str | None] = {
        **dict(_flattened("npm_package", package.data)),
        **dict.fromkeys(names_in("programs", "variables", "from-the-machine")),
        "INIT_CWD": relative(cwd, started_in),
        "PROJECT_CWD": relative(cwd, project.directory),
        "npm_command": request.verb if request and request.verb != "run" else None,
        "npm_lifecycle_event": step.script,
        "npm_lifecycle_script": package.scripts.get(step.script, step.command),
        "npm_package_json": relative(cwd, package.document.path),
    }
    return {name: values[name] for name in sorted(values) if step.runner.sets_variable(name)}


def _flattened(prefix: str, value: object, depth: int = 0) -> Iterator[tuple[str, str]]:
    if not isinstance(value, dict | list):
        yield prefix, "" if value in (None, False) else "true" if value is True else str(value)
    elif depth < limits.NESTING:
        for key, child in value.items() if isinstance(value, dict) else enumerate(value):
            name = re.sub(r"\W", "_", str(key), flags=re.ASCII)
            if not name.startswith("_"):
                yield from _flattened(f"{prefix}_{name}", child, depth + 1)

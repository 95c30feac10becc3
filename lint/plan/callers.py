"""Who calls a script by name, in any workspace."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from lclint.plan.script_names import named_scripts
from lclint.plan.trace import Plan
from lclint.project.package import Package
from lclint.shell.actions import SCRIPT_VERBS, Request

if TYPE_CHECKING:
    from lclint.plan.planner import Planner


class Caller(NamedTuple):
    package: Package
    script: str
    request: Request
    targets: frozenset[str]  # the folders of all packages in which this one call runs the script


class Callers:
    def __init__(self, planner: "Planner") -> None:
        self._planner = planner
        self._outward: dict[str, list[tuple[str, str]]] = {}
        self._resolved: dict[tuple[str, str, str, str], list[tuple[Request, frozenset[str]]]] = {}

    def of(self, package: Package, script: str, *, nearby_only: bool = False) -> list[Caller]:
        """With `nearby_only`, just the package's own scripts and the root's are looked at."""
        own = [(package.directory, name) for name in package.scripts]
        root = self._planner.project.root
        if not nearby_only:
            others = self._mentioning(script)
        else:
            others = [(root.directory, name) for name in root.scripts] if root else []
        found = []
        for directory, name in dict.fromkeys(own + others):
            caller = self._planner.project.files.package(directory)
            if caller and _may_name(caller.scripts.get(name, ""), script):
                for request, targets in self._calls(caller, name, script):
                    if package.directory in targets:
                        found.append(Caller(caller, name, request, targets))
        return found

    def _mentioning(self, script: str) -> list[tuple[str, str]]:
        """The scripts that may call `script` in a package other than their own."""
        if script not in self._outward:
            self._outward[script] = [
                (package.directory, name)
                for package in self._planner.project.packages()
                for name, text in package.scripts.items()
                if _may_name(text, script)
                and any(
                    targets != {package.directory}
                    for _, targets in self._calls(package, name, script)
                )
            ]
        return self._outward[script]

    def _calls(
        self, caller: Package, name: str, script: str
    ) -> list[tuple[Request, frozenset[str]]]:
        text = caller.scripts[name]
        if not self._planner.may_call_scripts(text):
            return []
        key = caller.directory, name, text, script
        if key not in self._resolved:
            targets: dict[Request, set[str]] = {}
            for request, directory in _named_calls(
                self._planner.direct_calls(caller, name), script
            ):
                targets.setdefault(request, set()).add(directory)
            self._resolved[key] = [(r, frozenset(folders)) for r, folders in targets.items()]
        return self._resolved[key]


def _may_name(text: str, script: str) -> bool:
    is_alias = script == "test" and text.endswith(" t")
    return script in text or "*" in text or "/^" in text or is_alias


def _named_calls(plan: Plan, script: str) -> Iterator[tuple[Request, str]]:
    for call, package in plan.targets:
        request = call.request
        if request.verb in SCRIPT_VERBS and script in named_scripts(request, package):
            yield request, package.directory

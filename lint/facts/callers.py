"""Who calls a script by name, in any workspace."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from lclint.plan.planner import Planner
from lclint.plan.script_names import named_scripts
from lclint.project.package import Package
from lclint.shell.actions import SCRIPT_VERBS, ChangeDirectory, Program, Request
from lclint.shell.analysis import Inner

# A manifest with one of these may call a script by a pattern, or spell its name with an escape.
_INDIRECT_CLUES = ("run-", "conc", "/^", "\\u")


class Caller(NamedTuple):
    package: Package
    script: str
    request: Request
    targets: frozenset[str]  # the folders of all packages in which this one call runs the script


class Callers:
    def __init__(self, planner: Planner) -> None:
        self._planner = planner
        # By script and target folder, where a call from elsewhere stands or once stood.
        self._outward: dict[str, dict[str, dict[tuple[str, str], None]]] = {}
        self._changes_seen: dict[str, int] = {}
        self._resolved: dict[tuple[str, str, str, str], list[tuple[Request, frozenset[str]]]] = {}

    def of(self, package: Package, script: str) -> list[Caller]:
        return [*self._among(package, package, script), *self.elsewhere(package, script)]

    def nearby(self, package: Package, script: str) -> list[Caller]:
        """In the package and the root alone, which spares reading all other manifests."""
        owners = dict.fromkeys((package, self._planner.project.root or package))
        return [caller for owner in owners for caller in self._among(owner, package, script)]

    def elsewhere(self, package: Package, script: str) -> list[Caller]:
        """In other packages."""
        files = self._planner.project.files
        return [
            caller
            for directory, name in self._callers_by_target(script).get(package.directory, ())
            if directory != package.directory and (owner := files.package(directory))
            for caller in self._in_script(owner, name, script)
            if package.directory in caller.targets
        ]

    def _among(self, owner: Package, package: Package, script: str) -> Iterator[Caller]:
        names = [name for name, text in owner.scripts.items() if _may_name(text, script)]
        calls = (c for name in names for c in self._in_script(owner, name, script))
        return (caller for caller in calls if package.directory in caller.targets)

    def _callers_by_target(self, script: str) -> dict[str, dict[tuple[str, str], None]]:
        unseen = [] if script in self._outward else self._far_reaching(script)
        found = self._outward.setdefault(script, {})
        for package, name in (*unseen, *self._changed_scripts(script)):
            calls = self._in_script(package, name, script)
            for target in {target for caller in calls for target in caller.targets}:
                found.setdefault(target, {})[package.directory, name] = None
        return found

    def _changed_scripts(self, script: str) -> list[tuple[Package, str]]:
        """Fixes since the last look may have moved or added a call."""
        project = self._planner.project
        files = project.files
        changed = dict.fromkeys(files.changed[self._changes_seen.get(script, 0) :])
        folders = [each for each in changed if each == project.directory or project.is_member(each)]
        self._changes_seen[script] = len(files.changed)
        return [
            (package, name)
            for package in filter(None, map(files.package, folders))
            for name, text in package.scripts.items()
            if self._may_reach_out(text, script)
        ]

    def _far_reaching(self, script: str) -> list[tuple[Package, str]]:
        """The scripts that may call `script` in another package."""
        project = self._planner.project
        clues = (script.partition("/")[0], *_INDIRECT_CLUES)
        others = {p: None for clue in clues for p in project.other_packages_holding(clue)}
        texts = self._walked_texts.union(*(package.scripts.values() for package in others))
        far = {text for text in texts if self._may_reach_out(text, script)}
        return [
            (package, name)
            for package in ([*project.walked_packages(), *others] if far else ())
            if not far.isdisjoint(package.scripts.values())
            for name, text in package.scripts.items()
            if text in far
        ]

    @cached_property
    def _walked_texts(self) -> set[str]:
        walked = self._planner.project.walked_packages()
        return set().union(*(package.scripts.values() for package in walked))

    def _may_call(self, text: str, script: str) -> bool:
        return _may_name(text, script) and self._planner.may_call_scripts(text)

    def _may_reach_out(self, text: str, script: str) -> bool:
        """Whether `text` may call `script` in another package."""
        return _may_name(text, script) and self.may_leave_package(text)

    def may_leave_package(self, text: str) -> bool:
        """Whether `text` may call any script of another package."""
        return self._planner.may_call_scripts(text) and any(
            isinstance(action, ChangeDirectory | Inner)
            or (isinstance(action, Program) and action.name == "wireit")
            or (isinstance(action, Request) and not _is_surely_local(action))
            for action in self._planner.analyse(text).all_actions()
        )

    def _in_script(self, owner: Package, name: str, script: str) -> list[Caller]:
        text = owner.scripts.get(name, "")
        if not self._may_call(text, script):
            return []
        key = owner.directory, name, text, script
        if key not in self._resolved:
            targets: dict[Request, set[str]] = {}
            for call, package in self._planner.direct_calls(owner, name).targets:
                request = call.request
                if request.verb in SCRIPT_VERBS and script in named_scripts(request, package):
                    targets.setdefault(request, set()).add(package.directory)
            self._resolved[key] = [(each, frozenset(folders)) for each, folders in targets.items()]
        return [Caller(owner, name, *each) for each in self._resolved[key]]


def _may_name(text: str, script: str) -> bool:
    has_pattern = "*" in text or "/^" in text or "{" in text
    return script in text or has_pattern or text == "wireit" or (script == "test" and " t" in text)


def _is_surely_local(request: Request) -> bool:
    # Under Yarn, the name may be another workspace's script, or a task runner.
    may_fall_back = request.or_binary and (":" in request.script or request.arguments)
    return not (request.selection or request.directory or request.from_root or may_fall_back)

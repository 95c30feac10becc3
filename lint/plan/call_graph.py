"""Work out which of a package's own scripts call which, as their parsed text shows it."""

from collections.abc import Iterable
from functools import cached_property

from lclint.grouping import grouped
from lclint.plan.ordering import closure
from lclint.plan.resolver import Resolver
from lclint.plan.schedule import around
from lclint.plan.selection import named_scripts
from lclint.project.package import Package
from lclint.shell.actions import ChangeDirectory, Request
from lclint.shell.analysis import Action, Inner

_PLAIN_VERBS = ("run", "test", "start", "stop")
_ANYWHERE = ""  # stands for a call that only a walk can follow


class CallGraph:
    """The calls among a package's scripts.

    A call that cannot be followed may lead to any script.
    """

    def __init__(self, resolver: Resolver, package: Package) -> None:
        self._resolver = resolver
        self._package = package
        self._callees = {name: self._called_by(name) for name in package.scripts}

    def reached_from(self, scripts: Iterable[str]) -> set[str]:
        """Return the scripts, their hooks, and all of the package's scripts that they call."""

        def next_of(name: str) -> Iterable[str]:
            return (*self._callees.get(name, ()), *self._with_hooks(name), *self._hooked_by(name))

        start = set(scripts)
        return start.union(closure(start, next_of)) - {_ANYWHERE}

    def leading_to(self, scripts: Iterable[str]) -> set[str]:
        """Return the scripts, and all that may come to run one of them or another package's."""

        def next_of(name: str) -> Iterable[str]:
            return (*self._callers.get(name, ()), *self._hooked_by(name))

        start = {*scripts, _ANYWHERE}
        return start.union(closure(start, next_of)) - {_ANYWHERE}

    def may_loop(self, script: str) -> bool:
        """True if the script comes back to itself, or leads to a call that may come back."""
        reached = self._callees[script] and closure([script], lambda e: self._callees.get(e, ()))
        return script in reached or _ANYWHERE in reached

    @cached_property
    def _callers(self) -> dict[str, list[str]]:
        return grouped((each, name) for name, callees in self._callees.items() for each in callees)

    def _with_hooks(self, script: str) -> list[str]:
        return [each for each in around(script) if each in self._package.scripts]

    def _hooked_by(self, hook: str) -> list[str]:
        """Return the script that this one is a hook of, or is meant to be."""
        base = hook[3:] if hook.startswith("pre") else hook[4:] if hook.startswith("post") else ""
        return [name for name in {base, base.lower()} if name and name in self._package.scripts]

    def _called_by(self, script: str) -> list[str]:
        resolver, package = self._resolver, self._package
        text = package.scripts[script]
        if not resolver.may_call_scripts(text):
            return []
        called = [_ANYWHERE] if _leaves_package(resolver, package, text) else []
        for request in resolver.analyse(text).requests:
            if request.verb not in _PLAIN_VERBS:  # it may fire hooks
                called.append(_ANYWHERE)
                continue
            # Arguments may complete a call in the script that gets them.
            has_operands = any(not each.startswith("-") for each in request.arguments)
            # A pattern may come to match a script that a fix adds.
            called += [_ANYWHERE] if request.is_pattern else []
            for name in named_scripts(request, package):
                called += (name, *self._with_hooks(name))
                if has_operands and resolver.may_call_scripts(package.scripts.get(name, name)):
                    called.append(_ANYWHERE)
        return called


def call_graph(resolver: Resolver, package: Package) -> CallGraph:
    return resolver.project.files.memo.ask(CallGraph, resolver, package)


def calls_other_packages(resolver: Resolver, package: Package) -> bool:
    """True if one of the package's scripts may call a script of another package."""
    texts = filter(resolver.may_call_scripts, package.scripts.values())
    return any(_leaves_package(resolver, package, text) for text in texts)


def _leaves_package(resolver: Resolver, package: Package, text: str) -> bool:
    actions = resolver.analyse(text).all_actions()
    return any(_may_leave(resolver, package, each) for each in actions)


def _may_leave(resolver: Resolver, package: Package, action: Action) -> bool:
    if isinstance(action, Request):
        # Under Yarn, the name may be another workspace's script, or a task runner.
        is_foreign = action.or_binary and action.script not in package.scripts
        may_fall_back = is_foreign and (":" in action.script or action.arguments)
        return bool(action.selection or action.directory or action.from_root or may_fall_back)
    if isinstance(action, Inner):
        return action.where is not None
    return isinstance(action, ChangeDirectory) or resolver.starts_scripts(action)

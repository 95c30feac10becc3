"""Rename, move and inline the scripts of one package."""

import shlex
from collections.abc import Container, Mapping
from itertools import chain, count

from lclint.engine.problem import Fix, Intent, NoFixError
from lclint.facts.callers import Caller
from lclint.facts.evidence import Evidence
from lclint.facts.mentions import mentions
from lclint.facts.project_facts import Facts
from lclint.fixes import joining
from lclint.fixes.calls import repoint, who_calls
from lclint.fixes.draft import Draft
from lclint.pipelines.github.actions import runs_no_script
from lclint.pipelines.model import OpaqueStep
from lclint.pipelines.repository import JOBS, kind_of, pipelines_of
from lclint.plan.effects import reads_its_name
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.project.detection import MANAGER_NAMES
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.structs import replace


def settle_outside_calls(
    draft: Draft, facts: Facts, package: Package, successors: Mapping[str, str | None]
) -> None:
    """Rewrite or report the calls from outside the manifests.

    `successors` maps each name that is gone to the script that now does its work alone.
    """
    root = facts.project.directory
    for old, new in successors.items():
        if task := next((each for each in mentions(facts, package, old) if each.is_task), None):
            raise NoFixError(f"`{old}` is a task of its own in {task.seen_from(root)}")
        for caller in facts.callers.in_pipelines(package, old):
            where = who_calls(facts.project, caller)
            if new is None:
                raise NoFixError(f"{where} runs `{old}` by name")
            draft.mark_unsafe(f"it also edits {where}, which runs `{old}` by name")
    repoint_pipelines(draft, facts, package, successors)
    for old in successors:
        note_mentions(draft, facts, package, old)
        if workflow := facts.remember(_remote_workflow):
            where = workflow.location(root)
            draft.mark_unsafe(f"{where} starts a remote workflow, which may run `{old}` by name")


def repoint_pipelines(
    draft: Draft, facts: Facts, package: Package, successors: Mapping[str, str | None]
) -> None:
    renames = [(old, new) for old, new in successors.items() if new]
    calls = [
        (c, old, new) for old, new in renames for c in facts.callers.in_pipelines(package, old)
    ]
    repoint(draft, facts.project, calls)


def note_mentions(draft: Draft, facts: Facts, package: Package, script: str) -> None:
    """List the lines that will still use the name, which makes the fix unsafe."""
    edited = {after.path: after.text for _, after in draft.changes()}
    for mention in mentions(facts, package, script):
        is_rewritten = mention.path in edited and mention.text not in edited[mention.path]
        if not is_rewritten:
            where = mention.seen_from(facts.project.directory)
            if kind_of(mention.path) and not mention.is_comment:
                raise NoFixError(f"the call to `{script}` at {where} cannot be rewritten")
            draft.mark_unsafe(f"{where} runs `{script}` by name")
            draft.notes.append(f"{where} still uses `{script}`")


def _remote_workflow(facts: Facts) -> Evidence | None:
    pipelines = pipelines_of(facts.project).of(kinds=JOBS)
    steps = (step for pipeline in pipelines for step in pipeline.steps)
    remote = (step for step in steps if isinstance(step, OpaqueStep) and step.is_workflow)
    found = next((step for step in remote if not runs_no_script(step.name)), None)
    return Evidence(found.name, found.place) if found else None


class ScriptEditor:
    """An editor that makes one change. It looks callers up as they were, so renames come first."""

    def __init__(self, facts: Facts, package: Package, *, keeps_repeats: bool = False) -> None:
        self.draft = Draft()
        self.renames: dict[str, str] = {}
        self.moves_arguments = False
        # Each name that is gone, with the script that now does just its work, if one does.
        self.successors: dict[str, str | None] = {}
        self._keeps_repeats = keeps_repeats
        self._drops_repeat = False
        self._facts = facts
        self._package = package

    @property
    def scripts(self) -> dict[str, str]:
        return self.draft.current(self._package.document).get("scripts") or {}

    def finish(self, title: str, intent: Intent) -> Fix:
        settle_outside_calls(self.draft, self._facts, self._package, self.successors)
        if self._drops_repeat:
            intent = replace(intent, wakes=(*intent.wakes, *self.successors))
        return self.draft.finish(title, intent, self.renames)

    def set(self, script: str, text: str, before: str = "") -> None:
        self.draft.set(self._package.document, ("scripts", script), text, before)

    def callers(self, script: str) -> list[Caller]:
        return self._facts.callers.in_scripts(self._package, script)

    def remove(self, script: str) -> None:
        if callers := self.callers(script):
            raise NoFixError(f"{who_calls(self._facts.project, callers[0])} calls `{script}`")
        self._drop(script)

    def rename(self, old: str, new: str) -> None:
        self.rename_all({old: new})

    def rename_with_hooks(self, old: str, new: str, *, but: Container[str] = ()) -> None:
        hooks = [p for p in ("pre", "post") if p + old in self.scripts and p + old not in but]
        self.rename_all({prefix + old: prefix + new for prefix in ("", *hooks)})

    def rename_all(self, names: dict[str, str]) -> None:
        """Rename scripts, and rewrite their callers in all workspaces."""
        for old in names:
            self.check_movable(old)
        self._repoint(names)
        for old, new in names.items():
            self.draft.rename(self._package.document, ("scripts", old), new)
        self.renames |= names
        self.successors |= names

    def spare_name(self, *wishes: str) -> str:
        """Return the first name that is free, is no hook, and makes no script into one."""
        numbered = (f"{wishes[-1]}-{number}" for number in count(2))
        return next(name for name in chain(wishes, numbered) if self._is_spare(name))

    def _is_spare(self, name: str) -> bool:
        bases = (name.removeprefix("pre"), name.removeprefix("post"))
        return self.scripts.keys().isdisjoint((name, f"pre{name}", f"post{name}", *bases))

    def move(self, source: str, target: str, *, goes_first: bool) -> None:
        """Make `source` into `target`, or a part of it."""
        if source == target:
            raise NoFixError(f"the work is in `{target}` already")
        if target not in self.scripts:
            self.rename(source, target)
            return
        self.check_movable(source)
        if self._only_calls(target, source) and len(self.callers(source)) == 1:
            self.draft.give_up(self.scripts[target])
            self.set(target, self.scripts[source])
            self._drop(source, target)
        elif self.scripts[source].strip() == self.scripts[target].strip():
            self._repoint({source: target})
            self._drop(source, target)
        elif self._only_calls(source, target):
            self.draft.give_up(self.scripts[source])
            self.remove(source)
        elif goes_first and self._starts_with(target, source):
            self.remove(source)
        else:
            self.inline(source, target, goes_first=goes_first)

    def inline(self, hook: str, target: str, *, goes_first: bool) -> None:
        """Inline a hook. It stays under another name if it cannot be inlined or has callers."""
        self.check_movable(hook)
        text = self.scripts[hook]
        is_called = self._facts.callers.of(self._package, hook)
        called = (each.script for each in self._facts.planner.analyse(text).requests)
        others = (each for each in called if each in self.scripts and each not in (hook, target))
        alias_of = next((each for each in others if self._only_calls(hook, each)), None)
        if joining.fits(text, leading=goes_first) and not is_called:
            self._drop(hook)
        elif alias_of:  # its callers can call that script themselves
            self._repoint({hook: alias_of})
            self._drop(hook, alias_of)
        else:
            name = self.spare_name(f"{'before' if goes_first else 'after'}-{target}")
            self.rename(hook, name)
            text = self.call_to(name, like=target)
        self.add(target, text, goes_first=goes_first)

    def move_parts(self, source: str, parts: list[Span], target: str, *, goes_first: bool) -> None:
        """Take some of `joining.split`'s parts out of `source`, and add them to `target`."""
        text = self.scripts[source]
        rest = sorted(set(joining.split(text)) - set(parts))
        if not rest:
            self.move(source, target, goes_first=goes_first)
            return
        self.check_movable(source)
        if callers := self.callers(source):
            raise NoFixError(f"`{callers[0].script}` calls all of `{source}`")
        self.add(target, joining.rejoin(text, parts), goes_first=goes_first, before=source)
        self.set(source, joining.rejoin(text, rest))

    def add(self, target: str, text: str, *, goes_first: bool, before: str = "") -> None:
        existing = self.scripts.get(target, "")
        if not isinstance(existing, str) or target in self._package.mapping("wireit"):
            raise NoFixError(f"`{target}` cannot take another command")
        if not self._keeps_repeats:
            text = self._without_repeats(text, target, goes_first=goes_first)
            if not text and existing:
                return
        joined = joining.join(text, existing) if goes_first else joining.join(existing, text)
        if joined is None:
            raise NoFixError(f"`{target}` cannot be joined with `&&` and keep its meaning")
        self.set(target, joined.text, before)
        if target not in lifecycle_hooks() and not (goes_first and joined.takes_arguments):
            self.moves_arguments = True
            self.draft.mark_unsafe(f"it changes where arguments given to `{target}` go")

    def call_to(self, script: str, like: str = "") -> str:
        """Return a call to the script, with the manager that the script `like` calls already."""
        requests = self._facts.planner.analyse(self._package.scripts.get(like, "")).requests
        used = (each.runner for each in requests if each.verb == "run" and each.written)
        manager = next(
            (each for each in used if each in MANAGER_NAMES), self._facts.installer.manager.name
        )
        return f"{manager} run {shlex.quote(script)}"

    def _without_repeats(self, text: str, target: str, *, goes_first: bool) -> str:
        """Return `text` less what `target` does at the very place where the two would meet."""
        existing, parts = self.scripts.get(target, ""), joining.split(text)
        shared = joining.overlap(*((text, existing) if goes_first else (existing, text)))
        if shared:
            self._drops_repeat = True
            text = joining.rejoin(text, parts[:-shared] if goes_first else parts[shared:])
        if twice := (set(joining.commands(text)) - {""}) & set(joining.commands(existing)):
            raise NoFixError(f"`{target}` would hold `{min(twice)}` twice")
        return text

    def _repoint(self, names: dict[str, str]) -> None:
        calls = [(each, old, new) for old, new in names.items() for each in self.callers(old)]
        repoint(self.draft, self._facts.project, calls)

    def _drop(self, script: str, successor: str | None = None) -> None:
        self.draft.remove(self._package.document, ("scripts", script))
        self.successors[script] = successor

    def _only_calls(self, script: str, called: str) -> bool:
        analysis = self._facts.planner.analyse(self.scripts[script])
        actions = list(analysis.all_actions())
        return len(actions) == 1 and any(
            request.script == called
            and request.span == (0, len(self.scripts[script]))
            and not (request.arguments or request.selection or request.directory)
            and not analysis.script.assigned
            for request in analysis.requests
        )

    def _starts_with(self, script: str, other: str) -> bool:
        """True if `script` begins by doing all that `other` does, which nothing calls."""
        whole, start = (joining.commands(self.scripts[name]) for name in (script, other))
        return whole[: len(start)] == start and not self.callers(other)

    def check_movable(self, script: str) -> None:
        if reads_its_name(self._facts.planner, self._package, script):
            raise NoFixError(f"`{script}` reads its own name from the environment")
        if script in self._package.mapping("wireit"):
            raise NoFixError(f"wireit knows `{script}` by its name")

"""What many packages of a monorepo have in common, so that it is worked out once for all."""

from collections.abc import Hashable, Iterable
from functools import cached_property

from lclint.engine.subject import Subject
from lclint.plan.lifecycle import hook_pairs
from lclint.plan.planner import Planner
from lclint.plan.trace import Plan
from lclint.shell.actions import Request
from lclint.shell.tools import Effect
from lclint.shell.words import may_start

_ORDINARY = object()
_MOST_SCRIPTS = 50  # with more, a package is unlike any other, and planning them all is a waste


class Outline:
    """A package without its particulars: it says which rules cannot have a finding there.

    Packages share an outline when they have the same fields and script names, and their scripts
    differ only where they call nothing and change nothing outside. Where an answer would hang on
    more than that, such as on another package, it is "it may".
    """

    def __init__(self, model: Subject) -> None:
        self._model = model
        self.names = tuple(model.scripts)
        self.fields = model.package.fields
        self.speaks_for_project = model.speaks_for_project
        self.has_unused_suppressions = bool(model.unused_suppressions)
        self.is_flawless = model.package.is_flawless
        self.has_gyp_file = _has_gyp_file(model)
        self.has_pairs = bool(hook_pairs(dict.fromkeys(self.names, "text")))

    def has(self, scripts: Iterable[str]) -> bool:
        return any(name in self._model.scripts for name in scripts)

    def hooks(self, verb: str) -> list[str]:
        return self._model.hooks(verb)

    def may_have_side_effect(self, scripts: Iterable[str]) -> bool:
        """Whether one of the scripts may have one, with all that it calls."""
        effect = self._model.planner.tools.effect
        return any(
            plan is None or any(effect(run.program) is Effect.SIDE_EFFECT for run in plan.runs)
            for plan in (self._reach.get(name, Plan()) for name in scripts)
        )

    def may_go_wrong(self, scripts: Iterable[str]) -> bool:
        """Whether one of the scripts may loop, or call a script that is missing."""
        plans = (self._reach.get(name, Plan()) for name in scripts)
        return any(plan is None or plan.cycles or plan.missing for plan in plans)

    @cached_property
    def texts(self) -> dict[str, str]:
        """The scripts whose very text is a part of the outline."""
        planner = self._model.planner
        return {
            name: text
            for name, text in self._model.scripts.items()
            if _is_particular(planner, text)
        }

    @property
    def requests(self) -> list[Request]:
        analyse = self._model.planner.analyse
        return [request for text in self.texts.values() for request in analyse(text).requests]

    @property
    def root_publishes_workspaces(self) -> bool:
        return any(r.verb == "publish" and r.selection for r in self._model.planner.root_requests)

    @cached_property
    def _reach(self) -> dict[str, Plan | None]:
        planner, package = self._model.planner, self._model.package
        if len(self.names) > _MOST_SCRIPTS:
            return dict.fromkeys(self.names)
        plans = {name: planner.reach(package, name, focus=[package]) for name in self.names}
        return {
            name: plan if self._is_self_contained(plan) else None for name, plan in plans.items()
        }

    def _is_self_contained(self, plan: Plan) -> bool:
        package, requests = self._model.package, [call.request for call in plan.calls]
        return not (
            plan.cut_off
            or any(step.package is not package for step in plan.steps)
            or any(
                r.program.name == "wireit" or r.directory != package.directory for r in plan.runs
            )
            or any(r.verb not in ("run", "test", "other") or r.script == "start" for r in requests)
            or any(r.selection or r.directory or r.from_root or r.arguments for r in requests)
        )


class Outlines:
    """The outlines of one planner's packages."""

    def __init__(self, planner: Planner) -> None:
        self._planner = planner
        self._essences: dict[str, Hashable] = {}
        self._outlines: dict[Hashable, Outline] = {}

    def of(self, subject: Subject) -> Outline:
        package, essences = subject.package, self._essences
        key = (
            "workspace"
            if self._planner.project.is_linked(package.directory)
            else package.directory,
            subject.speaks_for_project,
            bool(subject.unused_suppressions),
            package.is_private,
            package.is_flawless,
            _has_gyp_file(subject),
            package.fields,
            *subject.scripts,
            *[essences.get(text) or self._essence(text) for text in subject.scripts.values()],
        )
        outline = self._outlines.get(key)
        if outline is None:
            outline = self._outlines[key] = Outline(subject)
        return outline

    def _essence(self, text: str) -> Hashable:
        essence = self._essences[text] = text if _is_particular(self._planner, text) else _ORDINARY
        return essence


def _is_particular(planner: Planner, text: str) -> bool:
    # pnpm skips a hook whose name stands in the text.
    names_a_hook = "pre" in text or "post" in text
    may_act_outside = may_start(text, planner.tools.side_effect_words)
    return "$" in text or names_a_hook or may_act_outside or planner.may_call_scripts(text)


def _has_gyp_file(subject: Subject) -> bool:
    return subject.planner.project.files.has(subject.package.directory, "binding.gyp")

"""One package as a rule sees it."""

from collections.abc import Callable

from lclint.config.settings import Settings, Suppression
from lclint.facts.project_facts import Facts
from lclint.memo import Answer, Memo
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Runner
from lclint.plan.trace import Plan, Step
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.place import Place


class Subject:
    """Valid for one state of the files: a fix gets a new one."""

    __slots__ = (
        "_memo",
        "facts",
        "package",
        "planner",
        "reports_project_files",
        "scripts",
        "settings",
        "unused_suppressions",
    )

    def __init__(
        self, package: Package, facts: Facts, settings: Settings, reports_project_files: bool
    ) -> None:
        self.package = package
        self.scripts = package.scripts
        self.facts = facts
        self.planner = facts.planner
        self.settings = settings
        # True for one package in a project, which answers for its settings files and lockfile.
        self.reports_project_files = reports_project_files
        self.unused_suppressions: tuple[Suppression, ...] = ()
        self._memo = Memo()

    @property
    def manager(self) -> Manager:
        return self.planner.manager

    @property
    def publisher(self) -> Runner:
        return self.remember(_publisher)

    @property
    def is_root(self) -> bool:
        return self.package.directory == self.planner.project.directory

    def remember(self, question: Callable[..., Answer], *arguments: object) -> Answer:
        """`question(self, *arguments)`, worked out once however many rules ask."""
        return self._memo.ask(question, self, *arguments)

    def forget(self) -> None:
        """Free the plans: a finding keeps its subject until the report is written."""
        self._memo.clear()

    @property
    def fields(self) -> tuple[str, ...]:
        """The manifest's top-level keys."""
        return self.package.fields

    @property
    def is_private(self) -> bool:
        return self.package.is_private

    def has_file(self, name: str) -> bool:
        return self.facts.project.files.has(self.package.directory, name)

    def has(self, *scripts: str) -> bool:
        """Whether the package has any of the scripts."""
        return not self.scripts.keys().isdisjoint(scripts)

    def hooks(self, verb: str) -> list[str]:
        """The names that `verb` fires in this package, in order, whether or not it has them."""
        return self.planner.hooks(verb, self.package, self._runner(verb))

    def usual_hooks(self, verb: str) -> list[str]:
        """The same, were the package not private and scripts not switched off."""
        return self.planner.hooks(verb, self.package, self._runner(verb), usual=True)

    def _runner(self, verb: str) -> Runner:
        return self.publisher if verb == "publish" else self.manager

    def pair_veto(self, script: str, hook: str) -> str:
        """Why `hook` does not run around `script` under the installer, or nothing."""
        return self.planner.hook_veto(self.package, script, hook)

    def reach(self, script: str) -> Plan:
        return self.remember(_reach, script)

    def key(self, script: str, label: str = "") -> Place:
        return Place(self.package.document, ("scripts", script), label=label)


def _publisher(subject: Subject) -> Runner:
    return subject.facts.publisher(subject.package).runner


def _reach(subject: Subject, script: str) -> Plan:
    return subject.planner.reach(subject.package, script)


def place_in(step: Step, span: Span, label: str = "") -> Place:
    """A part of a step's command; its key where that part is not written in the script."""
    written = step.package.scripts.get(step.script, "")
    inner = Span(span.start, min(span.end, len(written))) if span.start < len(written) else None
    return Place(step.package.document, ("scripts", step.script), inner, label)


def calls_leading_to(step: Step) -> tuple[Place, ...]:
    return tuple(
        place_in(each.call.caller, each.call.request.span, f"runs `{each.script}`")
        for each in step.chain()
        if each.call and each.call.caller
    )

"""Define one package as a rule sees it."""

from collections.abc import Callable, Iterable

from lclint.config.settings import Settings, Suppression
from lclint.facts.mentions import mentions
from lclint.facts.project_facts import Facts
from lclint.facts.publication import Publication
from lclint.facts.stripping import is_stripped
from lclint.memo import Answer, Memo
from lclint.plan.call_graph import call_graph
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.planner import Planner
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import INSTALL_HOOKS, Runner
from lclint.plan.trace import Plan, Step
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.structs import Struct, field, replace

# Up to this many scripts, checking all of them again costs no more than choosing among them.
_FEW_SCRIPTS = 30


class Subject(Struct, eq=False):
    """A package under check. It holds for one state of the files, so a fix gets a new one."""

    package: Package
    facts: Facts
    settings: Settings
    # True for one package in a project, which answers for its settings files and lockfile.
    reports_project_files: bool
    scripts: dict[str, str]  # the package's, or those that `limited_to` has left
    planner: Planner
    unused_suppressions: tuple[Suppression, ...] = ()
    _memo: Memo = field(default_factory=Memo)

    @property
    def manager(self) -> Manager:
        return self.planner.manager

    @property
    def publisher(self) -> Runner:
        return self._memo.ask(Facts.publisher, self.facts, self.package).runner

    @property
    def publication(self) -> Publication:
        return self._memo.ask(Facts.publication, self.facts, self.package)

    @property
    def is_published(self) -> bool:
        return self.publication.is_published

    @property
    def consumer_hooks(self) -> list[str]:
        """Return the install scripts that the published manifest holds."""
        return self.remember(_consumer_hooks) if self.has(*INSTALL_HOOKS) else []

    @property
    def is_root(self) -> bool:
        return self.package.directory == self.planner.project.directory

    def remember(self, question: Callable[..., Answer], *arguments: object) -> Answer:
        """Return `question(self, *arguments)`, worked out once however many rules ask."""
        return self._memo.ask(question, self, *arguments)

    def forget(self) -> None:
        """Free the plans: a finding keeps its subject until the report is written."""
        self._memo.clear()

    def has_file(self, name: str) -> bool:
        return self.facts.project.files.has(self.package.directory, name)

    def has(self, *scripts: str) -> bool:
        """True if the package has any of the scripts."""
        return not self.scripts.keys().isdisjoint(scripts)

    def hooks(self, verb: str) -> list[str]:
        """Return the hooks that `verb` fires here, in order, also those the package lacks."""
        return self.remember(_hooks, verb, False)

    def usual_hooks(self, verb: str) -> list[str]:
        """Return the hooks that `verb` would fire in a public package with scripts on."""
        return self.remember(_hooks, verb, True)

    def pair_veto(self, script: str, hook: str) -> str:
        """Return why `hook` does not run around `script` under the installer, or nothing."""
        return self.planner.hook_veto(self.package, script, hook)

    def is_called(self, script: str) -> bool:
        """True if another script, a pipeline or a program runs it, or the docs tell people to."""
        facts, package = self.facts, self.package
        callers = facts.callers.of(package, script)
        others = [each for each in callers if (each.package, each.script) != (package, script)]
        return bool(others or mentions(facts, package, script))

    def reach(self, script: str) -> Plan:
        return self._memo.ask(Planner.reach, self.planner, self.package, script)

    def limited_to(self, names: set[str] | None) -> "Subject":
        """Return a subject that shows the rules only these scripts. Plans still follow any call."""
        if names is None:
            return self
        scripts = {name: text for name, text in self.package.scripts.items() if name in names}
        return replace(self, scripts=scripts, unused_suppressions=(), _memo=Memo())

    def related_scripts(self, touched: Iterable[str]) -> set[str] | None:
        """Return the scripts whose findings may change with the touched ones, or None for all."""
        scripts = self.package.scripts
        if len(scripts) <= _FEW_SCRIPTS:
            return None
        graph = call_graph(self.planner, self.package)
        hooks = scripts.keys() & lifecycle_hooks()
        return graph.reached_from([*graph.leading_to(touched), *hooks])

    def key(self, script: str, label: str = "") -> Place:
        return Place(self.package.document, ("scripts", script), label=label)


def _consumer_hooks(subject: Subject) -> list[str]:
    hooks = INSTALL_HOOKS if subject.is_published else ()
    defined = (hook for hook in hooks if subject.scripts.get(hook, "").strip())
    return [hook for hook in defined if not is_stripped(subject.facts, subject.package, hook)]


def _hooks(subject: Subject, verb: str, usual: bool) -> list[str]:
    source = subject.facts if verb == "publish" else subject.planner
    return source.hooks(verb, subject.package, usual=usual)


def place_in(step: Step, span: Span, label: str = "") -> Place:
    """Return a part of a step's command, or its key if that part is not written in the script."""
    written = step.package.scripts.get(step.script, "")
    inner = Span(span.start, min(span.end, len(written))) if span.start < len(written) else None
    return Place(step.package.document, ("scripts", step.script), inner, label)


def calls_leading_to(step: Step) -> tuple[Place, ...]:
    return tuple(
        place_in(each.call.caller, each.call.request.span, f"runs `{each.script}`")
        for each in step.chain()
        if each.call and each.call.caller
    )

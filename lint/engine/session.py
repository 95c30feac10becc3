"""Define what one run shares: its files, configuration and facts."""

from collections.abc import Iterator
from contextlib import contextmanager

from lclint.config.configuration import Configuration
from lclint.config.rule_set import RuleId, RuleSet
from lclint.config.settings import Options, Settings
from lclint.engine.certainty import capped
from lclint.engine.finding import Finding
from lclint.engine.rule import Rule
from lclint.engine.subject import Subject
from lclint.errors import LclintError
from lclint.facts.project_facts import Facts
from lclint.project.files import Files
from lclint.project.package import Package
from lclint.project.paths import relative
from lclint.project.project import SETTINGS_FILES, Project, Projects


class Session:
    def __init__(
        self, rules: RuleSet[Rule], options: Options, cwd: str, files: Files | None = None
    ) -> None:
        self.rules = rules
        self.cwd = cwd
        self.files = files or Files()
        self.projects = Projects(self.files)
        self.configuration = Configuration(self.files, rules, options, cwd)
        self._snapshot = self.files.snapshot()
        self._keeps_facts = False

    def facts(self, project: Project, settings: Settings) -> Facts:
        if not (self._keeps_facts or self._snapshot.is_current):
            self._snapshot = self.files.snapshot()
        return self._snapshot.ask(Facts, self.projects, project, settings.choices, self._snapshot)

    @contextmanager
    def keeping_facts(self) -> Iterator[None]:
        """Keep what is known of whole projects while a block edits their files.

        Working it out again after each fix would cost the square of a monorepo's size.
        """
        before, self._keeps_facts = self._keeps_facts, True
        try:
            yield
        finally:
            self._keeps_facts = before

    def facts_at(self, directory: str) -> Facts:
        """Return the facts of the folder's project, under the settings that hold there."""
        project, package = self.projects.nearest(directory) or (self.projects.of(directory), None)
        folder = package.directory if package else directory
        return self.facts(project, self.configuration.settings_for(folder, package))

    def here(self) -> tuple[Facts, Package | None]:
        """Return the project and package that a manager would work on in the working folder."""
        found = self.projects.nearest(self.cwd)
        if found is None:
            raise LclintError("no package.json found in this folder or above it")
        project, package = found
        facts = self.facts_at(self.cwd)
        documents = [each.document for each in (package, project.root) if each]
        for document in filter(None, (*documents, *map(project.document, SETTINGS_FILES))):
            is_tolerated = facts.installer.manager.READS_JSON_COMMENTS
            if fault := document.problem or (None if is_tolerated else document.leniency):
                raise LclintError(document.describe(fault, relative(self.cwd, document.path)))
        return facts, package

    def subject(self, directory: str, project: Project | None = None) -> Subject | None:
        """Return the package in `directory` as it stands now, with any fixes made so far."""
        package = self.files.package(directory)
        if package is None:
            return None
        project = project or self.projects.of(directory)
        settings = self.configuration.settings_for(directory, package)
        # The first member answers for a root that has no manifest.
        first = project.directory if project.root else self.files.lasting.ask(_lowest, project)
        facts = self.facts(project, settings)
        return Subject(package, facts, settings, directory == first, package.scripts, facts.planner)

    def inspect(self, subject: Subject, rules: frozenset[RuleId] | None = None) -> list[Finding]:
        """Run the rules on one package. Its findings have no fixes yet."""
        chosen = subject.settings.rules if rules is None else rules
        severities = subject.settings.severities
        findings = [
            Finding(rule, subject, problem, severities.get(rule, problem.severity))
            for rule in self.rules
            if rule in chosen
            for found in rule.check(subject)
            if (problem := capped(found, subject))
        ]
        if len(findings) < 2:
            return findings
        covered = {(code, f.problem.script) for f in findings for code in f.problem.supersedes}
        return [each for each in findings if (each.rule.code, each.problem.script) not in covered]


def _lowest(project: Project) -> str:
    return min((each.directory for each in project.members()), default="")

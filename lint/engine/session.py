"""What one run shares: its files, configuration and planners."""

from lclint.engine.configuration import Configuration
from lclint.engine.finding import Finding
from lclint.engine.outline import Outline, Outlines
from lclint.engine.rule import Rule
from lclint.engine.rule_set import RuleSet
from lclint.engine.settings import Options, Settings
from lclint.engine.subject import Subject
from lclint.errors import LclintError
from lclint.plan.planner import Choices, Planner
from lclint.project.files import Files, relative
from lclint.project.package import Package
from lclint.project.project import SETTINGS_FILES, Project, Projects


class Session:
    def __init__(self, rules: RuleSet, options: Options, cwd: str) -> None:
        self.rules = rules
        self.cwd = cwd
        self.files = Files()
        self.projects = Projects(self.files)
        self.configuration = Configuration(self.files, rules, options, cwd)
        self._planners: dict[tuple[Project, Choices], Planner] = {}
        self._spokesmen: dict[Project, str] = {}
        self._outlines: dict[Planner, Outlines] = {}
        self._applicable: dict[tuple[Outline, frozenset[Rule]], list[Rule]] = {}

    def planner(self, project: Project, settings: Settings) -> Planner:
        key = project, settings.choices
        if key not in self._planners:
            self._planners[key] = Planner(self.projects, project, settings.choices)
        return self._planners[key]

    def here(self) -> tuple[Planner, Package | None]:
        """Where a manager that is started in the working folder would work."""
        found = self.projects.nearest(self.cwd)
        if found is None:
            raise LclintError("no package.json found in this folder or above it")
        project, package = found
        settings = self.configuration.settings_for(
            package.directory if package else self.cwd, package
        )
        planner = self.planner(project, settings)
        documents = [each.document for each in (package, project.root) if each]
        for document in filter(None, (*documents, *map(project.document, SETTINGS_FILES))):
            is_tolerated = planner.installer.manager.READS_JSON_COMMENTS
            if fault := document.problem or (None if is_tolerated else document.leniency):
                line, _ = document.position(fault.offset)
                raise LclintError(f"{relative(self.cwd, document.path)}:{line}: {fault.cause}")
        return planner, package

    def subject(self, directory: str, project: Project | None = None) -> Subject | None:
        """The package in `directory` as it stands now, with any fixes made so far."""
        package = self.files.package(directory)
        if package is None:
            return None
        project = project or self.projects.of(directory)
        settings = self.configuration.settings_for(directory, package)
        if project not in self._spokesmen:
            self._spokesmen[project] = project.directory if project.root else directory
        speaks = self._spokesmen[project] == directory
        return Subject(package, self.planner(project, settings), settings, speaks)

    def outline(self, subject: Subject) -> Outline:
        if subject.planner not in self._outlines:
            self._outlines[subject.planner] = Outlines(subject.planner)
        return self._outlines[subject.planner].of(subject)

    def inspect(self, subject: Subject, rules: frozenset[Rule] | None = None) -> list[Finding]:
        """Run the rules on one package. Its findings have no fixes yet."""
        chosen = subject.settings.rules if rules is None else rules
        key = self.outline(subject), chosen
        if key not in self._applicable:
            self._applicable[key] = [r for r in self.rules if r in chosen and r.applies(key[0])]
        severities = subject.settings.severities
        findings = [
            Finding(rule, subject, problem, severities.get(rule, problem.severity))
            for rule in self._applicable[key]
            for problem in rule.check(subject)
        ]
        if len(findings) < 2:
            return findings
        covered = {(code, f.problem.script) for f in findings for code in f.problem.supersedes}
        return [each for each in findings if (each.rule.code, each.problem.script) not in covered]

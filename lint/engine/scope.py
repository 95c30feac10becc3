"""Work out what a run covers: the packages to check, and which of their findings to report."""

import os
from functools import cached_property

from lclint.engine.finding import Finding
from lclint.engine.problem import Fix
from lclint.engine.session import Session
from lclint.errors import LclintError
from lclint.pipelines.sources import is_pipeline_file, pipelines_below
from lclint.plan.call_graph import calls_other_packages
from lclint.project.discovery import Discovery, Target, enclosing_package, unreadable_roots
from lclint.project.document import Document
from lclint.project.package import DEPENDENCY_FIELDS, MANIFEST_NAMES
from lclint.project.paths import ancestors, is_within, relative


class Scope:
    """`targets` are the packages at or below the paths, and all their findings are reported.

    A `neighbour` is a package elsewhere that may have a finding about one of the paths, as a root
    does about a Dockerfile. Only such findings of it are reported.
    """

    def __init__(
        self, session: Session, paths: list[str], *, force_exclude: bool, with_workspaces: bool
    ) -> None:
        self._session = session
        self._force_exclude = force_exclude
        self._with_workspaces = with_workspaces
        discovery = self._discovery()
        named = discovery.existing(paths, force_exclude=force_exclude)
        self.excluded = list(discovery.passed_over)
        self._named = frozenset(named)
        self._pipelines = {path for path in named if is_pipeline_file(session.files, path)}
        self.paths = list(dict.fromkeys(map(self._widened, named)))
        self.targets = discovery.find([p for p in self.paths if p not in self._pipelines])
        is_bare = paths == [session.cwd] and not (self.targets or discovery.passed_over)
        if is_bare and (package := enclosing_package(session.files, session.cwd)):
            self.paths, self._named = [package.directory], frozenset({package.directory})
            self.targets = discovery.find(self.paths)
        self.unreadable = discovery.unreadable
        self._folders = {each.directory for each in self.targets}
        self._projects = {each.project for each in self.targets}
        self._covered = frozenset((*self.paths, *self._pipelines))
        self.neighbours = self._neighbours()
        if not (self.targets or self.neighbours or force_exclude):
            places = ", ".join(relative(session.cwd, path) for path in paths[:3])
            forced = self._discovery()  # it also says why a walk would not reach the paths
            forced.existing(paths, force_exclude=True)
            reasons = forced.passed_over or discovery.passed_over
            causes = [*self.unreadable, *reasons[:3]]
            raise LclintError("; ".join([f"no package.json found in {places}", *causes]))

    @cached_property
    def unreadable_roots(self) -> list[Document]:
        """Return the unreadable files above the targets that may declare them as workspaces."""
        return unreadable_roots(self._session.files, (each.directory for each in self._projects))

    def holds(self, path: str) -> bool:
        return not self._covered.isdisjoint(ancestors(path))

    def is_target(self, directory: str) -> bool:
        return directory in self._folders

    def names_all_of(self, fix: Fix) -> bool:
        """True if each file that the fix changes was named, or a folder above it."""
        return not any(self._named.isdisjoint(ancestors(after.path)) for _, after in fix.changes)

    def excludes(self, path: str) -> bool:
        is_forced_in = path in self._named and not self._force_exclude
        return not is_forced_in and bool(self._session.configuration.excluded_by(path, False))

    def includes(self, finding: Finding) -> bool:
        package, path = finding.subject.package, finding.path
        if path != package.document.path and self.excludes(path):
            return False
        if package.directory in self._folders or self.holds(path):
            return True
        if any(path == each.path for each in self.unreadable_roots):
            return True
        related = {place.document.path for place in finding.problem.related}
        if not self._pipelines.isdisjoint(related):
            return True
        return self._with_workspaces and self._may_come_from_a_target(finding, related)

    def _may_come_from_a_target(self, finding: Finding, related: set[str]) -> bool:
        """True if a change to a named manifest may have caused this finding elsewhere."""
        subject, script = finding.subject, finding.problem.script
        if subject.facts.project not in self._projects:
            return False
        if not finding.path.endswith(MANIFEST_NAMES) or not self._named.isdisjoint(related):
            return True
        if script is None or script not in subject.scripts:
            return script is None and subject.reports_project_files
        plan = subject.reach(script)
        reached = (each.package for group in (plan.steps, plan.missing) for each in group)
        # A filter that matches nothing may have matched the package under its former name.
        return bool(plan.unmatched) or any(each.directory in self._folders for each in reached)

    def _discovery(self) -> Discovery:
        session = self._session
        return Discovery(session.projects, session.cwd, session.configuration.excluded_by)

    def _widened(self, path: str) -> str:
        """Return the folder that a named file stands for.

        A root's manifest or a pipeline can change the findings of every package. Any other file,
        such as `.changeset/config.json`, can change those of the package that it lies in.
        """
        if not self._with_workspaces or self._session.files.is_folder(path):
            return path
        directory, projects = os.path.dirname(path), self._session.projects
        if os.path.basename(path) in MANIFEST_NAMES:
            project = projects.of(directory)
            return directory if project.workspaces and project.directory == directory else path
        found = projects.nearest(directory)
        if not (found and is_within(self._top(directory), found[0].directory)):
            return path
        project, package = found
        return package.directory if package and path not in self._pipelines else project.directory

    def _neighbours(self) -> list[Target]:
        session = self._session
        roots = {each.project.directory for each in self.targets} - self._folders
        # A workflow may run in any project of its repository.
        walked = {self._top(os.path.dirname(path)) for path in self._pipelines}
        folders = filter(session.files.is_folder, self.paths)
        walked |= {self._top(path) for path in folders if self._holds_only_pipelines(path)}
        is_for_pipelines = bool(walked)
        walked |= {root for root in roots if self._with_workspaces and not self.holds(root)}
        roots |= {os.path.dirname(each.path) for each in self.unreadable_roots}
        manifests = [p.document.path for root in roots if (p := session.files.package(root))]
        paths = [*walked, *(path for path in manifests if not self.excludes(path))]
        found = (t for t in self._discovery().find(paths) if t.directory not in self._folders)
        return [each for each in found if is_for_pipelines or self._may_use_a_target(each)]

    def _may_use_a_target(self, neighbour: Target) -> bool:
        """True if the package may be affected.

        A workspace that neither calls into another nor depends on a target is spared a check.
        """
        subject = self._session.subject(neighbour.directory, neighbour.project)
        if subject is None or subject.reports_project_files or subject.package.document.problem:
            return True
        if not self._target_names.isdisjoint(subject.package.dependencies(DEPENDENCY_FIELDS)):
            return True
        return calls_other_packages(subject.planner, subject.package)

    @cached_property
    def _target_names(self) -> set[str]:
        packages = (self._session.files.package(each.directory) for each in self.targets)
        return {package.name for package in packages if package}

    def _holds_only_pipelines(self, path: str) -> bool:
        has_packages = path in self._folders or any(is_within(path, f) for f in self._folders)
        pipelines = pipelines_below(self._session.files, path)
        return not has_packages and not all(map(self.excludes, pipelines))

    def _top(self, directory: str) -> str:
        if top := self._session.files.repository_root(directory):
            return top
        nearest, cwd = self._session.projects.nearest(directory), self._session.cwd
        above = (cwd, nearest[0].directory if nearest else directory)
        return min((each for each in above if is_within(each, directory)), key=len)

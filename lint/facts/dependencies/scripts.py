"""Find the dependencies with install scripts that `install`, `add` or `remove` is about."""

from collections.abc import Iterator
from functools import partial
from typing import Literal, NamedTuple

from lclint.errors import LclintError
from lclint.facts.dependencies.build_policy import BuildPolicy, Verdict
from lclint.facts.dependencies.locked import notes_on_gaps
from lclint.plan.brought import direct_links, installed_workspaces
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import FETCH, Invocation, present
from lclint.plan.trace import Plan
from lclint.project.lockfiles.graph import GAP, Graph, Locked, chains, dependencies_first
from lclint.project.lockfiles.installed import InstalledCopy, InstalledPackages
from lclint.project.lockfiles.loading import find_lockfile
from lclint.project.lockfiles.script_table import WITH_SCRIPT, has_script, with_machines
from lclint.project.package import split_spec

DependencyChange = Literal["new", "shared", "removed"]


class DependencyScripts(NamedTuple):
    locked: Locked
    scripts: dict[str, str] | None  # None where only the lockfile or the table says that it has any
    chain: tuple[str, ...]
    change: DependencyChange
    verdict: Verdict
    copy: InstalledCopy | None
    is_likely: bool = False  # only neighbouring versions in the table show that it has scripts


class DependencyView:
    """`found` is in the order of the builds, dependencies first. `notes` say what is not known."""

    def __init__(
        self, invocation: Invocation, manager: Manager, *, with_lifecycle_field: bool = False
    ) -> None:
        self.found: list[DependencyScripts] = []
        self.unknown: list[Locked] = []  # those of which nothing says whether they have scripts
        self.notes: list[str] = []
        self._job = invocation
        self._manager = manager
        self._installed = InstalledPackages(invocation.project)
        self._with_lifecycle_field = with_lifecycle_field
        self._hooks_on_leaving = () if invocation.scripts_off else manager.pick(manager.ON_LEAVING)
        self._policy = BuildPolicy(invocation.project, manager)
        graph = self._graph()
        for locked, chain, change in self._affected(graph) if graph else ():
            if not self._describe(locked, chain, change):
                self.unknown.append(locked)
        if (unknown := len(self.unknown)) and graph:
            self.notes.append(
                f"Whether {unknown:,} of the dependencies have install scripts cannot be known "
                f"offline: {graph.source} does not say, they are not installed, and lclint's table "
                "of well-known packages lacks them."
            )
        if any(GAP in each.chain for each in self.found):
            self.notes.append(f"A very long chain of dependants has `{GAP}` for its middle.")

    def fail(self, plan: Plan) -> bool:
        """End an install's plan at a dependency that is not approved, and say if there is one."""
        return any(fail_for(plan, self._manager, e.locked, e.verdict) for e in self.found)

    def _graph(self) -> Graph | None:
        project = self._job.project
        try:
            lockfile = find_lockfile(project, self._manager.name, any_manager=True)
            graph = (lockfile and lockfile.graph()) or self._installed.graph()
        except LclintError as error:
            self.notes.append(f"The dependencies are left out. {error}.")
            return None
        if graph is None and (self._job.request.arguments or self._needs_others()):
            self.notes.append(
                "The dependencies' install scripts cannot be known offline: there is no lockfile "
                "that lclint reads, and no node_modules."
            )
        return graph

    def _needs_others(self) -> bool:
        project = self._job.project
        return any(not project.named(n) for p in project.packages() for n in p.dependencies())

    def _affected(self, graph: Graph) -> Iterator[tuple[Locked, tuple[str, ...], DependencyChange]]:
        request, project = self._job.request, self._job.project
        links = partial(direct_links, graph, project, production=request.production)
        if request.verb in ("install", "ci"):
            workspaces = installed_workspaces(self._job, self._manager)
            starts = [(p.name, each) for p, _, each in links(workspaces)]
            yield from ((each, chain, "new") for each, chain in _in_order(starts))
            installs_all = not (request.selection or request.production)
            self.notes += notes_on_gaps(graph, project, workspaces, installs_all=installs_all)
            return
        names = [split_spec(each)[0] for each in request.arguments]
        own = present(self._job.package or project.root)
        here = self._job.members() if request.selection else own
        everything = list(links(project.packages()))
        if request.verb == "add":
            starts = [
                (p.name, each) for p in here for each in self._named(graph, request.arguments)
            ]
            staying = chains((p.name, each) for p, _, each in everything)
        else:
            starts = [(p.name, each) for p, name, each in everything if p in here and name in names]
            kept = (link for link in everything if not (link[0] in here and link[1] in names))
            staying = chains((p.name, each) for p, _, each in kept)
            had = {name for package in here for name in package.dependencies()}
            self.notes += [f"{name} is no dependency here." for name in names if name not in had]
        for each, chain in _in_order(starts):
            change: DependencyChange = "new" if request.verb == "add" else "removed"
            yield each, staying.get(each, chain), "shared" if each in staying else change

    def _named(self, graph: Graph, specs: tuple[str, ...]) -> Iterator[Locked]:
        import nodesemver

        for spec in specs:
            name, wanted = split_spec(spec)
            known = {each.version: each for each in graph.packages if each.name == name}
            if best := nodesemver.max_satisfying(
                [v for v in known if nodesemver.parse(v, True)], wanted or "*", loose=True
            ):
                yield known[best]
            else:
                self.notes.append(
                    f"{spec} is not in {graph.source}, so its scripts cannot be known offline."
                )

    def _describe(self, locked: Locked, chain: tuple[str, ...], change: DependencyChange) -> bool:
        """Add a package. Return whether it is known if it has install scripts."""
        leaving = self._hooks_on_leaving if change == "removed" else ()
        needs_manifest = leaving or self._with_lifecycle_field
        is_settled = locked.has_install_script is False and not needs_manifest
        copy = None if is_settled else self._installed.find(locked, chain)
        answer = "unknown" if copy else has_script(locked)
        if answer in WITH_SCRIPT and locked.has_install_script is None:
            locked = with_machines(locked)
        obeys_gypfile = self._manager.pick(self._manager.OBEYS_GYPFILE)
        scripts = copy.install_scripts(obeys_gypfile=obeys_gypfile) if copy else None
        verdict = self._verdict(locked, change)
        if answer == "likely":  # a guess does not end a plan
            verdict = Verdict(verdict.runs, verdict.reason, is_undecided=verdict.is_undecided)
        written = copy.package.scripts if copy else {}
        if own := {hook: written[hook] for hook in leaving if hook in written}:
            scripts = own
            verdict = Verdict(True, "nothing else needs it, so its uninstall hooks run")
        has_field = self._with_lifecycle_field and copy and "lifecycle" in copy.package.fields
        if scripts or has_field or answer in WITH_SCRIPT:
            self.found.append(
                DependencyScripts(locked, scripts, chain, change, verdict, copy, answer == "likely")
            )
        return copy is not None or answer != "unknown"

    def _verdict(self, locked: Locked, change: DependencyChange) -> Verdict:
        if change == "removed":
            return Verdict(False, "nothing else needs it")
        if change == "shared":
            return Verdict(False, "it is installed for another dependant, and stays as it is")
        if self._job.scripts_off:
            return Verdict(False, f"{self._job.scripts_off} switches its scripts off")
        verdict = self._policy.verdict(locked)
        if locked.is_for_some_machines:  # so whether it fails the install hangs on the machine
            where = f"os: {', '.join(locked.systems)}" if locked.systems else "some machines"
            return Verdict(verdict.runs, f"{verdict.reason}; only for {where}")
        return verdict


def fail_for(plan: Plan, manager: Manager, locked: Locked, verdict: Verdict) -> bool:
    """End an install's plan if the verdict on a dependency fails it, and say if it does."""
    if not verdict.fails_install or plan.outcome != "ok":
        return False
    plan.fail_at(None if manager.CHECKS_APPROVALS_LAST else FETCH, f"{locked}: {verdict.reason}")
    return True


def _in_order(starts: list[tuple[str, Locked]]) -> Iterator[tuple[Locked, tuple[str, ...]]]:
    chain_of = chains(starts)
    return ((each, chain_of[each]) for each in dependencies_first(each for _, each in starts))

"""Find the dependencies whose install scripts are held back, since nobody has decided on them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from lclint.facts.dependencies.approval_keys import takes_version
from lclint.facts.dependencies.build_policy import BuildPolicy
from lclint.facts.dependencies.known import Unbuilt, does_without, fails_unbuilt, needs_its_script
from lclint.facts.dependencies.locked import lockfile_of, with_install_scripts
from lclint.facts.dependencies.set_ups import (
    SetUpInstall,
    is_in_force,
    set_up_installs,
    surely_builds,
    version_fact,
    with_scripts_on_machine,
)
from lclint.facts.evidence import Fact
from lclint.facts.pipelines import installs_of, own_commands, pipeline_plans, pipeline_walker
from lclint.facts.project_facts import Facts
from lclint.plan.effects import BUILD_NAMES
from lclint.plan.lifecycle import hooks_before_packing
from lclint.plan.machine.installing import may_change_approvals
from lclint.plan.machine.state import ALL_APPROVED, EVERYTHING
from lclint.plan.ordering import closure
from lclint.plan.pipeline.commands import commands_of
from lclint.plan.pipeline.managers import ManagerSetup, managers_on
from lclint.plan.pipeline.plans import CommandPlan, PipelinePlan
from lclint.project.approvals import lists_of_root
from lclint.project.lockfiles.graph import Locked, dependencies_first
from lclint.project.package import split_spec
from lclint.project.place import Place
from lclint.shell.actions import Request
from lclint.structs import Struct, replace

_NO_TESTS = ("test:lint", "test:format", "test:types", "test:typecheck")


class Unapproved(Struct, frozen=True):
    packages: list[Locked]
    policy: BuildPolicy
    fact: Fact  # the grounds for taking the manager to be this version
    is_missed: bool  # something is likely to need what a skipped script makes
    related: tuple[Place, ...] = ()

    @property
    def fails_install(self) -> bool:
        return self.policy.unlisted == "fail"


class GlobalInstall(NamedTuple):
    name: str
    unbuilt: Unbuilt
    place: Place
    setup: ManagerSetup


def project_policies(facts: Facts) -> list[BuildPolicy]:
    """Return the policy of each version that the project may use, if approvals matter to all."""
    project, managers = facts.project, facts.installer.plausible
    for manager in managers:
        install = facts.planner.invocation(Request("install"), manager, project.root)
        if install.scripts_off or not manager.pick(manager.APPROVALS):
            return []
    policies = [BuildPolicy(project, each) for each in managers]
    return [] if any(each.allows_all for each in policies) else policies


def fact_that(facts: Facts, holds: Callable[[BuildPolicy], bool]) -> Fact:
    return facts.installer.fact_that(lambda each: holds(BuildPolicy(facts.project, each)))


def unapproved_in_project(facts: Facts, policies: list[BuildPolicy]) -> Unapproved | None:
    """Return what each version that the project may use holds back."""
    if not (policies and all(each.waits_for_decisions for each in policies)):
        return None
    # Of versions that differ, the mildest one gives what is sure to happen.
    policy = next((each for each in reversed(policies) if each.unlisted != "fail"), policies[-1])
    fails = policy.unlisted == "fail"
    known = facts.remember(with_install_scripts).packages
    if fails and not known and facts.remember(lockfile_of) is None:
        installs = (each for _, each, _ in installs_of(facts) if surely_builds(each))
        known = [p for e in installs for p in with_scripts_on_machine(facts, e, policy.manager)]
    packages = _undecided(facts, policies, known)
    if not packages:
        return None
    fact = fact_that(
        facts, lambda each: each.unlisted == "fail" if fails else each.unlisted != "run"
    )
    if fact.assumption and policy is not policies[-1]:
        assumption = f"the project uses {policy.manager.label} or later"
        fact = replace(fact, assumption=assumption, remedy="pin the version in `packageManager`")
    return Unapproved(packages, policy, fact, is_missed=not _does_without_scripts(facts))


def unapproved_in_a_pipeline(facts: Facts) -> Unapproved | None:
    """Return what is held back where an image or a job sets up a stricter version."""
    installer = facts.installer
    if len(installer.possible) < 2 and not installer.manager.COMES_WITH_NODE:
        return None  # a lockfile of one version may stop another one before any script
    found = filter(None, (_unapproved_at(facts, each) for each in set_up_installs(facts)))
    return max(found, key=lambda each: (each.fails_install, each.is_missed), default=None)


def _unapproved_at(facts: Facts, install: SetUpInstall) -> Unapproved | None:
    policy = BuildPolicy(facts.project, install.setup.manager)
    usual = {BuildPolicy(facts.project, each).unlisted for each in facts.installer.plausible}
    fails = policy.unlisted == "fail"
    is_stricter = usual != {"fail"} if fails else policy.unlisted == "skipped" and "run" in usual
    if not (is_stricter and surely_builds(install.command)) or policy.refusal:
        return None
    is_missed, related = True, install.related
    if not fails and install.pipeline.kind != "dockerfile":
        use = _use_after(pipeline_walker(facts, None).walk(install.pipeline), install)
        if use is None:
            return None
        is_missed, related = _runs_tests(use), (*related, use.place(label="may need it"))
    known = with_scripts_on_machine(facts, install.command, policy.manager)
    if not fails:
        known = [e for e in known if needs_its_script(e.name, e.version) and not does_without(e)]
    packages = _undecided(facts, [policy], known)
    fact = version_fact(install.setup)
    return Unapproved(packages, policy, fact, is_missed, related) if packages else None


def _use_after(plan: PipelinePlan, install: SetUpInstall) -> CommandPlan | None:
    """Return the job's tests, or else a build or a packing, unless scripts may have run by then."""
    calls = (call for command in plan.commands for call in command.plan.calls)
    approving = install.setup.manager.pick(install.setup.manager.APPROVAL_COMMAND).split()
    if any(call.request.built_in in approving for call in calls):
        return None
    later = [
        each
        for each in plan.commands[plan.commands.index(install.command) + 1 :]
        if each.state.ran.isdisjoint({EVERYTHING, ALL_APPROVED})
        and not may_change_approvals(each.state, install.invocation)
    ]
    tests = (each for each in later if _runs_tests(each))
    names = {*BUILD_NAMES, *hooks_before_packing()}
    builds = (e for e in later for step in e.plan.steps if step.script.partition(":")[0] in names)
    return next(tests, None) or next(builds, None)


def _runs_tests(command: CommandPlan) -> bool:
    scripts = (call.request.script for call in command.plan.calls)
    return any(each.partition(":")[0] == "test" and each not in _NO_TESTS for each in scripts)


def _does_without_scripts(facts: Facts) -> bool:
    """True if pipelines install the project, and never ask for a dependency's script."""
    switches = [
        invocation.scripts_off
        for plan in pipeline_plans(facts)
        for command in own_commands(facts, plan)
        for _, invocation in command.plan.invocations[:1]
        if command.is_install or invocation.request.verb == "rebuild"
    ]
    return bool(switches) and all(switches)


def _undecided(facts: Facts, policies: list[BuildPolicy], known: list[Locked]) -> list[Locked]:
    """Return one version of each package that waits for a decision, a shown one if there is any."""
    likely = facts.remember(with_install_scripts).likely
    by_name = {
        each.name: each
        for each in sorted(known, key=lambda each: each not in likely)
        if not each.is_for_some_machines and all(own.verdict(each).is_undecided for own in policies)
    }
    for name in _reported_at_entry(facts, policies, known):
        by_name.pop(name, None)
    # The whole lockfile is slow to read, and worth it only before a failure is claimed.
    is_fatal = by_name and all(each.unlisted == "fail" for each in policies)
    spared = facts.remember(_only_on_some_machines) if is_fatal else ()
    return [each for each in by_name.values() if str(each) not in spared]


def _only_on_some_machines(facts: Facts) -> set[str]:
    """Return the versions that only a package for some machines brings, such as a fallback."""
    direct = facts.lockfile.direct.values() if facts.lockfile else ()
    start = [each for own in direct for each in own.values()]
    everywhere = closure(start, lambda each: () if each.is_for_some_machines else each.dependencies)
    return set(map(str, dependencies_first(start))) - set(map(str, (*start, *everywhere)))


def _reported_at_entry(
    facts: Facts, policies: list[BuildPolicy], known: list[Locked]
) -> Iterator[str]:
    """Yield the names whose cause is an entry, which LC210, LC211 or LC212 reports."""
    policy, fails = policies[-1], all(each.unlisted == "fail" for each in policies)
    yield from (entry.name for each in policy.lists for entry in each.undecided)
    for listed in lists_of_root(facts.project):
        yield from (entry.name for entry in policy.lost_entries(listed))
    for entry in () if fails else policy.entries():
        versions = (each.version for each in known if each.name == entry.name)
        if entry.allows and not any(takes_version(entry, each) for each in versions):
            yield entry.name


def skipped_in_global_installs(facts: Facts) -> list[GlobalInstall]:
    """Return the tools that a pipeline's npm installs globally, and leaves unable to work."""
    is_top = facts.project.directory == facts.project.checkout.top
    found = {
        (each.place, each.name): each
        for plan in (pipeline_plans(facts) if is_top else ())
        for setup in managers_on(facts.planner, plan.pipeline)
        if setup.manager.name == "npm" and setup.manager.pick(setup.manager.UNAPPROVED) != "run"
        for each in _global_installs(facts, plan, setup)
    }
    return list(found.values())


def _global_installs(
    facts: Facts, plan: PipelinePlan, setup: ManagerSetup
) -> Iterator[GlobalInstall]:
    for command in commands_of(facts.planner, plan.pipeline):
        for request in command.requests:
            if not (request.runner == "npm" and request.is_global and request.verb == "add"):
                continue
            install = facts.planner.invocation(
                request, setup.manager, None, environment=command.environment
            )
            is_decided = request.ignore_scripts or may_change_approvals(plan.state, install)
            if not is_decided and is_in_force(setup, command.place()):
                for name, version in map(split_spec, request.arguments):
                    if unbuilt := fails_unbuilt(name, version):
                        yield GlobalInstall(name, unbuilt, command.place(), setup)

import os
from collections.abc import Iterator
from functools import partial
from itertools import islice

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.build_policy import BuildPolicy
from lclint.facts.evidence import Fact, Strength, shown
from lclint.facts.pipelines import installs_of
from lclint.plan.pipeline.managers import ManagerSetup, manager_set_up
from lclint.plan.runners.manager import Manager
from lclint.project.approvals import ApprovalList
from lclint.project.project import Project
from lclint.rules.shared.approval_lists import own_lists
from lclint.rules.shared.lost_approvals import lost_list_problem
from lclint.structs import replace

_OLD_KEY = {"pnpm": {"onlyBuiltDependencies": ["esbuild"]}}
_ROOT = {"private": True, "workspaces": ["packages/*"]}
_MEMBER = {"packages/a/package.json": {"name": "a", "allowScripts": {"esbuild": True}}}


@rule(
    "LC210",
    "ignored-script-allowlist",
    what="""
    Finds a list of approved or denied install scripts in a place where the project's package
    manager does not read it.
    """,
    why="""
    The project seems to have approved these dependencies, but the manager skips their scripts, or
    fails the install. The finding is an error where the install fails, and a note where the list is
    only left over and changes nothing.
    """,
    managers="""
    pnpm 11 and later read only `allowBuilds` in pnpm-workspace.yaml. Under pnpm 10, a list in
    package.json replaces the same list in pnpm-workspace.yaml, and under npm, `allowScripts`
    replaces `allow-scripts` in .npmrc. Only Bun reads the list of a workspace, and no manager reads
    another manager's key. Where the project pins no version, the rule also goes by the one that a
    workflow or Dockerfile sets up, as with `corepack prepare pnpm@latest`.
    """,
    exceptions="""
    The rule is quiet where the same names also stand in a list that the manager does read, and
    where nothing shows which manager the project uses.
    """,
    fix="""
    The fix copies the entries to the list that the manager reads, and removes a key that the same
    manager has given up. It is unsafe, since scripts then run that do not run today. It never adds
    a name of its own. Where a Dockerfile would install without the file that then holds the list,
    the fix adds that file to the `COPY` of the lockfile.
    """,
    bad=[
        Example({}, "pnpm@11", _OLD_KEY, unsafe_fixed={}),
        Example({}, "npm@12", {"trustedDependencies": ["esbuild"]}, unsafe_fixed={}),
        Example({}, "npm@12", _ROOT, _MEMBER, unsafe_fixed={}),
        Example({}, "yarn@1", _OLD_KEY),
    ],
    good=[
        Example({}, "pnpm@11", files={"pnpm-workspace.yaml": "allowBuilds:\n  esbuild: true\n"}),
        Example({}, "pnpm@11", _OLD_KEY, {"pnpm-workspace.yaml": "allowBuilds: {esbuild: true}"}),
        Example({}, "pnpm@10", _OLD_KEY),
        Example({}, "pnpm@>=9", _OLD_KEY),
        Example({}, "pnpm@11", {"dependenciesMeta": {"a": {"injected": True}}}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    lists = own_lists(subject)
    if not lists or subject.facts.installer.is_assumed:
        return
    installer, project = subject.facts.installer, subject.facts.project
    policies = [BuildPolicy(project, manager) for manager in installer.plausible]
    for listed in lists:
        if all(policy.lost_entries(listed) for policy in policies):
            fact = installer.fact_that(partial(_loses, project, listed))
            yield lost_list_problem(subject, listed, policies[-1], fact)
        elif any(_loses(project, listed, each) for each in installer.possible):
            yield from _in_a_pipeline(subject, listed)


def _in_a_pipeline(subject: Subject, listed: ApprovalList) -> Iterator[Problem]:
    """Where the project pins no release, an image or a job may set up one that passes it over."""

    project = subject.facts.project
    losing = (each for each in _set_up(subject) if _loses(project, listed, each.manager))
    for manager, place, is_latest in islice(losing, 1):
        file = os.path.basename(place.document.path)
        assumption = f"the newest {manager.name}, which {file} installs, is {manager.label}"
        fact = Fact(Strength.LIKELY, (), assumption) if is_latest else shown()
        problem = lost_list_problem(subject, listed, BuildPolicy(project, manager), fact)
        yield replace(
            problem,
            help=f"{problem.help}, or have {file} install a release that reads the list",
            related=(replace(place, label=f"sets up {manager.label}"),),
        )


def _set_up(subject: Subject) -> Iterator[ManagerSetup]:
    """Yield each version of the manager that a pipeline asks for by name, and installs with."""
    name = subject.manager.name
    for pipeline, command, job in installs_of(subject.facts):
        is_asked_for = any(each.tool == name for each in pipeline.setups)
        is_used = command.plan.jobs[0][0].name == name and not job.scripts_off
        if is_asked_for and is_used and (setup := manager_set_up(pipeline, name)):
            yield setup


def _loses(project: Project, listed: ApprovalList, manager: Manager) -> bool:
    return bool(BuildPolicy(project, manager).lost_entries(listed))

"""A question's full answer: the plan, and all that `lclint explain` says around it."""

from dataclasses import dataclass, field, fields, replace

from lclint.errors import LclintError, did_you_mean
from lclint.explanation import proposals
from lclint.explanation.cached_install import lost_work, restored
from lclint.explanation.invocation import Invocation, Session, invoke, widen_to_release
from lclint.explanation.overrides import WithOverrides
from lclint.explanation.question import Question
from lclint.explanation.skipped import skipped_hooks
from lclint.facts.dependency_scripts import DependencyScripts, DependencyView
from lclint.plan.runners.manager import Manager
from lclint.plan.runners.yarn_classic import YarnClassic
from lclint.plan.schedule import FETCH, Skip
from lclint.plan.selection import select
from lclint.plan.trace import Plan
from lclint.project.detection import MANAGER_NAMES
from lclint.project.files import relative
from lclint.shell.actions import Request


@dataclass(slots=True, kw_only=True)
class Explanation(Invocation):
    question: Question
    plan: Plan = field(default_factory=Plan)
    skipped: list[Skip] = field(default_factory=list)
    dependencies: list[DependencyScripts] = field(default_factory=list)
    # On a cache hit, per folder and hook: whether its work is lost; None where that is not known.
    lost: dict[tuple[str, str], bool | None] = field(default_factory=dict)

    @property
    def manager(self) -> Manager:
        return self.runner if isinstance(self.runner, Manager) else self.facts.installer.manager


def explain(session: Session, question: Question) -> Explanation:
    return _answered(question, invoke(session, question))


def compare(session: Session, question: Question, managers: list[Manager]) -> list[Explanation]:
    """The same command under each manager, whichever one's spelling it was given in."""
    asked = invoke(session, question)
    is_manager = asked.request.runner in MANAGER_NAMES
    request = replace(asked.request, runner="") if is_manager else asked.request
    explanations = []
    for manager in managers:
        under = asked.facts.under(manager)
        runner = under.planner.runner(request.runner)
        invocation = Invocation(under, request, asked.package, runner, "--compare")
        if not is_manager:
            widen_to_release(invocation)
        explanations.append(_answered(question, invocation))
    return explanations


def _answered(question: Question, invocation: Invocation) -> Explanation:
    given = {each.name: getattr(invocation, each.name) for each in fields(invocation)}
    explanation, request = Explanation(**given, question=question), invocation.request
    if question.cache_hit and (request.verb not in ("install", "ci") or question.consumer):
        raise LclintError("--cache-hit goes with `install` or `ci` in the project itself")
    if question.proposals:
        _plan_with_proposals(explanation)
    else:
        _plan(explanation)
    if request.verb in ("install", "ci", "add", "remove") and not (
        question.consumer or request.is_global
    ):
        _add_dependencies(explanation)
    if question.cache_hit and not isinstance(explanation.runner, proposals.YarnWithInstallHooks):
        _skip_for_cache(explanation)
    explanation.notes += _notes(explanation)
    return explanation


def _plan(explanation: Explanation) -> None:
    facts, request, runner = explanation.facts, explanation.request, explanation.runner
    question, package = explanation.question, explanation.package
    package = package and facts.project.files.package(package.directory)
    if question.consumer and package:
        request = Request("install", ignore_scripts=request.ignore_scripts)
        consumer, manager = question.consumer, explanation.manager
        plan = facts.planner.plan_for_consumer(
            request, package, consumer, manager, question.failing
        )
    else:
        # A release tool works on the whole project; in a member's folder, show that member's share.
        is_share = runner.covers_project("publish") and not request.runner
        focus = [package] if is_share and package and package is not facts.project.root else None
        if explanation.overridden:
            runner = WithOverrides(runner, explanation.overridden)
        plan = facts.planner.plan(request, package, runner, focus=focus, failing=question.failing)
        plan.jobs = [each for each in plan.jobs if not isinstance(each[0], WithOverrides)]
    explanation.plan, explanation.skipped = plan, skipped_hooks(plan)


def _plan_with_proposals(explanation: Explanation) -> None:
    project, question = explanation.facts.project, explanation.question
    hooks = proposals.yarn_options(project) | dict(question.yarn_hooks)
    if hooks and isinstance(explanation.runner, YarnClassic):
        explanation.runner = proposals.YarnWithInstallHooks(hooks, cache_hit=question.cache_hit)
    elif hooks:
        explanation.notes.append(
            "The install hooks were proposed for Yarn 1 only, and are left out."
        )
    declaring = [each for each in project.packages() if proposals.lifecycle_commands(each.data)]
    if declaring and explanation.manager.name != "npm":
        explanation.notes.append(
            "The `lifecycle` field was proposed for npm only, and is left out."
        )
        declaring = []
    root = project.root
    dependant = "the-consumer" if question.consumer or not root else root.name
    reason = "removed" if explanation.request.verb == "remove" else "new"
    context = proposals.Context(dependant, relative(project.directory, project.directory), reason)
    with project.files.trying(proposals.with_lifecycle_as_scripts(p, context) for p in declaring):
        _plan(explanation)
    for step in explanation.plan.steps:
        if step.script in proposals.lifecycle_commands(step.package.data) and declaring:
            step.reason = f"{proposals.LABEL}: the `lifecycle` field gives it"
    explanation.notes.append("This plan includes proposals that no manager has shipped.")


def _add_dependencies(explanation: Explanation) -> None:
    facts, request, question = explanation.facts, explanation.request, explanation.question
    job, manager = (
        facts.planner.job(request, explanation.runner, explanation.package),
        explanation.manager,
    )
    if request.selection:
        job.members = select(
            job.project, request.selection, job.project.directory, job.members
        ).copy
    with_field = question.proposals and manager.name == "npm"
    view = DependencyView(job, manager, with_lifecycle_field=with_field)
    explanation.notes += view.notes
    explanation.dependencies = found = view.found
    if with_field:
        explanation.dependencies = [proposals.with_lifecycle_field(each, job) for each in found]
    if question.cache_hit:
        explanation.dependencies = [restored(each) for each in found]
    elif explanation.plan.outcome == "ok" and (
        failing := [d for d in found if d.verdict.fails_install]
    ):
        explanation.plan.fail_at(
            None if manager.CHECKS_APPROVALS_LAST else FETCH,
            f"{failing[0].locked}: {failing[0].verdict.reason}",
        )
        explanation.skipped = skipped_hooks(explanation.plan)


def _skip_for_cache(explanation: Explanation) -> None:
    skips = []
    for step, (is_lost, program) in lost_work(
        explanation.plan, explanation.facts.planner.tools
    ).items():
        fate = {
            True: f"what `{program}` makes lies outside node_modules, and is not restored",
            False: "it leaves nothing outside node_modules",
            None: f"lclint does not know where `{program}` writes",
        }[is_lost]
        skips.append(Skip(step.package, step.script, f"the install is skipped; {fate}"))
        explanation.lost[step.package.directory, step.script] = is_lost
    explanation.plan, explanation.skipped = Plan(), skips


def _notes(explanation: Explanation) -> list[str]:
    plan, question = explanation.plan, explanation.question
    note = explanation.facts.installer.note
    notes = [f"{note}."] * bool(note) + plan.notes
    for call, package in plan.missing[:1] if plan.outcome == "fails" else ():
        if hint := did_you_mean(call.request.script, package.scripts):
            notes.append(f"There is no `{call.request.script}`{hint}")
    if plan.cut_off:
        notes.append(f"The plan is cut off: {plan.cut_off}.")
    ran = {
        name for step in plan.steps for name in (step.script, f"{step.package.name}#{step.script}")
    }
    notes += [
        f"--fail {name}: no such script runs." for name in question.failing if name not in ran
    ]
    for cycle in plan.cycles:
        if not cycle.is_certain:
            notes.append(f"It may loop: {' -> '.join(step.script for step in cycle.steps)}.")
    for step in plan.steps:
        if not explanation.facts.planner.analyse(step.command).is_parsed:
            notes.append(f"lclint cannot parse `{step.script}`, so its calls are not followed.")
    project = explanation.facts.project
    packages = (
        project.packages() if len(plan.jobs) > 1 or explanation.request.verb == "install" else []
    )
    for each in packages:
        if each.document.problem:
            name = relative(project.directory, each.document.path)
            notes.append(f"{name} cannot be read, and is left out: {each.document.problem.cause}.")
    return list(dict.fromkeys(notes))

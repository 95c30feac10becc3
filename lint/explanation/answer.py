"""Build a question's full answer: the plan, and all that `lclint explain` says around it."""

from lclint.errors import LclintError
from lclint.explanation import proposals
from lclint.explanation.inquiry import Inquiry, invoke, widen_to_release
from lclint.explanation.overrides import WithOverrides, merged
from lclint.explanation.proposals import lost_work, restored
from lclint.explanation.question import FactSource, Question
from lclint.explanation.release import with_question_flags
from lclint.explanation.skipped import notes_on, skipped_hooks
from lclint.facts.dependencies.build_policy import state_allowances
from lclint.facts.dependencies.scripts import DependencyScripts, DependencyView
from lclint.facts.pipelines import plan_in_clone
from lclint.facts.release.commands import ReleaseCommand
from lclint.facts.stripping import is_stripped
from lclint.plan.pipeline.managers import planner_on
from lclint.plan.runners.manager import Manager
from lclint.plan.runners.yarn import YarnClassic
from lclint.plan.schedule import INSTALL_HOOKS, Skip
from lclint.plan.selection import select
from lclint.plan.trace import Plan
from lclint.project.detection import MANAGER_NAMES
from lclint.project.lockfiles.graph import Locked
from lclint.project.package import Package
from lclint.shell.actions import Request
from lclint.structs import asdict, field, replace


class Explanation(Inquiry, kw_only=True):
    question: Question
    plan: Plan = field(default_factory=Plan)
    skipped: list[Skip] = field(default_factory=list)
    dependencies: list[DependencyScripts] = field(default_factory=list)
    unknown_dependencies: list[Locked] = field(default_factory=list)  # they may have scripts
    # On a cache hit, per folder and hook: whether its work is lost; None where that is not known.
    lost: dict[tuple[str, str], bool | None] = field(default_factory=dict)

    @property
    def manager(self) -> Manager:
        if isinstance(self.runner, Manager):
            return self.runner
        return (self.released_by.planner if self.released_by else self.facts.planner).manager


def explain(session: FactSource, question: Question) -> Explanation:
    inquiry = invoke(session, question)
    if not inquiry.projects:
        return _answered(question, inquiry)
    parts = [
        _answered(question, invoke(session, question, start=each)) for each in inquiry.projects
    ]
    whole = replace(
        parts[0],
        plan=merged(each.plan for each in parts),
        skipped=[skip for each in parts for skip in each.skipped],
        notes=list(dict.fromkeys(note for each in (inquiry, *parts) for note in each.notes)),
    )
    return replace(whole, facts=inquiry.facts, package=inquiry.package) if parts[1:] else whole


def compare(session: FactSource, question: Question, managers: list[Manager]) -> list[Explanation]:
    """Plan the same command under each manager, whichever one's spelling it was given in."""
    asked = invoke(session, question, follows_release=False)
    is_manager = asked.request.runner in MANAGER_NAMES
    request = replace(asked.request, runner="") if is_manager else asked.request
    explanations = []
    for manager in managers:
        under = asked.facts.under(manager)
        runner = under.planner.runner(request.runner)
        inquiry = Inquiry(under, request, asked.package, runner, "--compare")
        if not is_manager:
            widen_to_release(inquiry)
        explanations.append(_answered(question, inquiry))
    return explanations


def _answered(question: Question, inquiry: Inquiry) -> Explanation:
    explanation, request = Explanation(**asdict(inquiry), question=question), inquiry.request
    if question.cache_hit and (request.verb not in ("install", "ci") or question.consumer):
        raise LclintError("--cache-hit goes with `install` or `ci` in the project itself")
    if question.proposals:
        _plan_with_proposals(explanation)
    else:
        _plan(explanation)
    if refusal := _refused_settings(explanation):
        explanation.plan = Plan(outcome="fails", failure=refusal)
        explanation.skipped = []
    elif request.verb in ("install", "ci", "add", "remove") and not (
        question.consumer or request.is_global
    ):
        _add_dependencies(explanation)
    if question.cache_hit and not isinstance(explanation.runner, proposals.YarnWithInstallHooks):
        _skip_for_cache(explanation)
    state_allowances(explanation.plan)
    explanation.notes += notes_on(explanation.plan, explanation.facts, request, question)
    return explanation


def _refused_settings(explanation: Explanation) -> str:
    runner, request = explanation.runner, explanation.request
    if not isinstance(runner, Manager) or explanation.question.consumer or request.is_global:
        return ""
    return runner.refused_settings(explanation.facts.project, request.verb)


def _plan(explanation: Explanation) -> None:
    facts, request = explanation.facts, explanation.request
    question, package = explanation.question, explanation.package
    package = package and facts.project.files.package(package.directory)
    if question.consumer and package:
        request = Request("install", ignore_scripts=request.ignore_scripts)
        consumer, manager = question.consumer, explanation.manager
        if consumer.origin == "registry":
            hooks = (each for each in INSTALL_HOOKS if each in package.scripts)
            stripped = tuple(each for each in hooks if is_stripped(facts, package, each))
            consumer = replace(consumer, stripped=stripped)
        plan = facts.planner.plan_for_consumer(
            request, package, consumer, manager, question.failing
        )
    elif explanation.is_unknown:
        plan = Plan()
    elif explanation.commands and not explanation.overridden:
        plan = merged(_released(explanation, each) for each in explanation.commands)
    else:
        plan = _in_project(explanation, package)
    explanation.plan, explanation.skipped = plan, skipped_hooks(plan)


def _released(explanation: Explanation, command: ReleaseCommand) -> Plan:
    request = with_question_flags(command.request, explanation.request)
    package = command.call.invocation.package if command.call.invocation else None
    return command.plan(request, package, failing=explanation.question.failing)


def _in_project(explanation: Explanation, package: Package | None) -> Plan:
    facts, request, runner = explanation.facts, explanation.request, explanation.runner
    failing, command = explanation.question.failing, explanation.released_by
    # A release tool works on the whole project; in a member's folder, show that member's share.
    is_share = runner.covers_project("publish") and not request.runner
    focus = [package] if is_share and package and package is not facts.project.root else None
    if explanation.overridden:
        runner = WithOverrides(runner, explanation.overridden)
    planner = planner_on(facts.planner, command.procedure.pipeline) if command else facts.planner
    call = command.call if command else None
    plan = planner.plan(request, package, runner, focus=focus, failing=failing, like=call)
    plan.invocations = [each for each in plan.invocations if not isinstance(each[0], WithOverrides)]
    if plan.steps and request.verb in ("install", "ci") and not explanation.question.cache_hit:
        in_clone, fault = plan_in_clone(facts, request, package, runner, focus, failing)
        return in_clone if fault and fault.kind == "tool" else plan
    return plan


def _plan_with_proposals(explanation: Explanation) -> None:
    project, question, notes = explanation.facts.project, explanation.question, explanation.notes
    hooks = proposals.yarn_options(project) | dict(question.yarn_hooks)
    if hooks and isinstance(explanation.runner, YarnClassic):
        explanation.runner = proposals.YarnWithInstallHooks(hooks, cache_hit=question.cache_hit)
    elif hooks:
        notes.append("The install hooks were proposed for Yarn 1 only, and are left out.")
    declaring = [each for each in project.packages() if proposals.lifecycle_commands(each.data)]
    if declaring and explanation.manager.name != "npm":
        notes.append("The `lifecycle` field was proposed for npm only, and is left out.")
        declaring = []
    root = project.root
    dependant = "the-consumer" if question.consumer or not root else root.name
    reason = "removed" if explanation.request.verb == "remove" else "new"
    context = proposals.LifecycleContext(dependant, ".", reason)
    with project.files.trying(proposals.with_lifecycle_as_scripts(p, context) for p in declaring):
        _plan(explanation)
    for step in explanation.plan.steps:
        if step.script in proposals.lifecycle_commands(step.package.data) and declaring:
            step.reason = f"{proposals.LABEL}: the `lifecycle` field gives it"
    notes.append("This plan includes proposals that no manager has shipped.")


def _add_dependencies(explanation: Explanation) -> None:
    facts, request, question = explanation.facts, explanation.request, explanation.question
    invocation = facts.planner.invocation(request, explanation.runner, explanation.package)
    project, manager = invocation.project, explanation.manager
    if request.selection:
        picked = select(project, request.selection, project.directory, invocation.members)
        invocation.members = picked.copy
    with_field = question.proposals and manager.name == "npm"
    view = DependencyView(invocation, manager, with_lifecycle_field=with_field)
    explanation.notes += view.notes
    explanation.unknown_dependencies = view.unknown
    explanation.dependencies = found = view.found
    if with_field:
        explanation.dependencies = [proposals.with_lifecycle_field(e, invocation) for e in found]
    if question.cache_hit:
        explanation.dependencies = [restored(each) for each in found]
    elif view.fail(explanation.plan):
        explanation.skipped = skipped_hooks(explanation.plan)


def _skip_for_cache(explanation: Explanation) -> None:
    skips = []
    for step, (is_lost, program) in lost_work(explanation.plan, explanation.facts.planner).items():
        fate = {
            True: f"what `{program}` makes lies outside node_modules, and is not restored",
            False: "it leaves nothing outside node_modules",
            None: f"lclint does not know where `{program}` writes",
        }[is_lost]
        skips.append(Skip(step.package, step.script, f"the install is skipped; {fate}"))
        explanation.lost[step.package.directory, step.script] = is_lost
    explanation.plan, explanation.skipped = Plan(), skips

"""Work out what a reader should know of a plan: its gaps, and the hooks that do not run."""

from lclint.errors import did_you_mean
from lclint.explanation.question import Question
from lclint.facts.project_facts import Facts
from lclint.plan.managers import MANAGERS
from lclint.plan.planner import fired_in
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Invocation, Runner, Skip
from lclint.plan.trace import Plan
from lclint.project.package import Package
from lclint.project.paths import relative
from lclint.shell.actions import SCRIPT_VERBS, Request
from lclint.structs import replace

IS_PRIVATE = "the package is private"


def skipped_hooks(plan: Plan) -> list[Skip]:
    """Return the hooks that do not run.

    A hook counts as one for the command if any known manager fires it there.
    """
    seen = {(step.package.directory, step.script) for step in plan.steps}
    found = []
    reasons: dict[tuple[object, ...], dict[str, str]] = {}
    candidates = list(plan.skipped)
    for runner, invocation in plan.invocations:
        if invocation.request.verb in SCRIPT_VERBS:
            continue
        for package in _packages_of(runner, invocation):
            role = package.directory == invocation.project.directory, package.is_private
            request, off, consumer = invocation.request, invocation.scripts_off, invocation.consumer
            kind = runner, request, off, consumer, invocation.project, role
            if kind not in reasons:
                alone = replace(invocation, members=[package].copy)
                reasons[kind] = _reasons(runner, alone, package)
            candidates += [Skip(package, *each) for each in reasons[kind].items()]
    for skip in candidates:
        key = skip.package.directory, skip.script
        if skip.package.scripts.get(skip.script) and key not in seen:
            seen.add(key)
            found.append(skip)
    return found


def _packages_of(runner: Runner, invocation: Invocation) -> list[Package]:
    if invocation.consumer or not runner.covers_project(invocation.request.verb):
        packages = [invocation.package]
    elif isinstance(runner, Manager):
        packages = [invocation.install_root, *invocation.installed_members()]
    else:
        packages = [invocation.package, *invocation.members()]
    return [package for package in packages if package]


def _reasons(runner: Runner, invocation: Invocation, package: Package) -> dict[str, str]:
    verb = "install" if invocation.request.verb == "ci" else invocation.request.verb
    plain = replace(invocation, scripts_off=None).asking(ignore_scripts=None)
    real = plain.asking(only_locks=False, dry_run=False)
    full = real.asking(production=False)
    # As if the package stood alone, so that a hook which workspaces never get still counts.
    root = invocation.project.root
    alone = replace(full, package=root, members=list) if root and not invocation.consumer else full
    fired = {each: fired_in(package, each, full) for each in (runner, *MANAGERS)}
    in_root = {each: fired_in(alone.package or package, each, alone) for each in fired}
    with_scripts_on = fired_in(package, runner, plain)
    for_real = fired_in(package, runner, real)
    actual = fired_in(package, runner, invocation)
    reasons = {}
    for hook in dict.fromkeys(h for hooks in (*fired.values(), *in_root.values()) for h in hooks):
        if hook in actual:
            continue
        if hook in with_scripts_on:
            reasons[hook] = f"{invocation.scripts_off} switches it off"
        elif hook in for_real:
            is_dry = invocation.request.dry_run
            what = "a dry run" if is_dry else "an install for the lockfile alone"
            reasons[hook] = f"{runner.label} leaves it out of {what}"
        elif hook in fired[runner]:
            reasons[hook] = f"{runner.label} leaves it out of a production install"
        elif verb == "publish" and package.is_private:
            reasons[hook] = IS_PRIVATE
        elif hook in in_root[runner]:
            reasons[hook] = f"{runner.label} does not run it in a workspace on {verb}"
        else:
            running = [each for each in MANAGERS if hook in fired[each] or hook in in_root[each]]
            where = "for a dependency" if invocation.consumer else f"on {verb}"
            reasons[hook] = f"{who_does_not(runner, running)} run it {where}"
    return reasons


def who_does_not(runner: Runner, those_that_do: list[Manager]) -> str:
    """Return a sentence's start: `npm 7 and later do not`, or `Bun does not`."""
    if not isinstance(runner, Manager):
        return f"{runner.label} does not"
    majors = [each.version[0] for each in those_that_do if each.name == runner.name]
    if not majors:
        return f"{runner.title} does not"
    if max(majors) < runner.version[0]:
        return f"{runner.title} {max(majors) + 1} and later do not"
    return f"{runner.label} does not"


def notes_on(plan: Plan, facts: Facts, request: Request, question: Question) -> list[str]:
    note = facts.installer.note
    notes = [f"{note}.", *plan.notes] if note else [*plan.notes]
    for call, package in plan.missing[:1] if plan.outcome == "fails" else ():
        if hint := did_you_mean(call.request.script, package.scripts):
            notes.append(f"There is no `{call.request.script}`{hint}")
    notes += [f"`{each.pattern}` matches nothing." for each in plan.unmatched if not each.fails]
    if plan.cut_off:
        notes.append(f"The plan is cut off: {plan.cut_off}.")
    ran = {name for s in plan.steps for name in (s.script, f"{s.package.name}#{s.script}")}
    idle = (name for name in question.failing if name not in ran)
    notes += [f"--fail {name}: no such script runs." for name in idle]
    for cycle in plan.cycles:
        if not cycle.is_certain:
            notes.append(f"It may loop: {' -> '.join(step.script for step in cycle.steps)}.")
    for step in plan.steps:
        if not facts.planner.analyse(step.command).is_parsed:
            notes.append(f"lclint cannot parse `{step.script}`, so its calls are not followed.")
    project = facts.project
    packages = project.packages() if len(plan.invocations) > 1 or request.verb == "install" else []
    for each in packages:
        if each.document.problem:
            name = relative(project.directory, each.document.path)
            notes.append(f"{name} cannot be read, and is left out: {each.document.problem.cause}.")
    return list(dict.fromkeys(notes))

"""Find the hooks that a package defines for a command and that do not run, each with the reason."""

from lclint.plan.managers import MANAGERS
from lclint.plan.planner import fired_in
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Invocation, Runner, Skip
from lclint.plan.trace import Plan
from lclint.project.package import Package
from lclint.shell.actions import SCRIPT_VERBS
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
            kind = (
                runner,
                invocation.request,
                invocation.scripts_off,
                invocation.consumer,
                invocation.project,
                role,
            )
            if kind not in reasons:
                reasons[kind] = _reasons(
                    runner, replace(invocation, members=[package].copy), package
                )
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
            what = (
                "a dry run" if invocation.request.dry_run else "an install for the lockfile alone"
            )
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

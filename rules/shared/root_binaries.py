"""Yarn 2 and later show a workspace the binaries of its own dependencies alone."""

from collections.abc import Iterator

from lclint.data import programs_of_kind
from lclint.engine.problem import Problem
from lclint.engine.subject import Subject, calls_leading_to, place_in
from lclint.plan.machine.binaries import dependency_behind
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.plan.trace import Run, Step
from lclint.project.checkout import MODULES
from lclint.project.package import DEPENDENCY_FIELDS
from lclint.shell.analysis import analyse


def root_binary_problems(subject: Subject) -> Iterator[Problem]:
    if _has_own_plugins(subject):
        return
    if not subject.planner.project.is_linked(subject.package.directory):
        return
    hooks = [*INSTALL_HOOKS, *("prepack", "postpack") * (not subject.is_private)]
    for hook in filter(subject.has, dict.fromkeys(hooks)):
        for run in subject.reach(hook).runs:
            if (dependency := _only_in_root(subject, hook, run)) and _is_fired(subject, hook):
                name = run.program.name
                yield Problem(
                    "warning"
                    if name in programs_of_kind("on-runners") and not _is_through_yarn(run)
                    else "error",
                    f"`{hook}` runs `{name}`, but only the root depends on {dependency}, and "
                    f"{subject.manager.label} does not share the root's binaries",
                    f"write `yarn run -T {name}`, or add {dependency} to this workspace",
                    subject.key(hook),
                    hook,
                    (
                        *calls_leading_to(run.step),
                        place_in(run.step, run.program.span, "not found"),
                    ),
                    detail=dependency,
                    facts=(
                        subject.facts.installer.fact_that(
                            lambda each: not each.SHARES_ROOT_BINARIES
                        ),
                    ),
                )
                break


def _only_in_root(subject: Subject, hook: str, run: Run) -> str | None:
    package, planner = subject.package, subject.planner
    steps = run.step.chain()
    if run.is_conditional or run.is_tolerated or run.directory != package.directory:
        return None
    if "PATH" in run.environment or any(
        s.package is not package or s.runner.name != "yarn" or _may_ask_root(s) for s in steps
    ):
        return None
    # A root's script that starts the command hands its binaries down on the PATH. A plain
    # install has no such script above it, and `yarn run` does not look on the PATH.
    if not (_is_through_yarn(run) or hook in INSTALL_HOOKS):
        return None
    own = package.dependencies(DEPENDENCY_FIELDS)
    providers = [package, *planner.project.siblings_needed_by(package)]
    if any(run.program.name in each.mapping("bin") for each in providers):
        return None
    is_own = not own.keys().isdisjoint(planner.tools.packages_of(run.program.name))
    return None if is_own else dependency_behind(run.program, package, planner)


def _is_fired(subject: Subject, hook: str) -> bool:
    return hook in subject.hooks("install" if hook in INSTALL_HOOKS else "publish")


def _may_ask_root(step: Step) -> bool:
    """True if the script may reach past the workspace's own binaries."""
    analysis = analyse(step.command, True)
    words = (word.text for command in analysis.script.commands for word in command.words)
    is_direct = any(word == "exec" or MODULES in word.split("/") for word in words)
    return is_direct or any(request.from_root for request in analysis.requests)


def _is_through_yarn(run: Run) -> bool:
    requests = analyse(run.step.command, True).requests
    return any(
        each.name_span and each.name_span.start == run.program.span.start for each in requests
    )


def _has_own_plugins(subject: Subject) -> bool:
    """A plugin or an extension may give a workspace more binaries."""
    project = subject.planner.project
    plugins = project.setting(".yarnrc.yml", "plugins")
    listed = plugins if isinstance(plugins, list) else []
    is_extended = f"'{subject.package.name}@" in str(
        project.setting(".yarnrc.yml", "packageExtensions")
    )
    return is_extended or any(
        "http" in str(each) or "@yarnpkg/" not in str(each) for each in listed
    )

from collections.abc import Iterator

from lclint.data import programs_of_kind
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.plan.effects import effect_of
from lclint.plan.machine.binaries import dependency_behind
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.plan.trace import Run, Step
from lclint.project.checkout import MODULES
from lclint.project.package import DEPENDENCY_FIELDS, split_spec
from lclint.rules.shared.machine_faults import (
    Failure,
    absent_program_problems,
    facts_behind,
    failures_of,
    faults_in_clone,
    trail,
)
from lclint.rules.shared.operations import trail_to
from lclint.shell.analysis import analyse
from lclint.shell.tools import Effect
from lclint.structs import replace

_HUSKY = {"devDependencies": {"husky": "^9"}}
_RIMRAF = {"devDependencies": {"rimraf": "^6"}}
_JOB = """on: push
jobs:
  release:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: {}npm publish
"""


def _release(before: str = "") -> dict[str, str]:
    return {".github/workflows/release.yml": _JOB.format(before)}


def _image(flags: str = "") -> dict[str, str]:
    start = "FROM node:22\nWORKDIR /app\nCOPY package.json ./\n"
    return {"Dockerfile": f"{start}RUN npm install --omit=dev{flags}\n"}


@rule(
    "LC401",
    "tool-not-installed",
    what="""
    Finds a hook or a step that starts a tool at a moment when that tool is not installed.

    It covers a production install in a Dockerfile or a CI job, a job that publishes without
    installing, a `preinstall` that runs before the dependencies are fetched, a hook that runs
    after a prune, and a Yarn 2+ workspace that uses a binary which only the root declares. In a
    Dockerfile or a CI job, it also covers any other script that a step calls.

    The tool may also be a program that the image or runner lacks, such as pnpm, bash or git, or a
    dependency's binary that a step calls bare. So may a manager that refuses the project's pin,
    its lockfile's format or `pnpm deploy`, and setup-node where its `cache` finds no lockfile.
    """,
    why="""
    The hook fails with "command not found", and the install or the release fails with it. It is
    easy to miss, because the same hook works on a developer's machine, where everything is
    installed. [Images and CI jobs](../images.md) says how lclint follows a pipeline.
    """,
    managers="""
    All of them. They differ in which hooks a production install fires, in whether `NODE_ENV`
    makes an install a production install, and in when `preinstall` runs.
    """,
    exceptions="""
    The rule stays quiet when the failure is caught (`husky || true`), when a test comes first,
    when `npx` can fetch the tool, and when the pipeline installs the tool by name or deletes the
    script. It also stays quiet when a production dependency brings the tool along, on a base
    image that lclint does not know, and after a step that lclint cannot read. In the last two
    cases, a tool that only contributors use, such as husky, gets a warning. `prepare: husky` is
    not reported unless a pipeline shows an install that lacks husky.
    """,
    bad=[
        Example({"prepare": "husky"}, fields=_HUSKY, files=_image()),
        Example({"prepare": "husky"}, fields=_HUSKY, files=_release()),
        Example({"preinstall": "rimraf dist"}, "yarn@1", _RIMRAF),
        Example({"prepack": "npm prune --omit=dev", "prepare": "husky"}, fields=_HUSKY),
    ],
    good=[
        Example({"prepare": "husky || true"}, fields=_HUSKY, files=_image()),
        Example({"prepare": "husky"}, fields=_HUSKY, files=_image(" --ignore-scripts")),
        Example({"prepare": "husky"}, fields=_HUSKY, files=_release("npm ci && ")),
        Example({"preinstall": "rimraf dist"}, "npm@11", _RIMRAF),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    everywhere = {each.script: each for each in _in_clone(subject)}
    if not subject.is_root and not subject.manager.SHARES_ROOT_BINARIES:
        everywhere |= {each.script: each for each in _root_binary_problems(subject)}
    yield from everywhere.values()

    for failure in failures_of(subject, "tool"):
        if (step := failure.fault.step) and step.script not in everywhere:
            yield _in_pipeline(subject, failure, step)

    if subject.reports_project_files:
        yield from absent_program_problems(subject)


def _in_clone(subject: Subject) -> Iterator[Problem]:
    for _, fault, hook, fact in faults_in_clone(subject, "tool", "install", "publish"):
        if fault.modules:
            when = "after an earlier command has removed the devDependencies"
            advice = f"remove them after `{hook.script}` has run, or drop the prune"
        else:
            when = f"before {hook.runner.label} has installed it"
            advice = "move the command to `postinstall`, or use a tool that needs no install"
        may_be_global = fault.run and fault.run.program.name in programs_of_kind("on-runners")
        yield Problem(
            "warning" if may_be_global or fault.assumptions else "error",
            f"`{hook.script}` needs {fault.name} {when}",
            advice,
            subject.key(hook.script),
            hook.script,
            trail(fault, "is not installed then"),
            detail=fault.name,
            facts=(fact,),
        )


def _in_pipeline(subject: Subject, failure: Failure, step: Step) -> Problem:
    fault, command = failure.fault, failure.command
    facts, related = facts_behind(subject, failure), trail(fault, "is not installed then")
    if fault.modules is None:
        lack = f"but {failure.where} has not installed it"
        advice = "install the dependencies before this command"
    else:
        lack = "a devDependency that a production install leaves out"
        advice = f"move {fault.name} to `dependencies`"
        if not subject.manager.is_berry:  # which has no such flag
            advice += ", or add `--ignore-scripts` if no install script is needed here"
        if fault.hook is None:
            advice = "install the devDependencies before this command, and prune them after it"
        elif fault.run and effect_of(subject.planner, fault.run) is Effect.GIT_HOOKS:
            advice = (
                f"git hooks are not needed here, so add `|| true` to the command in `{step.script}`"
            )
        if fault.modules.place and fault.modules.place != command.place():
            related += (replace(fault.modules.place, label="leaves the devDependencies out"),)
    return Problem(
        failure.severity,
        f"{failure.runs(step, is_root=subject.is_root)} needs {fault.name}, {lack}",
        advice,
        command.place(),
        step.script,
        related,
        detail=f"{subject.package.name} {fault.name}",
        facts=facts,
    )


def _root_binary_problems(subject: Subject) -> Iterator[Problem]:
    """Report each hook of a Yarn 2+ workspace that starts a binary which only the root has."""
    is_workspace = subject.planner.project.is_linked(subject.package.directory)
    if not is_workspace or _may_get_more_binaries(subject):
        return
    hooks = INSTALL_HOOKS if subject.package.is_private else (*INSTALL_HOOKS, "prepack", "postpack")
    for hook in filter(subject.has, hooks):
        verb = "install" if hook in INSTALL_HOOKS else "publish"
        for run in subject.reach(hook).runs:
            if (dependency := _only_in_root(subject, hook, run)) and hook in subject.hooks(verb):
                yield _root_binary_problem(subject, hook, run, dependency)
                break


def _root_binary_problem(subject: Subject, hook: str, run: Run, dependency: str) -> Problem:
    name = run.program.name
    may_be_global = name in programs_of_kind("on-runners") and not _is_through_yarn(run)
    return Problem(
        "warning" if may_be_global else "error",
        f"`{hook}` runs `{name}`, but only the root depends on {dependency}, and "
        f"{subject.manager.label} does not share the root's binaries",
        f"write `yarn run -T {name}`, or add {dependency} to this workspace",
        subject.key(hook),
        hook,
        trail_to(run.step, run.program.span, "not found"),
        detail=dependency,
        facts=(subject.facts.installer.fact_that(lambda each: not each.SHARES_ROOT_BINARIES),),
    )


def _only_in_root(subject: Subject, hook: str, run: Run) -> str | None:
    """Return the root's dependency that has the program, if the workspace cannot start it."""
    package, planner = subject.package, subject.planner
    if run.is_conditional or run.is_tolerated or run.directory != package.directory:
        return None
    if "PATH" in run.environment or any(_may_look_elsewhere(subject, s) for s in run.step.chain()):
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


def _may_look_elsewhere(subject: Subject, step: Step) -> bool:
    """True if the script may reach past the workspace's own binaries."""
    if step.package is not subject.package or step.runner.name != "yarn":
        return True
    analysis = analyse(step.command, True)
    words = (word.text for command in analysis.script.commands for word in command.words)
    is_direct = any(word == "exec" or MODULES in word.split("/") for word in words)
    return is_direct or any(request.from_root for request in analysis.requests)


def _is_through_yarn(run: Run) -> bool:
    names = (each.name_span for each in analyse(run.step.command, True).requests)
    return any(span and span.start == run.program.span.start for span in names)


def _may_get_more_binaries(subject: Subject) -> bool:
    """True if a package extension, or a plugin that is not Yarn's own, may add binaries."""
    project = subject.planner.project
    extensions = project.setting(".yarnrc.yml", "packageExtensions")
    extended = extensions if isinstance(extensions, dict) else {}
    is_extended = any(split_spec(str(each))[0] == subject.package.name for each in extended)
    plugins = project.setting(".yarnrc.yml", "plugins")
    listed = plugins if isinstance(plugins, list) else []
    specs = (each.get("spec") if isinstance(each, dict) else None for each in listed)
    return is_extended or not all(str(each).startswith("@yarnpkg/") for each in specs)

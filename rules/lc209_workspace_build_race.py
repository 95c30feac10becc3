import os
from collections.abc import Iterator

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.plan.runners.manager import Manager
from lclint.plan.trace import Plan, Step
from lclint.project.files import resolve
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.rules.shared.operations import Operation, first_operation, operations_in
from lclint.rules.shared.publishing import is_built_before_release
from lclint.shell.actions import Request
from lclint.shell.tools import Effect

_ROOT = {"private": True, "workspaces": ["packages/*"]}


def _pair(hook: str, app: str = "tsc") -> dict[str, object]:
    core = {"name": "core", "version": "1.0.0", "main": "dist/index.js", "scripts": {hook: "tsc"}}
    dependant = {"name": "app", "version": "1.0.0", "dependencies": {"core": "1.0.0"}}
    return {
        "packages/app/package.json": dependant | {"scripts": {hook: app}},
        "packages/core/package.json": core,
    }


@rule(
    "LC209",
    "workspace-build-race",
    what="""
    Finds a workspace that builds against a sibling whose build is not ordered before its own.
    """,
    why="""
    The build needs the sibling's output. It passes on a machine that has built before, and fails
    on a fresh clone, or only now and then.
    """,
    managers="""
    On install, npm and Bun, which run the workspaces' hooks at once. On publish,
    `npm publish --workspaces`, which goes in the order of the folders.
    """,
    exceptions="""
    Quiet under managers that order the builds, for `tsc --build` and any build that builds the
    sibling itself, and where the sibling's entry point is a source file.
    """,
    bad=[
        Example({}, fields=_ROOT, files=_pair("prepare")),
        Example({"release": "npm publish --workspaces"}, fields=_ROOT, files=_pair("prepack")),
    ],
    good=[
        Example({}, fields=_ROOT, files=_pair("prepare", "tsc --build")),
        Example({}, fields=_ROOT, files=_pair("prepare", "npm run prepare -w core && tsc")),
        Example({}, "yarn@1", _ROOT, _pair("postinstall")),
        Example({}, fields=_ROOT, files=_pair("prepack")),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    package, planner = subject.package, subject.planner
    if not planner.project.is_linked(package.directory):
        return
    for request in _commands_on_all_workspaces(subject):
        hooks = [hook for hook in subject.hooks(request.verb) if hook in subject.scripts]
        if not any(first_operation(subject, hook, Effect.BUILD) for hook in hooks):
            continue
        for sibling in filter(_needs_building, planner.project.siblings_needed_by(package)):
            if problem := _race(subject, request, sibling):
                yield problem
                return


def _commands_on_all_workspaces(subject: Subject) -> Iterator[Request]:
    if not subject.manager.BUILDS_DEPENDENCIES_FIRST:
        yield Request("install")
    for request in subject.facts.root_requests:
        if request.verb == "publish" and request.selection and not request.selection.include:
            runner = subject.planner.runner(request.runner)
            is_unordered = isinstance(runner, Manager) and runner.WORKSPACE_ORDER == "declared"
            if is_unordered and not is_built_before_release(subject):
                yield request


def _needs_building(sibling: Package) -> bool:
    entry = sibling.data.get("main", sibling.data.get("exports"))
    if not isinstance(entry, str):
        return entry is not None or "types" in sibling.data
    folder = os.path.normpath(entry).split(os.sep)[0]
    is_output = folder in ("dist", "lib", "build", "out")
    return is_output or not (folder == "src" or os.path.exists(resolve(sibling.directory, entry)))


def _race(subject: Subject, request: Request, sibling: Package) -> Problem | None:
    planner, package = subject.planner, subject.package
    pair = planner.project.in_declared_order([package, sibling])
    plan = planner.plan(request, planner.project.root, focus=pair)
    builds = [
        operation for operation in operations_in(plan, planner) if operation.effect is Effect.BUILD
    ]
    ours = next(
        (operation for operation in builds if operation.step.outermost.package is package), None
    )
    theirs = [operation for operation in builds if operation.step.package is sibling]
    if ours is None or not theirs or _builds_its_references(ours) or ours in theirs:
        return None
    first = ours.step.outermost
    if any(_ends_before(plan, operation.step.outermost, first) for operation in theirs):
        return None
    if request.verb == "publish" and _is_built_on_install(subject, sibling):
        return None
    other = theirs[0].step.outermost
    return Problem(
        "warning",
        f"`{first.script}` builds against {sibling.name}, but on {request.verb} "
        f"{first.runner.label} does not wait for its `{other.script}`",
        "build the workspaces in order from a script of the root, or with `tsc --build`",
        subject.key(first.script, ours.route()),
        first.script,
        (Place(other.package.document, ("scripts", other.script), label=f"builds {sibling.name}"),),
    )


def _builds_its_references(build: Operation) -> bool:
    arguments = build.run.program.arguments if build.run else ()
    return build.name in ("tsc", "tsgo") and not {"-b", "--build"}.isdisjoint(arguments)


def _ends_before(plan: Plan, earlier: Step, later: Step) -> bool:
    overlap = earlier.wave is not None and earlier.wave == later.wave
    return not overlap and plan.steps.index(earlier) < plan.steps.index(later)


def _is_built_on_install(subject: Subject, sibling: Package) -> bool:
    planner = subject.planner
    plan = planner.plan(*subject.facts.command_for("install", sibling), focus=[sibling])
    return any(operation.effect is Effect.BUILD for operation in operations_in(plan, planner))

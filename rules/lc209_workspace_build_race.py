from collections.abc import Iterator

from lclint.data import programs_of_kind
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.project_facts import Facts
from lclint.facts.release.builds import is_built_before_release
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.schedule import Delegation, Hook
from lclint.plan.trace import Plan, Step
from lclint.project.entry_points import needs_building
from lclint.project.imports import has_path_alias
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.rules.shared.operations import Operation, first_operation, operations_in
from lclint.shell.actions import Request
from lclint.shell.tools import Effect

_ROOT = {"private": True, "workspaces": ["packages/*"]}
_CHANGESETS_2 = _ROOT | {"devDependencies": {"@changesets/cli": "^2.29.0"}}
_PATHS = {"tsconfig.json": {"compilerOptions": {"paths": {"core": ["packages/core/src"]}}}}
_RELEASED_BY_A_PROGRAM = {
    ".github/workflows/release.yml": "jobs: {release: {steps: [run: node tools/publish.js]}}"
}
_BUILD_FIRST = {"release": "tsc --build && changeset publish"}
_FOREACH = "yarn workspaces foreach {} --no-private npm publish"


def _pair(hook: str, app: str = "tsc", core: str = "tsc") -> dict[str, object]:
    needed = {"name": "core", "version": "1.0.0", "main": "dist/index.js"}
    dependant = {"name": "app", "version": "1.0.0", "dependencies": {"core": "1.0.0"}}
    return {
        "packages/app/package.json": dependant | {"scripts": {hook: app}},
        "packages/core/package.json": needed | {"scripts": {hook: core}},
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
    On install, npm and Bun run the hooks of all workspaces at once. On publish,
    `npm publish --workspaces` goes in the order of the folders, `yarn workspaces foreach` goes by
    name unless it has `--topological`, and changesets 2 publishes all packages at once.
    """,
    exceptions="""
    Nothing is reported where the manager orders the builds, or where the build itself builds the
    sibling, as `tsc --build` does. A sibling whose entry point is in git needs no build, and
    neither does one that `paths` in tsconfig.json leads to. A release that builds everything first
    is safe, unless packages are published at once and the sibling's hook deletes its output again.
    """,
    bad=[
        Example({}, fields=_ROOT, files=_pair("prepare")),
        Example({"release": "npm publish --workspaces"}, fields=_ROOT, files=_pair("prepack")),
        Example({"release": "changeset publish"}, fields=_CHANGESETS_2, files=_pair("prepack")),
        Example(
            _BUILD_FIRST, fields=_CHANGESETS_2, files=_pair("prepack", core="rimraf dist && tsc")
        ),
        Example({"release": _FOREACH.format("-A")}, "yarn@4", _ROOT, _pair("prepack")),
    ],
    good=[
        Example({}, fields=_ROOT, files=_pair("prepare", "tsc --build")),
        Example({}, fields=_ROOT, files=_pair("prepare", "npm run prepare -w core && tsc")),
        Example(_BUILD_FIRST, fields=_CHANGESETS_2, files=_pair("prepack")),
        Example({"release": "changeset publish"}, fields=_ROOT, files=_pair("prepack")),
        Example({"release": _FOREACH.format("-At")}, "yarn@4", _ROOT, _pair("prepack")),
        Example({}, fields=_ROOT, files=_pair("prepare") | _PATHS),
        Example(
            {"release": "changeset publish"},
            fields=_CHANGESETS_2,
            files=_pair("prepack") | _RELEASED_BY_A_PROGRAM,
        ),
        Example({}, "yarn@1", _ROOT, _pair("postinstall")),
        Example({}, fields=_ROOT, files=_pair("prepack")),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not subject.has(*lifecycle_hooks("install", "publish")):
        return
    package, planner = subject.package, subject.planner
    if not planner.project.is_linked(package.directory):
        return
    for verb in ("install", "publish"):
        hooks = lifecycle_hooks(verb) & subject.scripts.keys()
        building = {hook for hook in hooks if first_operation(subject, hook, Effect.BUILD)}
        if not building or building.isdisjoint(subject.hooks(verb)):
            continue
        requests = _commands_on_all_workspaces(subject, verb)
        for sibling in _siblings_to_build_first(subject, requests) if requests else ():
            for request in requests:
                if problem := _race(subject, request, sibling):
                    yield problem
                    return


def _siblings_to_build_first(subject: Subject, requests: list[Request]) -> list[Package]:
    project, package = subject.planner.project, subject.package
    configured = package.directory if subject.has_file("tsconfig.json") else project.directory
    return [
        each
        for each in project.siblings_needed_by(package)
        if any(_may_race(subject, request, each) for request in requests)
        and needs_building(project.checkout, each)
        and not has_path_alias(project.files, configured, each.name)
    ]


def _commands_on_all_workspaces(subject: Subject, verb: str) -> list[Request]:
    if verb == "install":
        return [] if subject.manager.BUILDS_DEPENDENCIES_FIRST else [Request(verb)]
    releases = subject.facts.releases.of(subject.package)
    # Where a program of the project's releases it, a script for doing so by hand may be a relic.
    if not any(each.is_by_job for each in releases) and subject.facts.releases.unread(None):
        return []
    requests = (each.packing.request for each in releases if each.is_sure)
    return [
        each
        for each in requests
        if each.runner == "changeset" or (each.selection and not each.selection.include)
    ]


def _may_race(subject: Subject, request: Request, sibling: Package) -> bool:
    """True unless all of the sibling's hooks have their turn before any of ours."""
    turns = subject.facts.remember(_turns, request)
    ours, theirs = turns.get(subject.package.directory), turns.get(sibling.directory)
    return not (ours and theirs and theirs[-1] < ours[0])


def _turns(facts: Facts, request: Request) -> dict[str, list[int]]:
    """Return when each folder's hooks start. Those that run at once share a turn."""
    planner, turns = facts.planner, dict[str, list[int]]()
    runner = planner.runner(request.runner)
    waves: dict[int, int] = {}
    invocation = planner.invocation(request, runner, planner.project.root)
    invocation.lists_absent_hooks = True
    for position, item in enumerate(runner.schedule(invocation)):
        if isinstance(item, Hook | Delegation):
            package = item.package if isinstance(item, Hook) else item.invocation.package
            turn = position if item.wave is None else waves.setdefault(item.wave, position)
            if package:
                turns.setdefault(package.directory, []).append(turn)
    return {folder: sorted(each) for folder, each in turns.items()}


def _race(subject: Subject, request: Request, sibling: Package) -> Problem | None:
    planner, package = subject.planner, subject.package
    pair = planner.project.in_declared_order([package, sibling])
    plan = planner.plan(request, planner.project.root, focus=pair)
    done = operations_in(plan, planner)
    builds = [each for each in done if each.effect is Effect.BUILD]
    ours = next((each for each in builds if each.step.outermost.package is package), None)
    theirs = [each for each in builds if each.step.package is sibling]
    if ours is None or not theirs or _builds_its_references(ours) or ours in theirs:
        return None
    first = ours.step.outermost
    if any(_ends_before(plan, operation.step.outermost, first) for operation in theirs):
        return None
    other = theirs[0].step.outermost
    if request.verb != "install" and _is_built_already(subject, sibling):
        is_wiped = any(o.effect is Effect.CLEAN and o.step.package is sibling for o in done)
        is_at_once = other.wave is not None and other.wave == first.wave
        if not (is_wiped and is_at_once and ours.name in programs_of_kind("typescript-compilers")):
            return None
    runner = planner.runner(request.runner)
    return Problem(
        "warning",
        f"`{first.script}` builds against {sibling.name}, but on {request.verb} "
        f"{runner.label} does not wait for its `{other.script}`",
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


def _is_built_already(subject: Subject, sibling: Package) -> bool:
    """True if the sibling is built by the release itself, or by the install before it."""
    if is_built_before_release(subject.facts.releases, sibling):
        return True
    planner = subject.planner
    plan = planner.plan(*subject.facts.command_for("install", sibling), focus=[sibling])
    return any(operation.effect is Effect.BUILD for operation in operations_in(plan, planner))

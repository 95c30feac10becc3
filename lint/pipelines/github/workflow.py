"""Read GitHub workflows, with their local composite actions and reusable workflows."""

import re
from collections.abc import Iterator

from lclint import limits
from lclint.data import names_in, table
from lclint.pipelines.github.actions import ActionUse
from lclint.pipelines.github.evaluation import WORKSPACE, both, command_of, condition_of
from lclint.pipelines.github.exports import exports_of
from lclint.pipelines.github.inheritance import JobReading, StepDefaults
from lclint.pipelines.github.matrix import Combination, combinations, system_of
from lclint.pipelines.model import FILES, INSTALLED, VARIABLES, OpaqueStep, Pipeline, RunStep
from lclint.pipelines.reading import Reading, unknown_keys
from lclint.pipelines.restoring import restored
from lclint.pipelines.setups import setups_in, setups_of_image
from lclint.pipelines.values import Value
from lclint.pipelines.windows_shells import as_posix
from lclint.project.paths import join
from lclint.project.source import ReadError
from lclint.regex import Regex
from lclint.structs import replace

_HOSTED = Regex(table("images")["hosted-runners"]["labels"]).fullmatch
_RUNNER_NAMES = {"linux": "Linux", "macos": "macOS", "windows": "Windows"}
_MAY_FAIL = "continue-on-error"
_START = StepDefaults({"github.workspace": WORKSPACE})
_UNREAD_CALL = Regex(r"(?i)\b(?:format|join|fromjson|tojson|case) *\(").search
_MATRIX_KEY = Regex(r"matrix(?:\.[\w-]+)+")


def read_workflow(reading: Reading, workflow: Value) -> list[Pipeline]:
    scope = replace(_START, within=(workflow.document.path,))
    try:
        jobs = list(_jobs(reading, workflow, scope))
    except ReadError:
        reading.again_without_variants()
        jobs = list(_jobs(reading, workflow, scope))
    triggers = workflow.get("on")
    events = list(triggers.members()) or [each.text for each in triggers.items()]
    return (
        [replace(job, is_only_called=True) for job in jobs] if events == ["workflow_call"] else jobs
    )


def _jobs(reading: Reading, workflow: Value, scope: StepDefaults) -> Iterator[Pipeline]:
    scope = scope.under(workflow)
    unread = unknown_keys(workflow.keys(), workflow.place, "github", "workflow")
    for name, job in workflow.get("jobs").members().items():
        by_steps: dict[object, Pipeline] = {}
        for combination in _variants(reading, job, scope):
            label = ", ".join(value for value in combination.values() if value)
            for pipeline in _job(reading, name, job, scope.knowing(combination)):
                _merge(by_steps, replace(pipeline, variant=pipeline.variant or label))
        if unread:
            by_steps = {k: replace(v, steps=(*unread, *v.steps)) for k, v in by_steps.items()}
        names = [pipeline.name for pipeline in by_steps.values()]
        for pipeline in by_steps.values():
            yield pipeline if names.count(pipeline.name) > 1 else replace(pipeline, variant="")


def _variants(reading: Reading, job: Value, scope: StepDefaults) -> list[Combination]:
    """Return the matrix, less the keys that the job never reads.

    Past the limit, the widest go too.
    """
    if not job.get("strategy", "matrix"):
        return [{}]
    found = combinations(job.get("strategy", "matrix"), scope.context)
    reading.spend(len(found) // 4)
    used = str({key: value for key, value in job.data.items() if key not in ("name", "strategy")})
    keys = set(_MATRIX_KEY.findall(used.lower()))
    while True:
        distinct = dict.fromkeys(tuple(i for i in each.items() if i[0] in keys) for each in found)
        if len(distinct) <= reading.most_variants:
            return [dict(each) for each in distinct]
        widths = {key: len({each.get(key) for each in found}) for key in sorted(keys)}
        widest = max(widths.values())
        keys -= {key for key, width in widths.items() if width == widest}


def _merge(by_steps: dict[object, Pipeline], pipeline: Pipeline) -> None:
    """Merge a job's variants.

    Variants that run the same steps are one pipeline, on all their systems and versions.
    """
    steps = [
        (each.command, each.directory, *each.environment.items(), each.condition, each.may_fail)
        if isinstance(each, RunStep)
        else repr(each)
        for each in pipeline.steps
    ]
    key = (pipeline.name, *steps)
    if same := by_steps.get(key):
        pipeline = replace(
            same,
            # A failure that ends a step on one system is a failure of the job.
            steps=max(same, pipeline, key=_strict_steps).steps,
            systems=same.systems | pipeline.systems,
            setups=tuple(dict.fromkeys((*same.setups, *pipeline.setups))),
        )
    by_steps[key] = pipeline


def _strict_steps(pipeline: Pipeline) -> int:
    return sum(run.stops_at_failure for run in pipeline.runs)


def _job(reading: Reading, name: str, job: Value, scope: StepDefaults) -> Iterator[Pipeline]:
    reading.spend()
    condition = condition_of(job.get("if"), scope.context)
    if condition is None:
        return
    needs = tuple(each.text for each in job.get("needs").items())
    empty = Pipeline("github", name, job.place, (), needs=needs, condition=condition)
    if job.get("uses"):
        yield from _called(reading, empty, job, scope)
        return
    runs_on = job.get("runs-on", "labels") or job.get("runs-on")
    labels = " ".join(scope.text(each) or "" for each in runs_on.items())
    system = system_of(labels)
    scope = scope.knowing({"runner.os": system and _RUNNER_NAMES[system]}).under(job)
    container = job.get("container", "image") or job.get("container")
    image = scope.text(container) or ""
    read = JobReading(reading.files, reading.top, setups=setups_of_image(image, container.place))
    # It may have any tool installed, and the files that an earlier job left.
    if "self-hosted" in labels or ((labels.strip() or runs_on.get("group")) and not system):
        changes = FILES if needs else INSTALLED
        read.steps.append(OpaqueStep(runs_on.place, "a runner of the project's own", changes))
    read.steps += unknown_keys(job.keys(), job.place, "github", "job")
    if container:
        read.steps += _container(read, job.get("container"), scope)
        in_container = {**scope.variables_of(job.get("container")), **scope.environment}
        scope = replace(scope, environment=in_container)
    _steps(reading, read, job.get("steps"), scope)
    yield replace(
        empty,
        steps=tuple(read.steps),
        setups=tuple(read.setups),
        systems=frozenset([system] if system else ()),
        image=image,
        is_on_own_runner=not (image or _HOSTED(labels)),
    )


def _container(job: JobReading, container: Value, scope: StepDefaults) -> Iterator[OpaqueStep]:
    """Yield what a job's container may bring, beyond its image and its `env`."""
    yield from unknown_keys(container.keys(), container.place, "github", "container")
    if scope.text(container.get("image") or container) is None:
        yield OpaqueStep(container.place, "an image whose name is computed", INSTALLED)
    options, volumes = container.get("options"), container.get("volumes")
    flags = re.findall(r"(?<!\S)--?[a-z][\w-]*", options.text)
    for flag in flags:
        if flag not in names_in("pipelines", "github", "container-options"):
            changes = VARIABLES if flag in ("-e", "--env", "--env-file") else INSTALLED
            yield OpaqueStep(options.place, f"the container's option `{flag[:40]}`", changes)
    targets = (each.text.split(":")[:2][-1] for each in volumes.items())
    yield from restored(volumes.place, "the container's volumes", targets, job.folder)


def _called(
    reading: Reading, caller: Pipeline, job: Value, scope: StepDefaults
) -> Iterator[Pipeline]:
    """Yield the jobs of a reusable workflow, each named as GitHub shows it."""
    uses = job.get("uses")
    path = (
        JobReading(reading.files, reading.top).folder(uses.text)
        if uses.text.startswith("./")
        else None
    )
    workflow = reading.nested(path, scope.within) if path else None
    if workflow is None:
        given = uses.text, str(job.get("with").data)
        step = OpaqueStep(uses.place, uses.text.partition("@")[0], is_workflow=True, given=given)
        yield replace(caller, steps=(step,))
        return
    inputs = scope.with_inputs(workflow.get("on", "workflow_call", "inputs"), job.get("with"))
    inside = _START.knowing({k: v for k, v in inputs.items() if k.startswith("inputs.")})
    inside = replace(inside, within=(*scope.within, workflow.document.path))
    for each in _jobs(reading, workflow, inside):
        yield replace(
            each,
            name=f"{caller.name} / {each.name}",
            place=caller.place,
            needs=(*caller.needs, *(f"{caller.name} / {need}" for need in each.needs)),
            condition=both(caller.condition, each.condition),
        )


def _steps(reading: Reading, job: JobReading, steps: Value, outer: StepDefaults) -> None:
    for step in steps.items():
        reading.spend()
        exported = {k: v for k, v in job.exported.items() if k not in outer.pinned}
        scope = outer.with_variables(exported).under(step)
        reading.spend_on("", scope.environment)
        keys = step.keys()
        condition = _step_condition(job, step.get("if"), scope) if "if" in keys else ""
        if condition is None:
            continue
        if condition and _hangs_on_variant(condition, scope):
            matrix = dict.fromkeys(key for key in scope.context if key.startswith("matrix."))
            scope = outer.with_variables(exported).knowing(matrix).under(step)
        may_fail = _MAY_FAIL in keys and scope.text(step.get(_MAY_FAIL)) not in ("", "false")
        if condition or may_fail:
            condition = both(outer.condition, condition)
            scope = replace(scope, condition=condition, may_fail=may_fail or outer.may_fail)
        unread = unknown_keys(keys, step.place, "github", "step")
        job.steps += unread
        if step.get("run"):
            run = _run(reading, job, step, scope)
            if isinstance(run, RunStep):
                _add_run(job, replace(run, directory=None) if unread else run)
            else:
                job.steps.append(run)
        elif step.get("uses").text.startswith("./"):
            _local_action(reading, job, step, scope)
        elif step.get("uses"):
            job.steps += ActionUse(job, step, scope).steps()
        elif step.get("parallel"):
            _steps(reading, job, step.get("parallel"), scope)


def _step_condition(job: JobReading, written: Value, scope: StepDefaults) -> str | None:
    condition = condition_of(written, scope.context)
    if condition is None and any(
        isinstance(each, OpaqueStep) and "environment" in each.changes for each in job.steps
    ):
        # An earlier step may have set the variable that rules this one out.
        context = {k: v for k, v in scope.context.items() if not k.startswith("env.")}
        return condition_of(written, context)
    return condition


def _hangs_on_variant(condition: str, scope: StepDefaults) -> bool:
    """True if the matrix decides an open condition in a way that we cannot work out.

    The step may then never run with this variant's values.
    """
    keys = _MATRIX_KEY.findall(condition.lower())
    has_unread_value = any(scope.context.get(key) is None for key in keys)
    return has_unread_value or bool(keys and _UNREAD_CALL(condition))


def _add_run(job: JobReading, run: RunStep) -> None:
    job.steps.append(run)
    job.setups += setups_in(run)
    variables, has_others = exports_of(run)
    job.exported |= variables
    if has_others:
        name = "variables that are written to GITHUB_ENV"
        job.steps.append(OpaqueStep(run.place, name, VARIABLES, run.condition))


def _run(
    reading: Reading, job: JobReading, step: Value, scope: StepDefaults
) -> RunStep | OpaqueStep:
    def setting(name: str) -> str | None:
        given = step.get(name) or scope.defaults.get(name)
        return scope.text(given) if given else ""

    run, shell = step.get("run"), scope.shell(setting("shell"))
    if shell is None:
        return OpaqueStep(run.place, "a script that is not for a shell", condition=scope.condition)
    command, locator = command_of(run, scope.context)
    reading.spend_on(command, {})
    if len(command) > limits.SCRIPT_CHARACTERS:
        return OpaqueStep(run.place, "a command that is too long", condition=scope.condition)
    if not shell.is_posix:
        command, locator = as_posix(command, locator)
    return RunStep(
        run.place,
        command,
        job.folder(setting("working-directory")),
        scope.environment,
        scope.condition,
        scope.may_fail,
        stops_at_failure=shell.stops_at_failure,
        locator=locator,
    )


def _local_action(reading: Reading, job: JobReading, step: Value, scope: StepDefaults) -> None:
    uses = step.get("uses")
    folder = job.folder(uses.text)
    paths = [join(folder, name) for name in ("action.yml", "action.yaml")] if folder else []
    action = next(filter(None, (reading.nested(path, scope.within) for path in paths)), None)
    if action is None or action.get("runs", "using").text != "composite":
        job.steps.append(OpaqueStep(uses.place, uses.text, condition=scope.condition))
        return
    context = scope.with_inputs(action.get("inputs"), step.get("with"))
    # A job's `defaults` do not reach into an action.
    pinned = scope.pinned.union(step.get("env").members())
    inside = replace(scope, context=context, defaults={}, pinned=pinned)
    inside = replace(inside, within=(*scope.within, action.document.path))
    _steps(reading, job, action.get("runs", "steps"), inside)

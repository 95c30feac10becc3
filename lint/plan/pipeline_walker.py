"""Walks a pipeline, and carries the state of its machine from step to step."""

from collections.abc import Callable

from lclint.pipelines.docker_images import base_image
from lclint.pipelines.docker_stage import Stage, Start
from lclint.pipelines.model import Copy, Opaque, Pipeline, Run
from lclint.plan.machine.copying import after_copy, layers_of
from lclint.plan.machine.programs import table
from lclint.plan.machine.state import EVERYTHING, State
from lclint.plan.machine.traces import EDITED_MANIFESTS
from lclint.plan.machine.tree import ANYWHERE, Unknown
from lclint.plan.pipeline_plan import PipelinePlan, StepPlan
from lclint.plan.schedule import Runner
from lclint.plan.step_walker import Means, StepWalker
from lclint.structs import replace


class PipelineWalker:
    """`runner_of` gives the release of a manager that a pipeline sets up, if it shows one."""

    def __init__(self, means: Means, runner_of: Callable[[Pipeline], Runner | None]) -> None:
        self._means = means
        self._files = means.files
        self._runner_of = runner_of
        self._plans: dict[Pipeline, PipelinePlan] = {}

    def walk(self, pipeline: Pipeline) -> PipelinePlan:
        if pipeline not in self._plans:
            self._plans[pipeline] = self._walk(pipeline)
        return self._plans[pipeline]

    def _walk(self, pipeline: Pipeline) -> PipelinePlan:
        shell = StepWalker(self._means, pipeline, self._runner_of(pipeline))
        state, steps = self._first_state(pipeline), []
        for step in pipeline.steps:
            plan = StepPlan(step, state, state)
            if isinstance(step, Run):
                plan = self._run(shell, pipeline, step, state)
            elif isinstance(step, Copy) and isinstance(pipeline, Stage):
                source = self._source(pipeline, step)
                plan = replace(plan, after=after_copy(state, step, pipeline, source, self._files))
            elif isinstance(step, Opaque):
                plan = replace(plan, after=_after_opaque(state, step, pipeline))
            steps.append(plan)
            state = state if isinstance(step, Start) else plan.after
        return PipelinePlan(pipeline, tuple(steps), state)

    def _run(self, shell: StepWalker, pipeline: Pipeline, step: Run, state: State) -> StepPlan:
        mounted = [
            layer
            for mount in step.mounts
            if isinstance(pipeline, Stage)
            for layer in layers_of(mount, pipeline, self._source(pipeline, mount), self._files)
        ]
        plan = shell.walk(step, state.adding(*mounted))
        return replace(plan, after=replace(plan.after, tree=plan.after.tree.without(mounted)))

    def _source(self, stage: Stage, copy: Copy) -> State | None:
        source = stage.copies_from.get(copy.stage)
        return self.walk(source).state if source else None

    def _first_state(self, pipeline: Pipeline) -> State:
        if pipeline.parent:
            return self.walk(pipeline.parent).state
        is_image = pipeline.kind == "dockerfile"
        state = State(copied=()) if is_image else State.checkout(self._files)
        if not pipeline.has_state:
            return state.after_unreadable("whatever ran before")
        if pipeline.kind == "github" and not pipeline.image:
            return replace(state, tools=frozenset(table("on-runners")))
        if base_image(pipeline.image).is_bare:
            return state
        if is_image:
            return state.after_unreadable("the base image")
        return replace(state, tools=frozenset({EVERYTHING}), unknown_since="the image")


def _after_opaque(state: State, step: Opaque, pipeline: Pipeline) -> State:
    if pipeline.kind == "dockerfile" or "checkout" in step.name:
        state = state.adding(EDITED_MANIFESTS, Unknown(ANYWHERE))
    return state.after_unreadable(step.name)

"""Define what a Dockerfile adds to the shape of a pipeline."""

from collections.abc import Mapping

from lclint.pipelines.docker.dockerignore import DockerIgnore
from lclint.pipelines.model import Pipeline, RunStep
from lclint.structs import field


class Start(RunStep, eq=False):
    """`ENTRYPOINT` and `CMD`. Volumes and variables that we cannot see may be added by then."""


class Stage(Pipeline, eq=False):
    is_context_assumed: bool = False
    ignored: DockerIgnore = field(default_factory=DockerIgnore)
    copies_from: Mapping[str, "Stage"] = field(default_factory=dict)  # by `Copy.stage`
    is_last: bool = False

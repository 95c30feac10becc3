"""What a Dockerfile adds to the shape of a pipeline."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from lclint.pipelines.docker_ignore import DockerIgnore
from lclint.pipelines.model import Pipeline, Run


@dataclass(slots=True, eq=False, repr=False)
class Start(Run):
    """`ENTRYPOINT` and `CMD`. Volumes and variables that we cannot see may be added by then."""


@dataclass(slots=True, eq=False, repr=False)
class Stage(Pipeline):
    is_context_assumed: bool = False
    ignored: DockerIgnore = field(default_factory=DockerIgnore)
    copies_from: Mapping[str, "Stage"] = field(default_factory=dict)  # by `Copy.stage`
    is_last: bool = False

"""Read GitLab CI jobs."""

import math
import re
from collections.abc import Iterator
from itertools import product

from lclint import limits
from lclint.pipelines.github.matrix import system_of
from lclint.pipelines.gitlab.config import GitLabConfig, Merged, items, mapping, text
from lclint.pipelines.model import (
    FILES,
    INSTALLED,
    OTHER_CHECKOUT,
    UNKNOWN_WORD,
    Environment,
    OpaqueStep,
    Pipeline,
    PipelineStep,
    RunStep,
)
from lclint.pipelines.reading import Reading
from lclint.pipelines.setups import setups_in, setups_of_image
from lclint.pipelines.values import Value, fill, is_secret_name
from lclint.project.checkout import MODULES
from lclint.regex import Regex

_STAGES = ("build", "test", "deploy")
_CONDITIONS = {
    "rules": "its `rules` allow it",
    "only": "its `only` matches",
    "except": "its `except` does not match",
}
_VARIABLE = Regex(r"\$\[\[[^\]\n]{0,200}\]\]|\$\{(\w+)\}|\$(\w+)")
_STORE = Regex(r"\.npm\b|pnpm.?store|\.yarn[/-]cache|\.cache\b").search


def read_gitlab(reading: Reading, file: Value) -> list[Pipeline]:
    return list(_Reader(reading, GitLabConfig(reading, file)).pipelines())


class _Reader:
    def __init__(self, reading: Reading, settings: GitLabConfig) -> None:
        self._reading = reading
        self._settings = settings
        self._jobs = {name: settings.job(name) for name in settings.job_names()}
        reading.spend(len(self._jobs) ** 2 // limits.PIPELINE_FILES)  # each may need every other
        listed = [each.text for each in settings.lines(settings.top.get("stages"))] or _STAGES
        order = {stage: i for i, stage in enumerate((".pre", *listed, ".post"))}
        self._stage = {
            name: order.get(text(job.get("stage")) or "test", len(order))
            for name, (job, _) in self._jobs.items()
        }

    def pipelines(self) -> Iterator[Pipeline]:
        for name, (job, _) in self._jobs.items():
            scripts = self._settings.lines(job.get("before_script"))
            scripts += self._settings.lines(job.get("script"))
            if not scripts:
                continue
            shared = mapping(self._settings.top.get("variables"))
            given = self._settings.inherited(job, "variables", shared)
            given = given | mapping(job.get("variables"))
            variables = {k: text(mapping(v).get("value", v)) for k, v in given.items()}
            self._reading.spend_on("", variables)
            variants = _variants(job)
            for variant in variants:
                label = ", ".join(filter(None, variant.values())) if len(variants) > 1 else ""
                yield self._pipeline(name, scripts, {**variables, **variant}, label)

    def _pipeline(
        self, name: str, scripts: list[Value], variables: Environment, variant: str
    ) -> Pipeline:
        job = self._jobs[name][0]
        known = {k: None if v is None or "$" in v else v for k, v in variables.items()}
        after = self._settings.lines(job.get("after_script"))
        steps = [*self._start(name, known), *self._runs(job, scripts, known)]
        steps += self._runs(job, after, known, may_fail=True)
        image = text(mapping(job.get("image")).get("name", job.get("image")))
        image = _VARIABLE.sub(lambda match: known.get(match[1] or match[2]) or "$", image)
        system = system_of(" ".join(each.text for each in items(job.get("tags"))))
        place = self._settings.places[name].place
        setups = setups_of_image(image, place)
        setups += [each for step in steps if isinstance(step, RunStep) for each in setups_in(step)]
        return Pipeline(
            "gitlab",
            name,
            place,
            tuple(steps),
            variant,
            frozenset([system] if system else ["linux"] if image else ()),
            tuple(setups),
            needs=self._needs(name),
            condition=next((text for key, text in _CONDITIONS.items() if key in job), ""),
            image="" if "$" in image else image,
        )

    def _needs(self, name: str) -> tuple[str, ...]:
        job = self._jobs[name][0]
        if "needs" in job:
            return tuple((each.get("job") or each).text for each in items(job["needs"]))
        return tuple(other for other, stage in self._stage.items() if stage < self._stage[name])

    def _start(self, name: str, variables: Environment) -> Iterator[PipelineStep]:
        """Yield what is there before the first line runs, besides the checkout."""
        (job, is_fully_read), place = self._jobs[name], self._settings.places[name].place
        if not is_fully_read:
            yield OpaqueStep(place, "a template that the job extends")
        elif self._settings.unread:
            yield OpaqueStep(self._settings.unread.place, "an included file")
        if variables.get("GIT_STRATEGY") in ("none", "empty"):
            yield OpaqueStep(place, "a job with no checkout", OTHER_CHECKOUT)
        givers = self._needs(name)
        if "dependencies" in job:
            givers = tuple(each.text for each in items(job["dependencies"]))
        if any(self._may_leave_files(each) for each in givers):
            yield OpaqueStep(place, "the artifacts of earlier jobs", FILES)
        cache = job.get("cache")
        paths = items(mapping(cache).get("paths"))
        paths += [path for each in items(cache) for path in (each.get("paths") or each).items()]
        if "untracked" in mapping(cache) or not all(_STORE(each.text) for each in paths):
            only_installs = paths and all(MODULES in each.text.split("/") for each in paths)
            yield OpaqueStep(place, "the cache", INSTALLED if only_installs else FILES)

    def _may_leave_files(self, name: str) -> bool:
        job, is_fully_read = self._jobs.get(name, ({}, False))
        artifacts = job.get("artifacts", {})
        is_known = is_fully_read and isinstance(artifacts, dict)
        return not is_known or bool({"paths", "untracked"} & mapping(artifacts).keys())

    def _runs(
        self, job: Merged, lines: list[Value], known: Environment, *, may_fail: bool = False
    ) -> Iterator[PipelineStep]:
        """Yield a job's script lines as steps.

        All lines share one shell. Variables that the file settles are filled in.
        """
        may_fail = may_fail or text(job.get("allow_failure")) == "true"
        assigned = set(re.findall(r"\b(\w+)(?:=| in )", "\n".join(each.text for each in lines)))

        def word(match: re.Match[str]) -> str:
            name = match[1] or match[2]
            if name is None:
                return UNKNOWN_WORD
            value = None if name in assigned or is_secret_name(name) else known.get(name)
            return value if value and re.fullmatch(r"[\w ./:@=-]{1,200}", value) else match[0]

        for position, line in enumerate(lines):
            self._reading.spend()
            self._reading.spend_on(line.text, known)
            if isinstance(line.data, list | dict) or len(line.text) > limits.SCRIPT_CHARACTERS:
                yield OpaqueStep(line.place, "a line that lclint cannot follow")
                continue
            command, locator = fill(line.text, line.locator(), _VARIABLE, word)
            yield RunStep(
                line.place,
                command,
                self._reading.top,
                known,
                may_fail=may_fail,
                continues_shell=position > 0,
                locator=locator,
            )


def _variants(job: Merged) -> list[Environment]:
    """Return the variants of `parallel: matrix`. Past the limit, its variables are unknown."""
    rows = [row.members() for row in items(mapping(job.get("parallel")).get("matrix"))]
    size = sum(math.prod(len(values.items()) for values in row.values()) for row in rows)
    if not 0 < size <= limits.MATRIX_VARIANTS:
        return [dict.fromkeys(name for row in rows for name in row)]
    return [
        {name: value.text for name, value in zip(row, values, strict=True)}
        for row in rows
        for values in product(*(each.items() for each in row.values()))
    ]

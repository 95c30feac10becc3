"""Read GitLab CI jobs."""

import math
import re
from collections.abc import Iterator
from itertools import product

from lclint import limits
from lclint.pipelines.github.matrix import system_of
from lclint.pipelines.gitlab.config import (
    GitLabConfig,
    Merged,
    is_reference,
    items,
    mapping,
    text,
    tree,
)
from lclint.pipelines.model import (
    OTHER_CHECKOUT,
    UNKNOWN_WORD,
    VARIABLES,
    Environment,
    OpaqueStep,
    Pipeline,
    PipelineStep,
    RunStep,
    System,
)
from lclint.pipelines.reading import Reading, unknown_keys
from lclint.pipelines.restoring import restored
from lclint.pipelines.setups import setups_in, setups_of_image
from lclint.pipelines.values import Value, fill, is_secret_name
from lclint.pipelines.windows_shells import as_posix
from lclint.project.paths import is_within, resolve
from lclint.regex import Regex

_STAGES = ("build", "test", "deploy")
_CONDITIONS = {
    "rules": "its `rules` allow it",
    "only": "its `only` matches",
    "except": "its `except` does not match",
}
_VARIABLE = Regex(r"\$\[\[[^\]\n]{0,200}\]\]|\$\{(\w+)\}|\$(\w+)")
_EXCLUDED = Regex(r"""(?<!\S)(?:-[a-z]*e|--exclude)[= ]\s*["']?([^\s"']+)""").findall
_ANY_PATH = UNKNOWN_WORD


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
        self._stage = {  # None for one that is computed or not listed
            name: order.get(text(job["stage"]) if job.get("stage") else "test")
            for name, (job, _) in self._jobs.items()
        }
        self._artifacts = {name: self._artifact_paths(name) for name in self._jobs}
        self._reported = {name: self._dotenv_names(job) for name, (job, _) in self._jobs.items()}
        shared = _values(settings.resolved(settings.top.get("variables")))
        self._shared = self._under_rules(shared, mapping(settings.top.get("workflow")).get("rules"))

    def pipelines(self) -> Iterator[Pipeline]:
        for name, (job, _) in self._jobs.items():
            scripts = self._settings.lines(job.get("before_script"))
            scripts += self._settings.lines(job.get("script"))
            if not scripts:
                continue
            variables = self._variables(name)
            self._reading.spend_on("", variables)
            variants = _variants(job)
            for variant in variants:
                label = ", ".join(filter(None, variant.values())) if len(variants) > 1 else ""
                yield self._pipeline(name, scripts, {**variables, **variant}, label)

    def _variables(self, name: str) -> Environment:
        """Return a job's variables. One that a rule or an earlier job may change is unknown."""
        job, shared = self._jobs[name][0], self._shared
        wanted = self._settings.inherited(job, "variables", {key: {} for key in shared})
        own = {key: shared[key] for key in wanted} | _values(job.get("variables"))
        given = [*mapping(job.get("secrets")), *mapping(job.get("id_tokens"))]
        given += [key for giver in self._givers(name) for key in self._reported.get(giver, ())]
        return self._under_rules(own, job.get("rules")) | dict.fromkeys(given)

    def _dotenv_names(self, job: Merged) -> list[str]:
        """Return the variables that a job's dotenv report may hand to later jobs."""
        if "dotenv" not in mapping(mapping(job.get("artifacts")).get("reports")):
            return []
        lines = self._settings.lines(job.get("script"))
        return re.findall(r"\b(\w+)=", "\n".join(each.text for each in lines))

    def _under_rules(
        self, variables: Environment, rules: Merged | Value | None
    ) -> dict[str, str | None]:
        changed = [
            key
            for rule in self._settings.lines(rules)
            for key, value in _values(self._settings.resolved(tree(rule.get("variables")))).items()
            if variables.get(key) != value
        ]
        return {**variables, **dict.fromkeys(changed)}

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
        system = _system(job)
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
            is_on_own_runner="tags" in job,
        )

    def _needs(self, name: str) -> tuple[str, ...]:
        job = self._jobs[name][0]
        if "needs" in job:
            needs = self._settings.lines(job["needs"])
            return tuple((each.get("job") or each).text for each in needs)
        own = self._stage[name]
        return tuple(
            other
            for other, stage in self._stage.items()
            if other != name and (stage is None or own is None or stage < own)
        )

    def _givers(self, name: str) -> tuple[str, ...]:
        """Return the jobs whose artifacts a job gets. One of another pipeline has no name."""
        job = self._jobs[name][0]
        if "dependencies" in job:
            return tuple(each.text for each in self._settings.lines(job["dependencies"]))
        if "needs" not in job:
            return self._needs(name)
        return tuple(
            "" if each.get("project") or each.get("pipeline") else (each.get("job") or each).text
            for each in self._settings.lines(job["needs"])
            if each.get("artifacts").text != "false"
        )

    def _start(self, name: str, variables: Environment) -> Iterator[PipelineStep]:
        """Yield what is there before the first line runs, besides the checkout."""
        (job, is_fully_read), place = self._jobs[name], self._settings.places[name].place
        if not is_fully_read:
            yield OpaqueStep(place, "a template that the job extends")
        elif self._settings.unread:
            yield OpaqueStep(self._settings.unread.place, "an included file")
        yield from unknown_keys(job, place, "gitlab", "job")
        if is_reference(job.get("variables")):
            yield OpaqueStep(place, "variables from a file that lclint cannot read", VARIABLES)
        strategy, checks_out = variables.get("GIT_STRATEGY"), variables.get("GIT_CHECKOUT")
        if strategy in ("none", "empty") or checks_out == "false":
            yield OpaqueStep(place, "a job with no checkout", OTHER_CHECKOUT)
        flags = variables.get("GIT_CLEAN_FLAGS") or ""
        spared = [_ANY_PATH] if flags == "none" else _EXCLUDED(flags)
        yield from restored(place, "what earlier jobs left behind", spared, self._in_checkout)
        listed = (self._artifacts.get(each, [_ANY_PATH]) for each in self._givers(name))
        brought = dict.fromkeys(path for paths in listed for path in paths)
        yield from restored(
            place, "the artifacts of earlier jobs", brought, self._in_checkout, is_artifact=True
        )
        cached = (_filled(path, variables) for path in self._kept_paths(job.get("cache")))
        yield from restored(place, "the cache", cached, self._in_checkout)

    def _in_checkout(self, path: str) -> str | None:
        found = resolve(self._reading.top, path)
        return found if is_within(self._reading.top, found) and path[:1] != "~" else None

    def _artifact_paths(self, name: str) -> list[str]:
        job, is_fully_read = self._jobs[name]
        paths = self._kept_paths(job.get("artifacts")) if is_fully_read else [_ANY_PATH]
        return [_filled(each, {}) for each in paths]

    def _kept_paths(self, kept: Merged | Value | None) -> list[str]:
        """Return the paths of a job's `artifacts` or `cache`, which may be a list of caches."""
        found = []
        for each in [kept] if isinstance(kept, dict) else map(tree, self._settings.lines(kept)):
            if not isinstance(each, dict) or text(each.get("untracked")) not in ("", "false"):
                return [_ANY_PATH]
            found += [path.text or _ANY_PATH for path in self._settings.lines(each.get("paths"))]
        return found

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
            if _system(job) == "windows":
                command, locator = as_posix(command, locator)
            yield RunStep(
                line.place,
                command,
                self._reading.top,
                known,
                may_fail=may_fail,
                continues_shell=position > 0,
                locator=locator,
            )


def _system(job: Merged) -> System | None:
    return system_of(" ".join(each.text for each in items(job.get("tags"))))


def _values(variables: Merged | Value | None) -> dict[str, str | None]:
    listed = {name: mapping(each).get("value", each) for name, each in mapping(variables).items()}
    return {name: None if is_reference(each) else text(each) for name, each in listed.items()}


def _filled(path: str, known: Environment) -> str:
    """Fill in the variables of a path that the file settles."""
    known = {**known, "CI_PROJECT_DIR": "."}
    return _VARIABLE.sub(lambda match: known.get(match[1] or match[2]) or match[0], path)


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

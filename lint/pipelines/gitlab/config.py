"""Read a GitLab CI file with its `include`, `extends`, `default` and `!reference` worked in."""

from lclint import limits
from lclint.pipelines.reading import Reading
from lclint.pipelines.values import Value
from lclint.project.paths import resolve

# Mappings are merged key by key, so each leaf keeps its own place.
Merged = dict[str, "Merged | Value"]

_NO_JOBS = ("default", "include", "stages", "variables", "workflow", "spec")
_DEFAULTS = ("image", "before_script", "after_script", "cache", "tags", "artifacts")


class GitLabConfig:
    def __init__(self, reading: Reading, file: Value) -> None:
        self._reading = reading
        self.top: Merged = {}
        self.places: dict[str, Value] = {}
        # An include that we cannot read may add jobs, defaults and variables.
        self.unread: Value | None = None
        self._extended: dict[str, tuple[Merged, bool]] = {}
        self._include(file, ())

    def job_names(self) -> list[str]:
        names = (name for name, value in self.top.items() if isinstance(value, dict))
        return [n for n in names if not n.startswith(".") and n not in (*_NO_JOBS, *_DEFAULTS)]

    def job(self, name: str) -> tuple[Merged, bool]:
        """Return a job's settings, and whether all that it extends could be read."""
        own, is_fully_read = self._extend(name, ())
        defaults = {key: self.top[key] for key in _DEFAULTS if key in self.top}
        defaults |= mapping(self.top.get("default"))
        job = self.inherited(own, "default", defaults) | own
        return mapping(self.resolved(job)), is_fully_read

    def resolved(self, value: "Merged | Value | None", depth: int = 0) -> "Merged | Value | None":
        """Return a setting with each `!reference` that stands for a whole value followed.

        A reference that we cannot follow stays.
        """
        if isinstance(value, dict):
            return {key: self.resolved(each, depth) or each for key, each in value.items()}
        if value is None or not is_reference(value) or depth > limits.PIPELINE_NESTING:
            return value
        self._reading.spend()
        return self.resolved(self._target(value), depth + 1) or value

    def inherited(self, job: Merged, kind: str, offered: Merged) -> Merged:
        wanted = mapping(job.get("inherit")).get(kind)
        if not isinstance(wanted, Value) or wanted.data is True:
            return offered
        names = [each.text for each in wanted.items()]
        return {key: value for key, value in offered.items() if key in names}

    def lines(self, script: "Merged | Value | None", depth: int = 0) -> list[Value]:
        """Return nested lists and references as one list.

        A reference that we cannot follow stays.
        """
        if not isinstance(script, Value) or not script:
            return []
        self._reading.spend()
        if not isinstance(script.data, list) or depth > limits.PIPELINE_NESTING:
            return [script]
        if not is_reference(script):
            return [line for each in script.items() for line in self.lines(each, depth + 1)]
        return self.lines(self._target(script), depth + 1) or [script]

    def _target(self, reference: Value) -> "Merged | Value | None":
        name, *keys = [each.text for each in reference.items()] or [""]
        target = self.top.get(name)
        if isinstance(target, dict):
            target = self._extend(name, ())[0]
        for key in keys:
            target = mapping(target).get(key)
        return target

    def _extend(self, name: str, within: tuple[str, ...]) -> tuple[Merged, bool]:
        own = self.top.get(name)
        if not isinstance(own, dict) or name in within or len(within) > limits.PIPELINE_NESTING:
            return {}, False
        if name not in self._extended:
            merged: Merged = {}
            is_fully_read = True
            for base in items(own.get("extends")):
                self._reading.spend()
                inherited, is_read = self._extend(base.text, (*within, name))
                merged, is_fully_read = _merge(merged, inherited), is_fully_read and is_read
            self._extended[name] = _merge(merged, own), is_fully_read
        return self._extended[name]

    def _include(self, file: Value, within: tuple[str, ...]) -> None:
        within = (*within, file.document.path)
        for each in file.get("include").items():
            written = (each.get("local") or each).text
            path = resolve(self._reading.top, written.lstrip("/"))
            paths = [path]
            if "*" in written and ".." not in written and "**" not in written:
                paths = list(self._reading.files.glob(self._reading.top, written.lstrip("/")))
            for one in paths[: limits.PIPELINE_FILES]:
                self._reading.spend()
                if one in self._reading.sources:  # GitLab takes a file in once
                    continue
                if included := self._reading.nested(one, within):
                    self._include(included, within)
                else:
                    self.unread = self.unread or each
        self.places |= file.members()
        self.top = _merge(self.top, mapping(tree(file)))


def is_reference(value: "Merged | Value | None") -> bool:
    return isinstance(value, Value) and getattr(value.data, "tag", "") == "!reference"


def mapping(value: "Merged | Value | None") -> Merged:
    return value if isinstance(value, dict) else {}


def items(value: "Merged | Value | None") -> list[Value]:
    return value.items() if isinstance(value, Value) else []


def text(value: "Merged | Value | None") -> str:
    return value.text if isinstance(value, Value) else ""


def tree(value: Value) -> Merged | Value:
    if not isinstance(value.data, dict):
        return value
    return {key: tree(member) for key, member in value.members().items()}


def _merge(base: Merged, own: Merged) -> Merged:
    merged = base | own
    for key, value in own.items():
        if isinstance(value, dict) and isinstance(below := base.get(key), dict):
            merged[key] = _merge(below, value)
    return merged

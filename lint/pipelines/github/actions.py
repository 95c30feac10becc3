"""Read a step that uses a remote action, as the steps that it comes to.

actions.toml has the data.
"""

import os
import posixpath
import re
import shlex
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

from lclint.data import names_in, table
from lclint.pipelines.github.evaluation import both, command_of, partly_filled
from lclint.pipelines.github.inheritance import JobReading, Shell, StepDefaults, on_runner
from lclint.pipelines.model import (
    ANY_CHANGE,
    FILES,
    OTHER_CHECKOUT,
    UNKNOWN_WORD,
    Aspect,
    BuildImage,
    OpaqueStep,
    PipelineStep,
    RunStep,
    Setup,
)
from lclint.pipelines.restoring import restored
from lclint.pipelines.values import Value
from lclint.pipelines.windows_shells import as_posix
from lclint.project.paths import join
from lclint.regex import Regex
from lclint.structs import replace

_OWN_REPOSITORY = Regex(r"\$\{\{ *github\.(?:repository|.*\.repo\.full_name) *\}\}").fullmatch
_GIT_CONTEXT = Regex(r"^\{\{ *defaultContext *\}\}:?")
_MAJOR = Regex(r"v?(\d{1,3})(?:\.[\w.-]*)?").fullmatch
_COMMIT = Regex(r"[0-9a-f]{40}").fullmatch


class ActionUse:
    def __init__(self, job: JobReading, step: Value, scope: StepDefaults) -> None:
        self._job = job
        self._scope = scope
        self._uses = step.get("uses")
        self._name, _, self._ref = self._uses.text.strip().partition("@")
        self._inputs = {key.lower(): value for key, value in step.get("with").members().items()}
        self._defaults: dict[str, str] = {}

    def steps(self) -> Iterator[PipelineStep]:
        name, known = self._name.lower(), table("actions")
        if name == "actions/checkout":
            yield from self._checkout()
        elif name == "docker/build-push-action":
            yield self._image()
            yield from self._restored(map(_destination, self._lines("outputs")), is_artifact=True)
        elif name in known["actions"]:
            yield from self._known(known["actions"][name])
        elif {name, f"{name.partition('/')[0]}/*"}.isdisjoint(known["harmless"]):
            is_checkout = "checkout" in re.split(r"\W+", name)
            step = self._changes(ANY_CHANGE | OTHER_CHECKOUT if is_checkout else ANY_CHANGE)
            inputs = sorted(f"{key}={value.text}" for key, value in self._inputs.items())
            yield replace(step, given=(self._uses.text, *inputs))

    def _input(self, name: str) -> str | None:
        if not self._inputs.get(name):
            return self._defaults.get(name, "")
        text = self._scope.text(self._inputs[name])
        return text and text.strip()

    def _changes(self, changes: frozenset[Aspect]) -> OpaqueStep:
        return OpaqueStep(self._uses.place, self._name, changes, self._scope.condition)

    def _checkout(self) -> Iterator[PipelineStep]:
        path, repository = self._input("path"), self._inputs.get("repository")
        is_own = not repository or bool(_OWN_REPOSITORY(repository.text))
        # Another branch has other files. An expression most often names the commit under test.
        is_own = is_own and self._input("ref") in (None, "", "main", "master")
        checkouts = self._job.checkouts
        if path != "" or not is_own or checkouts or self._input("sparse-checkout") != "":
            yield self._changes(OTHER_CHECKOUT)
        if path is None:
            checkouts.setdefault(on_runner(""), False)
        else:
            checkouts[on_runner(path)] = is_own

    def _restored(self, written: Iterable[str], *, is_artifact: bool) -> list[OpaqueStep]:
        place, condition = self._uses.place, self._scope.condition
        return restored(
            place, self._name, written, self._job.folder, condition, is_artifact=is_artifact
        )

    def _lines(self, name: str) -> list[str]:
        """Return an input's lines. An expression whose value is unknown stays as it is written."""
        given = self._inputs.get(name)
        return partly_filled(given, self._scope.context).splitlines() if given else []

    def _image(self) -> BuildImage:
        context, file = self._input("context"), self._input("file")
        is_from_git = bool(context and _GIT_CONTEXT.match(context))
        if is_from_git:  # the repository itself, or a folder of it
            context = _GIT_CONTEXT.sub("", context or "")
            file = file and posixpath.join(context, file)
        job = JobReading(self._job.files, self._job.top) if is_from_git else self._job
        folder = job.folder(None if "{{" in (context or "") else context)
        given = self._inputs.get("build-args")
        lines = command_of(given, self._scope.context)[0].splitlines() if given else []
        pairs = (line.strip().strip('"').partition("=") for line in lines if line.strip())
        return BuildImage(
            self._uses.place,
            folder and join(folder, "Dockerfile") if file == "" else job.folder(file),
            folder,
            self._input("target"),
            {
                UNKNOWN_WORD if "$" in name else name: None if "$" in value else value
                for name, _, value in pairs
            },
            self._scope.condition,
        )

    def _known(self, action: dict[str, Any]) -> Iterator[PipelineStep]:
        earlier = action.get("before", {})
        is_earlier = earlier and self._may_be_before(earlier["major"])
        self._defaults = (earlier if is_earlier else action).get("defaults", {})
        self._job.setups += self._setups(action)
        if "restores" in action and self._input(action.get("unless", "")) != "true":
            written = self._lines(action["restores"]) or ["."]
            yield from self._restored(written, is_artifact=action.get("is-artifact", False))
        if any(self._input(name) not in ("", "false") for name in action.get("changes-if", ())):
            yield self._changes(FILES)
        if self._input(action.get("may-fail", "")) not in ("", "false"):
            self._scope = replace(self._scope, may_fail=True)
        shell = self._scope.shell(self._input(action.get("shell", "")))
        if shell is None:
            yield self._changes(ANY_CHANGE)
            return
        folder = self._input(action.get("directory", ""))
        for run in action.get("runs", ()):
            switch = self._input(run["if"]) if "if" in run else "true"
            if switch == "true" and "\n" not in (folder or "") and not self._is_data(run):
                yield from self._run(run, self._job.folder(folder), shell)
            elif switch not in ("", "false", "null") or self._is_data(run):
                yield self._changes(FILES)

    def _setups(self, action: dict[str, Any]) -> Iterator[Setup]:
        is_sure = not (self._scope.condition or self._scope.may_fail)
        command = action.get("asks", {}).get(self._input("cache")) if is_sure else None
        asks = (command, self._inputs["cache"].place) if command else None
        usual = action.get("hashes", {}).get(self._input("cache"), "").split()
        hashes = tuple(map(self._job.folder, self._lines("cache-dependency-path") or usual))
        position = len(self._job.steps)
        for index, (tool, name) in enumerate(action.get("sets-up", {}).items()):
            if not index or name in self._inputs:
                place = self._inputs.get(name, self._uses).place
                yield Setup(tool, self._input(name) or "", place, position, asks, hashes)
        for tool in action.get("may-bring", ()):
            yield Setup(tool, "", self._uses.place, position)

    def _is_data(self, run: dict[str, Any]) -> bool:
        """True if the input is structured data.

        pnpm's `run_install` also takes a list of installs.
        """
        switch = self._inputs.get(run.get("if", ""))
        return switch is not None and isinstance(switch.data, list | dict)

    def _run(self, run: dict[str, Any], directory: str | None, shell: Shell) -> Iterator[RunStep]:
        scope = self._scope
        make = partial(
            RunStep,
            directory=directory,
            environment=scope.environment,
            condition=both(scope.condition, run.get("condition", "")),
            may_fail=scope.may_fail,
            action=self._name,
        )
        if name := next((each for each in run.get("inputs", ()) if self._input(each) != ""), ""):
            command, locator = command_of(self._inputs[name], scope.context)
            if not shell.is_posix:
                command, locator = as_posix(command, locator)
            yield make(self._inputs[name].place, command, locator=locator)
        elif "command" in run:
            yield make(self._uses.place, " ".join(self._words(run, directory)))

    def _words(self, run: dict[str, Any], directory: str | None) -> Iterator[str]:
        by_lockfile, files = run.get("by-lockfile", {}).items(), self._job.files
        others = (line for name, line in by_lockfile if directory and files.has(directory, name))
        by_input = (line for name, line in run.get("by-input", {}).items() if self._is_off(name))
        yield next(chain(others, by_input), run["command"])
        operand = self._input(run.get("operand", ""))
        if operand is None:
            yield UNKNOWN_WORD
        elif operand := operand.removesuffix("package.json").rstrip("/"):
            # To npm, `packages/a` is a repository on GitHub.
            yield shlex.quote(operand if operand.startswith((".", "/")) else f"./{operand}")
        for name, flag in run.get("flags", {}).items():
            if (self._input(name) or "").lower() == "true":
                yield flag
        for name, option in run.get("options", {}).items():
            if self._input(name) != "":
                yield f"{option} {UNKNOWN_WORD}"

    def _is_off(self, name: str) -> bool:
        return (self._input(name) or "").lower() in ("false", "0")

    def _may_be_before(self, major: int) -> bool:
        """True if the action may be older than a version.

        An action that is pinned to a commit usually has its version in a comment.
        """
        ref = self._ref
        if _COMMIT(ref):
            comment = re.search(rf"{ref}\W*# *(?:\w+=)?(\S+)", self._uses.document.text)
            ref = comment[1] if comment else ""
        version = _MAJOR(ref)
        return int(version[1]) < major if version else bool(_COMMIT(self._ref))


def _destination(output: str) -> str:
    """Return the path that one of an image build's `outputs` writes, or nothing."""
    fields = dict(each.strip().partition("=")[::2] for each in output.split(","))
    if "=" not in output:
        return "" if output.strip() == "-" else output
    return fields.get("dest", "") if fields.get("type") in ("local", "tar") else ""


def runs_no_script(workflow: str) -> bool:
    """True for a remote workflow whose name says that it only tends or scans a repository."""
    owner, _, rest = workflow.lower().partition("/")
    stem = os.path.splitext(rest.rpartition("/")[2])[0]
    is_scanner = f"{owner}/{rest.partition('/')[0]}" in names_in("actions", "scanning-repositories")
    return is_scanner or not names_in("actions", "tending-words").isdisjoint(
        re.split(r"[\W_]+", stem)
    )

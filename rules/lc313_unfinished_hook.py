from collections.abc import Iterator

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.trace import Step
from lclint.project.entry import Span
from lclint.rules.shared.operations import Operation, operations, trail_to
from lclint.shell.endless import background_parts, endless_kind, stops_what_it_starts
from lclint.shell.parser import parse
from lclint.shell.syntax import Feature
from lclint.shell.tools import Effect
from lclint.structs import replace

_VSCE_HOOK = "vscode:prepublish"
_WORK = (Effect.BUILD, Effect.CHECK, Effect.CLEAN, Effect.FILES, Effect.NATIVE, Effect.DOWNLOAD)
_QUOTED = 60  # characters of a command that a message shows
_WATCH = {"bundle": "webpack --watch"}


@rule(
    "LC313",
    "unfinished-hook",
    what="""
    Finds a lifecycle hook that never ends, or that ends while its work still runs in the
    background.
    """,
    why="""
    The package manager waits for each hook. If the hook starts a watcher or a development server,
    the install, pack or publish hangs. If it puts a command in the background with `&`, the
    manager may go on before that command is done, and does not notice when it fails. A tarball can
    then lack part of the build.
    """,
    managers="""
    All managers, and `vscode:prepublish` under vsce. The shell of Yarn 2 and later waits for
    background commands, so `&` is not reported there.
    """,
    exceptions="""
    The rule does not look at `start` or at scripts with names of your own, unless a hook calls
    them. It accepts `&` when `wait` follows, and a server that the script stops again, as
    `concurrently --kill-others` does.
    """,
    bad=[
        Example({"prepack": "npm run bundle", **_WATCH}),
        Example({"prepare": "tsc -p a.json & tsc -p b.json"}),
        Example({"postinstall": "next dev"}, fields={"private": True}),
        Example({"prepack": "npm run a & npm run b", "a": "tsc", "b": "rollup -c"}),
        Example({"prepack": "(rollup -cw)"}),
        Example({"prepare": "tsc > log &"}),
    ],
    good=[
        Example({"prepack": "webpack", "dev": "webpack --watch"}),
        Example({"prepare": "tsc -p a.json & tsc -p b.json & wait"}),
        Example({"prepack": "npm run bundle -- --no-watch", **_WATCH}),
        Example({"prepack": "concurrently -k 'vite preview' 'playwright test'"}),
        Example({"prepack": "vite preview & playwright test"}),
        Example({"prepack": "tsc -p a.json & tsc -p b.json"}, "yarn@4"),
        Example({"prepack": "jest -w 2 && node build.js --watch && tsc 2>&1 && tsc &>log"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    hooks = lifecycle_hooks()
    for hook in [each for each in subject.scripts if each in hooks or each == _VSCE_HOOK]:
        found = (_fault(subject, hook, operation) for operation in operations(subject, hook))
        if (problem := next(filter(None, found), None)) and _is_fired(subject, hook):
            yield problem


def _is_fired(subject: Subject, hook: str) -> bool:
    verbs = ["install", "pack", "version"]
    if not subject.package.is_private:
        verbs.append("publish")
    return hook == _VSCE_HOOK or any(hook in subject.hooks(verb) for verb in verbs)


def _fault(subject: Subject, hook: str, operation: Operation) -> Problem | None:
    kind = endless_kind(operation.run.program) if operation.run else ""
    chain = operation.step.chain()
    has_background = (Feature.BACKGROUND in parse(step.command).features for step in chain)
    if not (kind or (operation.effect in _WORK and any(has_background))):
        return None
    if any(stops_what_it_starts(subject.planner.analyse(step.command)) for step in chain):
        return None
    spans = [*(step.call.request.span for step in chain[1:] if step.call), operation.span]
    for step, span in zip(chain, spans, strict=False):
        parts = background_parts(subject.planner.analyse(step.command).script)
        if part := next((each for each in parts if each.start <= span.start < each.end), None):
            # A server is put in the background on purpose.
            is_lost = not (kind or subject.manager.is_berry)
            return _in_background(hook, step, part) if is_lost else None
    if not kind or operation.is_conditional:
        return None
    trail = operation.trail()
    return Problem(
        "warning",
        f"`{hook}` never ends: `{operation.name}` "
        + ("waits for files to change" if kind == "watcher" else "serves until it is stopped"),
        f"keep the {kind} in a script that no hook calls, such as `dev`",
        replace(trail[0], label=operation.route()),
        hook,
        trail[1:],
    )


def _in_background(hook: str, step: Step, part: Span) -> Problem:
    places = trail_to(step, part, "runs in the background")
    written = " ".join(step.command[slice(*part)].split())
    command = written if len(written) <= _QUOTED else f"{written[: _QUOTED - 3]}..."
    return Problem(
        "warning",
        f"`{hook}` leaves `{command}` in the background with `&`, so it may end before "
        "that work is done, and succeeds even if the work fails",
        "drop the `&` or make it `&&`, or run commands at once with `concurrently` or `run-p`",
        places[0],
        hook,
        places[1:],
    )

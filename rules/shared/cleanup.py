"""Work out whether a clean-up, moved to another hook, would delete what is to be published."""

import posixpath
from collections.abc import Iterable
from itertools import takewhile

from lclint.engine.subject import Subject
from lclint.plan.comparison import task_of, work_of
from lclint.plan.effects import writes_of
from lclint.plan.lifecycle import hooks_before_packing
from lclint.plan.trace import Run
from lclint.rules.shared.operations import (
    Operation,
    does_only,
    first_operation,
    operations,
    runs_with,
)
from lclint.shell.tools import Effect, Writes


def only_cleans(subject: Subject, script: str) -> bool:
    cleans = bool(first_operation(subject, script, Effect.CLEAN))
    return cleans and does_only(subject, script, Effect.CLEAN, Effect.CHECK)


def cleans_the_same(subject: Subject, hook: str, script: str) -> bool:
    """True if `script` begins by deleting all that `hook`, which does nothing else, deletes."""
    if not does_only(subject, hook, Effect.CLEAN):
        return False
    leading = takewhile(lambda each: each.effect is Effect.CLEAN, operations(subject, script))
    deleted = _deleted(subject, operations(subject, hook))
    return bool(deleted) and deleted <= _deleted(subject, leading)


def _deleted(subject: Subject, found: Iterable[Operation]) -> set[tuple[str | None, str]]:
    return {
        (each.run.directory, posixpath.normpath(word))
        for each in found
        if each.run and each.effect is Effect.CLEAN
        for word in _deleted_by(subject, each.run)
    }


def _deleted_by(subject: Subject, run: Run) -> list[str]:
    """Return the deleted paths, or the whole command of a tool that knows what to delete."""
    program = run.program
    words = program.arguments[1:] if program.name == "shx" else program.arguments
    if writes_of(subject.planner, run) is not Writes.REMOVAL:
        return [" ".join((program.name, *words))]
    return [word for word in words if not word.startswith("-")]


def building_hooks(subject: Subject) -> list[str]:
    """Return the hooks that may put something into the tarball, in their order on publish."""
    fired = (hook for hook in subject.usual_hooks("publish") if hook in hooks_before_packing())
    return [hook for hook in fired if first_operation(subject, hook, Effect.BUILD, Effect.UNKNOWN)]


def danger_of_moving(subject: Subject, script: str, target: str) -> str:
    """Return why it is unsafe to put `script` at the start of `target`, or nothing."""
    if not first_operation(subject, script, Effect.CLEAN):
        return ""
    fired, builders = subject.usual_hooks("publish"), building_hooks(subject)
    today = fired.index(script) if script in fired else -1
    overtaking = [hook for hook in builders if today < fired.index(hook) < fired.index(target)]
    if only_cleans(subject, script):
        if today < 0 and not builders:
            return f"`{script}` would delete files on publish, and no hook builds them again"
    else:
        overtaking = [hook for hook in overtaking if _builds_more(subject, hook, script)]
    return f"`{script}` would delete files after `{overtaking[0]}` has built" if overtaking else ""


def _builds_more(subject: Subject, hook: str, script: str) -> bool:
    redone = set(work_of(subject.reach(script)))
    return any(task_of(run) not in redone for run in runs_with(subject, hook, Effect.BUILD))

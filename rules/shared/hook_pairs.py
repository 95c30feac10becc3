"""Hold what LC301 to LC305 share: a user's script X with its `preX` or `postX`."""

import re

from lclint.data import programs_of_kind
from lclint.engine.problem import Fix, Intent
from lclint.engine.subject import Subject
from lclint.facts.callers import Caller
from lclint.fixes import joining
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.effects import reads_its_name
from lclint.plan.lifecycle import Pair, hook_pairs
from lclint.rules.shared.cleanup import cleans_the_same
from lclint.rules.shared.operations import Operation, operations
from lclint.shell.actions import Program
from lclint.shell.tools import Effect

_PRERELEASE_WORD = r"(?i)\b(?:pre(?:release|id|major|minor|patch)|alpha|beta|canary|next|rc)\b"
_USUAL_HOOK_WORK = {Effect.BUILD, Effect.CHECK, Effect.CLEAN, Effect.FILES, Effect.NOTHING}


def pairs(subject: Subject) -> list[Pair]:
    return subject.remember(_pairs)


def _pairs(subject: Subject) -> list[Pair]:
    # `npm init` writes a `test` that only fails, and nobody runs it.
    found = hook_pairs(subject.scripts)
    return [each for each in found if "no test specified" not in subject.scripts[each.script]]


def is_accidental(subject: Subject, pair: Pair) -> bool:
    """True if the hook is a script in its own right, named for its tool or with a common word."""
    found = operations(subject, pair.hook)
    for operation in found:
        own = operation.run.program if operation.run and operation.step.depth == 0 else None
        if own and _is_named_for(pair.hook, own):
            return True
    if pair.hook in programs_of_kind("words-or-hooks"):
        is_git_hook = any(each.name in programs_of_kind("staged-file-runners") for each in found)
        return is_git_hook or _is_another_release(subject, pair)
    return pair.hook in programs_of_kind("words-like-hooks") and _is_unusual(subject, pair)


def _is_named_for(hook: str, program: Program) -> bool:
    """True if the hook is named for the program. In `gulp prebuild` it is the other way round."""
    command = (program.name, *program.arguments[:1])
    if hook == "prebuild":
        return program.name in programs_of_kind("prebuilders") or command == ("expo", hook)
    return hook in programs_of_kind("words-like-hooks") and hook in command


def _is_another_release(subject: Subject, pair: Pair) -> bool:
    """True if the hook releases too. A real hook would only commit or bump."""
    own, theirs = (
        [each for each in operations(subject, name) if each.effect is Effect.SIDE_EFFECT]
        for name in pair
    )
    releases = [operation for operation in own if not operation.name.startswith("git")]
    words = " ".join(operation.step.command[slice(*operation.span)] for operation in releases)
    tools = [{_tool(operation) for operation in each} for each in (releases, theirs)]
    return bool(tools[0] & tools[1] or re.search(_PRERELEASE_WORD, words))


def _tool(operation: Operation) -> str:
    return operation.run.program.name if operation.run else operation.name


def _is_unusual(subject: Subject, pair: Pair) -> bool:
    """True unless it calls scripts or does a hook's usual work, as `"preserve": "tsc"` does."""
    effects = {each.effect for each in operations(subject, pair.hook)}
    return len(subject.reach(pair.hook).steps) <= 1 and not effects <= _USUAL_HOOK_WORK


def calls_by_hand(subject: Subject, pair: Pair) -> list[Caller]:
    """Return the calls to the hook from its script, or from a script that also leads to that."""
    callers = subject.facts.callers.in_scripts(subject.package, pair.hook)
    return [each for each in callers if _runs_with(subject, each, pair.script)]


def _runs_with(subject: Subject, caller: Caller, script: str) -> bool:
    package, owner = subject.package, caller.package
    if owner is package and subject.reach(script).starts(package, caller.script):
        return True
    plan = subject.planner.reach(owner, caller.script, focus=[package]) if owner else None
    return plan is not None and plan.starts(package, script)


def is_repeated(subject: Subject, pair: Pair) -> bool:
    """True if the script does the hook's work once more, at the end where the hook stands."""
    hook, script = (subject.scripts[name] for name in pair)
    shared = joining.overlap(hook, script) if pair.is_pre else joining.overlap(script, hook)
    # A dispatcher such as scripty does something else under each name.
    is_same_text = shared == len(joining.split(hook)) and not (
        hook == "wireit" or reads_its_name(subject.planner, subject.package, pair.hook)
    )
    return is_same_text or (pair.is_pre and cleans_the_same(subject, *pair))


def inlined(subject: Subject, pair: Pair, unsafe_because: str = "") -> Fix:
    editor = ScriptEditor(subject.facts, subject.package)
    editor.draft.mark_unsafe(unsafe_because)
    if pair.hook in programs_of_kind("words-or-hooks") and _is_unusual(subject, pair):
        editor.draft.mark_unsafe(f"people may run `{pair.hook}` by itself")
    if subject.planner.project.document("rush.json"):
        editor.draft.mark_unsafe("Rush runs a project's scripts without their hooks")
    if is_repeated(subject, pair) and not editor.callers(pair.hook):
        editor.draft.give_up(subject.scripts[pair.hook])
        editor.remove(pair.hook)
        return editor.finish("Remove it", Intent(wakes=(pair.hook,)))
    editor.inline(pair.hook, pair.script, goes_first=pair.is_pre)
    intent = Intent(wakes=(pair.hook,)) if unsafe_because else Intent()
    return editor.finish(f"Inline it into {pair.script}", intent)

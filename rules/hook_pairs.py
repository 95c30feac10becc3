"""What LC301 to LC305 share: a user's script X with its `preX` or `postX`."""

from lclint.engine.finding import Fix, Intent
from lclint.engine.subject import Subject
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.callers import Caller
from lclint.plan.lifecycle import Pair, hook_pairs
from lclint.rules.deeds import deeds
from lclint.shell.options import names
from lclint.shell.tools import Effect

# Words of their own, and git's hooks, that happen to start like a hook.
_WORDS = names("prefix present preserve preset press preview postcss poster postgres postman")
# These are as often meant as hooks.
_WORDS_OR_HOOKS = names(
    "precommit prefetch preflight preload prepush prerelease prerender postmerge"
)
_USUAL_HOOK_WORK = {Effect.BUILD, Effect.CHECK, Effect.CLEAN, Effect.FILES, Effect.NOTHING}


def pairs(subject: Subject) -> list[Pair]:
    return subject.remember(_pairs)


def _pairs(subject: Subject) -> list[Pair]:
    return hook_pairs(subject.scripts)


def is_accidental(subject: Subject, pair: Pair) -> bool:
    """Whether the hook is a script in its own right, named for its tool or with a common word."""
    found = deeds(subject, pair.hook)
    for deed in found:
        own = deed.run.program if deed.run and deed.step.depth == 0 else None
        if own and (own.name.startswith(pair.hook) or own.arguments[:1] == (pair.hook,)):
            return True
    if pair.hook in _WORDS_OR_HOOKS:
        return any(
            d.effect is Effect.SIDE_EFFECT or d.name in ("lint-staged", "pretty-quick")
            for d in found
        )
    return pair.hook in _WORDS and _is_unusual(subject, pair)


def _is_unusual(subject: Subject, pair: Pair) -> bool:
    """`"preserve": "npm run build"` is a hook on purpose."""
    calls_scripts = len(subject.reach(pair.hook).steps) > 1
    return not calls_scripts and any(
        d.effect not in _USUAL_HOOK_WORK for d in deeds(subject, pair.hook)
    )


def calls_by_hand(subject: Subject, pair: Pair) -> list[Caller]:
    """The calls to the hook from its script, or from a script that also leads to its script."""
    planner, package = subject.planner, subject.package
    return [
        caller
        for caller in planner.callers.nearby(package, pair.hook)
        if (caller.package is package and subject.reach(pair.script).starts(package, caller.script))
        or planner.reach(caller.package, caller.script, focus=[package]).starts(
            package, pair.script
        )
    ]


def inlined(subject: Subject, pair: Pair, unsafe_because: str = "") -> Fix:
    editor = ScriptEditor(subject.planner, subject.package)
    editor.draft.mark_unsafe(unsafe_because)
    if pair.hook in _WORDS_OR_HOOKS and _is_unusual(subject, pair):
        editor.draft.mark_unsafe(f"people may run `{pair.hook}` by itself")
    if subject.planner.project.document("rush.json"):
        editor.draft.mark_unsafe("Rush runs a project's scripts without their hooks")
    editor.inline(pair.hook, pair.script, goes_first=pair.is_pre)
    intent = Intent(wakes=(pair.hook,)) if unsafe_because else Intent()
    return editor.finish(f"Inline it into {pair.script}", intent)

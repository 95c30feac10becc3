"""What LC101 to LC103 share: when `prepublish` runs, and where it should go."""

from collections.abc import Iterator

from lclint.engine.problem import Fix, Intent, NoFixError
from lclint.engine.subject import Subject
from lclint.fixes.scripts import ScriptEditor
from lclint.project.entry import Span
from lclint.rules.shared import cleanup
from lclint.rules.shared.operations import does_only, first_operation, operations, parts_by_effects
from lclint.rules.shared.publishing import is_published
from lclint.shell.actions import SCRIPT_VERBS
from lclint.shell.tools import Effect

HOOK = "prepublish"
_ON_PUBLISH_ONLY = "prepublishOnly"
_GUARDS = frozenset({"in-publish", "not-in-publish", "in-install", "not-in-install"})
_NO_BUILD = {Effect.CHECK, Effect.SIDE_EFFECT, Effect.CONDITION, Effect.LOGIN}


def is_guarded(subject: Subject) -> bool:
    """Whether the script finds out for itself which command is running."""
    text = subject.scripts[HOOK]
    if not text.strip() or "npm_config_argv" in text or "npm_command" in text:
        return True
    return any(operation.name in _GUARDS for operation in operations(subject, HOOK))


def runs_on_install(subject: Subject) -> bool:
    return HOOK in subject.usual_hooks("install")


def runs_on_publish(subject: Subject) -> bool:
    return HOOK in subject.usual_hooks("publish")


def what_happens(subject: Subject) -> str:
    """The end of a sentence, such as `npm 11 runs it on install and not on publish`."""
    installer, publisher = subject.manager.label, subject.publisher.label
    if runs_on_install(subject):
        if runs_on_publish(subject):
            return f"{installer} also runs it on every local install"
        other = "" if installer == publisher else f"{publisher} does "
        return f"{installer} runs it on install and {other}not on publish"
    if not runs_on_publish(subject):
        return f"{publisher} does not run it on publish"
    if HOOK not in subject.usual_hooks("pack"):
        return f"{installer} does not run it on pack, and npm 7 and later not on publish"
    return "npm 7 and later do not run it on publish"


def is_skipped_on_publish(subject: Subject) -> bool:
    return is_published(subject) and not runs_on_publish(subject)


def destination(subject: Subject) -> str:
    if first_operation(subject, HOOK, Effect.SIDE_EFFECT) or does_only(subject, HOOK, *_NO_BUILD):
        return _ON_PUBLISH_ONLY
    if any(
        operation.name == "pinst" for operation in operations(subject, HOOK)
    ):  # it rewrites the manifest
        return _ON_PUBLISH_ONLY
    builders = cleanup.building_hooks(subject) if cleanup.only_cleans(subject, HOOK) else []
    return builders[0] if builders else _build_hook(subject)


def fixes(subject: Subject) -> Iterator[Fix]:
    """The table in docs/fixes.md, best first; the engine drops those that would loop."""
    target = destination(subject)
    refusal = None
    attempts: list[tuple[str, list[Span]]] = [(target, [])]
    if parts := _parts_to_split_off(subject):
        attempts.insert(0, (_build_hook(subject), parts))
    if target != _ON_PUBLISH_ONLY:
        attempts.append((_ON_PUBLISH_ONLY, []))
    for hook, parts in attempts:
        try:
            yield _move(subject, hook, parts)
        except NoFixError as error:
            refusal = refusal or error
    if refusal:
        raise refusal


def _build_hook(subject: Subject) -> str:
    if subject.settings.build_hook:
        return subject.settings.build_hook
    is_run = "prepare" in subject.usual_hooks("publish")
    return "prepare" if runs_on_install(subject) and is_run else "prepack"


def _parts_to_split_off(subject: Subject) -> list[Span]:
    """Checks and side effects at one end of the script, where a build is at the other."""
    parts = parts_by_effects(subject, HOOK)
    is_no_build = [effects <= _NO_BUILD for _, effects in parts]
    if all(is_no_build):
        return []
    leading = parts[: is_no_build.index(False)]
    trailing = parts[len(parts) - is_no_build[::-1].index(False) :]
    if any(Effect.SIDE_EFFECT in effects for _, effects in trailing):
        return [] if any(effects for _, effects in leading) else [part for part, _ in trailing]
    return [part for part, _ in leading] if any(effects for _, effects in leading) else []


def _move(subject: Subject, target: str, split_off: list[Span]) -> Fix:
    fired = subject.usual_hooks("publish")
    editor = ScriptEditor(subject.facts, subject.package)
    title = f"{'Merge into' if target in subject.scripts else 'Rename to'} {target}"
    for hook in (target, *[_ON_PUBLISH_ONLY] * bool(split_off)):
        if hook not in fired:
            raise NoFixError(f"{subject.publisher.label} does not run `{hook}`")
    if split_off:
        goes_first = _goes_first(fired, _ON_PUBLISH_ONLY)
        editor.move_parts(HOOK, split_off, _ON_PUBLISH_ONLY, goes_first=goes_first)
        title = f"Split into {_ON_PUBLISH_ONLY} and {target}"
    editor.move(HOOK, target, goes_first=_goes_first(fired, target))
    editor.draft.mark_unsafe(cleanup.danger_of_moving(subject, HOOK, target))
    is_fallback = target != "prepare" and destination(subject) == "prepare"
    if is_fallback and runs_on_install(subject) and not _may_loop(subject):
        editor.draft.mark_unsafe("it would no longer run on install")
    if _is_hook_of_own_publish_script(subject):
        editor.draft.mark_unsafe("`run publish` would no longer run it first")
    return editor.finish(title, Intent(shifts=(HOOK,), needs=("publish",)))


def _may_loop(subject: Subject) -> bool:
    return any(call.request.verb not in SCRIPT_VERBS for call in subject.reach(HOOK).calls)


def _goes_first(fired: list[str], target: str) -> bool:
    return HOOK not in fired or fired.index(HOOK) < fired.index(target)


def _is_hook_of_own_publish_script(subject: Subject) -> bool:
    """`"publish": "gh-pages"` is a script that people run, and `prepublish` its pre hook."""
    if "publish" not in subject.scripts or subject.pair_veto("publish", HOOK):
        return False
    is_called = subject.facts.callers.nearby(subject.package, "publish")
    releases = first_operation(subject, "publish", Effect.SIDE_EFFECT)
    return bool(is_called or releases or not is_published(subject))

"""Move the work of `prepublish`, by the table in docs/fixes.md."""

from collections.abc import Iterator

from lclint.engine.problem import Fix, Intent, NoFixError
from lclint.engine.subject import Subject
from lclint.facts.evidence import Strength
from lclint.facts.release.builds import is_pruned_before_release
from lclint.fixes import joining
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.comparison import task_of
from lclint.project.entry import Span
from lclint.rules.shared import cleanup, prepublish
from lclint.rules.shared.manager_facts import firing_fact
from lclint.rules.shared.operations import (
    Operation,
    does_work_of,
    first_operation,
    operations_by_part,
)
from lclint.rules.shared.prepublish import HOOK, NO_BUILD, ON_PUBLISH_ONLY
from lclint.shell.tools import Effect
from lclint.structs import replace


def fixes(subject: Subject) -> Iterator[Fix]:
    """Yield the fixes, the best first. The engine drops those that loop or reorder the work."""
    if not (subject.publication.may_be_published or prepublish.runs_on_install(subject)):
        return
    target = prepublish.destination(subject)
    refusal = None
    attempts: list[tuple[str, list[Span]]] = [(target, [])]
    if parts := _parts_to_split_off(subject):
        attempts.insert(0, (prepublish.build_hook(subject), parts))
    if target != ON_PUBLISH_ONLY:
        attempts.append((ON_PUBLISH_ONLY, []))
    for hook, parts in attempts:
        try:
            yield _move(subject, hook, parts)
        except NoFixError as error:
            refusal = refusal or error
    if refusal:
        raise refusal


def _parts_to_split_off(subject: Subject) -> list[Span]:
    """Return the checks and side effects at one end of the script, if a build is at the other."""
    by_part = operations_by_part(subject, HOOK)
    parts = list(by_part)
    effects = [_effects(subject, by_part, part) for part in parts]
    builds = [index for index, each in enumerate(effects) if not each <= NO_BUILD | {Effect.CLEAN}]
    if not builds:
        return []
    # A clean-up goes with the checks that follow it, or else stays with the build.
    checks = [index for index in range(builds[0]) if effects[index] - {Effect.CLEAN}]
    if any(Effect.SIDE_EFFECT in each for each in effects[builds[-1] + 1 :]):
        return [] if checks else parts[builds[-1] + 1 :]
    return parts[: checks[-1] + 1] if checks else []


def _effects(subject: Subject, by_part: dict[Span, list[Operation]], part: Span) -> set[Effect]:
    """Return what the script does.

    A test may build what it needs. It is a check unless the package needs that build too.
    """
    found = by_part[part]
    effects = {each.effect for each in found} - {Effect.NOTHING}
    if Effect.SIDE_EFFECT in effects or not (found and all(each.is_test for each in found)):
        return effects
    elsewhere = {task_of(o.run) for p in by_part if p != part for o in by_part[p] if o.run}
    own = (each for each in found if each.step.package is subject.package)
    builds = {task_of(each.run) for each in own if each.run and each.effect is Effect.BUILD}
    return {Effect.CHECK} if builds <= elsewhere else effects


def _move(subject: Subject, target: str, split_off: list[Span]) -> Fix:
    fired = subject.usual_hooks("publish")
    if target not in fired:
        raise NoFixError(f"{subject.publisher.label} does not run `{target}`")
    moved = [part for part in joining.split(subject.scripts[HOOK]) if part not in split_off]
    _refuse_tests_on_pack(subject, target, moved)
    editor = ScriptEditor(subject.facts, subject.package)
    goes_first = _goes_first(fired, target)
    if split_off and ON_PUBLISH_ONLY not in fired:
        editor.move_parts(HOOK, moved, target, goes_first=goes_first)
        title = f"Move the build to {target}"
    else:
        title = f"{'Merge into' if target in subject.scripts else 'Rename to'} {target}"
        if split_off:
            leads = _goes_first(fired, ON_PUBLISH_ONLY)
            editor.move_parts(HOOK, split_off, ON_PUBLISH_ONLY, goes_first=leads)
            title = f"Split into {ON_PUBLISH_ONLY} and {target}"
        editor.move(HOOK, target, goes_first=goes_first)
    editor.draft.mark_unsafe(_danger(subject, target))
    fix = editor.finish(title, Intent(shifts=(HOOK,), needs=("publish",)))
    fix = replace(fix, facts=(firing_fact(subject, "install", HOOK),))
    if split_off:
        home = ON_PUBLISH_ONLY if ON_PUBLISH_ONLY in fired else HOOK
        by_part = operations_by_part(subject, HOOK)
        are_tests = all(each.is_test for part in split_off for each in by_part[part])
        rest = "the checks" if are_tests else "the rest"
        return replace(fix, help=f"move the build to `{target}`, and run {rest} in `{home}`")
    if does_work_of(subject, target, HOOK) and not subject.is_called(HOOK):
        return replace(fix, help=f"remove it, since `{target}` does the same")
    return replace(fix, help=f"move it to `{target}`")


def _refuse_tests_on_pack(subject: Subject, target: str, moved: list[Span]) -> None:
    on_pack = subject.usual_hooks("pack")
    runs_on_pack = HOOK in on_pack and firing_fact(subject, "pack", HOOK).strength is Strength.SHOWN
    if target in on_pack and not runs_on_pack:
        by_part = operations_by_part(subject, HOOK)
        if test := next((each for part in moved for each in by_part[part] if each.is_test), None):
            raise NoFixError(f"in `{target}`, `{test.name}` would run on every pack")


def _danger(subject: Subject, target: str) -> str:
    if danger := cleanup.danger_of_moving(subject, HOOK, target):
        return danger
    installs = (call.request.verb in ("install", "ci", "add") for call in subject.reach(HOOK).calls)
    if target == "prepare" and any(installs):
        return "it runs an install, which starts `prepare` again if it links this package"
    is_new = not prepublish.runs_on_publish(subject)
    if is_new and is_pruned_before_release(subject.facts.releases, subject.package):
        return "the release would run it after it has removed the devDependencies"
    is_fallback = target != "prepare" and prepublish.destination(subject) == "prepare"
    if is_fallback and prepublish.runs_on_install(subject) and not prepublish.may_loop(subject):
        return "it would no longer run on install"
    if _is_hook_of_own_publish_script(subject):
        return "`run publish` would no longer run it first"
    return ""


def _goes_first(fired: list[str], target: str) -> bool:
    return HOOK not in fired or fired.index(HOOK) < fired.index(target)


def _is_hook_of_own_publish_script(subject: Subject) -> bool:
    """True if it is the hook of a script that people run, such as `"publish": "gh-pages"`."""
    if "publish" not in subject.scripts or subject.pair_veto("publish", HOOK):
        return False
    is_called = subject.facts.callers.in_scripts(subject.package, "publish")
    releases = first_operation(subject, "publish", Effect.SIDE_EFFECT)
    return bool(is_called or releases or not subject.is_published)

"""Hold what LC101 to LC103 share: when `prepublish` runs, and where it should go."""

from lclint.data import programs_of_kind
from lclint.engine.subject import Subject
from lclint.rules.shared import cleanup
from lclint.rules.shared.operations import does_only, does_work_of, first_operation, operations
from lclint.shell.actions import SCRIPT_VERBS
from lclint.shell.tools import Effect
from lclint.shell.words import has_word

HOOK = "prepublish"
ON_PUBLISH_ONLY = "prepublishOnly"
NO_BUILD = frozenset({Effect.CHECK, Effect.SIDE_EFFECT, Effect.CONDITION, Effect.LOGIN})
_EARLY_HOOKS = (ON_PUBLISH_ONLY, "prepack", "prepare")


def is_guarded(subject: Subject) -> bool:
    """True if the script finds out for itself which command is running."""
    text = subject.scripts[HOOK]
    if not text.strip() or has_word(text, {"npm_config_argv", "npm_command"}):
        return True
    guards = programs_of_kind("publish-guards")
    return any(each.name in guards for each in operations(subject, HOOK))


def runs_on_install(subject: Subject) -> bool:
    return HOOK in subject.usual_hooks("install")


def runs_on_publish(subject: Subject) -> bool:
    return HOOK in subject.usual_hooks("publish")


def is_for_a_release(subject: Subject) -> bool:
    """True in a published package, or in a root where it can only be for the members' release."""
    if subject.publication.may_be_published:
        return True
    has_members = subject.is_root and bool(subject.planner.project.workspaces)
    is_run_by_lerna = subject.publisher.name == "lerna" and runs_on_publish(subject)
    is_run = runs_on_install(subject) or is_run_by_lerna
    return has_members and not is_run and subject.publisher.name != subject.manager.name


def what_happens(subject: Subject) -> str:
    """Return the end of a sentence, such as `npm 11 runs it on install and not on publish`."""
    installer, publisher = subject.manager.label, subject.publisher.label
    if runs_on_install(subject):
        if runs_on_publish(subject):
            if destination(subject) in subject.usual_hooks("install"):  # it is to stay on install
                return "npm 7 and later do not run it on publish"
            return f"{installer} also runs it on every local install"
        other = "" if installer == publisher else f"{publisher} does "
        return f"{installer} runs it on install and {other}not on publish"
    if not runs_on_publish(subject):
        return f"{publisher} does not run it on publish"
    if HOOK not in subject.usual_hooks("pack"):
        return f"{installer} does not run it on pack, and npm 7 and later not on publish"
    return "npm 7 and later do not run it on publish"


def hook_with_the_same_work(subject: Subject) -> str | None:
    """Return a hook that publish fires, and that does all that `prepublish` does."""
    others = (each for each in subject.usual_hooks("publish") if each in _EARLY_HOOKS)
    return next((each for each in others if does_work_of(subject, each, HOOK)), None)


def destination(subject: Subject) -> str:
    if first_operation(subject, HOOK, Effect.SIDE_EFFECT) or does_only(subject, HOOK, *NO_BUILD):
        return ON_PUBLISH_ONLY
    if any(each.name == "pinst" for each in operations(subject, HOOK)):
        return ON_PUBLISH_ONLY  # it rewrites the manifest
    builders = cleanup.building_hooks(subject) if cleanup.only_cleans(subject, HOOK) else []
    return builders[0] if builders else build_hook(subject)


def build_hook(subject: Subject) -> str:
    if subject.settings.build_hook:
        return subject.settings.build_hook
    is_run = "prepare" in subject.usual_hooks("publish")
    is_there = does_work_of(subject, "prepare", HOOK)
    return "prepare" if is_run and (runs_on_install(subject) or is_there) else "prepack"


def may_loop(subject: Subject) -> bool:
    """True if it installs, packs or publishes, which may fire the hook that it moves to."""
    return any(call.request.verb not in SCRIPT_VERBS for call in subject.reach(HOOK).calls)


def advice(subject: Subject) -> str:
    target, fired = destination(subject), subject.usual_hooks("publish")
    if not (is_for_a_release(subject) or runs_on_install(subject)):
        if subject.publisher.name == "lerna" and subject.is_root:
            return "it works as long as lerna publishes the project"
        return "remove it, since the package is not published"
    if not subject.publication.may_be_published and not runs_on_install(subject):
        return "run it from the release script instead"
    if does_work_of(subject, target, HOOK):
        return f"remove it, since `{target}` does the same"
    if may_loop(subject):
        target = ON_PUBLISH_ONLY
    if target not in fired:
        return "move it to a release script"
    if target != ON_PUBLISH_ONLY and any(each.is_test for each in operations(subject, HOOK)):
        home = ON_PUBLISH_ONLY if ON_PUBLISH_ONLY in fired else HOOK
        return f"move the build to `{target}`, and run the checks in `{home}`"
    return f"move it to `{target}`"

import re
from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.evidence import Fact
from lclint.facts.git_hooks import husky_hooks, may_install_husky
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.lifecycle import LIFECYCLE_VERBS, lifecycle_hooks
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.project.paths import join, resolve
from lclint.project.place import Place
from lclint.rules.shared.manager_facts import firing_fact
from lclint.rules.shared.operations import Operation, does_work_of, operations, operations_in
from lclint.shell.tools import Effect
from lclint.shell.words import has_word

_PRIVATE = {"private": True}
# People give these names to scripts that they run themselves. `prepublish` has its own rules.
_PASSED_OVER = {"publish", "version", "dependencies", "prepublish", *INSTALL_HOOKS}
_CANDIDATES = lifecycle_hooks() - _PASSED_OVER
_HUSKY_4_SETTINGS = {"husky": {"hooks": {"pre-commit": "lint-staged"}}}
_HUSKY_9 = {"private": True, "devDependencies": {"husky": "^9.1.0"}}
_GIT_HOOK = {".husky/pre-commit": "npm test\n"}


@rule(
    "LC306",
    "dead-lifecycle-script",
    what="""
    Finds a lifecycle script that neither the installer nor the publisher ever runs, set-up in a
    `prepare` that no install runs, a `husky.hooks` key that husky no longer reads, and hooks in
    .husky that nothing installs.
    """,
    why="""
    It looks as if it takes care of something, such as git hooks or a clean-up, and it does not.
    """,
    managers="""
    npm 7 and later dropped the uninstall and shrinkwrap hooks. Yarn 2+ runs no `prepare`,
    `prepublishOnly`, `postpublish` or version hooks. husky 5 and later read only the .husky folder,
    and git looks there only once `husky` has been run in the clone.
    """,
    exceptions="""
    A script is not reported if something calls it, or if the publisher or a manager that a script
    starts runs it. Nor are `publish` and `version`, which people often run by name, or a hook that
    a Yarn plugin names, or a `prepare` that a library keeps beside `prepack` for installs from git.
    Hooks in .husky are not reported if any script, program or document runs husky or sets
    `core.hooksPath`, or if an install script runs a tool that lclint does not know. lefthook and
    other tools that may be installed globally are not checked.
    """,
    fix="""
    In a package that is not published, the fix moves `prepare` to `postinstall`. It is unsafe,
    since it starts a script that does not run today.
    """,
    bad=[
        Example({"prepare": "husky"}, "yarn@4", _PRIVATE, unsafe_fixed={"postinstall": "husky"}),
        Example({"preuninstall": "node clean.js"}),
        Example({"postpublish": "git push"}, "yarn@4"),
        Example(
            {"prepare": "patch-package", "ship": "lerna publish"},
            "yarn@4",
            _PRIVATE,
            unsafe_fixed={"postinstall": "patch-package", "ship": "lerna publish"},
        ),
        Example({}, fields=_HUSKY_4_SETTINGS | {"devDependencies": {"husky": "^7.0.4"}}),
        Example({"test": "jest"}, fields=_HUSKY_9, files=_GIT_HOOK),
        Example(
            {"prepare": "tsc"}, fields=_HUSKY_9, files=_GIT_HOOK | {"README.md": "We use husky."}
        ),
    ],
    good=[
        Example({"postinstall": "husky"}, "yarn@4", _PRIVATE),
        Example({"prepare": "husky", "postinstall": "yarn prepare"}, "yarn@4", _PRIVATE),
        Example({"prepublishOnly": "vitest run", "release": "npm publish"}, "yarn@4"),
        Example({"preuninstall": "node clean.js"}, "pnpm@12"),
        Example({"preuninstall": "node clean.js"}, "npm@6"),
        Example({"postversion": "git push", "bump": "npm version patch"}, "yarn@4"),
        Example(
            {"prepare": "husky"},
            "yarn@4",
            _PRIVATE,
            {".yarnrc.yml": "afterInstall: yarn prepare\n"},
        ),
        Example({"prepare": "tsc", "ship": "npm publish"}, "yarn@4"),
        Example({}, fields=_HUSKY_4_SETTINGS | {"devDependencies": {"husky": "^4.3.8"}}),
        Example({"shrinkwrap": "npm shrinkwrap"}),
        Example({"version": "changeset version"}, "yarn@4"),
        Example({"prepare": "husky"}, fields=_HUSKY_9, files=_GIT_HOOK),
        Example({"setup": "husky"}, fields=_HUSKY_9, files=_GIT_HOOK),
        Example({"prepare": "max setup"}, fields=_HUSKY_9, files=_GIT_HOOK),
        Example({"prepare": "lefthook install"}, fields=_HUSKY_9, files=_GIT_HOOK),
        Example({}, fields=_HUSKY_9, files=_GIT_HOOK | {"README.md": "Run `npx husky` once."}),
        Example({}, fields=_HUSKY_9, files=_GIT_HOOK | {"a.sh": "git config core.hooksPath x"}),
        Example({}, fields=_HUSKY_9, files={".husky/pre-commit": "\n"}),
        Example({}, fields={"devDependencies": {"husky": "^4.3.8"}}, files=_GIT_HOOK),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if "husky" in subject.package.fields:
        yield from _unread_husky_hooks(subject)
    if subject.has_file(".husky"):
        yield from _uninstalled_husky_hooks(subject)
    for hook, text in subject.scripts.items():
        if hook not in _CANDIDATES or not text.strip() or _is_named_by_plugin(subject, hook):
            continue
        if _is_fired_by_installer(subject, hook) or _is_fired_by_release(subject, hook):
            setup = _skipped_setup(subject) if hook == "prepare" else None
            if setup and not subject.is_called(hook):
                label = subject.manager.label
                message = f"{label} does not run `prepare` on install, so `{setup.name}` is skipped"
                yield _problem(subject, hook, message, firing_fact(subject, "install", hook))
        elif not (_is_meant(subject, hook) or subject.is_called(hook)):
            one, other = subject.manager.label, subject.publisher.label
            who = f"{one} never runs" if one == other else f"neither {one} nor {other} runs"
            where = "" if subject.is_root else " in a workspace"
            yield _problem(subject, hook, f"{who} `{hook}`{where}", _fact(subject, hook))


def _is_named_by_plugin(subject: Subject, hook: str) -> bool:
    """True if a plugin that is not Yarn's own names the hook, and so may run it."""
    project = subject.facts.project
    plugins = project.setting(".yarnrc.yml", "plugins") if subject.manager.is_berry else None
    listed = plugins if isinstance(plugins, list) else []
    paths = (str(each.get("path") if isinstance(each, dict) else each) for each in listed)
    return any(
        has_word(project.files.text(resolve(project.directory, path)), {hook})
        for path in paths
        if "@yarnpkg" not in path
    )


def _problem(subject: Subject, hook: str, message: str, fact: Fact) -> Problem:
    is_setup = hook == "prepare" and not subject.is_published
    advice = "move it to `postinstall`"
    if hook == "prepare" and (twin := _hook_that_does_its_work(subject)):
        advice, is_setup = f"remove it, since `{twin}` does the same", False
    elif not is_setup:
        advice = "call it from a script that does run, or remove it"
    fixes = partial(_move_to_postinstall, subject) if is_setup else None
    return Problem("warning", message, advice, subject.key(hook), hook, fixes=fixes, facts=(fact,))


def _hook_that_does_its_work(subject: Subject) -> str | None:
    fired = (*subject.usual_hooks("install"), *subject.usual_hooks("pack"))
    others = (each for each in fired if each != "prepare")
    return next((each for each in others if does_work_of(subject, each, "prepare")), None)


def _fact(subject: Subject, hook: str) -> Fact:
    """Return who publishes for a hook of a release, and who installs for set-up or any other."""
    is_for_publish = hook in lifecycle_hooks("publish", "version")
    if is_for_publish and not (hook == "prepare" and _skipped_setup(subject)):
        return subject.facts.publisher(subject.package).fact
    return subject.facts.installer.fact_that(
        lambda manager: all(hook not in manager.order(verb) for verb in ("install", "remove"))
    )


def _skipped_setup(subject: Subject) -> Operation | None:
    """Return what `prepare` does for a contributor's clone, where no install does that."""
    if not subject.manager.is_berry:
        return None
    done = {each.name for hook in INSTALL_HOOKS for each in operations(subject, hook)}
    return next((each for each in _setups(subject) if each.name not in done), None)


def _setups(subject: Subject) -> list[Operation]:
    found = operations(subject, "prepare")
    return [o for o in found if o.effect is Effect.GIT_HOOKS or o.name == "patch-package"]


def _husky_major(subject: Subject) -> int:
    """Return the major version of husky that the package asks for, or 0 if it names none."""
    wanted = str(subject.package.dependencies().get("husky"))
    match = re.match(r"[\^~=v\s]*(\d{1,4})\b[^|]*$", wanted)
    return int(match[1]) if match else 0


def _uninstalled_husky_hooks(subject: Subject) -> Iterator[Problem]:
    package, major = subject.package, _husky_major(subject)
    if major < 5 or any(has_word(text, {"husky"}) for text in package.scripts.values()):
        return
    installing = lifecycle_hooks("install") & package.scripts.keys()
    plans = (subject.reach(hook) for hook in installing)
    effects = {each.effect for plan in plans for each in operations_in(plan, subject.planner)}
    hooks = husky_hooks(subject.facts, package)
    may_be_installed = effects & {Effect.UNKNOWN, Effect.GIT_HOOKS}
    if not hooks or may_be_installed or may_install_husky(subject.facts):
        return
    yield Problem(
        "warning",
        f"no script runs husky, so .husky/{hooks[0]} never runs in a new clone",
        _husky_set_up(subject, major),
        Place(package.document, (package.field_of("husky"), "husky")),
        detail=".husky",
    )


def _husky_set_up(subject: Subject, major: int) -> str:
    hook = "postinstall" if subject.manager.is_berry else "prepare"
    return f"run `{'husky' if major >= 9 else 'husky install'}` in `{hook}`"


def _unread_husky_hooks(subject: Subject) -> Iterator[Problem]:
    package = subject.package
    hooks = package.document.get("husky", "hooks")
    major = _husky_major(subject)
    if not (isinstance(hooks, dict) and hooks and major >= 5):
        return
    folder = join(package.directory, ".husky")
    lost = [name for name in hooks if not subject.facts.project.files.has(folder, name)]
    is_set_up = any(has_word(text, {"husky"}) for text in package.scripts.values())
    message = f"husky {major} does not read `husky.hooks`"
    also = "" if is_set_up else f", and {_husky_set_up(subject, major)}"
    yield Problem(
        "warning" if lost else "note",
        f"{message}, so the `{lost[0]}` hook never runs" if lost else message,
        f"put it into .husky/{lost[0]}{also}" if lost else "remove it, since .husky has them all",
        Place(package.document, ("husky", "hooks")),
        detail="husky.hooks",
    )


def _is_fired_by_installer(subject: Subject, hook: str) -> bool:
    managers = subject.facts.installer.plausible
    verbs = [verb for verb in LIFECYCLE_VERBS if verb != "rebuild"]
    is_scheduled = any(hook in manager.order(verb) for manager in managers for verb in verbs)
    return is_scheduled or any(hook in subject.usual_hooks(verb) for verb in ("install", "pack"))


def _is_fired_by_release(subject: Subject, hook: str) -> bool:
    """True if a release or a consumer's manager fires it. This reads pipelines, so ask it last."""
    planner, package = subject.planner, subject.package
    by_version = planner.hooks("version", package, subject.publisher, usual=True)
    if hook in (*subject.usual_hooks("publish"), *by_version):
        return True
    for verb in ("pack", "version"):
        runners = subject.facts.releases.runners_of(package, verb)
        if any(hook in planner.hooks(verb, package, runner, usual=True) for runner in runners):
            return True
    managers = subject.facts.installer.plausible
    return any(hook in each.pick(each.ON_LEAVING) for each in managers) and subject.is_published


def _is_meant(subject: Subject, hook: str) -> bool:
    """True if people run it by name, or a library keeps `prepare` for installs from git."""
    if hook == "prepare" and subject.is_root and subject.has("prepack") and subject.is_published:
        return not _setups(subject)
    return _is_own_command(subject, hook)


def _is_own_command(subject: Subject, hook: str) -> bool:
    """True for a script such as `"uninstall": "npm uninstall -g x"`, or for a hook around it."""
    requests = subject.planner.analyse(subject.scripts[hook]).requests
    if any(each.built_in == hook for each in requests):
        return True
    base = hook.removeprefix("pre").removeprefix("post")
    if base == hook or base not in subject.scripts or subject.pair_veto(base, hook):
        return False
    return base in _PASSED_OVER or _is_own_command(subject, base) or subject.is_called(base)


def _move_to_postinstall(subject: Subject) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    editor.draft.mark_unsafe("`prepare` does not run today")
    editor.move("prepare", "postinstall", goes_first=False)
    yield editor.finish("Move to postinstall", Intent(shifts=("prepare",), needs=("install",)))

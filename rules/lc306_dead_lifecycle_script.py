from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.lifecycle import LIFECYCLE_VERBS, lifecycle_hooks
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.rules.shared.publishing import is_published, requests_for
from lclint.rules.shared.usage import is_called

_PRIVATE = {"private": True}
# People give these names to scripts that they run themselves. `prepublish` has its own rules.
_PASSED_OVER = {"publish", "version", "dependencies", "prepublish", *INSTALL_HOOKS}
_CANDIDATES = lifecycle_hooks() - _PASSED_OVER


@rule(
    "LC306",
    "dead-lifecycle-script",
    what="Finds a lifecycle script that neither the installer nor the publisher ever runs.",
    why="""
    It looks as if it takes care of something, such as git hooks or a clean-up, and it does not.
    """,
    managers="""
    npm 7 and later dropped the uninstall and shrinkwrap hooks. Yarn 2+ runs no `prepare`,
    `prepublishOnly`, `postpublish` or version hooks.
    """,
    exceptions="""
    Quiet for a script that something calls, for one that the publisher or another manager in a
    script runs, and for `publish` and `version`, which are often run by name.
    """,
    fix="""
    Unsafe, since it wakes the script. In a private package it moves `prepare` to `postinstall`.
    """,
    bad=[
        Example({"prepare": "husky"}, "yarn@4", _PRIVATE, unsafe_fixed={"postinstall": "husky"}),
        Example({"preuninstall": "node clean.js"}),
        Example({"postpublish": "git push"}, "yarn@4"),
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
        Example({"shrinkwrap": "npm shrinkwrap"}),
        Example({"version": "changeset version"}, "yarn@4"),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    for hook, text in subject.scripts.items():
        if hook not in _CANDIDATES or hook in subject.usual_hooks("publish") or not text.strip():
            continue
        if _is_fired(subject, hook) or _is_own_command(subject, hook) or is_called(subject, hook):
            continue
        parties = dict.fromkeys((subject.manager.label, subject.publisher.label))
        who = (
            f"neither {' nor '.join(parties)} runs"
            if len(parties) > 1
            else f"{subject.manager.label} never runs"
        )
        can_move = hook == "prepare" and not is_published(subject)
        yield Problem(
            "warning",
            f"{who} `{hook}`{'' if subject.is_root else ' in a workspace'}",
            "move it to `postinstall`"
            if can_move
            else "call it from a script that does run, or remove it",
            subject.key(hook),
            hook,
            fixes=partial(_move_to_postinstall, subject) if can_move else None,
        )


def _is_fired(subject: Subject, hook: str) -> bool:
    planner, package = subject.planner, subject.package
    if hook in planner.hooks("version", package, subject.publisher, usual=True):
        return True
    for verb in ("pack", "version"):
        runners = {planner.runner(request.runner) for request in requests_for(subject, verb)}
        if any(hook in planner.hooks(verb, package, runner, usual=True) for runner in runners):
            return True
    managers = subject.facts.installer.plausible
    if is_published(subject) and any(hook in each.pick(each.ON_LEAVING) for each in managers):
        return True
    verbs = [verb for verb in LIFECYCLE_VERBS if verb != "rebuild"]
    return any(hook in manager.order(verb) for manager in managers for verb in verbs) or any(
        hook in subject.usual_hooks(verb) for verb in ("install", "pack")
    )


def _is_own_command(subject: Subject, hook: str) -> bool:
    """`"uninstall": "npm uninstall -g x"` is run by name, and so are the hooks around it."""
    if any(
        each.built_in == hook for each in subject.planner.analyse(subject.scripts[hook]).requests
    ):
        return True
    base = hook.removeprefix("pre").removeprefix("post")
    is_around = base != hook and base in subject.scripts and not subject.pair_veto(base, hook)
    return is_around and (
        base in _PASSED_OVER or _is_own_command(subject, base) or is_called(subject, base)
    )


def _move_to_postinstall(subject: Subject) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    editor.draft.mark_unsafe("`prepare` does not run today")
    editor.move("prepare", "postinstall", goes_first=False)
    yield editor.finish("Move to postinstall", Intent(shifts=("prepare",), needs=("install",)))

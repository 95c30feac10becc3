from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.mentions import mentions
from lclint.plan.comparison import holds_in_order, work_of
from lclint.plan.lifecycle import Pair
from lclint.rules.shared.hook_pairs import calls_by_hand, inlined, is_accidental, is_repeated, pairs
from lclint.rules.shared.manager_facts import pair_fact
from lclint.rules.shared.operations import first_operation
from lclint.shell.tools import Effect

_PAIR = {"prebuild": "node generate.js", "build": "tsc"}


@rule(
    "LC302",
    "skipped-hook",
    what="""
    Finds a `preX` or `postX` that this manager, or one of its settings, does not run around X.
    """,
    why="""
    The step is left out and nothing says so. This happens most often after a move from another
    manager.
    """,
    managers="""
    Yarn 2+; pnpm 8, or a later one with `enable-pre-post-scripts` off; and npm with
    `ignore-scripts`. It is an error where the hook builds something and the project has no task
    runner that may do so, and otherwise a warning.
    """,
    exceptions="""
    A hook is not reported if X, a script that leads to X, a CI job or a task runner calls it by
    name, if X does the same work itself, or if its name only looks like that of a hook.
    """,
    fix="""
    The fix joins the hook to X with `&&`. It is unsafe, since it starts a step that does not run
    today.
    """,
    bad=[
        Example(_PAIR, "yarn@4", unsafe_fixed={"build": "node generate.js && tsc"}),
        Example(
            _PAIR,
            files={".npmrc": "ignore-scripts=true\n"},
            unsafe_fixed={"build": "node generate.js && tsc"},
        ),
    ],
    good=[
        Example({"build": "node generate.js && tsc"}, "yarn@4"),
        Example({"prebuild": "rimraf dist", "build": "yarn prebuild && tsc"}, "yarn@4"),
        Example({**_PAIR, "all": "run prebuild && run build"}, "yarn@4"),
        Example({"prebuild": "rimraf dist", "build": "rimraf dist && tsc"}, "yarn@4"),
        Example({"prebuild": "rimraf dist", "build": "rm -rf dist/ esm && tsc"}, "yarn@4"),
        Example(_PAIR, "pnpm@8", files={".npmrc": "enable-pre-post-scripts=true\n"}),
        Example(_PAIR, "yarn@4", files={"Makefile": "all:\n\tyarn prebuild && yarn build\n"}),
        Example(_PAIR, "yarn@4", {"nx": {"targets": {"build": {"dependsOn": ["prebuild"]}}}}),
        Example({"preview": "vite preview", "view": "open dist"}, "yarn@4"),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    for pair in pairs(subject):
        veto = subject.pair_veto(pair.script, pair.hook)
        if not veto or is_accidental(subject, pair) or _runs_anyway(subject, pair):
            continue
        yield Problem(
            "error" if _loses_a_build(subject, pair) else "warning",
            f"`{pair.hook}` does not run {pair.side} `{pair.script}`: {veto}",
            f"make it a part of `{pair.script}`, or remove it",
            subject.key(pair.hook),
            pair.hook,
            (subject.key(pair.script, f"runs without `{pair.hook}`"),),
            partial(_inline, subject, pair),
            facts=(pair_fact(subject, pair),),
        )


def _loses_a_build(subject: Subject, pair: Pair) -> bool:
    """True if the hook builds, and no task runner may build before it starts the script."""
    project = subject.planner.project
    has_tasks = project.files.has_any(project.directory, ("turbo.json", "nx.json"))
    return bool(first_operation(subject, pair.hook, Effect.BUILD)) and not has_tasks


def _runs_anyway(subject: Subject, pair: Pair) -> bool:
    work = work_of(subject.reach(pair.hook))
    if holds_in_order(work, work_of(subject.reach(pair.script))) or calls_by_hand(subject, pair):
        return True
    if is_repeated(subject, pair) or _is_called_from_outside(subject, pair.hook):
        return True
    # `release:next` and `release:latest` stand in for `release`.
    callers = subject.facts.callers.in_scripts(subject.package, pair.hook)
    return any(each.script.startswith(f"{pair.script}:") for each in callers)


def _is_called_from_outside(subject: Subject, script: str) -> bool:
    """True if a pipeline, a task runner or a program runs the script."""
    facts, package = subject.facts, subject.package
    if facts.callers.in_pipelines(package, script):
        return True
    return any(not each.is_prose for each in mentions(facts, package, script))


def _inline(subject: Subject, pair: Pair) -> Iterator[Fix]:
    yield inlined(subject, pair, f"`{pair.hook}` does not run today")

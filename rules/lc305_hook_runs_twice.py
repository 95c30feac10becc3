from collections.abc import Iterator
from functools import partial

from lclint.data import programs_of_kind
from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject, calls_leading_to
from lclint.facts.user_commands import UserCommand, plan_user_command
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.lifecycle import Pair, hooks_before_packing
from lclint.plan.trace import Plan
from lclint.rules.shared.hook_pairs import calls_by_hand, pairs
from lclint.rules.shared.manager_facts import pair_fact
from lclint.shell.words import has_word
from lclint.structs import replace


@rule(
    "LC305",
    "hook-runs-twice",
    what="Finds a hook that is called by hand and that the manager also runs implicitly.",
    why="The work is done twice. A clean-up that runs twice can delete what was built in between.",
    managers="npm, Yarn 1 and Bun. Between publish hooks, where it is often meant, it is a note.",
    exceptions="""
    pnpm skips the implicit run where the script itself names the hook, so that is not reported.
    """,
    fix="""
    Where the script itself calls the hook, a safe fix gives the hook a name that is no hook, so
    that only the call by hand is left.
    """,
    bad=[
        Example(
            {"prebuild": "rimraf dist", "build": "npm run prebuild && tsc"},
            fixed={"before-build": "rimraf dist", "build": "npm run before-build && tsc"},
        ),
        Example({"prebuild": "rimraf dist", "build": "tsc", "all": "run-s prebuild build"}),
        Example({"prepare": "tsc", "prepack": "npm run prepare"}),
    ],
    good=[
        Example({"clean": "rimraf dist", "build": "npm run clean && tsc"}),
        Example({"prebuild": "rimraf dist", "build": "pnpm run prebuild && tsc"}, "pnpm@10"),
        Example({"prebuild": "rimraf dist", "build": "yarn prebuild && tsc"}, "yarn@4"),
        Example({"prepare": "tsc", "prepack": "yarn prepare"}, "yarn@4"),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    for pair in pairs(subject):
        callers = calls_by_hand(subject, pair)
        own = [each.script for each in callers if each.package is subject.package]
        for start in dict.fromkeys([pair.script, *own] if own else []):
            plan = plan_user_command(subject.facts, subject.package, UserCommand("run", start))
            if problem := _runs_twice(subject, plan, pair.hook, f"run {start}"):
                fix = partial(_drop_implicit_run, subject, pair) if start == pair.script else None
                yield replace(problem, fixes=fix, facts=(pair_fact(subject, pair),))
                break
    packing = [hook for hook in subject.scripts if hook in hooks_before_packing()]
    for hook in packing if len(packing) > 1 else ():
        callers = subject.facts.callers.in_scripts(subject.package, hook)
        in_package = (each for each in callers if each.package is subject.package)
        texts = (each.text for each in in_package if each.script in packing)
        # The `in-publish` guards are there to do just this, for old versions of npm.
        if any(not has_word(text, programs_of_kind("publish-guards")) for text in texts):
            plan = plan_user_command(subject.facts, subject.package, UserCommand("publish"))
            if problem := _runs_twice(subject, plan, hook, "publish"):
                yield replace(problem, severity="note")


def _runs_twice(subject: Subject, plan: Plan, hook: str, command: str) -> Problem | None:
    own = (step for step in plan.steps if step.package is subject.package)
    steps = [step for step in own if step.script == hook and not step.is_conditional]
    by_hand = [step for step in steps if step.is_target]
    fired = [step for step in steps if not step.is_target]
    if plan.outcome == "loops" or not (by_hand and fired):
        return None
    return Problem(
        "warning",
        f"`{hook}` runs twice on `{command}`: it is called by hand, and "
        f"{fired[0].runner.label} also runs it as a hook",
        "remove the call, or give the script a name that is no hook",
        subject.key(hook),
        hook,
        calls_leading_to(by_hand[0]),
        supersedes=("LC301", "LC303"),
    )


def _drop_implicit_run(subject: Subject, pair: Pair) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    name = editor.spare_name(f"{pair.side}-{pair.script}")
    editor.rename_with_hooks(pair.hook, name)
    links = subject.planner.analyse(subject.scripts[pair.script]).script.links
    start, end = links[0 if pair.is_pre else -1].node.span
    callers = (each for each in calls_by_hand(subject, pair) if each.script == pair.script)
    if not any(start <= each.request.span.start < end for each in callers):
        danger = f"`{pair.hook}` would no longer run {pair.side} all of `{pair.script}`"
        editor.draft.mark_unsafe(danger)
    yield editor.finish(f"Rename to {name}", Intent(wakes=(pair.hook,)))

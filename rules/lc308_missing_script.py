from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject, calls_leading_to, place_in
from lclint.facts.callers import Caller
from lclint.fixes.calls import repoint
from lclint.fixes.draft import Draft
from lclint.plan.lifecycle import LIFECYCLE_VERBS, lifecycle_hooks
from lclint.plan.resolver import ONLY_SCRIPT_NAMES
from lclint.plan.trace import Call, Missing, Step
from lclint.rules.shared.spelling import is_one_slip_apart
from lclint.shell.actions import Program
from lclint.shell.tools import Effect


@rule(
    "LC308",
    "missing-script",
    what="Finds a lifecycle script that comes to `run X` where there is no script X.",
    why="The install or the publish fails, often long after X was renamed.",
    managers="All.",
    exceptions="""
    Quiet for `--if-present`, for a failure that `||` catches, for a computed name, for a word that
    may be a binary (`yarn tsc`), and under Yarn 2+ for `run -T` and for a name with a colon that
    another workspace defines.
    """,
    fix="Unsafe, since it is a guess. It corrects a name that is one slip from a script's.",
    bad=[
        Example(
            {"prepack": "npm run biuld", "build": "tsc"},
            unsafe_fixed={"prepack": "npm run build", "build": "tsc"},
        ),
        Example({"prepack": "yarn run gone"}, "yarn@4"),
        Example({"prepack": "yarn build:types"}, "yarn@1"),
        Example({"prepublishOnly": "run-s lint", "test": "jest"}),
    ],
    good=[
        Example({"prepack": "npm run build", "build": "tsc"}),
        Example({"prepublishOnly": "npm run gone"}, fields={"private": True}),
        Example({"prepack": "npm run docs --if-present"}),
        Example({"prepack": "yarn tsc"}, "yarn@4"),
        Example({"prepack": "npm run build:$TARGET"}),
        Example({"prepack": "npm run docs || echo skipped"}),
        Example({"prepack": "npm run build:%TARGET%"}),
        Example({"prepack": "npm run --new-flag on build", "build": "tsc"}),
        Example({"prepack": "npm run --silent true build", "build": "tsc"}),
        Example({"prepack": "npm_config_if_present=true npm run docs"}),
        Example({"prepack": "bun run build"}, "bun@1", files={"build.ts": ""}),
        Example({"prepack": "cd generated && npm run build"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    seen = set()
    verbs = [v for v in LIFECYCLE_VERBS if v != "publish" or not subject.package.is_private]
    for hook, text in subject.scripts.items():
        if hook not in lifecycle_hooks() or not subject.planner.may_call_scripts(text):
            continue
        for missing in subject.reach(hook).missing:
            request, caller = missing.call.request, missing.call.caller
            if caller is None or not _is_sure(subject, missing, caller):
                continue
            key = caller.package, caller.script, request.script
            if key in seen or not any(hook in subject.usual_hooks(verb) for verb in verbs):
                continue
            seen.add(key)
            meant = _near_name(missing)
            where = "" if missing.package is subject.package else f" in {missing.package.name}"
            last = place_in(caller, request.name_span or request.span, "no such script")
            places = (*calls_leading_to(caller), last)
            yield Problem(
                "error",
                f"`{hook}` fails: it runs `{request.script}`, and there is no such script{where}",
                f"did you mean `{meant}`?" if meant else "add the script, or remove the call",
                places[0],
                hook,
                places[1:],
                partial(_correct, subject, hook, missing, caller, meant) if meant else None,
                detail=request.script,
            )


def _is_sure(subject: Subject, missing: Missing, caller: Step) -> bool:
    call, name = missing.call, missing.call.request.script
    calls = [call, *(step.call for step in caller.chain() if step.call)]
    if missing.package.document.problem or any(c.is_conditional or c.is_tolerated for c in calls):
        return False
    if name in missing.package.mapping("scripts"):  # it is there, but no string
        return False
    if not missing.package.scripts.keys().isdisjoint(call.request.arguments) and _has_flags(call):
        return False  # the name may be the value of a flag that lclint does not know
    if not call.request.or_binary or (":" in name and "/" not in name):
        return True
    says_run = "run" in caller.command[slice(*call.request.span)].split()
    if says_run and not subject.planner.may_have_binary(missing.package, name):
        return True
    root = subject.planner.project.root or missing.package
    is_installed = any(name in each.dependencies() for each in (missing.package, root))
    is_tool = (
        subject.planner.tools.effect(Program(name, (), call.request.span)) is not Effect.UNKNOWN
    )
    is_like_a_script = name in ONLY_SCRIPT_NAMES or (len(name) > 4 and _near_name(missing) != "")
    return is_like_a_script and not (is_installed or (is_tool and name != "test"))


def _has_flags(call: Call) -> bool:
    return bool(call.request.written and call.request.written.flags)


def _near_name(missing: Missing) -> str:
    name = missing.call.request.script
    near = [
        s
        for s in missing.package.scripts
        if is_one_slip_apart(name, s) or s.lower() == name.lower()
    ]
    return near[0] if len(near) == 1 else ""


def _correct(
    subject: Subject, hook: str, missing: Missing, caller: Step, meant: str
) -> Iterator[Fix]:
    request, draft = missing.call.request, Draft()
    if not request.selection:
        call = Caller(caller.package, caller.script, request, frozenset())
        repoint(draft, [(call, request.script, meant)])
        draft.mark_unsafe(f"`{meant}` is a guess")
        wakes = (meant,) if missing.package is subject.package else ()
        yield draft.finish(f"Call {meant}", Intent(wakes=(hook, *wakes)))

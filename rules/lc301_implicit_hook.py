from collections.abc import Iterator
from functools import partial

from lclint.data import programs_of_kind
from lclint.engine.example import Example
from lclint.engine.problem import Fix, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.plan.lifecycle import Pair
from lclint.rules.shared.hook_pairs import inlined, is_repeated, pairs
from lclint.rules.shared.manager_facts import pair_fact
from lclint.structs import replace


@rule(
    "LC301",
    "implicit-hook",
    what="Finds a `preX` or `postX` that runs implicitly around your own script X.",
    why="""
    Yarn 2+, pnpm 8, `node --run` and `--ignore-scripts` all run X without it, and say nothing. A
    step that is written into X runs everywhere.
    """,
    managers="""
    npm, Yarn 1, pnpm 9 and later, and Bun. The hooks of `test`, `start`, `stop` and `restart`,
    which npm documents, get a note, and `--fix` still handles them.
    """,
    exceptions="""
    Lifecycle hooks such as `prepack` are not reported, nor is a `preX` where there is no X.
    """,
    fix="""
    The fix joins the hook to X with `&&`, or removes it where X does the same already. It is safe
    for a `pre` hook. It is unsafe for a `post` hook, and for an X that needs parentheses, since
    arguments given to X would then go elsewhere. A hook that has other callers, or that changes
    the folder, stays a script of its own under a name that is no hook. A hook that is a task in
    Turborepo or Nx is left alone.
    """,
    bad=[
        Example({"prebuild": "rimraf dist", "build": "tsc"}, fixed={"build": "rimraf dist && tsc"}),
        Example(
            {"lint": "eslint", "postlint": "prettier -c ."},
            unsafe_fixed={"lint": "eslint && prettier -c ."},
        ),
        Example(
            {"pretest": "tsc", "test": "jest || true"},
            unsafe_fixed={"test": "tsc && (jest || true)"},
        ),
        Example(
            {"prebuild": "cd web && make", "build": "tsc"},
            fixed={"before-build": "cd web && make", "build": "npm run before-build && tsc"},
        ),
        Example(
            {"prebuild": "rimraf dist", "build": "tsc", "watch": "npm run prebuild && tsc -w"},
            fixed={
                "before-build": "rimraf dist",
                "build": "npm run before-build && tsc",
                "watch": "npm run before-build && tsc -w",
            },
        ),
        Example(
            {"prefetch": "node warm.js", "fetch": "node get.js"},
            unsafe_fixed={"fetch": "node warm.js && node get.js"},
        ),
        Example(
            {"prebuild": "rimraf dist", "build": "rm -rf dist && tsc"},
            fixed={"build": "rm -rf dist && tsc"},
        ),
        Example(
            {"prebuild": "eslint . && node gen.js", "build": "node gen.js && tsc"},
            fixed={"build": "eslint . && node gen.js && tsc"},
        ),
        Example({"pretest": "tsc", "test": "eslint . && tsc && jest"}),
        Example(
            {"prebuild": "node gen.js", "build": "tsc"},
            files={"turbo.json": {"tasks": {"build": {"dependsOn": ["prebuild"]}}}},
        ),
        Example({"prebuild": "scripty", "build": "scripty"}),
        Example({"prebuild": "echo $npm_lifecycle_event", "build": "tsc"}),
        Example({"prebuild": "rimraf dist", "build": "tsc", "fast": "node --run build"}),
    ],
    good=[
        Example({"build": "rimraf dist && tsc"}),
        Example({"prepack": "tsc", "pack": "zip -r out dist"}),
        Example({"preview": "vite preview"}),
        Example({"pretest": "tsc", "test": 'echo "Error: no test specified" && exit 1'}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    for pair in pairs(subject):
        if not subject.pair_veto(pair.script, pair.hook):
            yield Problem(
                "note" if pair.script in programs_of_kind("hooked-in-the-manual") else "warning",
                f"{subject.manager.label} runs `{pair.hook}` implicitly {pair.side} "
                f"`{pair.script}`, but Yarn 2+ and `node --run` will not",
                f"remove it, since `{pair.script}` does the same"
                if is_repeated(subject, pair)
                else f"make it a part of `{pair.script}`",
                subject.key(pair.hook),
                pair.hook,
                (subject.key(pair.script, f"`{pair.hook}` runs {pair.side} this"),),
                partial(_inline, subject, pair),
                facts=(pair_fact(subject, pair),),
            )


def _inline(subject: Subject, pair: Pair) -> Iterator[Fix]:
    yield replace(inlined(subject, pair), facts=(pair_fact(subject, pair),))

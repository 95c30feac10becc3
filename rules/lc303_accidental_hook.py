from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.lifecycle import Pair
from lclint.rules.shared.hook_pairs import is_accidental, pairs
from lclint.rules.shared.manager_facts import pair_fact


@rule(
    "LC303",
    "accidental-hook",
    what="Finds a script that is a hook only by the accident of its name.",
    why="""
    `npm run serve` runs `preserve` first, and `npm run build` runs a `prebuild` that was named for
    its tool.
    """,
    managers="npm, Yarn 1, pnpm 9 and later, and Bun.",
    exceptions="""
    A script that does a hook's usual work, such as `"preserve": "npm run build"`, is not reported.
    """,
    fix="""
    The fix renames the script and the calls to it. It is unsafe, since people may run the script by
    its old name.
    """,
    bad=[
        Example(
            {"serve": "vite", "preserve": "tar cf keep.tar data"},
            unsafe_fixed={"serve": "vite", "run-preserve": "tar cf keep.tar data"},
        ),
        Example(
            {"build": "tsc", "prebuild": "prebuildify --napi", "ci": "npm run prebuild"},
            unsafe_fixed={
                "build": "tsc",
                "run-prebuild": "prebuildify --napi",
                "ci": "npm run run-prebuild",
            },
        ),
        Example(
            {"release": "np", "prerelease": "np --any-branch"},
            unsafe_fixed={"release": "np", "run-prerelease": "np --any-branch"},
        ),
        Example(
            {"release": "node ship.js", "prerelease": "npm publish --tag next"},
            unsafe_fixed={"release": "node ship.js", "run-prerelease": "npm publish --tag next"},
        ),
    ],
    good=[
        Example({"serve": "vite", "backup": "tar cf keep.tar data"}),
        Example({"serve": "vite", "preserve": "npm run build", "build": "tsc"}),
        Example({"serve": "vite", "preserve": "tar cf keep.tar data"}, "yarn@4"),
        Example({"build": "gulp build", "prebuild": "gulp prebuild"}),
        Example({"release": "standard-version", "prerelease": "git commit -am authors"}),
        Example({"release": "npm publish", "prerelease": "npm version patch"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    for pair in pairs(subject):
        if is_accidental(subject, pair) and not subject.pair_veto(pair.script, pair.hook):
            yield Problem(
                "warning",
                f"`{pair.hook}` looks like a script of its own, but {subject.manager.label} "
                f"also runs it {pair.side} every `{pair.script}`",
                f"rename it, or if that is meant, call it from `{pair.script}` under another name",
                subject.key(pair.hook),
                pair.hook,
                (subject.key(pair.script, f"this makes `{pair.hook}` a hook"),),
                partial(_rename, subject, pair),
                supersedes=("LC301",),
                facts=(pair_fact(subject, pair),),
            )


def _rename(subject: Subject, pair: Pair) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    name = editor.spare_name(f"run-{pair.hook}")
    editor.draft.mark_unsafe(f"something outside the manifests may run `{pair.hook}`")
    editor.rename_with_hooks(pair.hook, name)
    yield editor.finish(f"Rename to {name}", Intent(wakes=(pair.hook,)))

from collections.abc import Container, Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.lifecycle import Pair, lifecycle_hooks
from lclint.rules.shared.hook_pairs import is_accidental
from lclint.rules.shared.spelling import is_one_slip_apart
from lclint.rules.shared.usage import is_called

_USUAL_SCRIPTS = ("build", "compile", "dev", "lint", "start", "test")


def _meant_hook(name: str, scripts: Container[str]) -> str:
    # `postinstall_` is switched off on purpose.
    if name in lifecycle_hooks() or name[:1] not in "pP" or not name[-1:].isalpha():
        return ""
    letters = name.lower().replace("-", "").replace("_", "")
    for hook in sorted(each for each in lifecycle_hooks() if each.startswith(("pre", "post"))):
        # A short name is one letter from other words, so there only a swap counts.
        may_slip = len(hook) >= len("prepublish") or sorted(letters) == sorted(hook)
        if letters == hook.lower() or (may_slip and is_one_slip_apart(letters, hook.lower())):
            return hook
    prefix = "pre" if name.startswith("pre") else "post"
    base = name.removeprefix(prefix)
    is_camel_case = base != name and base[:1].isupper() and base not in scripts
    return prefix + base.lower() if is_camel_case and base.lower() in scripts else ""


def _usual_base(name: str) -> str:
    base = name[3:] if name.startswith("pre") else name[4:] if name.startswith("post") else ""
    return base if base in _USUAL_SCRIPTS else ""


@rule(
    "LC304",
    "misspelled-hook",
    what="Finds a script whose name just misses that of a hook.",
    why="""
    Names are case-sensitive, so `prepublishonly` never runs, and nothing says so. A `prebuild`
    whose `build` was renamed is as silent; that is a note.
    """,
    managers="All.",
    exceptions="""
    Quiet for words such as `preview`, `prettier`, `postcss` and `precommit`, for `prepare:x` and
    `pre-deploy`, where the right name exists too, and for a script that something calls.
    """,
    fix="Unsafe, since it wakes a step that does not run today. It corrects the name.",
    bad=[
        Example({"prepublishonly": "vitest run"}, unsafe_fixed={"prepublishOnly": "vitest run"}),
        Example(
            {"postInstall": "patch-package"},
            fields={"private": True},
            unsafe_fixed={"postinstall": "patch-package"},
        ),
        Example({"postverison": "git push"}, unsafe_fixed={"postversion": "git push"}),
        Example({"preBuild": "rimraf dist", "build": "tsc"}),
        Example({"preapre": "husky"}, unsafe_fixed={"prepare": "husky"}),
        Example({"prebuild": "rimraf dist", "compile": "tsc"}),
    ],
    good=[
        Example({"prepublishOnly": "vitest run"}),
        Example(
            {"preview": "a", "prettier": "b", "postcss": "c", "prepare:x": "d", "precommit": "e"}
        ),
        Example({"pre-deploy": "tsc", "deploy": "vercel", "reinstall": "a", "republish": "b"}),
        Example({"postInstall": "node setup.js", "setup": "npm run postInstall"}),
        Example({"prebuild": "prebuildify", "postinstall_": "node setup.js"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    scripts = subject.scripts
    for name in scripts:
        meant = _meant_hook(name, scripts)
        if meant and meant not in scripts and not is_called(subject, name):
            yield Problem(
                "warning" if name.isalpha() else "note",
                f"no manager runs `{name}`: the hook is spelled `{meant}`",
                f"rename it to `{meant}`",
                subject.key(name),
                name,
                fixes=partial(_rename, subject, name, meant),
            )
        elif (base := _usual_base(name)) and _is_orphan(subject, Pair(name, base)):
            message = f"`{name}` never runs, since there is no script `{base}`"
            advice = "name it after the script that it belongs to, or remove it"
            yield Problem("note", message, advice, subject.key(name), name)


def _is_orphan(subject: Subject, pair: Pair) -> bool:
    if pair.script in subject.scripts or is_accidental(subject, pair):
        return False
    has_default = pair.script == "start" and subject.planner.project.files.has(
        subject.package.directory, "server.js"
    )
    return not (has_default or is_called(subject, pair.hook))


def _rename(subject: Subject, name: str, meant: str) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    editor.draft.mark_unsafe(f"`{name}` does not run today")
    editor.rename(name, meant)
    yield editor.finish(f"Rename to {meant}", Intent(wakes=(name,)))

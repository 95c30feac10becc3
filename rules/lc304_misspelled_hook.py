import re
from collections.abc import Container, Iterator
from functools import cache, partial

from lclint.data import programs_of_kind
from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.lifecycle import Pair, lifecycle_hooks
from lclint.rules.shared.hook_pairs import is_accidental
from lclint.rules.shared.spelling import is_one_slip_apart

_VSCODE_HOOK = "vscode:prepublish"


def _meant_hook(name: str, scripts: Container[str]) -> str:
    if name[:2].lower() == "vs":
        return _VSCODE_HOOK if _misses_vscode_hook(name) else ""
    # `postinstall_` is switched off on purpose.
    if name in lifecycle_hooks() or name[:1] not in "pP" or not name[-1:].isalpha():
        return ""
    if hook := _lifecycle_hook_near(name):
        return hook
    prefix = "pre" if name.startswith("pre") else "post"
    base = name.removeprefix(prefix)
    is_camel_case = base != name and base[:1].isupper() and base not in scripts
    return prefix + base.lower() if is_camel_case and base.lower() in scripts else ""


@cache
def _lifecycle_hook_near(name: str) -> str:
    letters = name.lower().replace("-", "").replace("_", "")
    for hook in sorted(each for each in lifecycle_hooks() if each.startswith(("pre", "post"))):
        # A short name is one letter from other words, so there only a swap counts.
        may_slip = len(hook) >= len("prepublish") or sorted(letters) == sorted(hook)
        if letters == hook.lower() or (may_slip and is_one_slip_apart(letters, hook.lower())):
            return hook
    return ""


def _misses_vscode_hook(name: str) -> bool:
    letters, meant = (re.sub(r"[-_:.]", "", each.lower()) for each in (name, _VSCODE_HOOK))
    is_near = letters in (meant, f"{meant}s", f"{meant}only") or is_one_slip_apart(letters, meant)
    return is_near and name != _VSCODE_HOOK and name[-1].isalpha()


def _usual_base(name: str) -> str:
    base = name[3:] if name.startswith("pre") else name[4:] if name.startswith("post") else ""
    return base if base in programs_of_kind("often-hooked") else ""


@rule(
    "LC304",
    "misspelled-hook",
    what="Finds a script whose name just misses that of a hook.",
    why="""
    Names are case-sensitive, so `prepublishonly` never runs, and nothing says so. The same goes for
    a slip in `vscode:prepublish`, which builds a VS Code extension before it is packaged. A
    `prebuild` whose `build` was renamed does not run either, and gets a note.
    """,
    managers="All.",
    exceptions="""
    Words such as `preview`, `prettier`, `postcss` and `precommit` are not reported, nor are names
    like `prepare:x` and `pre-deploy`. Neither is a script that something calls, or one whose
    correct spelling exists too.
    """,
    fix="The fix corrects the name. It is unsafe, since it starts a step that does not run today.",
    bad=[
        Example({"prepublishonly": "vitest run"}, unsafe_fixed={"prepublishOnly": "vitest run"}),
        Example(
            {"postInstall": "patch-package"},
            fields={"private": True},
            unsafe_fixed={"postinstall": "patch-package"},
        ),
        Example({"postverison": "git push"}, unsafe_fixed={"postversion": "git push"}),
        Example({"vscode:prePublish": "tsc"}, unsafe_fixed={"vscode:prepublish": "tsc"}),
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
        Example({"vscode:prepublish": "tsc", "vscode:publish": "vsce publish"}),
        Example({"postInstall": "node setup.js", "setup": "npm run postInstall"}),
        Example({"prebuild": "prebuildify", "postinstall_": "node setup.js"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    scripts = subject.scripts
    for name in scripts:
        meant = _meant_hook(name, scripts)
        if meant and meant not in scripts and not subject.is_called(name):
            is_for_vsce = meant == _VSCODE_HOOK
            base = meant.removeprefix("pre").removeprefix("post")
            is_implicit = base in scripts and meant not in lifecycle_hooks()  # as LC301 finds
            yield Problem(
                "warning" if name.isalpha() or is_for_vsce else "note",
                f"{'vsce never' if is_for_vsce else 'no manager'} runs `{name}`: "
                f"the hook is spelled `{meant}`",
                f"make it a part of `{base}`" if is_implicit else f"rename it to `{meant}`",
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
    has_default = pair.script == "start" and subject.has_file("server.js")
    return not (has_default or subject.is_called(pair.hook))


def _rename(subject: Subject, name: str, meant: str) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    editor.draft.mark_unsafe(f"`{name}` does not run today")
    editor.rename(name, meant)
    yield editor.finish(f"Rename to {meant}", Intent(wakes=(name,)))

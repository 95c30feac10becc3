from collections.abc import Iterator
from functools import partial
from itertools import chain

from lclint.data import table
from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject, calls_leading_to
from lclint.facts.pipelines import sure_commands
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.call_graph import call_graph
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.schedule import around
from lclint.plan.trace import Call, Cycle
from lclint.project.package import Package
from lclint.structs import replace

_RENAME = "give it a name that is no hook"
_ROOT = {"private": True, "workspaces": ["packages/*"]}


@rule(
    "LC307",
    "recursive-script",
    what="""
    Finds a script that starts itself again through calls and hooks. It also finds a root script
    named `publish` or `version` that runs lerna a second time in the middle of a release.
    """,
    why="""
    A script named `publish` is a hook of `npm publish`. If it runs that command, each publish
    starts another, until one fails. The same goes for `version` and `install`.
    """,
    managers="""
    All, each by its own hooks. lclint also knows the hooks that other tools fire: lerna,
    changesets, np, release-it, `attw --pack` and vsce.
    """,
    exceptions="""
    A tool that fires no hook of that name, such as `changeset version`, cannot start a loop.
    Neither can an install in another project, or a call that stands behind a condition.
    `pnpm --recursive` and `yarn workspaces foreach` skip the script that is running, so a root's
    `build` may use them to run `build` everywhere.
    """,
    fix="""
    The fix renames a `publish`, `version` or `install` script, along with its callers and with
    those of its hooks that the inner command does not fire. It is unsafe, because people run the
    script by its name.
    """,
    bad=[
        Example({"publish": "npm publish"}, unsafe_fixed={"release": "npm publish"}),
        Example(
            {"publish": "np", "prerelease": "np prerelease", "ship": "npm run publish"},
            unsafe_fixed={
                "publish-package": "np",
                "prerelease": "np prerelease",
                "ship": "npm run publish-package",
            },
        ),
        Example({"prebuild": "npm install", "build": "tsc", "prepare": "npm run build"}),
        Example({"a": 'n"p"m t', "test": "./node_modules/.bin/run-s.cmd a"}),
        Example({"lint": "yarn lint"}, "yarn@4"),
        Example({"prepublishOnly": "lerna publish"}, fields=_ROOT),
        Example({"postversion": "release-it"}),
        Example({"preinstall": "npm install --package-lock-only"}),
        Example({"postinstall": "pnpm dedupe"}, "pnpm@10"),
        Example({"prepack": "tsc && attw --pack ."}),
        Example({"package": "vsce package", "vscode:prepublish": "npm run package"}),
        Example({"postinstall": "cd web && npm install"}, files={"web/index.html": ""}),
        Example(
            {"publish": "lerna publish", "ship": "lerna publish --yes"},
            fields=_ROOT,
            unsafe_fixed={"release": "lerna publish", "ship": "lerna publish --yes"},
        ),
    ],
    good=[
        Example({"release": "npm publish"}),
        Example({"version": "changeset version", "publish": "vsce publish"}),
        Example({"publish": "npm publish --workspaces"}, fields=_ROOT),
        Example({"publish": "lerna publish"}, fields=_ROOT),
        Example({"publish": "release-it"}, files={".release-it.json": {"npm": False}}),
        Example({"publish": "cd dist && npm publish"}),
        Example({"publish": "npm publish --ignore-scripts"}),
        Example({"postinstall": "npm_config_ignore_scripts=true npm install"}),
        Example({"postinstall": "test -d vendor || npm install"}),
        Example({"postinstall": "npm rebuild node-sass"}),
        Example({"postinstall": "chdir client && npm install"}),
        Example({"build": "yarn workspaces foreach -A run build"}, "yarn@4", _ROOT),
        Example({"build": "nx build"}, fields={"nx": {}}),
        Example({"prepublishOnly": "attw --pack ."}),
        Example({"postinstall": "node new.js && cd web && npm i"}, files={"web/index.html": ""}),
        Example({"eslint": "yarn run -B eslint"}, "yarn@4"),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    planner, package = subject.planner, subject.package
    settled: set[str] = set()
    graph = call_graph(planner, package)
    # A loop is best told from its lifecycle hook.
    for name in sorted(package.scripts, key=lambda name: name not in lifecycle_hooks()):
        if name in settled or not graph.may_loop(name):
            continue
        plan = planner.reach(package, name, focus=[package])
        certain = (each for each in plan.cycles if each.is_certain)
        own = (each for each in certain if each.steps[0].package == package)
        cycle = next((each for each in own if each.steps[0].script == name), None)
        if cycle:
            yield _problem(subject, name, cycle)
        if cycle or not plan.cycles:
            steps = cycle.steps if cycle else plan.steps
            # A script with a shorter loop of its own would go on looping if this one were cut.
            inner = {c.steps[0].script for c in plan.cycles if c.steps[0].package is package}
            settled.update({step.script for step in steps if step.package is package} - inner)
    if subject.has("publish", "version"):
        yield from _second_releases(subject)


def _second_releases(subject: Subject) -> Iterator[Problem]:
    """Report a root's hook that starts lerna again. That is no loop, as lerna then skips it."""
    planner, root = subject.planner, subject.package
    for hook in ("publish", "version"):
        requests = planner.analyse(subject.scripts.get(hook, "")).requests
        if not (subject.is_root and any((r.runner, r.verb) == ("lerna", hook) for r in requests)):
            continue
        others = (
            (subject.key(name), planner.reach(root, name, focus=[root]))
            for name, text in subject.scripts.items()
            if planner.may_call_scripts(text) and name not in around(hook)
        )
        commands = ((each.place(), each.plan) for each in sure_commands(subject.facts))
        for place, plan in chain(others, commands):
            if any(_runs_lerna_again(call, root, hook) for call in plan.calls):
                yield Problem(
                    "error",
                    f"`{hook}` runs `lerna {hook}` a second time, because lerna fires it as a hook",
                    _RENAME,
                    subject.key(hook),
                    hook,
                    (replace(place, label=f"starts lerna, which fires `{hook}`"),),
                    partial(_rename, subject, hook),
                )
                break


def _runs_lerna_again(call: Call, root: Package, hook: str) -> bool:
    step = call.caller
    is_fired = step and step.runner.name == "lerna" and (step.package, step.script) == (root, hook)
    is_again = (call.runner.name, call.request.verb) == ("lerna", hook)
    return bool(is_fired) and is_again and not call.is_conditional


def _problem(subject: Subject, name: str, cycle: Cycle) -> Problem:
    links = [name]
    for step in cycle.steps[1:]:
        if step.call and step.call.request.verb != "run" and not step.is_target:
            links.append(step.call.as_written())
        owner = "" if step.package is subject.package else f"{step.package.name} "
        links.append(owner + step.script)
    can_rename = name in table("programs")["names-that-are-no-hooks"]
    return Problem(
        "error",
        f"`{name}` starts itself again under {subject.manager.label}: {' -> '.join(links)}",
        _RENAME if can_rename else "take one of the calls out of the cycle",
        subject.key(name),
        name,
        calls_leading_to(cycle.steps[-1]),
        partial(_rename, subject, name) if can_rename else None,
    )


def _rename(subject: Subject, name: str) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    new = editor.spare_name(*table("programs")["names-that-are-no-hooks"][name])
    editor.draft.mark_unsafe(f"something outside the manifests may run `{name}`")
    # A lifecycle hook keeps its name: it is the inner command's.
    editor.rename_with_hooks(name, new, but=subject.usual_hooks(name))
    yield editor.finish(f"Rename to {new}", Intent(wakes=tuple(editor.renames)))

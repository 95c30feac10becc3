import re
from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.fixes.layout import splice
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.project.entry import Span
from lclint.project.place import Place
from lclint.shell.actions import SCRIPT_VERBS, ChangeDirectory, Request
from lclint.shell.manager_commands import is_built_in

_PRIVATE = {"private": True}


@rule(
    "LC309",
    "shadowed-script",
    what="Finds `pnpm deploy`, `yarn version` and the like, where a script of that name was meant.",
    why="""
    Yarn, pnpm and Bun let you leave out `run`, except where the name is one of their own commands.
    Then that command runs, and the script does not. npm never lets you leave it out.
    """,
    managers="All, each with its own commands.",
    exceptions="""
    Quiet where the command has arguments, where the script of that name calls the command itself,
    and for `install` and `publish`, whose scripts are hooks of the command.
    """,
    fix="Unsafe, since a script runs that does not today. It inserts `run`.",
    bad=[
        Example(
            {"deploy": "vercel", "ship": "pnpm deploy"},
            "pnpm@10",
            unsafe_fixed={"deploy": "vercel", "ship": "pnpm run deploy"},
        ),
        Example(
            {"version": "changeset version", "release": "yarn version"},
            "yarn@4",
            unsafe_fixed={"version": "changeset version", "release": "yarn run version"},
        ),
        Example(
            {"publish": "gh-pages", "ship": "yarn publish"},
            "yarn@1",
            _PRIVATE,
            unsafe_fixed={"publish": "gh-pages", "ship": "yarn run publish"},
        ),
        Example(
            {"build": "tsc", "all": "npm build"},
            unsafe_fixed={"build": "tsc", "all": "npm run build"},
        ),
    ],
    good=[
        Example({"deploy": "vercel", "ship": "pnpm run deploy"}, "pnpm@10"),
        Example({"deploy": "pnpm deploy out", "ship": "pnpm deploy out"}, "pnpm@10"),
        Example({"deploy": "vercel", "ship": "pnpm deploy"}, "pnpm@11"),
        Example({"test": "vitest", "test:bun": "bun test"}),
        Example({"test": "bun test", "ci": "bun test"}, "bun@1"),
        Example({"version": "git add -A", "release": "yarn version --patch"}, "yarn@1"),
        Example({"audit": "better-npm-audit", "ci": "npm audit"}),
        Example({"install": "node-gyp rebuild", "setup": "pnpm install"}, "pnpm@10", _PRIVATE),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    planner = subject.planner
    for name, text in subject.scripts.items():
        for request in planner.analyse(text).requests:
            word, span = request.built_in, request.name_span
            if (
                word in subject.scripts
                and not _is_variant(name, request)
                and span
                and _means_script(subject, text, request, span)
            ):
                runner = planner.runner(request.runner)
                is_own = is_built_in(request.runner, word)
                effect = f"{runner.label}'s own command" if is_own else "no command of npm"
                yield Problem(
                    "warning" if is_own else "error",
                    f"`{request.runner} {word}` is {effect}, so the script `{word}` does not run",
                    f"write `{request.runner} run {word}`",
                    Place(subject.package.document, ("scripts", name), request.span),
                    name,
                    (subject.key(word, "this is not run"),),
                    partial(_insert_run, subject, name, word, span),
                    detail=word,
                )


def _is_variant(script: str, request: Request) -> bool:
    """`test:bun` runs `bun test` on purpose."""
    parts = re.split("[:_-]", script)
    return script == request.built_in or (request.built_in in parts and request.runner in parts)


def _means_script(subject: Subject, text: str, request: Request, span: Span) -> bool:
    word, planner = request.built_in, subject.planner
    is_bare = text[request.span.start : request.span.end].split()[-2:] == [request.runner, word]
    moves = any(isinstance(each, ChangeDirectory) for each in planner.analyse(text).all_actions())
    if request.verb in SCRIPT_VERBS or request.selection or request.directory or moves:
        return False
    if request.runner == "npm":
        return not is_built_in("npm", word)
    # `pnpm deploy` needs a folder, whatever its flags.
    is_bare = is_bare or (word == "deploy" and not request.arguments)
    if not is_bare or planner.prefers_script(request):
        return False
    if any(each.built_in == word for each in planner.analyse(subject.scripts[word]).requests):
        return False
    is_hook = _is_hook_of_command(subject, word)
    return not is_hook and request.verb not in ("install", "ci", "link")


def _is_hook_of_command(subject: Subject, word: str) -> bool:
    """Then the script does run, unless the command cannot be what was meant."""
    if word == "publish":
        return not subject.package.is_private
    if word == "version":
        bumps_itself = "version" in subject.scripts["version"].split()
        return "version" in subject.usual_hooks("version") and not bumps_itself
    return word in lifecycle_hooks()


def _insert_run(subject: Subject, name: str, word: str, span: Span) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    editor.set(name, splice(subject.scripts[name], Span(span.start, span.start), "run "))
    editor.draft.mark_unsafe(f"`{name}` does not run the script `{word}` today")
    hooks = [each for each in (f"pre{word}", f"post{word}") if each in subject.scripts]
    yield editor.finish("Insert run", Intent(wakes=(name, word, *hooks)))

import re
from collections.abc import Iterator
from functools import lru_cache, partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.binaries import is_suggested, may_provide
from lclint.facts.evidence import Fact, Strength, unknown
from lclint.facts.pipelines import sure_commands
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.resolver import ONLY_SCRIPT_NAMES
from lclint.project.detection import MANAGER_NAMES
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.rules.shared.releasing import workflow
from lclint.shell.actions import SCRIPT_VERBS, ChangeDirectory, Program, Request
from lclint.shell.command_lines.manager_commands import is_built_in, later_pnpm_commands
from lclint.shell.syntax import Feature
from lclint.shell.tools import Effect
from lclint.structs import replace

_WORDS = lru_cache(maxsize=1024)(Regex(r"[^\s\"';&|()]+").findall)
_PLAIN_NAME = Regex(r"\w[\w-]{4,}").fullmatch  # a binary's own name is often a shorter one
_PRIVATE = {"private": True}


@rule(
    "LC309",
    "shadowed-script",
    what="""
    Finds `pnpm deploy`, `yarn version` and the like in a script or a CI step, where the script of
    that name was meant. It also finds a script's name that is written as if it were a program.
    """,
    why="""
    Yarn, pnpm and Bun let you leave out `run`, except where the name is one of their own commands.
    Then that command runs, and the script does not. npm never lets you leave it out, and no shell
    finds a script by its bare name.
    """,
    managers="All, each with its own commands.",
    exceptions="""
    The manager's command is taken to be meant where it has arguments, and where the script of that
    name itself leads to the command. Scripts named `install` and `publish` are hooks of those
    commands, so they do run. A bare name is reported only if no binary is likely to have it: it is
    a name such as `build`, or it has no arguments and no package in the lockfile is named so.
    `bun test` is taken to be meant in a project that another manager installs, whose bunfig.toml
    has a `[test]` table, or in which a workspace's `test` runs it.
    """,
    fix="""
    In a script, the fix inserts `run`. It is unsafe, because a script then runs that does not run
    today.
    """,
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
        Example(
            {"lint:js": "eslint", "ci": "tsc && lint:js"},
            unsafe_fixed={"lint:js": "eslint", "ci": "tsc && npm run lint:js"},
        ),
        Example({"version": "changeset version"}, "pnpm@10", files=workflow("pnpm version")),
        Example(
            {"sbom": "cyclonedx", "ci": "pnpm sbom"},
            "pnpm@11",
            unsafe_fixed={"sbom": "cyclonedx", "ci": "pnpm run sbom"},
        ),
    ],
    good=[
        Example({"deploy": "vercel", "ship": "pnpm run deploy"}, "pnpm@10"),
        Example({"deploy": "pnpm deploy out", "ship": "pnpm deploy out"}, "pnpm@10"),
        Example({"deploy": "vercel", "ship": "pnpm deploy"}, "pnpm@11"),
        Example({"test": "vitest"}, files=workflow("bun test")),
        Example({"test": "vitest", "test:bun": "bun test"}),
        Example({"test": "bun test", "ci": "bun test"}, "bun@1"),
        Example({"version": "git add -A", "release": "yarn version --patch"}, "yarn@1"),
        Example({"audit": "better-npm-audit", "ci": "npm audit"}),
        Example({"install": "node-gyp rebuild", "setup": "pnpm install"}, "pnpm@10", _PRIVATE),
        Example({"test": "bun run test:js", "test:js": "bun test"}, "bun@1"),
        Example({"sbom": "cyclonedx", "ci": "pnpm sbom"}, "pnpm@10"),
        Example(
            {"build": "tsc", "dist": "build"},
            fields={"devDependencies": {"electron-builder": "19"}},
        ),
        Example({"build": "build --minify", "watch": "build --watch"}),
        Example({"test": "jest", "prepare": "test -d .git && husky"}, fields=_PRIVATE),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    scripts = subject.scripts
    for name, text in scripts.items():
        if not scripts.keys().isdisjoint(_WORDS(text)):
            yield from _commands_in_script(subject, name)
            yield from _programs_in_script(subject, name)
    if subject.reports_project_files:
        for command in sure_commands(subject.facts):
            package, line = command.package, command.command.text
            for request in (call.request for call in command.plan.calls if not call.caller):
                if _means_script(subject, package, line, request):
                    yield _problem(subject, package, request, command.place(request.span))


def _commands_in_script(subject: Subject, name: str) -> Iterator[Problem]:
    planner, package, text = subject.planner, subject.package, subject.scripts[name]
    analysis = planner.analyse(text)
    if any(isinstance(each, ChangeDirectory) for each in analysis.all_actions()):
        return
    for written in analysis.requests:
        request = planner.runner(written.runner).understand(written)
        word, span = request.built_in, request.name_span
        is_meant = _means_script(subject, package, text[slice(*request.span)], request, name)
        if span and is_meant:
            place = Place(package.document, ("scripts", name), request.span)
            fixes = partial(_insert, subject, name, word, span.start, "run ")
            yield replace(_problem(subject, package, request, place), script=name, fixes=fixes)


def _problem(subject: Subject, package: Package, request: Request, place: Place) -> Problem:
    word, runner = request.built_in, subject.planner.runner(request.runner)
    is_own = is_built_in(request.runner, word)
    effect = f"{runner.label}'s own command" if is_own else "no command of npm"
    is_recent = word in later_pnpm_commands() and runner.name == "pnpm"
    return Problem(
        "warning" if is_own else "error",
        f"`{request.runner} {word}` is {effect}, so the script `{word}` does not run",
        f"write `{request.runner} run {word}`",
        place,
        related=(Place(package.document, ("scripts", word), label="this is not run"),),
        detail=word,
        facts=(_has_command(subject, request),) if is_recent else (),
    )


def _has_command(subject: Subject, request: Request) -> Fact:
    shorthand = replace(request, verb="run", script=request.built_in, built_in="")
    fact = subject.facts.installer.fact_that(lambda each: bool(each.understand(shorthand).built_in))
    return fact if fact.strength is Strength.SHOWN else unknown()


def _means_script(
    subject: Subject, package: Package, line: str, request: Request, caller: str = ""
) -> bool:
    word, planner = request.built_in, subject.planner
    if word not in package.scripts or request.runner not in MANAGER_NAMES:
        return False
    if request.verb in SCRIPT_VERBS or request.selection or request.directory:
        return False
    if _is_variant(caller, request) or (request.runner == "bun" and _means_bun(subject, word)):
        return False
    if request.runner == "npm":
        return not is_built_in("npm", word)
    # `pnpm deploy` needs a folder, whatever its flags.
    is_bare = line.split()[-2:] == [request.runner, word]
    is_bare = is_bare or (word == "deploy" and not request.arguments)
    if not is_bare or planner.prefers_script(request) or request.verb in ("install", "ci", "link"):
        return False
    reached = planner.reach(package, word, focus=[package])
    if reached.starts(package, caller) or any(c.request.built_in == word for c in reached.calls):
        return False
    return not _is_hook_of_command(subject, package, word)


def _means_bun(subject: Subject, word: str) -> bool:
    """True if the project turns to Bun for its runtime, or has its tests run by Bun."""
    project, analyse = subject.facts.project, subject.planner.analyse
    texts = (each.scripts.get("test", "") for each in project.packages())
    calls = ((each.runner, each.built_in) for text in texts for each in analyse(text).requests)
    is_set_up = word == "test" and (project.setting("bunfig.toml", word) or ("bun", word) in calls)
    return subject.manager.name != "bun" or bool(is_set_up)


def _is_variant(script: str, request: Request) -> bool:
    """True if the script is a variant for one manager. `test:bun` runs `bun test` on purpose."""
    parts = re.split("[:_-]", script)
    return script == request.built_in or (request.built_in in parts and request.runner in parts)


def _is_hook_of_command(subject: Subject, package: Package, word: str) -> bool:
    """True if the script does run as the command's hook, unless that command cannot be meant."""
    if word == "publish":
        return not package.is_private
    if word == "version":
        bumps_itself = "version" in package.scripts["version"].split()
        return not bumps_itself and word in subject.facts.hooks(word, package, usual=True)
    return word in lifecycle_hooks()


def _programs_in_script(subject: Subject, name: str) -> Iterator[Problem]:
    analysis = subject.planner.analyse(subject.scripts[name])
    if Feature.BRANCH in analysis.script.features:  # it may define a function of that name
        return
    for command in analysis.script.commands:
        word = command.words[0].text if command.words else ""
        if word in subject.scripts and _is_no_program(subject, word, len(command.words) > 1):
            call = f"{subject.manager.name} run "
            span = command.words[0].span
            fixes = partial(_insert, subject, name, word, span.start, call)
            yield Problem(
                "warning",
                f"`{word}` is started as a program, so the script `{word}` does not run",
                f"write `{call}{word}`",
                Place(subject.package.document, ("scripts", name), span),
                name,
                (subject.key(word, "this is not run"),),
                # With arguments, each manager would need them written in its own way.
                fixes if len(command.words) == 1 else None,
                detail=word,
            )


def _is_no_program(subject: Subject, word: str, has_arguments: bool) -> bool:
    if word == "test" and has_arguments:  # the shell's own
        return False
    is_only_script = word in ONLY_SCRIPT_NAMES or (":" in word[1:] and "/" not in word)
    if not is_only_script and (has_arguments or not _PLAIN_NAME(word)):
        return False
    own = subject.planner.analyse(subject.scripts[word]).script.commands
    if any(command.words and command.words[0].text == word for command in own):
        return False
    if is_suggested(subject.facts, subject.package, word):
        return False
    is_tool = subject.planner.tools.effect(Program(word, (), Span(0, 0))) is not Effect.UNKNOWN
    return is_only_script or not (is_tool or may_provide(subject.facts, subject.package, word))


def _insert(subject: Subject, name: str, word: str, offset: int, text: str) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    editor.draft.rewrite(subject.package.document, name, {Span(offset, offset): text})
    editor.draft.mark_unsafe(f"`{name}` does not run the script `{word}` today")
    hooks = [each for each in (f"pre{word}", f"post{word}") if each in subject.scripts]
    yield editor.finish(f"Insert {text.strip()}", Intent(wakes=(name, word, *hooks)))

from collections.abc import Iterable, Iterator
from functools import partial

from lclint.config.rule_set import Severity
from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.callers import Caller
from lclint.facts.pipelines import sure_commands
from lclint.fixes.calls import repoint
from lclint.fixes.draft import Draft
from lclint.plan.lifecycle import LIFECYCLE_VERBS, lifecycle_hooks
from lclint.plan.pipeline.commands import commands_of
from lclint.plan.pipeline.plans import CommandPlan
from lclint.plan.trace import Step
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.rules.shared.missed_calls import (
    MissedScript,
    StrayFilter,
    missed_scripts,
    stray_filters,
)
from lclint.rules.shared.releasing import workflow
from lclint.shell.actions import Program, Request
from lclint.shell.analysis import Action, Inner
from lclint.shell.words import may_start
from lclint.structs import replace

_VSCE_HOOK = "vscode:prepublish"
# Only text before any quote, escape or comment is judged.
_NO_COMMAND = Regex(r"""(?:[^"'`\\#]*(?:&&|\|\|))? *(?:&&|\|\|)|[^"'`\\#]*(?:&&|\|\|) *$""").match
_ROOT = {"private": True, "workspaces": ["packages/*"]}
_WEB = {"packages/web/package.json": {"name": "@acme/web", "scripts": {"build": "vite build"}}}


@rule(
    "LC308",
    "missing-script",
    what="""
    Finds a lifecycle script, CI step or Dockerfile that runs a script which does not exist, or a
    glob that matches no script. In any script, it also finds a filter that matches no workspace,
    and `pnpm exec` or `yarn exec` with a scoped package's name in place of its binary's.
    It follows an image's `CMD` through tini, dumb-init and an entry script. It also finds a hook
    that no shell can parse, since `&&` or `||` has no command beside it.
    """,
    why="""
    The install, the publish or the job fails, often long after the script was renamed. A filter or
    glob that matches nothing may be worse: pnpm and npm-run-all then do nothing, and succeed.
    """,
    managers="All, and also npm-run-all, concurrently, turbo and lerna.",
    exceptions="""
    A call may miss its script if it has `--if-present`, or if `||` catches its failure. lclint
    does not judge a name that is computed, a word that may be a binary (`yarn tsc`), or a line with
    an option that it does not know. The lockfile of Yarn 2+ lists every binary, so there any word
    is judged. Under Yarn 1 and pnpm, only a common name of a script such as `start` is, where no
    locked package is named so. Under Yarn 2+, `run -T` looks in the root, and a name with a colon
    may belong to any workspace. A filter is not reported where some workspaces may be absent from
    the checkout, as with git submodules. A hook that the project's own release never runs gets a
    warning, and so does a call after which the step goes on, as under `set +e`.
    """,
    fix="""
    Where a hook's call is one typo away from a script's name, the fix corrects it. It is unsafe,
    because it is a guess.
    """,
    bad=[
        Example(
            {"prepack": "npm run biuld", "build": "tsc"},
            unsafe_fixed={"prepack": "npm run build", "build": "tsc"},
        ),
        Example({"prepack": "yarn run gone"}, "yarn@4"),
        Example({"prepack": "npm run prepare", "prepare": "npm run gone"}),
        Example({"prepack": "yarn build:types"}, "yarn@1"),
        Example({"prepublishOnly": "run-s lint", "test": "jest"}),
        Example({"build": "npm run build -w web"}, fields=_ROOT, files=_WEB),
        Example({"lint:js": "eslint"}, files=workflow("npm run lint")),
        Example({"ci": "npm run lint"}, files=workflow("npm run ci")),
        Example({"prepack": "run-s build:*", "build": "tsc"}),
        Example({"vscode:prepublish": "npm run compile"}),
        Example({"native": "pnpm exec @electron/rebuild"}, "pnpm@10"),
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
        Example({"prepack": "npm run --json true build", "build": "tsc"}),
        Example({"prepack": "npm_config_if_present=true npm run docs"}),
        Example({"prepack": "bun run build"}, "bun@1", files={"build.ts": ""}),
        Example({"prepack": "cd generated && npm run build"}),
        Example({"build": "npm run build -w @acme/web"}, fields=_ROOT, files=_WEB),
        Example({"build": "npm run build -w web"}, fields=_ROOT, files=_WEB | {".gitmodules": ""}),
        Example({"try": "npm init -w packages/new && npm test -w new"}, fields=_ROOT, files=_WEB),
        Example({}, files=workflow("npm run lint || true")),
        Example({"prepack": "pnpm --new-flag run gone"}, "pnpm@10"),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    for name, text in subject.scripts.items():
        is_broken = _NO_COMMAND(text) and not subject.planner.analyse(text).is_parsed
        if is_broken and _is_fired(subject, subject.package, name):
            message = f"`{name}` cannot be parsed: an operator has no command beside it"
            yield Problem("warning", message, "remove the operator", subject.key(name), name)
        if may_start(text, subject.planner.tools.calling_words):
            if name in lifecycle_hooks() or name == _VSCE_HOOK:
                yield from _in_hook(subject, name)
            yield from _in_script(subject, name)
    if subject.reports_project_files:
        yield from _in_pipelines(subject)


def _package_names(actions: Iterable[Action]) -> list[Program]:
    return [each for each in actions if isinstance(each, Program) and each.is_package_name]


def _no_binary(program: Program, place: Place, script: str | None, *, is_fatal: bool) -> Problem:
    return Problem(
        "error" if is_fatal else "warning",
        f"`exec` takes the name of a binary, and `{program.name}` is the name of a package",
        "write the name that the package's `bin` field gives",
        place,
        script,
        detail=program.name,
    )


def _is_fired(subject: Subject, package: Package, hook: str) -> bool:
    if hook not in lifecycle_hooks():
        return hook == _VSCE_HOOK
    verbs = (verb for verb in LIFECYCLE_VERBS if verb != "publish" or not package.is_private)
    return any(hook in subject.facts.hooks(verb, package, usual=True) for verb in verbs)


def _is_left_over(subject: Subject, hook: str) -> bool:
    """True for a hook of `version` or `publish` that the project's own release goes without."""
    if hook in lifecycle_hooks("publish") and hook not in lifecycle_hooks("install"):
        releases = subject.facts.releases.of(subject.package)
        return bool(releases) and all(each.packing.scripts_off for each in releases)
    if hook not in lifecycle_hooks("version"):
        return False
    planner, package = subject.planner, subject.package
    runners = {subject.publisher, *subject.facts.releases.runners_of(package, "version")}
    return not any(hook in planner.hooks("version", package, each, usual=True) for each in runners)


def _in_hook(subject: Subject, hook: str) -> Iterator[Problem]:
    seen: set[object] = set()
    for miss in missed_scripts(subject.facts, subject.reach(hook)):
        caller, request = miss.call.caller, miss.call.request
        if caller is None or miss.key in seen:
            continue
        if not _is_fired(subject, subject.package, hook):
            return
        inner = (each.script for each in caller.chain()[1:] if each.package is subject.package)
        if any(_is_fired(subject, subject.package, each) for each in inner):
            continue  # the hook that is nearest to the call reports it
        seen.add(miss.key)
        first, *others = miss.trail()
        yield Problem(
            "error" if miss.fails and not _is_left_over(subject, hook) else "warning",
            f"`{hook}` {miss.describe(subject.package)}",
            miss.help,
            first,
            hook,
            tuple(others),
            partial(_correct, subject, hook, miss, caller) if miss.meant else None,
            detail=request.script,
        )


def _in_script(subject: Subject, script: str) -> Iterator[Problem]:
    """Report the filters that match nothing, and the names of packages that are run as binaries."""
    planner, package, text = subject.planner, subject.package, subject.scripts[script]
    locate = partial(Place, package.document, ("scripts", script))
    actions = list(planner.analyse(text).all_actions())
    requests = (each.where if isinstance(each, Inner) else each for each in actions)
    selections = (each.selection for each in requests if isinstance(each, Request))
    if any(each and (each.include or each.start) for each in selections):
        for stray in stray_filters(planner, planner.direct_calls(package, script), text):
            is_run = _is_fired(subject, package, script) and not _is_left_over(subject, script)
            yield _no_workspace(stray, locate(stray.span), script, is_run=is_run)
    for program in _package_names(actions):
        yield _no_binary(program, locate(program.span), script, is_fatal=False)


def _no_workspace(stray: StrayFilter, place: Place, script: str | None, *, is_run: bool) -> Problem:
    severity: Severity = "error" if stray.fails and is_run else "warning"
    return Problem(severity, stray.message, stray.help, place, script, detail=stray.pattern)


def _in_pipelines(subject: Subject) -> list[Problem]:
    """Return one problem for all the steps of a file that come to the same call."""
    found: dict[object, Problem] = {}
    for command in sure_commands(subject.facts):
        for problem in _in_command(subject, command):
            call = problem.related[-1] if problem.related else problem.place
            key = problem.place.document, call, problem.message
            if (first := found.setdefault(key, problem)) is not problem:
                again = replace(problem.place, label="so does this step")
                found[key] = replace(first, related=(*first.related, again))
    return list(found.values())


def _is_own_branch(subject: Subject, command: CommandPlan) -> bool:
    """True for the branch of `if [ -f yarn.lock ]; ...` that calls the project's own manager."""
    own = subject.manager.name
    is_own = all(each.runner == own for each in command.command.requests)
    is_shown = not (subject.planner.is_assumed or command.command.is_tolerated)
    return is_own and is_shown and command.is_picked_by_lockfile


def _in_command(subject: Subject, command: CommandPlan) -> Iterator[Problem]:
    for program in _package_names(command.command.actions):
        yield _no_binary(program, command.place(program.span), None, is_fatal=command.fails)
    if not (command.is_required or _is_own_branch(subject, command)):
        return
    planner, whole = subject.planner, command.command.step.place.document.text
    for stray in stray_filters(planner, command.plan, command.command.step.command, whole):
        yield _no_workspace(stray, command.place(stray.span), None, is_run=True)
    may_have_added = _follows_add(subject, command)
    for miss in missed_scripts(subject.facts, command.plan, may_have_added=may_have_added):
        caller, request = miss.call.caller, miss.call.request
        steps = caller.chain() if caller else []
        if any(_is_fired(subject, step.package, step.script) for step in steps):
            continue  # the hook's own package reports it
        yield Problem(
            "error" if miss.fails and command.ends_step else "warning",
            f"this step {miss.describe(command.package, is_fatal=command.ends_step)}",
            miss.help,
            command.place(None if caller else miss.span),
            related=miss.trail(),
            detail=request.script,
        )


def _follows_add(subject: Subject, command: CommandPlan) -> bool:
    """True if the job or image installs a package by name, which the lockfile may lack."""
    if not any(call.request.or_binary for call, _ in command.plan.missing):
        return False
    stages = command.command.pipeline.lineage
    commands = (each for stage in stages for each in commands_of(subject.planner, stage))
    requests = (request for each in commands for request in each.requests)
    return any(each.verb in ("add", "link") and not each.is_global for each in requests)


def _correct(subject: Subject, hook: str, miss: MissedScript, caller: Step) -> Iterator[Fix]:
    request, draft, meant = miss.call.request, Draft(), miss.meant
    if not request.selection:
        call = Caller(request, frozenset(), caller.package, caller.script)
        repoint(draft, subject.facts.project, [(call, request.script, meant)])
        draft.mark_unsafe(f"`{meant}` is a guess")
        wakes = (meant,) if miss.package is subject.package else ()
        yield draft.finish(f"Call {meant}", Intent(wakes=(hook, *wakes)))

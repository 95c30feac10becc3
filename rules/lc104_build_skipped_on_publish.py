from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.release.builds import Build, build_on_release
from lclint.facts.release.releases import Release
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.lifecycle import hooks_before_packing
from lclint.plan.managers import MANAGERS
from lclint.plan.planner import fired_in
from lclint.plan.schedule import BY_FLAG, Runner
from lclint.rules.shared.operations import first_operation
from lclint.rules.shared.releasing import release_places, workflow
from lclint.shell.actions import Request
from lclint.shell.tools import Effect

_SCRIPTS_OFF = {".npmrc": "ignore-scripts=true\n"}


@rule(
    "LC104",
    "build-skipped-on-publish",
    what="Finds a package that is built only by a hook that its release does not run.",
    why="""
    The publish succeeds, but the tarball holds an old build or none. lclint follows the commands of
    your CI job or release script up to the one that packs the tarball. If one command packs it and
    another uploads it, only the hooks of the first count, because publishing a tarball runs none.
    """,
    managers="""
    Yarn 2+ runs neither `prepare` nor `prepublishOnly`, and no manager runs `prepublishOnly` on
    `pack`. Every manager skips the hooks when a flag or setting switches scripts off, which the
    `JS-DevTools/npm-publish` action does by default.
    """,
    exceptions="""
    There is no finding if the release builds this package before it packs it, or has a step that
    may do so, such as a program of your own or a downloaded artifact. A build of another workspace,
    or in another job, does not count.
    """,
    fix="""
    It moves the script to `prepack`. That is safe for `prepublishOnly`. It is unsafe for `prepare`,
    which npm and pnpm run for a git dependency. There is no fix where scripts are switched off.
    """,
    bad=[
        Example({"prepublishOnly": "tsc"}, "yarn@4", fixed={"prepack": "tsc"}),
        Example({"prepare": "tsc"}, "yarn@4", unsafe_fixed={"prepack": "tsc"}),
        Example({"prepack": "tsc"}, files=_SCRIPTS_OFF),
        Example(
            {"prepublishOnly": "tsc"},
            files=workflow("npm pack", "npm publish *.tgz"),
            fixed={"prepack": "tsc"},
        ),
        Example({"prepack": "tsc"}, files=workflow("npm ci", "npm publish --ignore-scripts")),
    ],
    good=[
        Example({"prepack": "tsc"}, "yarn@4"),
        Example({"prepublishOnly": "tsc", "release": "npm publish"}, "yarn@4"),
        Example(
            {"prepack": "tsc", "release": "npm publish --ignore-scripts false"},
            files=_SCRIPTS_OFF,
        ),
        Example(
            {"prepack": "tsc"},
            files=_SCRIPTS_OFF | {"Makefile": "release:\n\t./build.sh\n\tnpm publish\n"},
        ),
        Example({"prepare": "tsc", "release": "yarn prepare && yarn npm publish"}, "yarn@4"),
        Example(
            {"prepack": "npm run build", "build": "tsc"},
            files=workflow("npm run build", "npm publish --ignore-scripts"),
        ),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    # `prepublish` is LC101's.
    defined = [h for h in subject.scripts if h in hooks_before_packing() and h != "prepublish"]
    if not defined or subject.package.is_private:
        return
    build = next(filter(None, (first_operation(subject, h, Effect.BUILD) for h in defined)), None)
    if build is None or _are_all_fired(subject, defined) or not subject.is_published:
        return
    facts, package, hook = subject.facts, subject.package, build.step.outermost.script
    verdict = build_on_release(facts.releases, package)
    if verdict.build is Build.MAY_RUN:
        return
    release = next((each for each in verdict.unbuilt if _is_by_publisher(subject, each)), None)
    if _may_run(subject, release, hook) if release else _may_another_hook_build(subject):
        return
    cause = _cause(subject, release, hook)
    advice, fix = "build in the release, before it packs", None
    if not cause.are_scripts_off:
        advice, fix = "move the build to `prepack`", partial(_move_to_prepack, subject, hook)
    yield Problem(
        "error",
        f"`{hook}` is the only hook that builds the package, and {cause.text}",
        advice,
        subject.key(hook, build.route()),
        hook,
        (*build.trail(), *release_places(release)),
        fix,
        supersedes=("LC306",),
        facts=(subject.publication.fact, facts.publisher(package).fact),
    )


def _are_all_fired(subject: Subject, hooks: list[str]) -> bool:
    fired = subject.hooks("publish")
    return all(hook in fired for hook in hooks) and all(
        packing is upload and packing.runner.id == subject.publisher.id and not packing.scripts_off
        for packing, upload, _ in subject.facts.releases.of(subject.package)
    )


def _is_by_publisher(subject: Subject, release: Release) -> bool:
    """False if the settings name a publisher, and another packs this release."""
    is_named = subject.facts.choices.publisher
    return not is_named or release.packing.runner.name == subject.publisher.name


def _may_another_hook_build(subject: Subject) -> bool:
    """True if a hook of publish builds, or runs a command that lclint does not know."""
    effects = Effect.BUILD, Effect.UNKNOWN
    return any(first_operation(subject, hook, *effects) for hook in subject.hooks("publish"))


def _may_run(subject: Subject, release: Release, hook: str) -> bool:
    """True if the hook runs under another version of the manager that the files leave open."""
    packing, request = release.packing, Request(release.packing.request.verb)
    if packing.planner.is_known_version(packing.runner):
        candidates: tuple[Runner, ...] = (packing.runner,)
    elif packing.runner is subject.manager:
        candidates = subject.facts.installer.plausible
    else:
        candidates = tuple(each for each in MANAGERS if each.name == packing.runner.name == "npm")
    for manager in candidates:
        invocation = subject.planner.invocation(request, manager, subject.package)
        invocation.scripts_off = packing.scripts_off
        if hook in fired_in(subject.package, manager, invocation):
            return True
    return False


class _Cause(NamedTuple):
    text: str
    are_scripts_off: bool  # so that no other hook would run either


def _cause(subject: Subject, release: Release | None, hook: str) -> _Cause:
    planner, package = subject.planner, subject.package
    runner, verb = subject.publisher, "publish"
    setting = str(planner.invocation(Request(verb), runner, package).scripts_off or "")
    if release:
        packing, step = release.packing, release.packing.command.step
        runner, verb, setting = packing.runner, packing.request.verb, str(packing.scripts_off or "")
        if packing.scripts_off == BY_FLAG and step.action and not step.locator:
            setting = f"the {setting} of {step.action}"
    if setting and hook in planner.hooks(verb, package, runner, usual=True):
        return _Cause(f"on {verb} {setting} switches it off", are_scripts_off=True)
    who = f"on publish {runner.label}"
    if verb == "pack":
        who = f"the release packs the tarball with {runner.label}, which"
    return _Cause(f"{who} does not run it", are_scripts_off=bool(setting))


def _move_to_prepack(subject: Subject, hook: str) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    editor.move(hook, "prepack", goes_first=hook == "prepublishOnly")
    if hook == "prepare":
        editor.draft.mark_unsafe("npm and pnpm would no longer build the package from git")
    yield editor.finish("Move to prepack", Intent(shifts=(hook,), needs=("publish",)))

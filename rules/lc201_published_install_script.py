import re
from collections.abc import Iterator

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.plan.schedule import INSTALL_HOOKS, implies_node_gyp
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.rules.shared.operations import does_only, does_work_of, first_operation, operations
from lclint.shell.actions import SCRIPT_VERBS
from lclint.shell.tools import Effect

_EFFECT = (
    "npm 12, pnpm 10, Yarn 4.14 and Bun block it until approved, "
    "and Yarn must unplug the package, which breaks Zero-Installs"
)
_FOR_ADDONS = "ship WebAssembly, or one prebuilt package per platform in `optionalDependencies`"
_IS_FOR_A_PLATFORM = Regex(r"(?:linux|darwin|win32|windows)-(?:x64|arm64|64)").search
_PINST = {"postinstall": "husky", "prepack": "pinst --disable", "postpack": "pinst --enable"}


@rule(
    "LC201",
    "published-install-script",
    what="""
    Finds a publishable package with an install script, or with a `binding.gyp` that implies one.
    """,
    why="""
    The script runs on every consumer's machine, or more and more often does not: new managers
    block it until the consumer approves it, and pnpm 11 and later fail the install. Yarn must
    extract such a package into `.yarn/unplugged`, which breaks Zero-Installs. Do the work before
    you publish, or on first use. For native code, ship WebAssembly or one package per platform.
    """,
    managers="""
    It concerns every manager that a consumer may use. A native addon gets one note, however many
    install scripts it has.
    """,
    exceptions="""
    A package that [reaches no registry](../facts.md#whether-a-package-is-published) is not
    reported, such as a private one, a VS Code extension or an Electron app. Nor is a script that
    the release takes out of the manifest, with pinst, publishr or `npm pkg delete`.
    """,
    bad=[
        Example({"postinstall": "node setup.js"}),
        Example({}, files={"binding.gyp": "{}"}),
    ],
    good=[
        Example({"prepare": "node setup.js"}),
        Example({"postinstall": "node setup.js"}, fields={"private": True}),
        Example({"postinstall": "node setup.js"}, fields={"private": "true"}),
        Example({"postinstall": "node setup.js"}, fields={"workspaces": ["packages/*"]}),
        Example(_PINST, "yarn@4"),
        Example({}, fields={"gypfile": False}, files={"binding.gyp": "{}"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    has_gyp_file = subject.has_file("binding.gyp")
    if subject.package.is_private or not (has_gyp_file or subject.has(*INSTALL_HOOKS)):
        return
    hooks = subject.consumer_hooks
    native = [
        hook
        for hook in hooks
        if first_operation(subject, hook, Effect.NATIVE) or (has_gyp_file and hook == "install")
    ]
    is_implied = has_gyp_file and implies_node_gyp(subject.planner.project, subject.package)
    # An addon has paid the whole price with its first script.
    if is_implied and subject.is_published:
        yield Problem(
            "note",
            f"binding.gyp implies the install script `node-gyp rebuild`: {_EFFECT}",
            _advice_for_addon(subject),
            Place(subject.package.document, ("name",)),
            "install",
            facts=(subject.publication.fact,),
        )
        return
    for hook in native[:1] or hooks:
        yield Problem(
            "note" if native else "warning",
            f"`{hook}` runs on every consumer's machine: {_EFFECT}",
            _advice_for_addon(subject) if native else _advice(subject, hook),
            subject.key(hook),
            hook,
            facts=(subject.publication.fact,),
        )


def _has_platform_packages(subject: Subject) -> bool:
    return any(map(_IS_FOR_A_PLATFORM, subject.package.mapping("optionalDependencies")))


def _advice_for_addon(subject: Subject) -> str:
    if _has_platform_packages(subject):
        return "remove the script, and let the packages in `optionalDependencies` bring the addon"
    if any(each.name == "node-gyp-build" for each in operations(subject, "install")):
        return 'if the prebuilds cover every platform, remove the script and set `"gypfile": false`'
    return _FOR_ADDONS


def _advice(subject: Subject, hook: str) -> str:
    if _has_platform_packages(subject):
        return "`optionalDependencies` brings the binary already, so run this fallback on first use"
    calls = [each.request for each in subject.reach(hook).calls]
    if any(each.verb in ("install", "ci", "add") for each in calls):
        return "list what it installs in `dependencies`; for contributors, use workspaces"
    if does_only(subject, hook) and all(each.verb in SCRIPT_VERBS for each in calls):
        return "managers hide what it prints, so say that in the README and remove the script"
    if first_operation(subject, hook, Effect.BUILD):
        builders = (each for each in subject.hooks("pack") if does_work_of(subject, each, hook))
        if builder := next(builders, None):
            return f"`{builder}` does that work already, so publish its result and remove this"
        return "build in `prepack`, and publish the result"
    is_named = "download" in re.findall(r"[a-z]+", subject.scripts[hook])
    if is_named or first_operation(subject, hook, Effect.DOWNLOAD):
        return "download on first use, or publish the files, in one package per platform if need be"
    return "do the work on first use, or before you publish"

from collections.abc import Iterator

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.plan.schedule import implies_node_gyp
from lclint.project.place import Place
from lclint.rules.shared.operations import first_operation
from lclint.rules.shared.publishing import consumer_hooks, is_published
from lclint.shell.tools import Effect

_EFFECT = (
    "npm 12, pnpm 10, Yarn 4.14 and Bun block it until approved, "
    "and Yarn must unplug the package, which breaks Zero-Installs"
)
_FOR_ADDONS = "ship WebAssembly, or one prebuilt package per platform in `optionalDependencies`"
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
    managers="Every manager that a consumer may use. For a native addon it is a note.",
    exceptions="""
    Quiet for private packages, for a workspace root that nothing publishes, and where pinst takes
    the script out and npm is not the publisher.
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
    package = subject.package
    has_gyp_file = subject.planner.project.files.has(package.directory, "binding.gyp")
    for hook in consumer_hooks(subject):
        is_addon = first_operation(subject, hook, Effect.NATIVE) or (
            has_gyp_file and hook == "install"
        )
        yield Problem(
            "note" if is_addon else "warning",
            f"`{hook}` runs on every consumer's machine: {_EFFECT}",
            _FOR_ADDONS
            if is_addon
            else f"do the work in `prepack` or on first use; for native code, {_FOR_ADDONS}",
            subject.key(hook),
            hook,
        )
    if (
        has_gyp_file
        and implies_node_gyp(subject.planner.project, package)
        and is_published(subject)
    ):
        message = f"binding.gyp implies the install script `node-gyp rebuild`: {_EFFECT}"
        yield Problem("note", message, _FOR_ADDONS, Place(package.document, ("name",)), "install")

from collections.abc import Iterator
from functools import partial

from lclint.data import programs_of_kind
from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, NoFixError, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.evidence import Strength
from lclint.facts.stripping import is_put_back_too_early
from lclint.fixes.scripts import ScriptEditor
from lclint.plan.comparison import task_of, work_of
from lclint.project.package import PRODUCTION_FIELDS
from lclint.project.paths import join
from lclint.rules.shared.manager_facts import firing_fact
from lclint.rules.shared.operations import (
    Operation,
    does_only,
    first_operation,
    operations,
    parts_that_only,
    runs_with,
)
from lclint.shell.tools import Effect
from lclint.structs import replace

_CONTRIBUTOR = (Effect.GIT_HOOKS, Effect.CONTRIBUTOR)
_TYPESCRIPT = {"devDependencies": {"typescript": "^5"}}
_PINST = {"postinstall": "husky", "prepack": "pinst --disable", "postpack": "pinst --enable"}


@rule(
    "LC203",
    "dev-tool-in-install-script",
    what="""
    Finds an install script that makes consumers run a contributor's tool or a devDependency.
    """,
    why="""
    Consumers do not get your devDependencies, so their install fails with "command not found". A
    tool that is fetched, such as `npx only-allow`, forces your choice of manager on them.
    npm-force-resolutions fails for them, since a lockfile is never published. pinst in `prepack`
    and `postpack` does not help under `npm publish`, which reads the manifest again after
    `postpack` and sends that to the registry.
    """,
    managers="""
    It concerns every manager that a consumer may use. It is an error where the package is
    [shown to be published](../facts.md#whether-a-package-is-published), and otherwise a warning.
    """,
    exceptions="""
    A tool that is in `dependencies` is not reported, nor is a command behind a condition, unless
    that only asks for CI. `prepare` and packages that are not published have no consumers to harm.
    """,
    fix="""
    The fix moves the command to `prepare`. It is safe for installing git hooks, and unsafe
    for a build, whose output must then be published. There is no fix for work that a production
    install needs, such as a patch to one of the `dependencies`, since such an install may skip
    `prepare`. Yarn 2+ never runs `prepare`, so there is no fix under it either.
    """,
    bad=[
        Example({"postinstall": "husky"}, fixed={"prepare": "husky"}),
        Example(
            {"postinstall": "patch-package && node setup.js", "prepare": "tsc"},
            unsafe_fixed={"postinstall": "node setup.js", "prepare": "patch-package && tsc"},
        ),
        Example(
            {"postinstall": "husky && node setup.js"},
            fixed={"prepare": "husky", "postinstall": "node setup.js"},
        ),
        Example({"postinstall": "tsc"}, fields=_TYPESCRIPT, unsafe_fixed={"prepare": "tsc"}),
        Example({"postinstall": "is-ci || husky"}, fixed={"prepare": "is-ci || husky"}),
        Example(
            {"postinstall": "patch-package"},
            fields={"dependencies": {"ms": "2.1.3"}},
            files={"patches/ms+2.1.3.patch": ""},
        ),
        Example(
            {"postinstall": "patch-package"},
            fields={"devDependencies": {"@types/ms": "2.1.0"}},
            files={"patches/@types+ms+2.1.0.patch": ""},
            fixed={"prepare": "patch-package"},
        ),
        Example({"postinstall": "tsc", "start": "node ."}, fields=_TYPESCRIPT),
        Example({"postinstall": "husky", "prepare": "husky"}, fixed={"prepare": "husky"}),
        Example(
            _PINST,
            fixed={"prepare": "husky", "prepack": "pinst --disable", "postpack": "pinst --enable"},
        ),
        Example({"postinstall": "husky", "postpack": "pinst --enable"}, "yarn@4"),
        Example({"preinstall": "npx only-allow pnpm"}, "pnpm@10"),
        Example({"postinstall": "husky"}, "yarn@4"),
        Example({"preinstall": "npx npm-force-resolutions"}),
    ],
    good=[
        Example({"prepare": "husky"}),
        Example({"preinstall": "test -f package-lock.json && npx npm-force-resolutions || exit 0"}),
        Example({"postinstall": "patch-package"}, fields={"dependencies": {"patch-package": "^8"}}),
        Example({"postinstall": "test -d .git && husky || exit 0"}),
        Example(_PINST, "yarn@4"),
        Example(
            {
                "postinstall": "husky",
                "prepublishOnly": "pinst --disable",
                "postpublish": "pinst --enable",
            }
        ),
        Example({"postinstall": "husky", "ship": "npm pkg delete scripts && npm publish"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    for hook in subject.consumer_hooks:
        done = operations(subject, hook)
        found = [each for each in done if _is_out_of_reach(subject, hook, each)]
        if not found:
            continue
        operation = next((each for each in found if each.effect is not Effect.CONDITION), found[0])
        rest = (each for each in done if each not in found)
        is_whole_script = all(each.effect in (Effect.NOTHING, Effect.CONDITION) for each in rest)
        yield Problem(
            "warning" if operation.is_tolerated else "error",
            _message(subject, hook, operation),
            _advice(subject, operation),
            subject.key(hook, operation.route()),
            hook,
            operation.trail(),
            partial(_move_to_prepare, subject, hook),
            supersedes=("LC201",) if is_whole_script else (),
            facts=(subject.publication.fact,),
        )


def _message(subject: Subject, hook: str, operation: Operation) -> str:
    harm = "which they do not have"
    if _edits_lockfile(operation):
        harm = "which fails without your lockfile"
    elif operation.run and operation.run.program.is_fetched:
        harm = "which is meant for contributors"
    if is_put_back_too_early(subject.facts, subject.package):
        harm += "; `postpack` puts it back before npm reads the manifest"
    return f"`{hook}` makes consumers run `{operation.name}`, {harm}"


def _is_out_of_reach(subject: Subject, hook: str, operation: Operation) -> bool:
    """True if a consumer's install comes to the command, which works only for contributors."""
    is_guarded = operation.is_conditional and not subject.remember(_only_asks_for_ci, hook)
    if operation.run is None or is_guarded:
        return False
    if _edits_lockfile(operation):
        return not operation.is_tolerated
    package, program = subject.package, operation.run.program
    providers = subject.planner.tools.packages_of(program.name)
    if not package.dependencies(PRODUCTION_FIELDS).keys().isdisjoint(providers):
        return False
    if operation.effect in (*_CONTRIBUTOR, Effect.GATE):
        return True
    is_at_hand = program.is_fetched or program.name in programs_of_kind("at-every-install")
    return not is_at_hand and not package.mapping("devDependencies").keys().isdisjoint(providers)


def _edits_lockfile(operation: Operation) -> bool:
    return operation.name in programs_of_kind("lockfile-editors")


def _only_asks_for_ci(subject: Subject, hook: str) -> bool:
    """True if the script only tests for CI, which does not tell a consumer from a contributor."""
    tests = [run.program for run in runs_with(subject, hook, Effect.CONDITION)]
    return bool(tests) and all(each.name == "is-ci" or "$CI" in each.arguments for each in tests)


def _advice(subject: Subject, operation: Operation) -> str:
    if _edits_lockfile(operation):
        return "remove the command, and pin the versions in `overrides`"
    if operation.effect is Effect.GATE:
        fields = subject.package.fields
        if named := next((each for each in ("packageManager", "devEngines") if each in fields), ""):
            return f"remove the command, since `{named}` says what to use"
        return "name the manager in `packageManager` or `devEngines` instead"
    if patched := _patched_for_production(subject, operation):
        return f"consumers never get the patch to {patched}, so bundle it or depend on a fork"
    if "prepare" in subject.usual_hooks("install"):
        in_prepare = work_of(subject.reach("prepare")) if subject.has("prepare") else []
        if operation.run and task_of(operation.run) in in_prepare:
            return "remove the command, since `prepare` runs it for contributors"
        return "move the command to `prepare`, which does not run for consumers"
    if is_put_back_too_early(subject.facts, subject.package):
        return "pack or publish with Yarn, or take the script out before npm starts"
    return "move the command to a private workspace root, or run `pinst --disable` in `prepack`"


def _patched_for_production(subject: Subject, operation: Operation) -> str:
    """Return a package with a patch that is not a devDependency, or nothing."""
    if operation.name != "patch-package":
        return ""
    package = subject.package
    files = sorted(subject.facts.project.files.children(join(package.directory, "patches")))
    patches = (
        each for each in files if each.endswith(".patch") and not each.endswith(".dev.patch")
    )
    # The patch of @types/ms 2.1.0 is named @types+ms+2.1.0.patch.
    names = ("/".join(each.split("+")[: 2 if each.startswith("@") else 1]) for each in patches)
    needed = package.dependencies(PRODUCTION_FIELDS[:2])
    # Without a lockfile's help, any package but a devDependency may be one that they bring in.
    for_development = package.mapping("devDependencies").keys() - needed.keys()
    return next((name for name in names if needed and name not in for_development), "")


def _move_to_prepare(subject: Subject, hook: str) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    for operation in operations(subject, hook):
        if patched := _patched_for_production(subject, operation):
            raise NoFixError(f"a production install needs the patch to {patched}")
    if parts := parts_that_only(subject, hook, *_CONTRIBUTOR):
        editor.move_parts(hook, parts, "prepare", goes_first=True)
        setup = first_operation(subject, hook, Effect.CONTRIBUTOR)
        if setup and not does_only(subject, hook, *_CONTRIBUTOR):
            editor.draft.mark_unsafe(f"the rest of `{hook}` would run before `{setup.name}`")
    elif does_only(subject, hook, Effect.BUILD, Effect.CLEAN, Effect.FILES, *_CONTRIBUTOR):
        if subject.has("start") and subject.publication.fact.strength < Strength.SHOWN:
            raise NoFixError("a production install may need what it builds for `start`")
        editor.move(hook, "prepare", goes_first=True)
        editor.draft.mark_unsafe("what it builds must then be in the published tarball")
    else:
        return
    if "prepare" not in subject.usual_hooks("install"):
        raise NoFixError(f"{subject.manager.label} does not run `prepare` on install here")
    fix = editor.finish("Move to prepare", Intent(shifts=(hook,)))
    # An application's production install may need other set-up, such as its submodules.
    setups = (each for each in operations(subject, hook) if each.effect is Effect.CONTRIBUTOR)
    has_patches = subject.has_file("patches") or "dependencies" not in subject.package.fields
    is_harmless = all(each.name == "patch-package" and has_patches for each in setups)
    fires = firing_fact(subject, "install", "prepare")
    yield replace(fix, facts=(fires,) if is_harmless else (fires, subject.publication.fact))

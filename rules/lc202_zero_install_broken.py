from collections.abc import Iterator

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.dependencies.build_policy import BuildPolicy
from lclint.facts.dependencies.scripts import DependencyView
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.project.package import split_spec
from lclint.project.paths import join, resolve
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.rules.shared.operations import does_only
from lclint.shell.actions import Request
from lclint.shell.tools import Effect

_PRIVATE = {"private": True}
_COMMITTED = {
    ".yarnrc.yml": "enableGlobalCache: false\n",
    ".pnp.cjs": "",
    ".yarn/cache/.gitignore": "",
}
_GENERATES = {"postinstall": "node generate.js"}


@rule(
    "LC202",
    "zero-install-broken",
    what="""
    Finds a workspace or a cached dependency that must be built, in a project that commits
    `.pnp.cjs` and its cache.
    """,
    why="""
    Zero-Installs promise that a fresh clone runs with no `yarn install`. What an install script
    makes is not committed, so that promise is broken.
    """,
    managers="Yarn 2+.",
    exceptions="""
    Nothing is reported where git ignores `.pnp.cjs` or the cache. Nor is a package with
    `dependenciesMeta.NAME.built: false`, or a script that only installs git hooks.
    """,
    bad=[Example(_GENERATES, "yarn@4", _PRIVATE, _COMMITTED)],
    good=[
        Example({"generate": "node generate.js"}, "yarn@4", _PRIVATE, _COMMITTED),
        Example(_GENERATES, "yarn@4", _PRIVATE, _COMMITTED | {".gitignore": ".pnp.*\n"}),
        Example(_GENERATES, "yarn@4", _PRIVATE, _COMMITTED | {".gitignore": ".yarn/*\n"}),
        Example(_GENERATES, "yarn@4", _PRIVATE, _COMMITTED | {".yarnrc.yml": ""}),
        Example({"postinstall": "husky"}, "yarn@4", _PRIVATE, _COMMITTED),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not (subject.reports_project_files or subject.has(*INSTALL_HOOKS)):
        return
    project = subject.planner.project
    if not (subject.manager.is_berry and _is_zero_install(subject, project)):
        return
    denied = {e.name for e in BuildPolicy(project, subject.manager).entries() if not e.allows}
    for hook in INSTALL_HOOKS if subject.package.name not in denied else ():
        if hook in subject.scripts and not does_only(subject, hook, Effect.GIT_HOOKS, Effect.GATE):
            message = f"`{hook}` must run before a fresh clone works, which breaks Zero-Installs"
            advice = "commit what it makes, or run it from the scripts that need it"
            yield Problem("warning", message, advice, subject.key(hook), hook)
    if subject.reports_project_files:
        yield from _built_dependencies(subject)


def _is_zero_install(subject: Subject, project: Project) -> bool:
    loaders = (join(project.directory, name) for name in (".pnp.cjs", ".pnp.js"))
    loader = next(filter(project.files.exists, loaders), None)
    is_global = project.setting(".yarnrc.yml", "enableGlobalCache")
    if is_global is None:
        is_global = subject.manager.pick(subject.manager.USES_GLOBAL_CACHE)
    if loader is None or is_global:
        return False
    folder = project.setting(".yarnrc.yml", "cacheFolder") or ".yarn/cache"
    cache = resolve(project.directory, str(folder))
    committed = (loader, join(cache, "package.zip"))
    return project.files.is_folder(cache) and not any(map(project.checkout.is_ignored, committed))


def _built_dependencies(subject: Subject) -> Iterator[Problem]:
    invocation = subject.planner.invocation(Request("install"), subject.manager, subject.package)
    for each in DependencyView(invocation, subject.manager).found:
        locked, chain = each.locked, each.chain
        # Whether the cache holds a package is for the cache to say, and not for the table.
        if each.verdict.runs and (each.copy or locked.has_install_script):
            owner = subject.planner.project.named(chain[0]) or subject.package
            name = split_spec(chain[1])[0] if chain[1:] else locked.name
            package = subject.package
            path = (package.field_of(name) or "name", name) if owner is package else ("name",)
            yield Problem(
                "warning",
                f"{locked} must be built, which breaks Zero-Installs (via {' -> '.join(chain)})",
                f"if it works unbuilt, set `dependenciesMeta.{locked.name}.built` to false",
                Place(package.document, path),
                detail=locked.name,
            )

from collections.abc import Iterable, Iterator

from lclint.data import names_in
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.publication import is_meant_for_others
from lclint.facts.release.builds import Build, build_on_release, unmade_folder
from lclint.facts.release.outputs import names_written, output_of
from lclint.plan.lifecycle import hooks_before_packing
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.project.entry_points import ENTRY_FIELDS, generated_entry_point
from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.rules.shared.operations import first_operation, operations
from lclint.rules.shared.releasing import release_places, workflow
from lclint.shell.tools import Effect

_FIELDS = {"main": "dist/index.js", "files": ["dist"]}
_IGNORED = {".gitignore": "dist\n"}
_ONLY_INSTALLS = _IGNORED | workflow("npm ci", "npm publish")
_BUILDS_FIRST = _IGNORED | workflow("npm run build", "npm publish")


@rule(
    "LC107",
    "unbuilt-release",
    what="""
    Finds a package whose entry point (`main`, `exports`, `bin` and the like) is ignored by git, and
    which neither a hook nor its release builds. It also finds a job that publishes from an ignored
    folder, such as `dist`, which no step has made.
    """,
    why="""
    A fresh checkout does not have the file, and no manager checks for it. The publish succeeds, and
    everyone who installs that version gets a package that cannot be loaded. A `prepack` script that
    builds prevents this, whoever publishes and from wherever.
    """,
    managers="""
    All. It is an error where a CI job publishes the package. It is a note where the package has a
    `build` script and is published by hand, since people may remember to build first. A monorepo
    gets one such note, which counts the packages.
    """,
    exceptions="""
    There is no finding if a step before the publish may bring the file, such as a program of your
    own, an artifact in that folder or an action that lclint does not know. A docs generator, a
    downloaded binary, a version check or a step whose condition excludes the publish does not
    count. There is also none if lclint cannot follow the release, if the package has
    `publishConfig.directory`, or if no script builds anything.
    """,
    bad=[
        Example({"build": "tsc"}, fields=_FIELDS, files=_ONLY_INSTALLS),
        Example({"build": "tsc"}, fields=_FIELDS, files=_IGNORED),
    ],
    good=[
        Example({"build": "tsc", "prepack": "npm run build"}, fields=_FIELDS, files=_IGNORED),
        Example({"build": "tsc"}, fields=_FIELDS, files=_BUILDS_FIRST),
        Example({"build": "tsc", "release": "node release.js"}, fields=_FIELDS, files=_IGNORED),
        Example({"build": "tsc"}, fields=_FIELDS),
        Example({"build": "tsc"}, fields=_FIELDS, files=_IGNORED | {".craft.yml": ""}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    yield from _unbuilt_folder(subject)
    yield from _unbuilt_entry_point(subject)


def _unbuilt_folder(subject: Subject) -> Iterator[Problem]:
    """Report a job that publishes from an ignored folder which none of its steps has made."""
    if subject.has("build") and (unmade := unmade_folder(subject.facts.releases, subject.package)):
        folder, release = unmade
        yield Problem(
            "error",
            f"git ignores `{relative(subject.package.directory, folder)}`, and"
            f" {release.upload.procedure.source} publishes that folder without building it",
            "run `build` in that job before it publishes",
            subject.key("build"),
            "build",
            release_places(release),
        )


def _unbuilt_entry_point(subject: Subject) -> Iterator[Problem]:
    """Report an ignored entry point that neither a hook nor the release builds."""
    package = subject.package
    if package.is_private or package.data.keys().isdisjoint(ENTRY_FIELDS):
        return
    entry = generated_entry_point(subject.facts.project.checkout, package)
    if entry is None or "directory" in package.mapping("publishConfig"):
        return
    # Where a hook builds and the release skips it, LC101 or LC104 says so.
    if _may_build(subject, (*hooks_before_packing(), *INSTALL_HOOKS)) or not _has_a_build(subject):
        return
    verdict = build_on_release(subject.facts.releases, package)
    if verdict.build is Build.MAY_RUN or not subject.is_published:
        return
    field, path = entry
    if verdict.build is Build.SKIPPED_BY_JOB:
        release = verdict.unbuilt[0]
        source = release.upload.procedure.source
        yield Problem(
            "error",
            f"git ignores `{path}`, and {source} publishes without building it",
            "build in that job before it publishes, or in a `prepack` script",
            Place(package.document, (field,)),
            related=release_places(release),
        )
    elif _is_built_by_hand(subject):
        yield Problem(
            "note",
            f"git ignores `{path}`, and no hook builds it when the package is published",
            f'add `"prepack": "{subject.manager.name} run build"`',
            Place(package.document, (field,)),
            facts=(subject.publication.fact,),
        )


def _may_build(subject: Subject, hooks: Iterable[str]) -> bool:
    """True if a command in one of the hooks may write the package's output."""
    planner = subject.planner
    runs = (each.run for hook in hooks for each in operations(subject, hook) if each.run)
    written = {name for run in runs for name in names_written(planner, run)}
    return bool(written and written & output_of(planner.project, subject.package).names)


def _has_a_build(subject: Subject) -> bool:
    """True if the package or its root has a build. Without one, the entry point is a leftover."""
    root = subject.planner.project.root
    if subject.has("build") or (root and "build" in root.scripts):
        return True
    return any(first_operation(subject, script, Effect.BUILD) for script in subject.scripts)


def _is_built_by_hand(subject: Subject) -> bool:
    """True if people must remember to run `build` before they publish a package for others."""
    project, package = subject.facts.project, subject.package
    if not (subject.has("build") and is_meant_for_others(project, package, subject.publication)):
        return False
    if project.files.has_any(project.directory, names_in("programs", "files", "own-releases")):
        return False
    return not _may_build(subject, subject.hooks("version"))  # which comes just before a publish

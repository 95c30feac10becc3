from collections.abc import Iterator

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
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    yield from _unmade_folder(subject)
    entry = _entry_without_hook(subject)
    if entry is None or not _has_a_build(subject):
        return
    build, unbuilt = build_on_release(subject.facts.releases, subject.package)
    if build is Build.MAY_RUN or not subject.is_published:
        return
    field, path = entry
    place = Place(subject.package.document, (field,))
    if build is Build.SKIPPED_BY_JOB:
        source = unbuilt[0].upload.procedure.source
        yield Problem(
            "error",
            f"git ignores `{path}`, and {source} publishes without building it",
            "build in that job before it publishes, or in a `prepack` script",
            place,
            related=release_places(unbuilt[0]),
        )
    elif _deserves_note(subject):
        yield Problem(
            "note",
            f"git ignores `{path}`, and no hook builds it when the package is published",
            f'add `"prepack": "{subject.manager.name} run build"`',
            place,
            facts=(subject.publication.fact,),
        )


def _unmade_folder(subject: Subject) -> Iterator[Problem]:
    found = unmade_folder(subject.facts.releases, subject.package) if subject.has("build") else None
    if found:
        folder, release = found
        yield Problem(
            "error",
            f"git ignores `{relative(subject.package.directory, folder)}`, and"
            f" {release.upload.procedure.source} publishes that folder without building it",
            "run `build` in that job before it publishes",
            subject.key("build"),
            "build",
            release_places(release),
        )


def _entry_without_hook(subject: Subject) -> tuple[str, str] | None:
    """Return the field and the path of an ignored entry point that no hook builds."""
    if subject.package.is_private or subject.package.data.keys().isdisjoint(ENTRY_FIELDS):
        return None
    entry = generated_entry_point(subject.facts.project.checkout, subject.package)
    if entry is None or "directory" in subject.package.mapping("publishConfig"):
        return None
    # Where a hook builds and the release skips it, LC101 or LC104 says so.
    hooks = (*hooks_before_packing(), *INSTALL_HOOKS)
    return None if any(_may_build(subject, hook) for hook in hooks) else entry


def _may_build(subject: Subject, hook: str) -> bool:
    runs = [each.run for each in operations(subject, hook) if each.run]
    if not runs:
        return False
    wanted = output_of(subject.planner.project, subject.package).names
    return any(not wanted.isdisjoint(names_written(subject.planner, each)) for each in runs)


def _has_a_build(subject: Subject) -> bool:
    """True if there is a build. Without one, the field is more likely a leftover."""
    root = subject.planner.project.root
    if subject.has("build") or (root and "build" in root.scripts):
        return True
    return any(first_operation(subject, script, Effect.BUILD) for script in subject.scripts)


def _deserves_note(subject: Subject) -> bool:
    """True if a package for others has a `build` script that people must remember to run."""
    project, package = subject.facts.project, subject.package
    if not (subject.has("build") and is_meant_for_others(project, package, subject.publication)):
        return False
    # Rush has a release of its own, and people run `version` just before they publish.
    has_rush = project.files.has(project.directory, "rush.json")
    return not (has_rush or any(_may_build(subject, hook) for hook in subject.hooks("version")))

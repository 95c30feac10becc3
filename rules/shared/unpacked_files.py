"""LC204's findings on what consumers' installs need, and the tarball lacks."""

from collections.abc import Iterator
from functools import partial

from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.subject import Subject
from lclint.facts.evidence import Fact, Strength, shown
from lclint.facts.tarballs import FILES_FIELD, folder_left_out_by, left_out_by, packers_for, packs
from lclint.fixes.draft import Draft
from lclint.plan.runners.manager import Manager
from lclint.project.packing.layout import read_layout
from lclint.project.paths import resolve
from lclint.project.place import Place
from lclint.rules.shared.script_inputs import inputs_of
from lclint.structs import replace

_GYP_FILE = "binding.gyp"


def script_problems(subject: Subject) -> Iterator[Problem]:
    for hook in subject.consumer_hooks:
        absent_folders: tuple[str, ...] = ()
        for paths, is_folder, places, is_tolerated in inputs_of(subject, hook):
            cause, facts = _left_out(subject, paths, is_folder=is_folder)
            if not cause or f"{paths[0]}/".startswith(absent_folders):
                continue
            absent_folders += (f"{paths[0]}/",) * is_folder
            path, is_listed = paths[0], cause == FILES_FIELD
            advice = f"add it to {cause}" if is_listed else f"take it out of {cause}"
            yield Problem(
                "warning" if is_tolerated else "error",
                f"`{hook}` {'enters' if is_folder else 'runs'} {path}, "
                f"which {cause} leaves out of the tarball",
                f"if only contributors need this, move it to `prepare`; otherwise {advice}"
                if is_folder
                else advice,
                replace(places[0], label=""),
                hook,
                places[1:],
                partial(_ship, subject, path) if is_listed and not is_folder else None,
                detail=path,
                facts=facts,
            )


def implied_build_problems(subject: Subject) -> Iterator[Problem]:
    package = subject.package
    if package.data.get("gypfile") is False or not subject.is_published:
        return
    release = subject.facts.publisher(package).release
    if release and release.packing is not release.upload:
        return  # the manifest then comes from the tarball, which has no such file
    # The others send the registry the manifest as it is written.
    writes_script = all(
        subject.publisher.name == "lerna" or each.name == "npm" or each.id == "yarn@1"
        for each in _packers(subject)
    )
    cause, facts = _left_out(subject, [_GYP_FILE], is_folder=False)
    if cause and writes_script and "directory" not in package.mapping("publishConfig"):
        yield Problem(
            "error",
            f"{_GYP_FILE} makes `node-gyp rebuild` the published `install` script, "
            f"but {cause} leaves it out of the tarball",
            'if consumers need no build, set `"gypfile": false`; otherwise pack it and the sources',
            Place(package.document, ("files" if cause == FILES_FIELD else "name",)),
            detail=_GYP_FILE,
            facts=facts,
        )


def _packers(subject: Subject) -> tuple[Manager, ...]:
    return packers_for(subject.publisher, subject.facts.installer)


def _left_out(
    subject: Subject, paths: list[str], *, is_folder: bool
) -> tuple[str, tuple[Fact, ...]]:
    """What keeps all of `paths` out of the tarball, and what that rests on."""
    facts, package = subject.facts, subject.package
    ask = folder_left_out_by if is_folder else left_out_by

    def cause_under(packers: tuple[Manager, ...]) -> str:
        causes = [ask(each, facts.project, package, path) for each in packers for path in paths]
        return causes[0] if all(causes) else ""

    cause = cause_under(_packers(subject))
    if not cause:
        return "", ()
    who, installer = facts.publisher(package).fact, facts.installer
    others = (
        *packers_for(installer.manager, installer),
        *packers_for(facts.planner.runner("npm"), installer),
    )
    if who.strength is not Strength.SHOWN and cause_under(others):
        assumption = "the release packs this folder as it is"
        is_unread = who.strength is Strength.UNKNOWN
        who = Fact(Strength.LIKELY, who.evidence, assumption) if is_unread else shown()
    return cause, (who, subject.publication.fact)


def _ship(subject: Subject, path: str) -> Iterator[Fix]:
    # A file that is not there cannot be told from a mistake in the command.
    if not subject.facts.project.files.is_file(resolve(subject.package.directory, path)):
        return
    layout = read_layout(subject.facts.project, subject.package, path)
    after = layout.listing([*(layout.listed or ()), path])
    if all(packs(each, after) for each in _packers(subject)):
        draft = Draft()
        draft.append(subject.package.document, ("files",), path)
        yield draft.finish(f"Add {path} to files", Intent())

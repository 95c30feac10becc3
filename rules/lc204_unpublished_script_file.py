import os
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.applications import template_evidence
from lclint.facts.evidence import Evidence, Fact, Strength, shown
from lclint.facts.tarballs import FILES_FIELD, folder_left_out_by, left_out_by, packers_for
from lclint.fixes.draft import Draft
from lclint.plan.machine.inputs import needs_of, program_file
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.project.checkout import MODULES
from lclint.project.files import Files
from lclint.project.packing.layout import read_layout
from lclint.project.paths import is_within, relative, resolve
from lclint.project.place import Place
from lclint.rules.shared.operations import operations, trail_to
from lclint.structs import replace

_GYP_FILE = "binding.gyp"
_SETUP = {"postinstall": "node tools/setup.js"}
_FROM_GIT = {"private": True, "bin": "cli.js", "files": ["cli.js"]}
_SITE = {"site/package.json": {"private": True}}


@rule(
    "LC204",
    "unpublished-script-file",
    what="""
    Finds an install script that needs a file or folder which is left out of the published tarball.
    That includes the `node-gyp rebuild` that npm adds to a package with a binding.gyp.
    """,
    why="""
    The script works in the repository, where the file is present, and then fails for everyone who
    installs the package. An install from git packs the repository too, so a private package at its
    top that has both `bin` and `files` gets a warning.
    """,
    managers="""
    All. The `files` field decides what is packed. Without it, .npmignore decides, and without that,
    .gitignore. The managers differ in the details, so lclint follows the one that packs the
    project.
    """,
    exceptions="""
    The rule is quiet for a command that runs only after a test, such as `test -f x && node x`, and
    for the files of `main` and `bin` where the manager always packs them.
    """,
    fix="""
    The fix adds the script's file to `files`, which is safe. It does not edit an ignore file, and
    does not add a whole folder.
    """,
    bad=[
        Example(_SETUP, fields={"files": ["dist"]}, files={"tools/setup.js": ""}, fixed=_SETUP),
        Example(_SETUP, files={"tools/setup.js": "", ".npmignore": "tools/\n"}),
        Example(_SETUP, files={".gitignore": "/tools\n"}),
        Example(_SETUP, fields={"files": ["*.js"]}),
        Example({"postinstall": "cd site && npm ci"}, "npm@11", {"files": ["dist"]}, _SITE),
        Example({}, fields={"files": ["dist"]}, files={_GYP_FILE: "{}"}),
        Example(_SETUP, fields=_FROM_GIT, files={"tools/setup.js": ""}, fixed=_SETUP),
    ],
    good=[
        Example(_SETUP, fields=_FROM_GIT | {"files": ["tools"]}, files={"tools/setup.js": ""}),
        Example(_SETUP, fields={"private": True, "files": ["dist"]}, files={"tools/setup.js": ""}),
        Example(_SETUP, fields={"files": ["dist", "tools"]}),
        Example(_SETUP, fields={"files": ["./tools/*.js"]}),
        Example(_SETUP, fields={"files": ["dist"], "bin": "./tools/setup.js"}),
        Example(_SETUP, files={".gitignore": "tools\n", ".npmignore": "test\n"}),
        Example({"postinstall": "node setup"}, fields={"files": ["setup.js"]}),
        Example(_SETUP, "yarn@4", {"files": ["*.js"]}),
        Example(_SETUP, files={".npmignore": "*\n!{dist,tools}/**\n"}),
        Example({"postinstall": "cd site && npm ci"}, "npm@11", {"files": ["site/*.json"]}, _SITE),
        Example({}, fields={"files": ["dist"], "gypfile": False}, files={_GYP_FILE: "{}"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    is_addon = subject.has_file(_GYP_FILE) and not subject.has("preinstall", "install")
    if not (is_addon or subject.has(*INSTALL_HOOKS)):
        return
    if _is_for_git_installs(subject):
        yield from _script_problems(subject, [each for each in INSTALL_HOOKS if subject.has(each)])
    elif not subject.package.is_private:
        if is_addon:
            yield from _implied_build_problems(subject)
        yield from _script_problems(subject, subject.consumer_hooks)


def _is_for_git_installs(subject: Subject) -> bool:
    """True for a private package that says what it ships. A workspace is linked, and not packed."""
    project, package = subject.facts.project, subject.package
    return (
        subject.package.is_private
        and {"bin", "files"} <= set(subject.package.fields)
        and package.directory == project.checkout.top
        and not (project.workspaces or template_evidence(project, package))
    )


def _script_problems(subject: Subject, hooks: list[str]) -> Iterator[Problem]:
    for hook in hooks:
        absent_folders: tuple[str, ...] = ()
        for paths, is_folder, places, is_tolerated in _inputs_of(subject, hook):
            cause, facts = _left_out(subject, paths, is_folder=is_folder)
            if not cause or f"{paths[0]}/".startswith(absent_folders):
                continue
            if is_folder:
                absent_folders += (f"{paths[0]}/",)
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


def _implied_build_problems(subject: Subject) -> Iterator[Problem]:
    package = subject.package
    if package.data.get("gypfile") is False or not subject.is_published:
        return
    release = subject.facts.publisher(package).release
    if release and release.packing is not release.upload:
        return  # the manifest then comes from the tarball, which has no such file
    # The others send the registry the manifest as it is written.
    writes_script = all(
        subject.publisher.name == "lerna" or each.PUBLISHES_GYP_SCRIPT for each in _packers(subject)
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


def _left_out(subject: Subject, paths: list[str], is_folder: bool) -> tuple[str, tuple[Fact, ...]]:
    """Return what keeps all of `paths` out of the tarball, and what that rests on."""
    facts, package = subject.facts, subject.package
    ask = folder_left_out_by if is_folder else left_out_by

    def cause_under(packers: tuple[Manager, ...]) -> str:
        causes = [ask(each, facts.project, package, path) for each in packers for path in paths]
        return causes[0] if all(causes) else ""

    cause = cause_under(_packers(subject))
    if not cause:
        return "", ()
    if subject.package.is_private:
        evidence = (Evidence("bin and files", Place(package.document, ("files",))),)
        return cause, (Fact(Strength.LIKELY, evidence, "the package is installed from git"),)
    who, installer = facts.publisher(package).fact, facts.installer
    npm = facts.planner.runner("npm")
    others = (*packers_for(installer.manager, installer), *packers_for(npm, installer))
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
    if all(each.packs(after) for each in _packers(subject)):
        draft = Draft()
        draft.append(subject.package.document, ("files",), path)
        yield draft.finish(f"Add {path} to files", Intent())


class Input(NamedTuple):
    paths: list[str]  # from the package's folder; several where the command leaves the ending out
    is_folder: bool
    places: tuple[Place, ...]  # each call on the way, then the command
    is_tolerated: bool


def _inputs_of(subject: Subject, script: str) -> Iterator[Input]:
    directory, files = subject.package.directory, subject.facts.project.files
    for operation in operations(subject, script):
        run = operation.run
        if run is None or run.directory is None or operation.is_conditional:
            continue
        is_folder = run.program.name in ("cd", "pushd")
        if not (is_folder or program_file(run.program)):
            continue
        for need in needs_of(run.program, run.directory, files):
            paths = [p for each in need.paths if (p := _inside(directory, run.directory, each))]
            if not is_folder:
                paths = _as_resolved(files, directory, paths)
            if paths:
                yield Input(paths, is_folder, operation.trail(), operation.is_tolerated)
    for call in subject.reach(script).calls:
        request, caller = call.request, call.caller
        if not (caller and request.directory and caller.package.directory == directory):
            continue
        is_sure = not (call.is_conditional or caller.is_conditional or call.directory != directory)
        if is_sure and (folder := _inside(directory, directory, request.directory)):
            places = trail_to(caller, request.span, f"enters {folder}")
            yield Input([folder], True, places, call.is_tolerated or caller.is_tolerated)


def _as_resolved(files: Files, directory: str, paths: list[str]) -> list[str]:
    """Return the one path that is there, or else all that a build may yet make."""
    if not paths or os.path.splitext(paths[0])[1]:
        candidates = paths[:1]
    else:
        candidates = [*paths, f"{paths[0]}/index.js"]
    there = (each for each in (*candidates, *paths) if files.is_file(resolve(directory, each)))
    return list(islice(there, 1)) or candidates


def _inside(directory: str, start: str, written: str) -> str:
    """Return the path from `directory`, where it is one of the package's own."""
    path = resolve(start, written)
    is_own = written and "$" not in written and path != directory and is_within(directory, path)
    return relative(directory, path) if is_own and MODULES not in written.split("/") else ""

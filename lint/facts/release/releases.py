"""Work out which command releases each package of a project, and who packs its tarball."""

import os
import re
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from lclint.data import names_in
from lclint.facts.evidence import Evidence, Fact, Strength, shown, unknown
from lclint.facts.release.commands import ReleaseCommand, release_commands
from lclint.facts.release.procedures import (
    Procedure,
    ProcedureEvent,
    is_release_script,
    names_release,
    pipeline_procedures,
    releasing_scripts,
    script_procedures,
    scripts_towards_release,
)
from lclint.pipelines.model import Pipeline
from lclint.pipelines.repository import JOBS, WITH_STATE, pipelines_of
from lclint.plan.managers import RELEASE_TOOLS
from lclint.plan.pipeline.commands import Focus, commands_of
from lclint.plan.planner import Planner
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Runner
from lclint.project.checkout import MODULES, Checkout
from lclint.project.files import Snapshot
from lclint.project.package import Package
from lclint.project.paths import is_within, parent, resolve
from lclint.project.place import Place
from lclint.project.release_tools import release_tools, settings_of
from lclint.shell.actions import Request
from lclint.shell.words import has_word
from lclint.structs import Struct

_TOKENS = frozenset({"NPM_TOKEN", "NPM_AUTH_TOKEN", "NODE_AUTH_TOKEN"})


class Release(NamedTuple):
    """One way in which a package is published. The hooks that count are those of `packing`."""

    packing: ReleaseCommand
    upload: ReleaseCommand  # the same command, unless this one takes a tarball
    is_sure: bool  # it releases this very package, as `packing` packs it

    @property
    def is_by_job(self) -> bool:
        return self.packing.procedure.is_job

    @property
    def is_preview(self) -> bool:
        """True if a plain install does not get it, by its dist-tag or else by its names."""
        request = self.upload.request
        tag = "".join(value for name, value in request.flags if name in ("--tag", "--dist-tag"))
        if fixed := tag.partition("$")[0]:
            return fixed != "latest"
        return request.has_flag("--canary") or _is_named_for_preview(self.upload)


class Publisher(Struct, frozen=True):
    """The runner whose hooks a release fires. For a ready tarball, that is whoever packs it."""

    runner: Runner
    evidence: str  # empty if it is simply the installer
    fact: Fact = shown()
    release: Release | None = None  # the commands, if some are written down


class Releases:
    """The releases of one project.

    They hold for the snapshot, since no fix changes who publishes.
    """

    def __init__(self, planner: Planner, snapshot: Snapshot) -> None:
        self.planner = planner
        self.snapshot = snapshot

    def of(self, package: Package | None) -> list[Release]:
        """Return the package's releases, or the project's, best first.

        If a CI job surely makes its stable release, scripts that people run by hand are left out.
        """
        return self.snapshot.ask(Releases._find, self, package and package.directory)

    def publisher(self, package: Package | None) -> Publisher:
        # A command that is not for this package still shows what the project publishes with.
        if found := self.of(package) or self.of(None):
            release = found[0]
            runner, source = release.packing.runner, release.upload.procedure.source
            evidence = Evidence(release.packing.text, release.packing.place, is_command=True)
            is_sure = release.is_sure or package is None
            fact = shown(evidence) if is_sure else _likely(runner, evidence)
            return Publisher(runner, source, fact, release)
        runner, file = self._by_settings(package)
        if place := self.unread(package):
            return Publisher(runner, file, unknown(Evidence("a release that is a program", place)))
        settings = [Evidence(file, resolve(self.planner.project.directory, file))] if file else []
        return Publisher(runner, file, _likely(runner, *settings))

    def leaves_out(self, package: Package) -> bool:
        """True if a release tool's own settings keep it from publishing the package."""
        runner, project = self.publisher(package).runner, self.planner.project
        if isinstance(runner, Manager) or not project.is_member(package.directory):
            return False
        return not runner.publishes(project, package)

    def unread(self, package: Package | None) -> Place | None:
        """Return where a release is made in a way that lclint cannot follow."""
        directory = package and package.directory
        ask = partial(self.snapshot.ask, Releases._unread_among, self)
        return (
            ask(None)
            or (ask(directory) if directory else None)
            or self.snapshot.ask(Releases._job_with_token, self)
        )

    def from_ignored_folders(self) -> dict[str, list[tuple[str, Release]]]:
        """Return each ignored folder that a job publishes, by the package that it lies in."""
        return self.snapshot.ask(Releases._from_ignored_folders, self)

    def _from_ignored_folders(self) -> dict[str, list[tuple[str, Release]]]:
        found: dict[str, list[tuple[str, Release]]] = {}
        project = self.planner.project
        for commands in self.snapshot.ask(Releases._commands, self, None, True).values():
            for command in commands:
                is_plain = isinstance(command.runner, Manager) and not command.request.selection
                folder = command.folder if is_plain and command.request.verb == "publish" else None
                if folder and _is_made_by_a_build(project.checkout, folder):
                    _, owner = self.planner.projects.nearest(parent(folder)) or (None, None)
                    if owner:
                        release = Release(command, command, is_sure=True)
                        found.setdefault(owner.directory, []).append((folder, release))
        return found

    def procedures(self, package: Package) -> list[Procedure]:
        """Return the jobs, scripts and files that pack or publish anything, or seem to."""
        ask = partial(self.snapshot.ask, Releases._releasing_among, self)
        return [*ask(None), *ask(package.directory)]

    def commands_of(self, procedure: Procedure) -> list[ReleaseCommand]:
        """Return all that one of the whole project's procedures packs or publishes with."""
        return self.snapshot.ask(Releases._commands, self, None, procedure.is_job)[procedure]

    def has_publishing_job(self) -> bool:
        """True if a job publishes anything, be it a package of another project."""
        by_jobs = self.snapshot.ask(Releases._commands, self, None, True).values()
        return any(each.request.verb == "publish" for commands in by_jobs for each in commands)

    def events_of(self, procedure: Procedure) -> list[ProcedureEvent]:
        """Return its events, in the root and in the workspaces that have release scripts."""
        return self.snapshot.ask(Procedure.events, procedure, Focus(self._focus.packages))

    def runners_of(self, package: Package, verb: str) -> set[Runner]:
        """Return who is asked to do `verb` by the package's scripts, the root's or a pipeline."""
        planner = self.planner
        owners = (package, planner.project.root or package)
        texts = (t for each in owners for t in each.scripts.values() if planner.may_call_scripts(t))
        requests = [each for text in texts for each in planner.analyse(text).requests]
        requests += self.snapshot.ask(Releases._requests_of_pipelines, self)
        return {planner.runner(each.runner) for each in requests if each.verb == verb}

    def _requests_of_pipelines(self) -> list[Request]:
        planner = self.planner
        pipelines = pipelines_of(planner.project).of(
            planner.project.directory, kinds=(*WITH_STATE, "commands")
        )
        commands = (command for each in pipelines for command in commands_of(planner, each))
        return [request for command in commands for request in command.requests]

    @property
    def _focus(self) -> Focus:
        return self.snapshot.ask(Releases._towards_release, self)

    def _towards_release(self) -> Focus:
        """Return the workspaces that have release scripts, and the scripts that lead to those."""
        planner = self.planner
        members = [each for each in planner.project.members() if releasing_scripts(planner, each)]
        scripts = (
            (p.directory, name) for p in members for name in scripts_towards_release(planner, p)
        )
        return Focus(tuple(members), frozenset(scripts))

    def _procedures(self, directory: str | None) -> list[Procedure]:
        """Return a workspace's own procedures, or for None those of the whole project."""
        planner, root = self.planner, self.planner.project.root
        if directory is None:
            by_hand = script_procedures(planner, root) if root else []
            in_files = pipeline_procedures(planner, ("commands",))  # such as Makefiles
            return [*pipeline_procedures(planner, JOBS), *by_hand, *in_files]
        package = planner.project.files.package(directory)
        if package is None or package is root or not releasing_scripts(planner, package):
            return []
        return script_procedures(planner, package)

    def _commands(
        self, directory: str | None, by_jobs: bool
    ) -> dict[Procedure, list[ReleaseCommand]]:
        procedures = self.snapshot.ask(Releases._procedures, self, directory)
        chosen, focus = [each for each in procedures if each.is_job == by_jobs], self._focus
        if by_jobs and not (self.planner.project.workspaces or self.planner.is_chosen):
            # A repository may hold hundreds of projects, and few of its jobs release any of them.
            top = self.planner.at(self.planner.project.checkout.top)
            releasing = self.snapshot.ask(_releasing_jobs, top, focus)
            chosen = [each for each in chosen if each.pipeline in releasing]
        return {each: found for each in chosen if (found := release_commands(each, focus))}

    def _find(self, directory: str | None) -> list[Release]:
        package = self.planner.project.files.package(directory) if directory else None
        commands = partial(self.snapshot.ask, Releases._commands, self)
        found = list(_releases(commands(None, True), package))
        if not any((each.is_sure or package is None) and not each.is_preview for each in found):
            own = commands(directory, False) if directory else {}
            found += _releases(own | commands(None, False), package)
        return sorted(found, key=_rank) if len(found) > 1 else found

    def _unread_among(self, directory: str | None) -> Place | None:
        for procedure in self.snapshot.ask(Releases._procedures, self, directory):
            if event := procedure.unseen_release(self._focus):
                return procedure.pipeline.steps[event.step].place
        return None

    def _releasing_among(self, directory: str | None) -> list[Procedure]:
        return [
            each
            for each in self.snapshot.ask(Releases._procedures, self, directory)
            if is_release_script(each.script)
            or release_commands(each, self._focus)
            or each.unseen_release(self._focus)
        ]

    def _job_with_token(self) -> Place | None:
        """Return a job that is named for a release and given npm's token, and so publishes."""
        pipelines = pipelines_of(self.planner.project)
        for job in pipelines.of(kinds=JOBS):
            document = job.document
            is_named = names_release(f"{os.path.basename(document.path)} {job.name}")
            if is_named and has_word(document.text, _TOKENS) and _holds_token(document.data):
                return job.place
        return None

    def _by_settings(self, package: Package | None) -> tuple[Runner, str]:
        planner, project = self.planner, self.planner.project
        for runner in RELEASE_TOOLS.values():
            if project.files.exists(resolve(project.directory, runner.SETTINGS_FILE)):
                # Rush picks the packages, and has the manager publish each.
                is_managers = runner.name == "rush" and package is not project.root
                return planner.manager if is_managers else runner, runner.SETTINGS_FILE
        for tool in (name for name, row in release_tools().items() if "implies-release" in row):
            settings = settings_of(project.files, project.root, tool)
            if settings and settings.file and not settings.may_not_publish:
                return planner.release_tool_client(), settings.file
        return planner.manager, ""


def _releasing_jobs(planner: Planner, focus: Focus) -> set[Pipeline]:
    jobs = pipeline_procedures(planner, JOBS)
    return {each.pipeline for each in jobs if release_commands(each, focus)}


def _holds_token(value: object) -> bool:
    """True if a pipeline's data sets or uses npm's token, which a label or a comment does not."""
    if isinstance(value, dict):
        used = (each for key, each in value.items() if key not in ("name", "description"))
        return not _TOKENS.isdisjoint(value) or any(map(_holds_token, used))
    if isinstance(value, list):
        return any(map(_holds_token, value))
    return isinstance(value, str) and has_word(re.sub(r"(?<!\S)#.*", "", value), _TOKENS)


def _is_made_by_a_build(checkout: Checkout, folder: str) -> bool:
    is_own = is_within(checkout.top, folder) and MODULES not in folder.split(os.sep)
    return is_own and checkout.is_ignored(folder) and checkout.is_tracked(folder) is False


def _likely(runner: Runner, *evidence: Evidence) -> Fact:
    remedy = "if something else publishes it, name that in the `publisher` setting"
    return Fact(Strength.LIKELY, evidence, f"{runner.label} publishes it", remedy)


def _releases(
    commands: dict[Procedure, list[ReleaseCommand]], package: Package | None
) -> Iterator[Release]:
    uploads = (each for own in commands.values() for each in own if each.request.verb == "publish")
    for upload in uploads:
        if upload.uploads_tarball:
            yield _of_tarball(upload, package, commands)
        elif (is_sure := _covers(upload, package)) is not False:
            yield Release(upload, upload, bool(is_sure))


def _covers(command: ReleaseCommand, package: Package | None) -> bool | None:
    if package is None:
        invocation = command.call.invocation
        return (
            None
            if invocation is None or invocation.project is command.procedure.planner.project
            else False
        )
    verdict = command.covers(package)
    return None if verdict and command.is_in_doubt else verdict


def _of_tarball(
    upload: ReleaseCommand, package: Package | None, commands: dict[Procedure, list[ReleaseCommand]]
) -> Release:
    """Find who packs it: an earlier command, or another job of the same file."""
    own, pipeline = commands[upload.procedure], upload.procedure.pipeline
    others = [
        command
        for procedure, theirs in commands.items()
        if procedure != upload.procedure and not procedure.script
        if procedure.pipeline.document.path == pipeline.document.path
        for command in theirs
    ]
    others.sort(key=lambda each: each.procedure.pipeline.name not in pipeline.needs)
    for packing in (*reversed(own[: own.index(upload)]), *others):
        if packing.request.verb == "pack" and (is_sure := _covers(packing, package)) is not False:
            is_near = packing in own or packing.procedure.pipeline.name in pipeline.needs
            return Release(packing, upload, bool(is_sure) and is_near and upload.names_tarball)
    return Release(upload, upload, False)


@lru_cache(maxsize=64)  # one command may release thousands of packages
def _is_named_for_preview(upload: ReleaseCommand) -> bool:
    procedure, caller, tool = upload.procedure, upload.call.caller, upload.request.tool
    written = [os.path.basename(procedure.source), procedure.pipeline.name]
    written += [caller.script if caller else "", *(tool.arguments if tool else ())]
    words = re.findall(r"[a-z]+", " ".join(written).lower())
    return not names_in("names", "words", "previews").isdisjoint(words)


def _rank(release: Release) -> tuple[bool, ...]:
    procedure = release.upload.procedure
    return (
        release.is_preview,
        not release.is_sure,
        not procedure.is_job,
        not procedure.script,
        release.packing.call.invocation is None or release.packing.is_in_doubt,
        _is_named_for_preview(release.upload),
    )

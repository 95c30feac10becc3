"""Plan `publish` as the project's release runs it: with its command, flags and folder."""

import re
import shlex
from collections.abc import Sequence

from lclint.explanation.words import is_private_root
from lclint.facts.project_facts import Facts
from lclint.facts.release.commands import MOST_COMMANDS, ReleaseCommand
from lclint.facts.release.releases import Release
from lclint.facts.release.tool_commands import NX_RELEASE
from lclint.pipelines.model import UNKNOWN_WORD
from lclint.plan.runners.manager import Manager
from lclint.plan.selection import is_certain
from lclint.project.package import Package
from lclint.project.paths import relative
from lclint.project.secrets import masked
from lclint.shell.actions import Request
from lclint.structs import replace
from lclint.wording import and_more, some_of

_WORDS_OF_A_BARE_COMMAND = 2


def whole_release(facts: Facts, first: Release) -> tuple[list[ReleaseCommand], bool]:
    """Return the known commands that pack a monorepo's release, and whether they are all of it."""
    found: list[ReleaseCommand] = []
    for release in facts.releases.of(None):  # packages often have a job each
        if (release.is_by_job, release.is_preview) == (first.is_by_job, first.is_preview):
            beside = facts.releases.commands_of(release.packing.procedure)
            packs = [each for each in beside if each.request.verb == "pack"]
            found += packs if release.packing in packs else [release.packing]
    known = [each for each in dict.fromkeys(found) if is_known(facts, each)]
    # Of commands that release the same packages in several ways, the first stands for all.
    commands: dict[ReleaseCommand, set[Package]] = {}
    for command in known:
        packages = {p for p in facts.project.packages() if not p.is_private and command.covers(p)}
        if packages and all(map(packages.isdisjoint, commands.values())):
            commands[command] = packages
    is_cut = len(facts.releases.commands_of(first.packing.procedure)) >= MOST_COMMANDS
    is_whole = bool(commands) and set(known) == set(found) and not is_cut
    return [*commands] or known[:1], is_whole


def is_known(facts: Facts, command: ReleaseCommand) -> bool:
    """True if it is known which packages the command packs."""
    invocation, selection = command.call.invocation, command.request.selection
    if invocation is None or command.uploads_tarball or not is_certain(selection):
        return False
    if selection is not None or not isinstance(command.runner, Manager):
        return True
    return invocation.package is not None and not is_private_root(facts.project, invocation.package)


def with_flags_of(command: ReleaseCommand, asked: Request) -> Request:
    """Return the release's command, for the packages that the question is about."""
    request = command.request
    return replace(
        with_question_flags(request, asked),
        runner="",
        directory="",
        from_root=False,
        selection=asked.selection,
        # A manager's operand is a folder or a tarball; a release tool's says what it does.
        arguments=() if isinstance(command.runner, Manager) else request.arguments,
    )


def with_question_flags(request: Request, asked: Request) -> Request:
    ignore_scripts = asked.ignore_scripts or request.ignore_scripts
    return replace(request, ignore_scripts=ignore_scripts, dry_run=asked.dry_run)


def line_of(release: Release) -> int | None:
    """Return the line of the release's command, if it stands in a pipeline's file."""
    place, procedure = release.upload.place, release.upload.procedure
    is_in_that_file = place.document.path == procedure.pipeline.document.path
    return place.line if is_in_that_file and not procedure.script else None


def release_note(release: Release, commands: Sequence[ReleaseCommand], *, cites: bool) -> str:
    """Describe the release, if there is news in it. With `cites`, also say where it stands."""
    first, *others = dict.fromkeys(map(_quoted, commands))
    source, line = release.upload.procedure.source, line_of(release)
    who = f"The release ({source}{f':{line}' if line else ''})" if cites else "The release"
    if release.packing is not release.upload:
        return f"{who} packs with {first}; {_quoted(release.upload)} uploads that and runs no hook."
    if release.upload.uploads_tarball:
        return f"{who} runs {first}. If that uploads a tarball, it runs none of these hooks."
    if not (cites or others) and len(first.split()) <= _WORDS_OF_A_BARE_COMMAND:
        return ""
    return f"{who} runs {and_more(first, len(others))}."


def others_note(releases: Sequence[Release], shown: Sequence[ReleaseCommand], cwd: str) -> str:
    """Name the releases that stand elsewhere than the plan's, and say how to see the first."""
    sources = {each.procedure.source for each in shown}
    procedures = (each.upload.procedure for each in releases)
    started = (p for p in procedures if p.script or (p.is_job and not p.pipeline.is_only_called))
    if not (others := {each.source: each for each in started if each.source not in sources}):
        return ""
    first = next(iter(others.values()))
    words = ["run", first.script] if first.script else [relative(cwd, first.pipeline.document.path)]
    return f"Other releases: {some_of([*others])}. See `lclint explain {shlex.join(words)}`."


def _quoted(command: ReleaseCommand) -> str:
    text = NX_RELEASE if command.command.step.action == NX_RELEASE else command.text
    return f"`{one_line(masked(text))}`"


def one_line(text: str) -> str:
    """Return a pipeline's command, about as its author wrote it."""
    return " ".join(re.sub(r"\\\r?\n", " ", text).replace(UNKNOWN_WORD, "${{ ... }}").split())

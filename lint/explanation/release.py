"""Plan `publish` as the project's release runs it: with its command, flags and folder."""

import re
from collections.abc import Sequence

from lclint.explanation.workspaces import is_private_root
from lclint.facts.project_facts import Facts
from lclint.facts.release.commands import ReleaseCommand
from lclint.facts.release.releases import Release
from lclint.pipelines.model import UNKNOWN_WORD
from lclint.plan.runners.manager import Manager
from lclint.plan.selection import is_certain
from lclint.project.secrets import masked
from lclint.shell.actions import Request
from lclint.structs import replace

_WORDS_OF_A_BARE_COMMAND = 2


def whole_release(facts: Facts, first: Release) -> list[ReleaseCommand]:
    """Return the commands that pack a monorepo's release, if it is known what each is for."""
    procedure = first.packing.procedure
    uploads = [
        each for each in facts.releases.of(None) if each.upload.procedure is first.upload.procedure
    ]
    commands = [each.packing for each in uploads if each.packing.procedure is procedure]
    if not all(_is_known(facts, each) for each in commands):
        commands = (
            [first.packing] if _is_known(facts, first.packing) and _is_wide(first.packing) else []
        )
    # Of branches that release the same packages in several ways, the first stands for all.
    distinct: dict[object, ReleaseCommand] = {}
    for each in commands:
        invocation = each.call.invocation
        distinct.setdefault((invocation and invocation.package, each.request.selection), each)
    return list(distinct.values())


def _is_known(facts: Facts, command: ReleaseCommand) -> bool:
    invocation, selection = command.call.invocation, command.request.selection
    if invocation is None or command.uploads_tarball or not is_certain(selection):
        return False
    if _is_wide(command):
        return True
    return invocation.package is not None and not is_private_root(facts.project, invocation.package)


def _is_wide(command: ReleaseCommand) -> bool:
    return command.request.selection is not None or not isinstance(command.runner, Manager)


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
    upload = release.upload
    place, procedure = upload.place, upload.procedure
    is_in_that_file = (
        not procedure.script and place.document.path == procedure.pipeline.document.path
    )
    return place.line if is_in_that_file else None


def release_note(release: Release, commands: Sequence[ReleaseCommand], *, cites: bool) -> str:
    """Describe the release, if there is news in it. With `cites`, also say where it stands."""
    first, *others = dict.fromkeys(map(_quoted, commands))
    line = line_of(release)
    who = "The release" + f" ({release.upload.procedure.source}{f':{line}' * bool(line)})" * cites
    if release.packing is not release.upload:
        return f"{who} packs with {first}; {_quoted(release.upload)} uploads that and runs no hook."
    if release.upload.uploads_tarball:
        return f"{who} runs {first}. If that uploads a tarball, it runs none of these hooks."
    if not (cites or others) and len(first.split()) <= _WORDS_OF_A_BARE_COMMAND:
        return ""
    return f"{who} runs {first}{f' and {len(others)} more' * bool(others)}."


def _quoted(command: ReleaseCommand) -> str:
    return f"`{one_line(masked(command.text))}`"


def one_line(text: str) -> str:
    """Return a pipeline's command, about as its author wrote it."""
    return " ".join(re.sub(r"\\\r?\n", " ", text).replace(UNKNOWN_WORD, "${{ ... }}").split())

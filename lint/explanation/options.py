"""Read the flags of `lclint explain`. The command line and the API read them with the same code."""

from argparse import ArgumentParser, Namespace

from lclint.errors import LclintError
from lclint.explanation.proposals import YARN_OPTIONS
from lclint.explanation.question import MANAGER_WORDS, Question
from lclint.plan.schedule import Consumer

_HIDDEN = "\0"  # no argument can hold it


def add_question_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    in_workspace = "run it in this workspace"
    add("-w", "--workspace", metavar="NAME", action="append", default=[], help=in_workspace)
    for flag, text in (
        ("--workspaces", "run it in all workspaces"),
        ("--ignore-scripts", "as with the manager's flag"),
        ("--production", "leave out development dependencies"),
        ("--dry-run", "as with the manager's flag"),
        ("--approved", "with --from: the consumer lets the package's scripts run"),
        ("--cache-hit", "node_modules comes from a cache, and the install is skipped"),
        ("--verbose", "list every step with its reason, and fold nothing"),
        ("--env", "show the variables that each step gets"),
        ("--proposals", "also plan two proposals that no manager has shipped"),
    ):
        add(flag, action="store_true", help=text)
    add("--job", "--stage", metavar="NAME", default="", help="with a FILE: only this job or stage")
    add("--since", metavar="REF", help="show only what changes since the merge base with REF")
    add("--fail", metavar="SCRIPT", action="append", default=[], help="suppose that this one fails")
    add("--from", dest="origin", choices=("registry", "git"), help="install it as a consumer")
    for option in YARN_OPTIONS:
        add(f"--{option}", metavar="COMMAND", help="with --proposals: Yarn 1's proposed hook")


def parse(
    parser: ArgumentParser, arguments: list[str], defaults: Namespace | None = None
) -> tuple[Namespace, list[str]]:
    """Split the arguments into lclint's own flags and the words of the command."""
    end = arguments.index("--") if "--" in arguments else len(arguments)
    own, is_managers = [], False
    for before, word in zip(["", *arguments], arguments[:end], strict=False):
        # After a manager's name, `-w` keeps that manager's meaning: to pnpm it is the root.
        own.append(_HIDDEN + word if is_managers and word.startswith("-w") else word)
        is_managers |= word in MANAGER_WORDS and not _takes_value(parser, before)
    given, words = parser.parse_known_args(own, defaults)
    return given, [word.removeprefix(_HIDDEN) for word in words] + arguments[end:]


def _takes_value(parser: ArgumentParser, flag: str) -> bool:
    action = parser._option_string_actions.get(flag)
    return action is not None and action.nargs != 0


def question_of(given: Namespace, words: list[str]) -> Question:
    hooks = {each: getattr(given, each.replace("-", "_")) for each in YARN_OPTIONS}
    hooks = {option: command for option, command in hooks.items() if command}
    if hooks and not given.proposals:
        raise LclintError(
            f"no release of Yarn has --{next(iter(hooks))}; --proposals plans it anyway"
        )
    if given.approved and not given.origin:
        raise LclintError("--approved goes with --from")
    if "" in given.workspace:
        raise LclintError("--workspace needs a name or a folder")
    return Question(
        words,
        tuple(given.workspace),
        given.workspaces,
        given.ignore_scripts,
        given.production,
        given.dry_run,
        tuple(given.fail),
        Consumer(given.origin, given.approved) if given.origin else None,
        given.cache_hit,
        given.proposals,
        hooks,
        given.job,
    )

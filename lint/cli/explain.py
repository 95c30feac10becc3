"""`lclint explain`."""

from argparse import Namespace

from lclint.cli.arguments import Parser, comma_separated, open_session
from lclint.cli.console import show
from lclint.errors import LclintError
from lclint.explanation.answer import Explanation, compare, explain
from lclint.explanation.proposals import YARN_OPTIONS
from lclint.explanation.question import Question
from lclint.facts.project_facts import Facts
from lclint.plan.releases import MANAGERS, parse_manager
from lclint.plan.schedule import Consumer
from lclint.project.detection import MANAGER_NAMES
from lclint.project.package import Package
from lclint.report import plan_comparison, plan_mermaid, plan_text
from lclint.report.escaping import as_json
from lclint.report.plan_records import plan_record
from lclint.report.styled import Styled

_DESCRIPTION = """\
Show which scripts a command runs, in which order, and why. Nothing is run.

COMMAND is install, ci, add, remove, rebuild, shrinkwrap, link, pack, publish,
version, run SCRIPT, test, start, stop or restart; a script's name; or a line as
you would type it, such as `npm i`, `yarn npm publish` or `lerna publish`."""


def main(arguments: list[str]) -> int:
    given, words = _parse(arguments)
    session = open_session(given)
    facts, package = session.here()
    question = _question(given, words)
    if given.compare is not None:
        show(_compared(given, facts, package, question, session.cwd))
    else:
        show(_rendered(given, explain(facts, package, question), session.cwd))
    return 0


def _parse(arguments: list[str]) -> tuple[Namespace, list[str]]:
    parser = Parser("explain", _DESCRIPTION, "lclint explain COMMAND [ARG]... [OPTION]...")
    parser.add_project_options()
    add = parser.add_argument
    add("--workspace", metavar="NAME", action="append", default=[], help="run it in this workspace")
    for flag, text in (
        ("--workspaces", "run it in all workspaces"),
        ("--ignore-scripts", "as with the manager's flag"),
        ("--production", "leave out development dependencies"),
        ("--dry-run", "as with the manager's flag"),
        ("--approved", "with --from: the consumer lets the package's scripts run"),
        ("--cache-hit", "node_modules comes from a cache, and the install is skipped"),
        ("--env", "show the variables that each step gets"),
        ("--proposals", "also plan two proposals that no manager has shipped"),
    ):
        add(flag, action="store_true", help=text)
    add("--fail", metavar="SCRIPT", action="append", default=[], help="suppose that this one fails")
    add("--from", dest="origin", choices=("registry", "git"), help="install it as a consumer")
    add(
        "--compare",
        metavar="ID,...",
        nargs="?",
        const="",
        help="a table across managers (default: all)",
    )
    for option in YARN_OPTIONS:
        add(f"--{option}", metavar="COMMAND", help="with --proposals: Yarn 1's proposed hook")
    add(
        "--output-format", choices=("text", "json", "mermaid"), default="text", help="default: text"
    )
    own = arguments.index("--") if "--" in arguments else len(arguments)
    given, words = parser.parse_known_args(arguments[:own])
    if given.compare and not words and not given.compare.startswith(MANAGER_NAMES):
        given.compare, words = "", [given.compare]  # `--compare publish`
    if given.approved and not given.origin:
        parser.error("--approved goes with --from")
    if given.compare is not None and given.output_format == "mermaid":
        parser.error("--compare has no mermaid format")
    return given, words + arguments[own:]


def _question(given: Namespace, words: list[str]) -> Question:
    hooks = {each: getattr(given, each.replace("-", "_")) for each in YARN_OPTIONS}
    hooks = {option: command for option, command in hooks.items() if command}
    if hooks and not given.proposals:
        raise LclintError(
            f"no release of Yarn has --{next(iter(hooks))}; --proposals plans it anyway"
        )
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
    )


def _rendered(given: Namespace, explanation: Explanation, cwd: str) -> Styled | str:
    if given.output_format == "json":
        return as_json(plan_record(explanation, cwd, with_env=given.env))
    if given.output_format == "mermaid":
        return plan_mermaid.render(explanation)
    return plan_text.render(explanation, cwd, with_env=given.env)


def _compared(
    given: Namespace, facts: Facts, package: Package | None, question: Question, cwd: str
) -> Styled | str:
    named = [parse_manager(each, "--compare").manager for each in comma_separated(given.compare)]
    if len(named) == 1:
        named.insert(0, facts.installer.manager)
    explanations = compare(facts, package, question, named or list(MANAGERS))
    comparison = plan_comparison.Comparison(explanations)
    if given.output_format == "text":
        return plan_comparison.render(comparison)
    plans = [plan_record(each, cwd, with_env=given.env) for each in explanations]
    return as_json({"plans": plans, "differences": sorted(comparison.differences)})

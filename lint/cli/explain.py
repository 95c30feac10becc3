"""Run `lclint explain`."""

from argparse import Namespace

from lclint.cli.arguments import Parser, comma_separated, open_session
from lclint.cli.console import show
from lclint.engine.session import Session
from lclint.errors import LclintError
from lclint.explanation import options
from lclint.explanation.answer import compare, explain
from lclint.explanation.pipelines import explain_file
from lclint.explanation.question import Question
from lclint.explanation.words import names_file
from lclint.plan.managers import MANAGERS, parse_manager
from lclint.project.detection import MANAGER_NAMES
from lclint.report.escaping import as_json
from lclint.report.plans import comparison as plan_comparison
from lclint.report.plans import mermaid as plan_mermaid
from lclint.report.plans import pipeline_text
from lclint.report.plans import text as plan_text
from lclint.report.plans.records import pipeline_record, plan_record
from lclint.report.styled import Styled

_USAGE = """\
lclint explain COMMAND [ARG]... [OPTION]...
       lclint explain FILE [JOB] [OPTION]...
       lclint explain --since REF [COMMAND | FILE] [OPTION]..."""
_DESCRIPTION = """\
Show which scripts a command runs, in which order, and why. Nothing is run.

COMMAND is install, ci, add, remove, rebuild, shrinkwrap, link, pack, publish,
version, run SCRIPT, test, start, stop or restart; a script's name; or a line as
you would type it, such as `npm i`, `yarn npm publish` or `lerna publish`.

FILE is a Dockerfile, a GitHub workflow or .gitlab-ci.yml. Each of its steps is
shown with the hooks that it fires, the state that it runs in, and where it fails.

With --since, only what starts, stops or changes is shown. Without a COMMAND or a
FILE, that covers the installs, the release, all hooks, jobs and images."""


def parser() -> Parser:
    own = Parser("explain", _DESCRIPTION, _USAGE)
    own.add_project_options()
    options.add_question_options(own)
    across = "a table across managers (default: all)"
    own.add_argument("--compare", metavar="ID,...", nargs="?", const="", help=across)
    formats = ("text", "json", "mermaid", "markdown")
    own.add_argument("--output-format", choices=formats, default="text", help="default: text")
    return own


def main(arguments: list[str]) -> int:
    own = parser()
    given, words = options.parse(own, arguments)
    if given.compare and not words and not given.compare.startswith(MANAGER_NAMES):
        given.compare, words = "", [given.compare]  # `--compare publish`
    if given.compare is not None and given.output_format == "mermaid":
        own.error("--compare has no mermaid format")
    if given.since is None and given.output_format == "markdown":
        own.error("the markdown format goes with --since")
    if given.since is not None and given.output_format == "mermaid":
        own.error("--since has no mermaid format")
    if given.since is not None and (given.compare is not None or given.env):
        own.error("--since goes with neither --compare nor --env")
    question = options.question_of(given, words)
    session = open_session(given)
    if given.since is not None:
        report = _changed
    elif names_file(session, question):
        report = _of_file
    else:
        report = _planned if given.compare is None else _compared
    show(report(given, session, question))
    return 0


def _planned(given: Namespace, session: Session, question: Question) -> Styled | str:
    explanation = explain(session, question)
    if given.output_format == "json":
        return as_json(plan_record(explanation, session.cwd, with_env=given.env))
    if given.output_format == "mermaid":
        return plan_mermaid.render(explanation)
    return plan_text.render(explanation, session.cwd, verbose=given.verbose, with_env=given.env)


def _of_file(given: Namespace, session: Session, question: Question) -> Styled | str:
    if given.compare is not None:
        raise LclintError("--compare goes with a command; for a file, try one --pm at a time")
    explanation = explain_file(session, question)
    if given.output_format == "json":
        return as_json(pipeline_record(explanation, session.cwd, with_env=given.env))
    if given.output_format == "mermaid":
        return plan_mermaid.render_pipeline(explanation)
    return pipeline_text.render(explanation, session.cwd, verbose=given.verbose)


def _changed(given: Namespace, session: Session, question: Question) -> Styled | str:
    from lclint.engine.changes import changes_since
    from lclint.report.plans import changes as change_text

    changes = changes_since(session, given.since, question)
    if given.output_format == "json":
        return as_json(changes)
    if given.output_format == "markdown":
        return change_text.render_markdown(changes, verbose=given.verbose)
    return change_text.render(changes, verbose=given.verbose)


def _compared(given: Namespace, session: Session, question: Question) -> Styled | str:
    named = [parse_manager(each, "--compare").manager for each in comma_separated(given.compare)]
    if len(named) == 1:
        named.insert(0, session.here()[0].installer.manager)
    explanations = compare(session, question, named or list(MANAGERS))
    comparison = plan_comparison.Comparison(explanations)
    if given.output_format == "text":
        return plan_comparison.render(comparison, verbose=given.verbose)
    plans = [plan_record(each, session.cwd, with_env=given.env) for each in explanations]
    return as_json({"plans": plans, "differences": sorted(comparison.differences)})

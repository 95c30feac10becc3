"""Define the options of `lclint check`."""

import argparse
import os
from functools import partial

from lclint.cli.arguments import Parser, comma_separated
from lclint.config.rule_set import SEVERITIES
from lclint.version import VERSION

_DESCRIPTION = """\
Check the lifecycle scripts in package.json files.

commands:
  check     check manifests (the default)
  explain   show which scripts a command runs, and why
  migrate   rewrite scripts for another package manager
  rule      describe a rule, or list them all
  server    run the language server
  generate-shell-completion
            print a completion script for a shell"""
_EXAMPLES = """\
examples:
  lclint --fix                  apply the safe fixes
  lclint --since origin/main    report only what this branch brings
  lclint explain publish        show what a release runs"""
FORMATS = ("full", "concise", "json", "sarif", "github", "gitlab", "junit")
_EXCLUSIVE = ("diff", "add_ignores", "write_baseline", "show_settings")


def parser() -> Parser:
    own = Parser("", _DESCRIPTION, "lclint [COMMAND] [PATH]... [OPTION]...")
    own.epilog = _EXAMPLES
    add = own.add_argument
    add("paths", nargs="*", metavar="PATH", help="folders, manifests, Dockerfiles or workflows")
    add("-V", "--version", action="version", version=f"lclint {VERSION}")
    add = own.add_argument_group("what to check").add_argument
    rules = partial(add, metavar="RULES", type=comma_separated, action="extend")
    rules("--select", help="run only these rules: codes, prefixes or names, with commas")
    rules("--extend-select", default=[], help="run these rules as well")
    rules("--ignore", default=[], help="do not run these rules")
    add("--force-exclude", action="store_true", help="skip excluded PATHs, and fix no other file")
    add("--with-workspaces", action="store_true", help="also report what the PATHs break elsewhere")
    add("--stdin-filename", metavar="FILE", help="read this manifest from standard input")
    own.add_project_options()

    add = own.add_argument_group("fixes").add_argument
    add("--fix", action="store_true", help="apply safe fixes")
    add("--unsafe-fixes", action="store_true", help="also take fixes that may change behaviour")
    add("--diff", action="store_true", help="print the fixes as a diff, and write nothing")

    add = own.add_argument_group("what fails the run").add_argument
    add("--since", metavar="REF", help="report only what is new since the merge base with REF")
    add("--fail-on", choices=SEVERITIES, help="the lowest severity that fails (default: warning)")
    add("--baseline", metavar="FILE", help="fail only on findings that are not in this file")
    add("--write-baseline", metavar="FILE", nargs="?", const="", help="accept today's findings")
    add("--add-ignores", metavar="REASON", nargs="?", const="", help="suppress today's findings")
    add("--exit-zero", action="store_true", help="exit 0 even where findings remain")
    add("--exit-non-zero-on-fix", action="store_true", help="exit 1 if a file was changed")

    add = own.add_argument_group("output").add_argument
    add("-q", "--quiet", action="store_true", help="print only the findings that fail the run")
    add("-v", "--verbose", action="store_true", help="name each place that could not be checked")
    add("--statistics", action="store_true", help="print the number of findings per rule")
    add("--show-settings", action="store_true", help="print the first PATH's settings and sources")
    add("--output-format", choices=FORMATS, default="full", help="default: full")
    add("-o", "--output-file", metavar="FILE", help="write the report here")
    add(
        "--sarif-suppressions",
        action=argparse.BooleanOptionalAction,
        # GitHub ignores the mark, and would open an alert for each.
        default=os.environ.get("GITHUB_ACTIONS") != "true",
        help="list suppressed findings in SARIF (default: yes, except in GitHub Actions)",
    )
    return own


def parse(arguments: list[str]) -> argparse.Namespace:
    own = parser()
    given = own.parse_intermixed_args(arguments)
    _take_back_paths(given, arguments, own)
    chosen = [name for name in _EXCLUSIVE if getattr(given, name) not in (None, False)]
    if len(chosen) > 1:
        own.error(" and ".join(f"--{n.replace('_', '-')}" for n in chosen) + " exclude each other")
    if given.since is not None and given.write_baseline is not None:
        own.error("--since and --write-baseline exclude each other")
    if given.statistics and given.output_format not in ("full", "concise", "json"):
        own.error(f"--statistics has no {given.output_format} format")
    if "-" in given.paths and not given.stdin_filename:
        given.stdin_filename = "package.json"
    return given


def _take_back_paths(given: argparse.Namespace, arguments: list[str], own: Parser) -> None:
    """Give back the paths that a flag swallowed.

    Two flags have an optional value, so they swallow a PATH that follows them.
    """
    reason = given.add_ignores
    if reason and f"--add-ignores={reason}" not in arguments:
        folder, slash, _ = reason.replace(os.sep, "/").partition("/")
        if os.path.exists(reason):
            given.paths, given.add_ignores = [reason, *given.paths], ""
        elif slash and " " not in reason and os.path.isdir(folder):
            own.error(f"{reason}: no such file or folder; if it is the reason, join it with `=`")
    if given.write_baseline and os.path.isdir(given.write_baseline):
        given.paths, given.write_baseline = [given.write_baseline, *given.paths], ""

"""Define the options of `lclint check`."""

import argparse
import os

from lclint.cli.arguments import Parser, comma_separated
from lclint.config.rule_set import SEVERITIES
from lclint.report.findings.formats import FORMATS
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
_EXCLUSIVE = ("diff", "add_ignores", "write_baseline", "show_settings")


def parser() -> Parser:
    own = Parser("", _DESCRIPTION, "lclint [COMMAND] [PATH]... [OPTION]...")
    add = own.add_argument
    add("paths", nargs="*", metavar="PATH", help="folders, manifests, Dockerfiles or workflows")
    add("-V", "--version", action="version", version=f"lclint {VERSION}")
    own.add_project_options()
    for flag, text in (
        ("--select", "run only these rules: codes, prefixes or names, with commas"),
        ("--extend-select", "run these rules as well"),
        ("--ignore", "do not run these rules"),
    ):
        default: list[str] | None = None if flag == "--select" else []
        add(
            flag, metavar="RULES", type=comma_separated, action="extend", default=default, help=text
        )
    for flag, text in (
        ("--fix", "apply safe fixes"),
        ("--unsafe-fixes", "with --fix or --diff, also fixes that may change behaviour"),
        ("--diff", "print the fixes as a diff, and write nothing"),
        ("--statistics", "print the number of findings per rule"),
        ("--show-settings", "print the settings for the first PATH, and their sources"),
        ("--exit-zero", "exit 0 even where findings remain"),
        ("--exit-non-zero-on-fix", "exit 1 if a file was changed"),
        ("--force-exclude", "for git hooks: skip excluded PATHs, and fix no other file"),
        ("--with-workspaces", "also report what the PATHs break in other workspaces"),
    ):
        add(flag, action="store_true", help=text)
    add("-q", "--quiet", action="store_true", help="print only the findings that fail the run")
    add("-v", "--verbose", action="store_true", help="name each place that could not be checked")
    add("--since", metavar="REF", help="report only what is new since the merge base with REF")
    add("--fail-on", choices=SEVERITIES, help="the lowest severity that fails (default: warning)")
    add("--baseline", metavar="FILE", help="fail only on findings that are not in this file")
    add("--write-baseline", metavar="FILE", nargs="?", const="", help="accept today's findings")
    add("--add-ignores", metavar="REASON", nargs="?", const="", help="suppress today's findings")
    add("--output-format", choices=FORMATS, default="full", help="default: full")
    add("-o", "--output-file", metavar="FILE", help="write the report here")
    add(
        "--stdin-filename",
        metavar="FILE",
        help="read the manifest at this path from standard input",
    )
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

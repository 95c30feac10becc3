"""The options of `lclint check`."""

import argparse

from lclint.cli.arguments import Parser, comma_separated
from lclint.config.severity import SEVERITIES
from lclint.report.formats import FORMATS
from lclint.version import VERSION

_DESCRIPTION = """\
Check the lifecycle scripts in package.json files.

commands:
  check     check manifests (the default)
  explain   show which scripts a command runs, and why
  migrate   rewrite scripts for another package manager
  rule      describe a rule, or list them all
  server    run the language server"""
_EXCLUSIVE = ("diff", "add_ignores", "write_baseline", "show_settings")


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = Parser("", _DESCRIPTION, "lclint [COMMAND] [PATH]... [OPTION]...")
    add = parser.add_argument
    add("paths", nargs="*", metavar="PATH", help="manifests or folders (default: this folder)")
    add("-V", "--version", action="version", version=f"lclint {VERSION}")
    parser.add_project_options()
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
        ("--force-exclude", "apply exclusions to the paths that are named, too"),
        ("--with-workspaces", "let a root's manifest stand for its workspaces, too"),
    ):
        add(flag, action="store_true", help=text)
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
    given = parser.parse_intermixed_args(arguments)
    chosen = [name for name in _EXCLUSIVE if getattr(given, name) not in (None, False)]
    if len(chosen) > 1:
        parser.error(
            " and ".join(f"--{n.replace('_', '-')}" for n in chosen) + " exclude each other"
        )
    if given.statistics and given.output_format not in ("full", "concise", "json"):
        parser.error(f"--statistics has no {given.output_format} format")
    if "-" in given.paths and not given.stdin_filename:
        given.stdin_filename = "package.json"
    return given

"""Run `lclint generate-shell-completion`."""

import argparse
from importlib import import_module

import shtab

from lclint.cli import check_arguments
from lclint.cli.arguments import Parser
from lclint.cli.console import show
from lclint.cli.main import COMMANDS
from lclint.plan.lifecycle import LIFECYCLE_VERBS
from lclint.plan.managers import MANAGERS
from lclint.rules import all_rules


def parser() -> Parser:
    own = Parser("generate-shell-completion", "Print a completion script for a shell.")
    own.add_argument("shell", choices=shtab.SUPPORTED_SHELLS)
    return own


def main(arguments: list[str]) -> int:
    shell = parser().parse_args(arguments).shell
    script = shtab.complete(_all_commands(), shell)
    if shell == "bash":
        # The library offers either commands or files as the first word, and lclint takes both.
        script = script.replace("\ncomplete -", "\ncomplete -o default -")
    show(script + "\n")
    return 0


def _all_commands() -> argparse.ArgumentParser:
    """Return one parser with subcommands, which the real command line has no use for."""
    whole = argparse.ArgumentParser("lclint", add_help=False)
    for action in _with_values(check_arguments.parser())._actions:
        if action.option_strings:
            whole._add_action(action)
    commands = whole.add_subparsers()
    for name, module in COMMANDS.items():
        source = check_arguments if name == "check" else import_module(f"lclint.cli.{module}")
        own = source.parser()
        if name == "explain":  # it takes its words apart by itself
            own.add_argument("command", choices=(*LIFECYCLE_VERBS, "run", "test", "start"))
        summary = " ".join(str(own.description).split()).partition(". ")[0].rstrip(".")
        commands.add_parser(name, help=summary, parents=[_with_values(own)], add_help=False)
    return whole


def _with_values(own: Parser) -> Parser:
    rules = [word for each in all_rules() for word in (each.code, each.name)]
    values = {"RULES": rules, "CODE|NAME": rules, "ID": [each.id for each in MANAGERS]}
    for action in own._actions:
        if action.metavar in ("FILE", "PATH"):
            vars(action)["complete"] = shtab.FILE
        elif action.metavar in values:
            action.choices = values[str(action.metavar)]
    return own

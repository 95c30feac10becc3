"""Define what the commands' parsers share."""

import argparse
import sys
from functools import partial
from typing import NoReturn

from lclint.cli.console import COLOUR_CHOICES, width_of
from lclint.config.settings import Options
from lclint.engine.session import Session
from lclint.errors import LclintError, did_you_mean
from lclint.project.named_paths import named_path
from lclint.rules import all_rules

_USUAL_WIDTH = 80


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str, usage: str | None = None) -> None:
        # Left to find the width itself, argparse would import shutil and three compressors.
        width = (width_of(sys.stdout) or _USUAL_WIDTH) - 2
        super().__init__(
            f"lclint {command}".strip(),
            usage,
            description,
            formatter_class=partial(argparse.RawDescriptionHelpFormatter, width=width),
            allow_abbrev=False,
        )
        # For --help and completion. They are taken off the command line before it gets here.
        self.add_argument("--color", choices=COLOUR_CHOICES, help="when to colour the output")
        self.add_argument("--no-color", action="store_true", help="the same as --color never")

    def error(self, message: str) -> NoReturn:
        unknown = message.removeprefix("unrecognized arguments: ")
        flags, hint = self._option_string_actions, ""
        if unknown != message:
            hint = did_you_mean(unknown.split()[0].partition("=")[0], flags)
        raise LclintError(f"{message}{hint or f'; see `{self.prog} --help`'}")

    def add_project_options(self) -> None:
        add = self.add_argument
        add("--pm", metavar="ID", help="the installer, such as npm@10 or yarn@4.13.0")
        add("--publisher", metavar="ID", help="what publishes: a manager, lerna or changesets")
        add("--config", metavar="FILE", help="use this configuration for all packages")
        add("--isolated", action="store_true", help="read no configuration")


def comma_separated(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


def open_session(given: argparse.Namespace) -> Session:
    select = getattr(given, "select", None)
    options = Options(
        None if select is None else tuple(select),
        tuple(getattr(given, "extend_select", ())),
        tuple(getattr(given, "ignore", ())),
        given.pm,
        given.publisher,
        named_path(given.config) if given.config else None,
        given.isolated,
    )
    return Session(all_rules(), options, named_path("."))

"""Build a tree-sitter parser for a grammar that is installed as a Python package."""

from functools import cache
from importlib import import_module
from importlib.machinery import ExtensionFileLoader, PathFinder
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tree_sitter import Parser


@cache
def parser_for(package: str) -> "Parser":
    from tree_sitter import Language, Parser

    grammar = _binding_alone(package) or import_module(package)
    return Parser(Language(grammar.language()))


def _binding_alone(package: str) -> ModuleType | None:
    """Load a grammar without its package, whose imports would take a twentieth of a run."""
    outer = PathFinder.find_spec(package)
    folders = outer and outer.submodule_search_locations
    spec = PathFinder.find_spec(f"{package}._binding", folders) if folders else None
    if spec is None or not isinstance(spec.loader, ExtensionFileLoader):
        return None
    binding = spec.loader.create_module(spec)
    spec.loader.exec_module(binding)
    return binding

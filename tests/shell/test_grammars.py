"""Loading a grammar without the package around it."""

from unittest import mock

import pytest

from lclint.shell import grammars


@pytest.mark.parametrize(
    ("package", "text"),
    [("tree_sitter_bash", b"a && b\n"), ("tree_sitter_containerfile", b"FROM node\n")],
)
def test_it_parses_as_the_whole_package_does(package, text):
    assert grammars._binding_alone(package)
    with mock.patch.object(grammars, "_binding_alone", return_value=None):
        by_package = grammars.parser_for.__wrapped__(package).parse(text).root_node
    assert not by_package.has_error
    assert str(grammars.parser_for(package).parse(text).root_node) == str(by_package)


def test_a_package_that_is_laid_out_otherwise_is_left_to_the_usual_import():
    assert grammars._binding_alone("pytest") is None

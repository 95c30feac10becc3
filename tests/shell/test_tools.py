"""What a command line of a known tool does."""

import pytest

from lclint.shell.analysis import analyse
from lclint.shell.tools import known_tools


@pytest.mark.parametrize(
    ("command", "effect"),
    [
        ("make clean", "clean"),
        ("make clean V=1", "clean"),
        ("make clean all", "unknown"),
        ("make lint test", "check"),
        ("gulp test build", "unknown"),
        ("gulp test --env prod", "check"),
        ("grunt clean dist", "unknown"),
        ("make all clean", "build"),
        ("node-gyp clean", "clean"),
        ("node-gyp clean configure build", "native"),
    ],
)
def test_a_list_of_tasks_is_not_judged_by_its_first(command, effect):
    [program] = analyse(command).all_actions()
    assert known_tools().effect(program) == effect


def test_a_projects_own_pattern_for_a_list_of_tasks_holds():
    [program] = analyse("make clean all").all_actions()
    assert known_tools({"build": ["make clean all"]}).effect(program) == "build"

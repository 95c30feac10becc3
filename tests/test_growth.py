"""Work grows no faster than the project. It is counted in calls, which no busy machine changes."""

import cProfile

import pytest

from bench.generate import write
from bench.shapes import SHAPES, commands_for
from tests.support import in_process

SMALL = 15
# Each fix writes its whole manifest anew, so fixes in one file may cost somewhat more.
MOST = {"fixes": 4}


def calls(folder, files, arguments):
    write(folder, files)
    with cProfile.Profile() as profile:
        ran = in_process(folder, *arguments)
    assert ran.status in (0, 1), ran.err
    return sum(each.callcount for each in profile.getstats())


@pytest.mark.parametrize("command", commands_for(""))
@pytest.mark.parametrize("shape", SHAPES)
def test_three_times_the_size_takes_three_times_the_calls(shape, command, tmp_path):
    make, arguments = SHAPES[shape], commands_for(shape)[command]
    # The first run only loads the modules and the tables.
    _, small, large = (calls(tmp_path / str(n), make(n), arguments) for n in (6, SMALL, 3 * SMALL))
    assert large / small <= MOST.get(shape, 3.3)

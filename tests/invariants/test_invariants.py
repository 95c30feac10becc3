"""The invariants on a few seeds. `python -m tests.invariants` takes any number of them."""

import pytest

from tests.invariants.checks import CHECKS
from tests.invariants.monorepos import random_monorepo
from tests.support import lay

SEEDS_THAT_BROKE_ONE = (100009, 200400, 201352, 201367, 301607, 401218, 410026, 410075)


@pytest.mark.parametrize("seed", [*range(25), *SEEDS_THAT_BROKE_ONE])
@pytest.mark.parametrize("check", CHECKS)
def test_it_holds(check, seed, tmp_path):
    check(lay(tmp_path, random_monorepo(seed)))

"""The short cut for patterns with stars alone gives the library's answers."""

import itertools

import pytest
from wcmatch import glob

from lclint.project import globs

PARTS = ("a", "*", "**", "a*", "*.js", ".*")
NAMES = ("a", "ab", ".a", "b.js")


def joined(parts):
    return ["/".join(each) for n in (1, 2, 3) for each in itertools.product(parts, repeat=n)]


@pytest.mark.parametrize("dot", [False, True])
def test_stars_match_as_in_the_library(dot):
    flags, paths = glob.GLOBSTAR | glob.FORCEUNIX | glob.DOTGLOB * dot, joined(NAMES)
    for pattern in joined(PARTS):
        ours = list(filter(globs.matcher(pattern, dot=dot), paths))
        assert ours == glob.globfilter(paths, pattern, flags=flags), pattern

"""The expected answers are those of moby/patternmatcher, which Docker uses."""

import pytest

from lclint.pipelines.docker.dockerignore import DockerIgnore


@pytest.mark.parametrize(
    ("pattern", "left_out", "kept"),
    [
        ("**", ["a", "a/b"], []),
        ("**/", ["a", "a/b"], []),
        ("src/**", ["src/a", "src/a/b"], ["src", "lib/src/a"]),
        ("**/dist", ["dist", "dist/a", "a/b/dist"], ["mydist"]),
        ("**/dist/*", ["dist/a", "a/dist/b/c"], ["a/dist"]),
        ("**.md", ["a.md", "docs/a.md"], ["a.mdx"]),
        ("**test*", ["test1", "a/test1"], ["mytest1"]),
        ("scripts/**.js", ["scripts/.js", "scripts/a/.js"], ["scripts/setup.js"]),
        ("lib**", ["lib", "library/a"], ["a/lib"]),
        ("lib**/*.js", ["lib/a.js", "lib/b/a.js", "lib2/a.js"], ["lib/a.ts"]),
        ("*.js", ["a.js", ".a.js"], ["lib/a.js"]),
        ("*.{js,ts}", ["a.{js,ts}"], ["a.js"]),
        ("@(a|b)*", ["@(a|b)c"], ["a"]),
        ("v?", ["v1", "vé"], ["v", "v/"]),
        ("v[1-3]", ["v2"], ["v4", "v"]),
        ("v[^1-3]", ["v4"], ["v2"]),
        ("v[!1]", ["v!", "v1"], ["v2"]),
        (r"v[\]\-]", ["v]", "v-"], ["v1"]),
        (r"a\*", ["a*"], ["ab"]),
        ("a+b.c$", ["a+b.c$"], ["aab.c", "a+bxc$"]),
        ("/a/../b/", ["b", "b/c"], ["a"]),
        ("v[3-1]", [], ["v2"]),
    ],
)
def test_a_pattern(pattern, left_out, kept):
    listed = DockerIgnore([pattern])
    assert [each for each in left_out + kept if listed.ignores(each, is_folder=False)] == left_out


def test_the_last_pattern_that_matches_decides():
    listed = DockerIgnore(["**", "# !c", " ! a/b ", "a/b/secret"])
    paths = ["a/b/file", "a/b/secret", "a/other", "c"]
    assert [each for each in paths if not listed.ignores(each, is_folder=False)] == ["a/b/file"]


@pytest.mark.parametrize("folder", ["packages", "packages/a", "packages/a/b/c"])
def test_a_folder_stays_if_something_in_it_may_be_taken_back(folder):
    listed = DockerIgnore(["*", "!packages/**/package.json"])
    assert not listed.ignores(folder, is_folder=True)
    assert listed.ignores(folder, is_folder=False)
    assert listed.ignores("docs", is_folder=True)

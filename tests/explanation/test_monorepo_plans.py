"""How plans read in a monorepo."""

import pytest

from lclint.report.styled import cells
from tests.support import in_process, installed, lay, manifest, monorepo, plan, steps

BUILD = {"prepublishOnly": "pnpm build", "build": "tsdown"}
CHANGESETS = {".changeset/config.json": {}, "pnpm-workspace.yaml": "packages: [packages/*]\n"}


def members(count, scripts, prefix="p", **fields):
    """`scripts` gives the scripts of the package with that number."""
    names = {f"{prefix}{number:03}": number for number in range(count)}
    return {k: manifest(scripts(n), f"@acme/{k}", **fields) for k, n in names.items()}


def text(folder, words):
    return in_process(folder, "explain", *words.split()).out


@pytest.fixture
def release(tmp_path):
    packages = members(1, lambda _: {"prepack": "node prepack.js"}, "angular")
    packages |= members(21, lambda _: BUILD, "core") | members(2, lambda _: {}, "types")
    packages |= members(7, lambda _: BUILD, "demo", private=True)
    return lay(tmp_path, monorepo(packages, packageManager="pnpm@11.22.0") | CHANGESETS)


@pytest.fixture(scope="module")
def varied(tmp_path_factory):
    """No two of its packages run the same commands."""

    def scripts(n):
        hook = ("prepack", "prepare", "prepublishOnly", "postinstall", "prepublish")[n % 5]
        return {hook: "npm run build", "build": f"tsup src/{n}.ts " + "--flag " * (n % 30)}

    files = monorepo(members(100, scripts), {"build": "npm run build --workspaces"})
    return lay(tmp_path_factory.mktemp("varied"), files)


def test_a_release_names_the_packages_and_says_each_thing_once(release):
    heading, *rest = installed(release, "explain", "publish").out.splitlines()
    assert heading.startswith("changesets (from .changeset/config.json")
    assert heading.endswith(") publishes 24 of 31 packages with pnpm 11")
    assert rest == [
        "",
        "  @acme/angular000                prepack: node prepack.js",
        "  @acme/core000 and 20 more       prepublishOnly: pnpm build -> tsdown",
        "  @acme/types000, @acme/types001  no scripts",
        "",
        "Not published: 7 private packages. --verbose lists every step.",
    ]


def test_verbose_and_json_hold_every_step(release):
    whole, listed = plan(release, "publish"), text(release, "publish --verbose")
    assert len(whole["steps"]) == 43
    assert whole["manager_actions"].count("upload the tarball") == 24
    assert all(f"{each['package']}#{each['script']} " in listed for each in whole["steps"])
    assert "pack the tarball of @acme/types001, upload it" in listed
    assert "@acme/demo006" in listed.splitlines()[-1]


@pytest.mark.parametrize(
    "words",
    [
        "publish",
        "install",
        "build",
        "pack --workspaces",
        "version --workspaces",
        "publish --compare",
    ],
)
def test_a_hundred_packages_fit_one_screen(words, varied):
    lines = text(varied, words).splitlines()
    assert len(lines) <= 26
    assert max(map(len, lines)) <= 110
    assert not any("more rows" in line for line in lines)
    assert "--verbose" in lines[-1]


@pytest.mark.parametrize("width", [30, 50, 80])
@pytest.mark.parametrize("words", ["publish", "install --verbose", "build"])
def test_a_plan_wraps_at_any_width(words, width, varied, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    assert max(map(cells, text(varied, words).splitlines())) <= width


def test_a_reason_is_given_once(varied):
    (line,) = [each for each in text(varied, "publish").splitlines() if "do not run it" in each]
    assert line.startswith("Not run: prepublish in @acme/p004 and 19 more (npm 7 and later")


@pytest.mark.parametrize("manager", ["npm@6", "npm@11", "yarn@1", "yarn@4", "pnpm@10", "bun@1"])
def test_publish_at_a_private_root_plans_the_public_workspaces(manager, tmp_path):
    packages = members(2, lambda _: {"prepack": "tsc"}) | members(
        1, lambda _: BUILD, "x", private=True
    )
    lay(tmp_path, monorepo(packages) | {"pnpm-workspace.yaml": "packages: [packages/*]\n"})
    assert steps(tmp_path, f"publish --pm {manager}") == [
        "@acme/p000 prepack",
        "@acme/p001 prepack",
    ]


def test_a_managers_own_line_is_taken_as_written(release):
    assert plan(release, "pnpm publish")["failure"] == "root is private"


def test_w_names_a_workspace_except_in_a_line_of_pnpm(tmp_path):
    lay(tmp_path, monorepo({"ui": manifest({"go": "a"}, "ui")}, {"go": "b"}))
    for words in ("go -w ui", "-w ui go", "npm run go -w ui", "--pm pnpm go -w ui"):
        assert steps(tmp_path, words) == ["ui go"]
    assert steps(tmp_path / "packages/ui", "pnpm -w run go") == ["root go"]
    assert "go in ui" in installed(tmp_path, "explain", "go", "-w", "ui").out


def test_a_mistyped_name_gets_a_suggestion(tmp_path):
    lay(tmp_path, {"package.json": manifest({"compile": "tsc", "tests": "jest"})})
    ran = installed(tmp_path, "explain", "publsh")
    assert (ran.status, "did you mean `publish`?" in ran.err) == (2, True)
    assert "did you mean `compile`?" in text(tmp_path, "run complie")
    for name in ("build", "lint", "package"):
        assert plan(tmp_path, name)["failure"] == f"lib has no script `{name}`"
    assert steps(tmp_path, "tests") == ["tests"]


def test_a_workspace_is_planned_with_its_overrides(tmp_path):
    packages = {name: manifest({"prepublish": "tsc"}, name) for name in "ab"}
    override = '[[overrides]]\npaths = ["packages/a"]\npublisher = "npm@6"\n'
    lay(tmp_path, monorepo(packages) | {"lclint.toml": override})
    for words in ("publish -w a", "publish -w a -w b", "publish --workspaces", "publish"):
        assert steps(tmp_path, words) == ["a prepublish"], words
    assert steps(tmp_path, "publish -w b") == []
    assert installed(tmp_path, "explain", "publish", "-w", "a").out.startswith("npm 6")


def test_mermaid_names_the_package_of_each_tarball(release):
    chart = text(release, "publish --output-format mermaid")
    assert chart.count("pack the tarball of @acme/") == chart.count("pack the tarball") == 24

"""The dependencies in `explain install`, `add` and `remove`.

Each file in lockfiles/ was written by the manager in its name, for this project:
root needs left, mac (optional), tool (dev), plain, twin@1 and that again as `old`; a needs right;
left needs addon and twin@2; right needs addon and ring, and ring needs right.
"""

import io
import json
import zipfile
from pathlib import Path

import pytest

from lclint.project.files import Files
from lclint.project.lockfiles.indented import parse_indented
from lclint.project.lockfiles.loading import find_lockfile
from lclint.project.project import Projects
from tests.support import codes, findings, in_process, lay, manifest, monorepo, plan, snapshot

LOCKFILES = {
    path.name.partition(".")[0]: path for path in Path(__file__).with_name("lockfiles").iterdir()
}
ROOT_NEEDS = {
    "dependencies": {"left": "^1.0.0", "plain": "1.0.0", "old": "npm:twin@1.0.0", "twin": "^1.0.0"},
    "devDependencies": {"tool": "1.0.0"},
    "optionalDependencies": {"mac": "1.0.0"},
}
INSTALLED = {
    "@acme/addon": manifest({"postinstall": "node addon.js"}, "@acme/addon"),
    "left/node_modules/twin": manifest({"install": "node twin.js"}, "twin", version="2.0.0"),
    "mac": manifest({"install": "node mac.js"}, "mac"),
    "tool": manifest({"preinstall": "node tool.js"}, "tool"),
} | {name: manifest(name=name) for name in ("left", "plain", "right", "ring", "twin")}


def project(folder, written_by, *, installed=True, **fields):
    path = LOCKFILES[written_by]
    files = monorepo(
        {"a": manifest(name="a", dependencies={"right": "^1.0.0"})}, **ROOT_NEEDS, **fields
    )
    files["package.json"]["packageManager"] = written_by.replace("-", "@")
    files[path.stem.partition(".")[2]] = path.read_bytes()
    if installed:
        files |= {f"node_modules/{name}/package.json": data for name, data in INSTALLED.items()}
    return lay(folder, files)


def listed(folder, words, key):
    return {
        f"{each['name']}@{each['version']}": each[key]
        for each in plan(folder, words)["dependencies"]
    }


@pytest.mark.parametrize("written_by", LOCKFILES)
def test_every_lockfile_gives_the_same_graph(written_by, tmp_path):
    project(tmp_path, written_by)
    assert listed(tmp_path, "install", "chain") == {
        "@acme/addon@1.0.0": ["root", "left@1.0.0"],
        "twin@2.0.0": ["root", "left@1.0.0"],
        "mac@1.0.0": ["root"],
        "tool@1.0.0": ["root"],
    }
    assert "tool@1.0.0" not in listed(tmp_path, "install --production", "chain")
    assert listed(tmp_path, "remove left", "change") == {
        "@acme/addon@1.0.0": "shared",
        "twin@2.0.0": "removed",
    }
    assert listed(tmp_path, "remove left", "chain")["@acme/addon@1.0.0"] == ["a", "right@1.0.0"]
    assert listed(tmp_path, "add ring", "change") == {"@acme/addon@1.0.0": "shared"}


@pytest.mark.parametrize("written_by", LOCKFILES)
def test_with_nothing_installed_only_some_lockfiles_say(written_by, tmp_path):
    planned = plan(project(tmp_path, written_by, installed=False), "install")
    # One of the four is optional, and pnpm 8 marks those whether or not they have a script.
    known = {"npm-8": 4, "npm-12": 4, "bun-1": 4, "pnpm-8": 3}.get(written_by, 0)
    assert [each["scripts"] for each in planned["dependencies"]] == [None] * known
    assert any("cannot be known offline" in note for note in planned["notes"]) == (known < 4)


def test_a_dependency_comes_before_its_dependant(tmp_path):
    files = {
        "package.json": manifest(dependencies={"a": "1"}),
        "node_modules/a/package.json": manifest({"install": "x"}, "a", dependencies={"z": "1"}),
        "node_modules/z/package.json": manifest(name="z"),
        "node_modules/z/binding.gyp": "",
    }
    assert list(listed(lay(tmp_path, files), "install", "scripts").items()) == [
        ("z@1.0.0", {"install": "node-gyp rebuild"}),
        ("a@1.0.0", {"install": "x"}),
    ]


def test_pnpms_store_is_read(tmp_path):
    store = "node_modules/.pnpm/@acme+addon@1.0.0_x@1/node_modules/@acme/addon/package.json"
    lay(project(tmp_path, "pnpm-12", installed=False), {store: INSTALLED["@acme/addon"]})
    assert listed(tmp_path, "install", "scripts") == {
        "@acme/addon@1.0.0": {"postinstall": "node addon.js"}
    }
    assert plan(tmp_path, "install")["outcome"] == "fails"


def with_yarn_cache(folder, **fields):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as files:
        files.writestr(
            "node_modules/@acme/addon/package.json", json.dumps(INSTALLED["@acme/addon"])
        )
    cache = {
        ".yarn/cache/@acme-addon-npm-1.0.0-a-b.zip": archive.getvalue(),
        ".yarn/cache/tool-npm-1.0.0-a.zip": "no zip",
    }
    return lay(project(folder, "yarn-2", installed=False, **fields), cache | {".pnp.js": ""})


def test_a_cached_dependency_that_is_built_breaks_zero_installs(tmp_path):
    (finding,) = findings(with_yarn_cache(tmp_path))
    assert (finding["code"], finding["message"].split()[0]) == ("LC202", "@acme/addon@1.0.0")
    assert (
        codes(with_yarn_cache(tmp_path, dependenciesMeta={"@acme/addon": {"built": False}})) == []
    )


def test_what_is_new_to_the_lockfile_cannot_be_known(tmp_path):
    notes = plan(project(tmp_path, "npm-12"), "add left@2")["notes"]
    assert notes == ["left@2 is not in package-lock.json, so its scripts cannot be known offline."]


def test_text_shows_the_approval_and_the_chain(tmp_path):
    text = in_process(
        project(tmp_path, "npm-12", allowScripts={"twin@2.0.0": True}), "explain", "ci", "--verbose"
    ).out
    assert "twin@2.0.0  new; runs: `allowScripts` approves it\n    via root -> left@1.0.0\n" in text
    assert "tool@1.0.0  new; does not run: it is not approved" in text


def test_the_proposed_field_gets_its_context_from_the_graph(tmp_path):
    field = {"uninstall": {"pre": "bye ${dependant} ${dependant_path} ${reify-reason}"}}
    twin = manifest(name="twin", version="2.0.0", lifecycle=field)
    lay(project(tmp_path, "npm-12"), {"node_modules/left/node_modules/twin/package.json": twin})
    scripts = listed(tmp_path, "remove left --proposals", "scripts")["twin@2.0.0"]
    assert scripts == {"preuninstall": "bye left node_modules/left removed"}


@pytest.mark.parametrize(
    ("name", "text", "note"),
    [
        ("yarn.lock", "a@1:\n<<<<<<< ours\n", "yarn.lock:2: it holds merge-conflict markers"),
        (
            "package-lock.json",
            '{"packages": [1]}',
            "package-lock.json: it is not laid out as a lockfile is",
        ),
        ("pnpm-lock.yaml", "lockfileVersion: 5.4", "its format is older than pnpm 8"),
    ],
)
def test_a_lockfile_that_cannot_be_read_leaves_the_plan(name, text, note, tmp_path):
    planned = plan(
        lay(tmp_path, {"package.json": manifest({"postinstall": "x"}), name: text}), "install"
    )
    assert len(planned["steps"]) == 1
    assert note in " ".join(planned["notes"])


def test_approvals_are_translated_and_none_is_made_up(tmp_path):
    old = {"onlyBuiltDependencies": ["@acme/addon"], "ignoredBuiltDependencies": ["tool"]}
    project(tmp_path, "pnpm-12", pnpm=old)
    lay(tmp_path, {"pnpm-workspace.yaml": "packages:\n    - packages/* # ours\n"})
    start = snapshot(tmp_path)
    assert (codes(tmp_path, "--fix"), snapshot(tmp_path)) == (["LC212", "LC210", "LC210"], start)
    assert codes(tmp_path, "--fix", "--unsafe-fixes") == ["LC212"]  # twin is on neither list
    assert (tmp_path / "pnpm-workspace.yaml").read_text() == (
        "packages:\n    - packages/* # ours\n"
        'allowBuilds:\n    "@acme/addon": true\n    tool: false\n'
    )
    assert "pnpm" not in json.loads((tmp_path / "package.json").read_text())


@pytest.mark.parametrize("target", ["npm@12", "yarn@4", "bun", "pnpm@10.1.0"])
def test_migrate_carries_approvals_over(target, tmp_path):
    lay(
        project(tmp_path, "pnpm-12"),
        {"pnpm-workspace.yaml": "allowBuilds: {tool: true, twin: false}"},
    )
    before = listed(tmp_path, "install", "runs")
    in_process(tmp_path, "migrate", "--to", target)
    assert listed(tmp_path, f"install --pm {target}", "runs") == before
    assert sum(before.values()) == 1


def test_a_stale_entry_is_taken_out_of_a_yaml_list(tmp_path):
    settings = "onlyBuiltDependencies:\n  - gone\n  - tool # kept\n"
    lay(project(tmp_path, "pnpm-12"), {"pnpm-workspace.yaml": settings})
    assert codes(tmp_path, "--pm", "pnpm@10", "--select", "LC211", "--fix", "--unsafe-fixes") == []
    assert (
        tmp_path / "pnpm-workspace.yaml"
    ).read_text() == "onlyBuiltDependencies:\n  - tool # kept\n"


def test_a_very_long_chain_keeps_its_ends(tmp_path):
    locked = {
        f"node_modules/p{i}": {"version": "1.0.0", "dependencies": {f"p{i + 1}": "1"}}
        for i in range(2000)
    }
    locked["node_modules/p1999"]["hasInstallScript"] = True
    files = {"package-lock.json": {"lockfileVersion": 3, "packages": locked}}
    lay(tmp_path, files | {"package.json": manifest(dependencies={"p0": "1"})})
    (chain,) = listed(tmp_path, "install", "chain").values()
    assert (chain[:2], chain[-1], chain.count("...")) == (["lib", "p0@1.0.0"], "p1998@1.0.0", 1)
    assert len(chain) <= 40


def test_no_dependency_is_left_out_without_a_note(tmp_path):
    scripted = {"version": "1.0.0", "hasInstallScript": True}
    locked = {"node_modules/peer": scripted, "node_modules/stray": scripted}
    root = manifest(dependencies={"new": "1"}, peerDependencies={"peer": "1"})
    files = {"package.json": root, "package-lock.json": {"lockfileVersion": 3, "packages": locked}}
    planned = plan(lay(tmp_path, files), "install")
    assert [each["name"] for each in planned["dependencies"]] == ["peer"]
    assert "package-lock.json lacks new" in planned["notes"][0]
    assert "leaves out stray@1.0.0" in planned["notes"][1]


@pytest.mark.parametrize("written_by", LOCKFILES)
def test_a_search_by_name_finds_what_the_whole_graph_holds(written_by, tmp_path):
    found = Projects(Files()).of(str(project(tmp_path, written_by, installed=False)))
    named = find_lockfile(found, written_by.partition("-")[0]).named(["twin", "@acme/addon", "no"])
    assert set(map(str, named)) == {"@acme/addon@1.0.0", "twin@1.0.0", "twin@2.0.0"}


def test_pnpms_long_keys_are_read():
    text = "a:\n  ? 'b@1(c@2)'\n  : dependencies:\n      c: 2\n  ? d\n  : {}\n  e: {}\n"
    assert parse_indented(text) == {
        "a": {"b@1(c@2)": {"dependencies": {"c": "2"}}, "d": {}, "e": {}}
    }


@pytest.mark.parametrize(
    ("key", "runs"),
    [
        ("github:acme/addon", True),
        ("acme/addon#0a1b", True),
        ("acme/addon#ff", False),
        ("addon", False),
    ],
)
def test_npm_approves_a_git_dependency_by_its_repository(key, runs, tmp_path):
    resolved = "git+ssh://git@github.com/acme/addon.git#0a1b2c"
    entry = {"version": "1.0.0", "resolved": resolved, "hasInstallScript": True}
    files = {"package-lock.json": {"lockfileVersion": 3, "packages": {"node_modules/addon": entry}}}
    files["package.json"] = manifest(dependencies={"addon": "acme/addon"}, allowScripts={key: True})
    assert listed(lay(tmp_path, files), "install --pm npm@12", "runs") == {"addon@1.0.0": runs}

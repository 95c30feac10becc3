"""After `migrate`, each dependency is the same package, and each command finds the same files."""

import pytest

from tests.fixes.test_migrate_leftovers import data, migrate
from tests.support import manifest, monorepo, scripts_of

APP = "packages/app/package.json"


def needing(spec, version="1.0.0", **fields):
    lib = {"name": "lib", "scripts": {"build": "tsc"}} | ({"version": version} if version else {})
    app = manifest(name="app", dependencies={"lib": spec}, **{"private": True} | fields)
    return monorepo({"app": app, "lib": lib}) | {"vendor/package.json": lib}


@pytest.mark.parametrize(
    ("old", "new", "version", "before", "after"),
    [
        ("npm", "yarn@4", "2.0.0-rc.1", "*", "workspace:*"),
        ("npm", "yarn@1", "2.0.0-rc.1", "*", "2.0.0-rc.1"),
        ("npm", "bun", "2.0.0-rc.1", "*", "*"),
        ("npm", "pnpm", None, "*", "workspace:*"),
        ("npm", "pnpm@9", "1.0.0", "^1.0.0", "workspace:^1.0.0"),
        ("yarn@1", "pnpm@8", "1.0.0", "*", "workspace:*"),
        ("yarn@1", "pnpm@8", "1.0.0", "^2.0.0", "^2.0.0"),
        ("yarn@1", "pnpm@10", "1.0.0", "*", "*"),
        ("npm", "yarn@4", "1.0.0", "^2.0.0", "^2.0.0"),
        ("npm", "yarn@1", "1.0.0", "file:../lib", "*"),
        ("bun", "pnpm", "1.0.0", "file:../lib", "workspace:*"),
        ("npm", "yarn@4", "1.0.0", "file:../../vendor", "portal:../../vendor"),
        ("npm", "pnpm", "1.0.0", "file:../../vendor", "link:../../vendor"),
        ("yarn@1", "npm", "1.0.0", "link:../../vendor", "file:../../vendor"),
        ("yarn@1", "bun", "1.0.0", "link:../lib", "workspace:*"),
        ("yarn@4", "pnpm", "1.0.0", "workspace:packages/lib", "workspace:*"),
        ("pnpm", "yarn@4", "1.0.0", "workspace:../lib", "workspace:*"),
        ("pnpm", "yarn@4", "1.0.0", "^1.0.0", "npm:^1.0.0"),
    ],
)
def test_a_range_takes_the_same_package(old, new, version, before, after, tmp_path):
    ran = migrate(tmp_path, needing(before, version), old, new)
    assert (data(tmp_path, APP)["dependencies"]["lib"], ran.status) == (after, 0), ran.out
    assert "Wrote 0 files" in migrate(tmp_path, {}, old, new).out


@pytest.mark.parametrize(
    ("old", "new", "version", "spec"),
    [
        ("pnpm", "npm", "1.0.0", "^1.0.0"),
        ("yarn@4", "bun", "1.0.0", "npm:^1.0.0"),
        ("yarn@1", "npm", "2.0.0-rc.1", "*"),
        ("npm", "yarn@1", None, "*"),
        ("npm", "bun", "1.0.0", "file:../../vendor"),
    ],
)
def test_a_range_that_would_take_another_package_is_listed(old, new, version, spec, tmp_path):
    ran = migrate(tmp_path, needing(spec, version), old, new)
    assert (f"`lib@{spec}`" in ran.out, ran.status) == (True, 1)


def test_a_written_range_that_npm_would_publish_is_listed(tmp_path):
    files = needing("*", "2.0.0-rc.1", private=False)
    files["package.json"]["scripts"]["release"] = "npm publish --workspaces"
    ran = migrate(tmp_path, files, "npm", "yarn@4")
    assert ("does not replace `workspace:`" in ran.out, ran.status) == (True, 1)


def test_peers_that_only_the_old_manager_installed_are_declared(tmp_path):
    root = manifest(dependencies={"preset": "1"}, peerDependencies={"theme": "^2"})
    peers = {"host": "^1", "pinned": "~3.1.0", "extra": "*"}
    entries = {
        "preset": {"version": "1.0.0", "dependencies": {"plugin": "1"}},
        "plugin": {
            "version": "1.0.0",
            "peerDependencies": peers,
            "peerDependenciesMeta": {"extra": {"optional": True}},
        },
        "host": {"version": "1.2.0"},
        "pinned": {"version": "3.1.4"},
    }
    lock = {"lockfileVersion": 3, "packages": {f"node_modules/{k}": v for k, v in entries.items()}}
    ran = migrate(tmp_path, {"package.json": root, "package-lock.json": lock}, "npm", "yarn@1")
    assert data(tmp_path)["dependencies"] == {"preset": "1", "host": "^1.2.0", "pinned": "3.1.4"}
    assert (data(tmp_path)["devDependencies"], ran.status) == ({"theme": "^2"}, 0)


def test_a_prerelease_is_still_published_as_the_latest(tmp_path):
    root = manifest({"release": "pnpm publish"}, version="2.0.0-rc.1")
    migrate(tmp_path, {"package.json": root}, "pnpm", "bun")
    assert scripts_of(tmp_path)["release"] == "bun publish --tag latest"


@pytest.mark.parametrize(
    ("new", "spec", "said"),
    [
        ("npm@12", "owner/repo#main", "`allow-git`"),
        ("npm@12", "https://files.example/a.tgz", "`allow-remote`"),
        ("yarn@4", "git+ssh://git.example/a.git", "`approvedGitRepositories`"),
    ],
)
def test_a_source_that_the_new_manager_refuses_is_listed(new, spec, said, tmp_path):
    files = {"package.json": manifest(dependencies={"a": spec})}
    assert migrate(tmp_path, files, "yarn@1", "npm@11", "--diff").status == 0
    ran = migrate(tmp_path, files, "yarn@1", new)
    assert (said in ran.out, ran.status) == (True, 1)


def test_an_entry_point_that_the_new_packer_leaves_out_is_listed(tmp_path):
    root = manifest(types="types/a.d.ts", main="a.js")
    files = monorepo({"lib": root}) | {".gitignore": "types\n"}
    ran = migrate(tmp_path, files, "yarn@1", "npm@11")
    assert ("npm 11 leaves types/a.d.ts out" in ran.out, ran.status) == (True, 1)


def test_a_peer_that_npm_refuses_is_listed(tmp_path):
    lock = (
        "__metadata:\n  version: 8\n\n"
        '"host@npm:2":\n  version: 2.0.0\n  resolution: "host@npm:2.0.0"\n\n'
        '"plugin@npm:1":\n  version: 1.0.0\n  resolution: "plugin@npm:1.0.0"\n'
        "  peerDependencies:\n    host: ^1.0.0\n"
    )
    files = {"package.json": manifest(dependencies={"plugin": "1", "host": "2"}), "yarn.lock": lock}
    ran = migrate(tmp_path, files, "yarn@4", "npm")
    assert ("npm refuses host@2.0.0" in ran.out, ran.status) == (True, 1)


@pytest.mark.parametrize(
    ("old", "new", "before", "after", "status"),
    [
        (
            "npm",
            "yarn@4",
            "npm pack && cp lib-$V.tgz x",
            "yarn pack --out lib-%v.tgz && cp lib-$V.tgz x",
            0,
        ),
        ("npm", "yarn@4", "npm pack && cp *.tgz x", "yarn pack && cp *.tgz x", 0),
        (
            "yarn@1",
            "yarn@4",
            "yarn pack && cp lib-*.tgz x",
            "yarn pack --out lib-v%v.tgz && cp lib-*.tgz x",
            0,
        ),
        ("yarn@4", "npm", "yarn pack && cp package.tgz x", None, 1),
        ("pnpm", "bun", "pnpm pack | tail -1", None, 1),
        ("npm", "yarn@4", "rm -rf dist/* && tsc", "sh -c 'rm -rf dist/*' && tsc", 0),
        ("npm", "yarn@4", "rimraf dist/*", None, 1),
        ("npm", "yarn@4", "rimraf 'dist/*' && eslint src/*.js", None, 0),
    ],
)
def test_a_script_finds_the_same_files(old, new, before, after, status, tmp_path):
    ran = migrate(tmp_path, {"package.json": manifest({"it": before}), "src/a.js": ""}, old, new)
    assert (scripts_of(tmp_path)["it"], ran.status) == (after or before, status), ran.out


@pytest.mark.parametrize(
    ("new", "files", "said"),
    [
        ("yarn@4", {"package.json": manifest(publishConfig={"tag": "next"})}, "without the `tag`"),
        ("bun", {"package-lock.json": {}, ".gitignore": "*.lock\n"}, "git ignores bun.lock"),
        ("pnpm@12", {".npmrc": "//registry.example/:_authToken=${T}\n"}, "does not fill in"),
        ("yarn@4", monorepo({"a": manifest(name="root")}), "has the name of a workspace"),
    ],
)
def test_a_setting_that_the_new_manager_passes_over_is_listed(new, files, said, tmp_path):
    ran = migrate(tmp_path, {"package.json": manifest()} | files, "npm", new)
    assert (said in ran.out, ran.status) == (True, 1)

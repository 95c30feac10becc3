"""Guards that few real projects meet. Each has a project with the finding, and one without."""

import pytest

from tests.rules.test_rare_branches import ci, package
from tests.support import codes, findings, lay, manifest, monorepo, steps

HUSKY = {"devDependencies": {"husky": "^9.1.0"}}
PRUNED = "npm install --omit=dev"
BUILT = {"main": "dist/index.js"}
IGNORED = {".gitignore": "dist\n"}


def image(*lines, base="node:22"):
    return {"Dockerfile": "\n".join((f"FROM {base}", "WORKDIR /app", *lines, ""))}


def with_setup(files, **fields):
    return package({"postinstall": "node setup.js"}, files={"setup.js": ""} | files, **fields)


def unbuilt(files):
    return package({"build": "tsc"}, files=IGNORED | files, **BUILT)


def gitlab(setting=""):
    job = f"release:\n  image: node:24\n  {setting}\n  script:\n    - npm ci\n    - npm publish\n"
    return {".gitlab-ci.yml": job}


def with_git_hook(files=None):
    return package({}, files={".husky/pre-commit": "npm test\n"} | (files or {}), **HUSKY)


def in_stage(instruction):
    stages = f"FROM node:22 AS base\n{instruction}\nFROM base\nWORKDIR /app\n"
    return with_setup({"Dockerfile": f"{stages}COPY package.json ./\nRUN npm install\n"})


def addon(*commands):
    own = manifest(packageManager="npm@11", files=["dist"])
    return {"package.json": own, "binding.gyp": "{}"} | ci(*commands)


def pruned_by_turbo(**settings):
    lines = "COPY . .", "RUN npx turbo prune a", "FROM node:22", "WORKDIR /app"
    files = image(*lines, "COPY --from=0 /app/out/ .", "RUN npm install")
    root = monorepo({"a": manifest({}, "a")}, {"postinstall": "node setup.js"})
    return root | files | {"setup.js": "", "turbo.json": {"tasks": {}, **settings}}


def copied(files):
    member = {"tools/a/package.json": manifest({"postinstall": "node gone.js"}, "a")}
    return {".git/HEAD": "", "package.json": manifest()} | member | files


def released_by(manager):
    own = manifest({"prepublishOnly": "tsc"}, **BUILT)
    own["devEngines"] = {"packageManager": {"name": "yarn", "version": manager}}
    return {"package.json": own} | IGNORED | ci("yarn npm publish")


def weight(folder, code):
    return [each["severity"] for each in findings(folder, "--select", code)]


@pytest.mark.parametrize(
    ("code", "reported", "quiet"),
    [
        ("LC107", unbuilt(gitlab()), unbuilt(gitlab("variables: {GIT_STRATEGY: none}"))),
        (
            "LC107",
            unbuilt(ci("npm publish")),
            unbuilt(ci("echo " + "a" * 40_000, "npm publish")),
        ),
        ("LC204", addon("npm publish"), addon("npm pack", "npm publish lib-1.0.0.tgz")),
        (
            "LC204",
            package({"postinstall": "node a.js"}, files={".npmignore": "a.js\n", "a.js": ""}),
            package(
                {"postinstall": "node a.js", "prepack": "clean-package"},
                files={".npmignore": "a.js\n", "a.js": ""},
            ),
        ),
        (
            "LC306",
            with_git_hook(),
            with_git_hook({"tools/package.json": manifest({"prepare": "cd .. && husky"}, "t")}),
        ),
        (
            "LC306",
            package({"postshrinkwrap": "git add -A"}),
            package({"shrinkwrap": "npm shrinkwrap", "postshrinkwrap": "git add -A"}),
        ),
        ("LC402", in_stage("LABEL a=b"), in_stage("ONBUILD COPY . /app")),
        (
            "LC402",
            with_setup(image("COPY package.json ./", "RUN npm install")),
            with_setup(image("COPY package.json ./", "RUN npm install", base="acme/app:onbuild")),
        ),
        (
            "LC402",
            with_setup(image("COPY --parents package.json ./", "RUN npm install")),
            with_setup(image("COPY --parents ./x/./y package.json ./", "RUN npm install")),
        ),
        (
            "LC402",
            pruned_by_turbo(),
            pruned_by_turbo(futureFlags={"pruneIncludesGlobalFiles": True}),
        ),
        ("LC402", copied({"tools/a/npm-shrinkwrap.json": "{}"}), copied({})),
        (
            "LC401",
            package({"prepare": "husky"}, files=image("COPY . .", f"RUN {PRUNED}"), **HUSKY),
            package(
                {"prepare": "husky"},
                files=image("COPY . .", "RUN npm install --omit=$KIND"),
                **HUSKY,
            ),
        ),
        (
            "LC313",
            package({"prepare": "(tsc --watch; echo done)"}),
            package({"prepare": "(tsc --watch & echo done)"}),
        ),
    ],
)
def test_a_guard_takes_the_fault_away(code, reported, quiet, tmp_path):
    assert set(weight(lay(tmp_path / "reported", reported), code)) - {"note"}
    assert set(weight(lay(tmp_path / "quiet", quiet), code)) <= {"note"}


def test_an_old_lockfile_of_pnpm_is_told_by_the_order_of_its_keys(tmp_path):
    scripts = {"prebuild": "node generate.js", "build": "tsc"}
    lock = "dependencies:\n  ms: 2.1.3\n" + "# filler\n" * 600 + "lockfileVersion: 5.1\n"
    lay(tmp_path, {"package.json": manifest(scripts), "pnpm-lock.yaml": lock})
    assert codes(tmp_path) == ["LC302"]  # the newest pnpm would run the hook


def test_cross_env_shell_runs_its_text(tmp_path):
    lay(
        tmp_path,
        package({"all": 'cross-env-shell A=1 "npm run a && npm run b"', "a": "x", "b": "y"}),
    )
    assert steps(tmp_path, "run all") == ["all", "a", "b"]


def test_bunfig_switches_scripts_off(tmp_path):
    assert steps(lay(tmp_path, package({"postinstall": "x"}, "bun@1")), "install") == [
        "postinstall"
    ]
    lay(tmp_path, {"bunfig.toml": "[install]\nignoreScripts = true\n"})
    assert steps(tmp_path, "install") == []


def test_a_dry_run_of_add_fires_no_hook(tmp_path):
    lay(tmp_path, package({"prepare": "x", "try": "npm install --dry-run ms"}))
    assert steps(tmp_path, "run try") == ["try"]


def test_a_target_of_nx_may_name_another_script(tmp_path):
    target = {"executor": "nx:run-script", "options": {"script": "compile"}}
    member = manifest({"compile": "tsc"}, "a", nx={"targets": {"build": target}})
    lay(tmp_path, monorepo({"a": member}, {"all": "nx run-many -t build"}) | {"nx.json": {}})
    assert steps(tmp_path, "run all") == ["root all", "a compile"]


def test_a_target_of_nx_may_wait_for_that_of_its_dependencies(tmp_path):
    needs = [{"target": "build", "dependencies": True}]
    app = manifest({"test": "jest"}, "app", dependencies={"core": "*"})
    files = monorepo(
        {"app": app, "core": manifest({"build": "tsc"}, "core")}, {"all": "nx test app"}
    )
    lay(tmp_path, files | {"nx.json": {"targetDefaults": {"test": {"dependsOn": needs}}}})
    assert steps(tmp_path, "run all") == ["root all", "core build", "app test"]


def test_wireit_stops_at_a_dependency_that_fails(tmp_path):
    wireit = {"all": {"command": "npm run last", "dependencies": ["first"]}}
    lay(tmp_path, package({"all": "wireit", "first": "exit 1", "last": "x"}, wireit=wireit))
    assert steps(tmp_path, "run all") == ["all", "first"]


@pytest.mark.parametrize("pattern", ["/^(a+)+$/", "/[a/"])
def test_a_pattern_that_is_slow_or_invalid_names_no_script(pattern, tmp_path):
    lay(tmp_path, package({"all": f"pnpm run '{pattern}'", "a": "x"}, "pnpm@10"))
    assert steps(tmp_path, "run all") == ["all"]


def test_a_section_of_npmrc_sets_nothing(tmp_path):
    lay(tmp_path, package({"prepack": "tsc"}, files={".npmrc": "[other]\nignore-scripts=true\n"}))
    assert steps(tmp_path, "pack") == ["prepack"]


def test_gitlab_includes_files_by_a_wildcard_once(tmp_path):
    included = {"ci/release.yml": gitlab()[".gitlab-ci.yml"]}
    root = {".gitlab-ci.yml": "include: ['ci/*.yml', 'ci/release.yml']\n"}
    assert weight(lay(tmp_path, unbuilt(root | included)), "LC107") == ["error"]


def test_a_hook_that_another_possible_version_runs_is_not_skipped(tmp_path):
    assert codes(lay(tmp_path / "known", released_by("4")), "--select", "LC104") == ["LC104"]
    assert codes(lay(tmp_path / "open", released_by(">=1")), "--select", "LC104") == []

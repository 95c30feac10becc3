"""A step that lclint cannot see into hides only the faults that it could mend."""

import pytest

from tests.rules.test_images import HEAD, MANIFESTS, PRODUCTION, app, job, reported, with_husky
from tests.support import findings, lay, manifest, monorepo


def severities(found):
    return [each.split()[0] for each in found]


def of_rule(folder, code, files):
    return [each["severity"] for each in findings(lay(folder, files), "--select", code)]


@pytest.mark.parametrize(
    ("first", "needed", "source", "wanted"),
    [
        ("tsup", "tools/a.js", "", ["warning"]),
        ("tsup", "lib/a.js", "", []),
        ("tsup", "src/generated/a.js", "", []),
        ("tsup -d tools", "tools/a.js", "", []),
        ("node first", "tools/a.js", "console.log('tools')", ["warning"]),
        ("node first", "tools/a.js", "write('tools/a.js')", []),
        ("node first", "tools/a.js", "fs.cpSync('/src/tools', 'tools')", []),
        ("node first", "tools/a.js", "run('git clone x')", []),
        ("node -e 'spawn(1)'", "tools/a.js", "", ["warning"]),
        ("tar xf all.tar", "tools/a.js", "", []),
        ("rimraf tools && tsup", "tools/a.js", "", []),
    ],
)
def test_tracked_file_after_a_program(first, needed, source, wanted, tmp_path):
    text = MANIFESTS + "COPY first.js .\nRUN npm ci\nCOPY . .\n"
    files = {needed: "", "first.js": source}
    assert severities(with_husky(tmp_path, text, f"{first} && node {needed}", files)) == wanted


@pytest.mark.parametrize(
    ("steps", "source", "wanted"),
    [
        ("RUN sh first.sh\n", "echo hello", ["error"]),
        ("RUN sh first.sh\n", "npm install -g npm@11", ["warning"]),
        ("RUN sh first.sh\n", "npm install -g husky", []),
        ("RUN sh first.sh\n", "npm config set ignore-scripts true", []),
        ("RUN sh first.sh\n", "sed -i /prepare/d package.json", []),
        ("RUN sh first.sh\n", "sed -i s/0.0.0/1.0.0/ package.json", ["error"]),
        ("RUN sed -i s/__VERSION__/1.0.0/ package.json\n", "", ["error"]),
        ("RUN sed -i 's/version/x/; s/husky/true/' package.json\n", "", []),
        ("RUN sed -i 's/\"version\".*/x/' package.json\n", "", ["error"]),
        ("RUN curl -O https://example.test/get.sh && sh get.sh\n", "", ["warning"]),
        ("RUN git checkout -b release\n", "", ["error"]),
        ("RUN git checkout v1\n", "", []),
        ("FROM acme/base\nCOPY package.json .\n", "", ["warning"]),
    ],
)
def test_contributors_tool_after_a_step(steps, source, wanted, tmp_path):
    text = MANIFESTS + "COPY first.sh .\n" + steps + PRODUCTION
    assert severities(with_husky(tmp_path, text, files={"first.sh": source})) == wanted


def test_base_image_may_have_a_build_tool_and_the_sources(tmp_path):
    text = "FROM acme/base\nWORKDIR /app\nCOPY package.json .\n"
    assert with_husky(tmp_path, text + PRODUCTION, "rimraf x") == []
    assert with_husky(tmp_path, text + "RUN npm run prepare\n", "node a.js", {"a.js": ""}) == []


@pytest.mark.parametrize(
    ("path", "count"), [("dist", 1), ("node_modules", 0), ("'**/node_modules'", 0), (".pnp.cjs", 0)]
)
def test_cache_brings_only_its_own_path(path, count, tmp_path):
    files = job(f"{{uses: actions/cache@v4, with: {{key: a, path: {path}}}}}", "run: npm publish")
    own = {"package.json": app({"prepack": "rimraf x"}, private=False)}
    assert len(reported(tmp_path, own | files)) == count


@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        ("inputs.a", "!inputs.a", 1),
        ("inputs.a", "inputs.a", 0),
        ("inputs.a", "inputs.b", 0),
        ("steps.a.outputs.b == 'c'", "steps.a.outputs.b != 'c'", 0),
    ],
)
def test_install_serves_only_the_steps_that_can_follow_it(first, second, count, tmp_path):
    files = job(f'{{if: "{first}", run: npm ci}}', f'{{if: "{second}", run: npm publish}}')
    own = {"package.json": app({"prepack": "rimraf x"}, private=False)}
    assert len(reported(tmp_path, own | files)) == count


@pytest.mark.parametrize(
    ("scope", "part", "needed", "count"),
    [
        ("a", "json", "x.js", 1),
        ("--scope=a", "json", "x.js", 1),
        ("a", "full", "x.js", 0),
        ("a", "full", "../../root.js", 1),
        ("a", "json", "cli.js", 0),  # turbo leaves an empty file for a binary
        ("$APP", "json", "x.js", 0),
        ("a --new-flag", "json", "x.js", 0),
    ],
)
def test_turbo_prune(scope, part, needed, count, tmp_path):
    members = {
        "a": manifest({}, "a", dependencies={"b": "*"}),
        "b": manifest({"postinstall": f"node {needed}"}, "b", bin="cli.js"),
    }
    text = f"{HEAD}COPY . .\nRUN npx turbo prune {scope} --docker\n"
    text += f"{HEAD}COPY --from=0 /app/out/{part}/ .\nRUN npm install\n"
    sources = dict.fromkeys(("root.js", "packages/b/x.js", "packages/b/cli.js"), "")
    assert len(reported(tmp_path, monorepo(members) | sources | {"Dockerfile": text})) == count


@pytest.mark.parametrize(
    ("entry", "script", "count"),
    [
        ('"/sbin/tini", "--"', "", 1),
        ('"dumb-init"', "", 1),
        ('"tini", "--", "sh", "boot.sh"', 'exec "$@"', 1),
        ('"/app/boot.sh"', 'exec gosu node "$@"', 1),
        ('"./boot.sh"', 'cd web\nexec "$@"', 0),
        ('"./boot.sh"', 'if [ "$1" = npm ]; then exec node .; fi\nexec "$@"', 0),
        ('"./boot.sh"', "exec node .", 0),
    ],
)
def test_command_behind_an_entry_point(entry, script, count, tmp_path):
    text = f'{HEAD}COPY . .\nENTRYPOINT [{entry}]\nCMD ["npm", "run", "gone"]\n'
    files = {"package.json": app({}), "boot.sh": script, "Dockerfile": text}
    assert len(of_rule(tmp_path, "LC308", files)) == count


@pytest.mark.parametrize(
    ("command", "wanted"),
    [
        ("npm run gone; ls", ["error"]),
        ("set +e; npm run gone; ls", ["warning"]),
        ("set +o errexit; npm run gone; ls", ["warning"]),
        ("set +e; set -eu; npm run gone; ls", ["error"]),
        ("set +e; npm run gone", ["error"]),
        ("if [ -f yarn.lock ]; then yarn run a:b; else npm run gone; fi", ["error"]),
        ("if [ -f other ]; then npm run gone; fi", []),
    ],
)
def test_missing_script_in_a_step(command, wanted, tmp_path):
    files = {"package.json": app({}, packageManager="npm@11.0.0")} | job(f"run: {command}")
    assert of_rule(tmp_path, "LC308", files) == wanted


@pytest.mark.parametrize(
    ("command", "locked", "count"),
    [
        ("yarn start", "left-pad", 1),
        ("yarn release", "left-pad", 1),
        ("yarn release", "release", 0),
        ("yarn deploy", "deploy-cli", 0),
        ("yarn lhci", "left-pad", 0),
        ("yarn add a && yarn deploy", "left-pad", 0),
    ],
)
def test_word_that_no_locked_package_suggests(command, locked, count, tmp_path):
    lock = f'# yarn lockfile v1\n\n{locked}@1:\n  version "1.0.0"\n'
    files = {"package.json": app({}), "yarn.lock": lock} | job(f"run: {command}")
    assert len(of_rule(tmp_path, "LC308", files)) == count


@pytest.mark.parametrize(("flag", "severity"), [("", "error"), (" --ignore-scripts", "warning")])
def test_broken_hook_that_the_release_never_runs(flag, severity, tmp_path):
    files = {"package.json": manifest({"prepack": "npm run gone"})} | job(f"run: npm publish{flag}")
    assert of_rule(tmp_path, "LC308", files) == [severity]


@pytest.mark.parametrize(("mode", "count"), [("production", 1), ("$MODE", 0)])
def test_variable_that_an_earlier_step_sets(mode, count, tmp_path):
    files = job(f"run: echo NODE_ENV={mode} >> $GITHUB_ENV", "run: npm ci")
    assert len(reported(tmp_path, {"package.json": app({"prepare": "husky"})} | files)) == count


@pytest.mark.parametrize(
    ("command", "settings", "count"),
    [
        ("yarn stubs", "", 1),
        ("yarn global add a", "", 0),
        ("yarn stubs", "plugins: [{path: .yarn/stubs.cjs}]", 0),
        ("yarn run stubs", "plugins: [{path: .yarn/stubs.cjs}]", 1),
    ],
)
def test_word_that_the_lockfile_lists_as_no_binary(command, settings, count, tmp_path):
    files = {
        "package.json": manifest({}, packageManager="yarn@4.6.0", dependencies={"a": "1"}),
        "yarn.lock": '__metadata:\n  version: 8\n\n"a@npm:1":\n  version: 1.0.0\n',
        ".yarnrc.yml": settings,
    }
    assert len(of_rule(tmp_path, "LC308", files | job(f"run: {command}"))) == count

"""The npm package: built, installed by the real managers, and run where there is no Python."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from tests.conformance import toolchain
from tests.support import CHECKOUT, COMMAND, findings, in_process, lay, manifest, scripts_of
from tools.build_npm import PLATFORMS, write_build, write_launcher
from tools.freeze import runtime_libraries

pytestmark = pytest.mark.node
FAULTY = manifest({"prepublish": "tsc"})
# The line that installs, and the words that start a dependency's program.
MANAGERS = {
    "npm@10": ("npm install --ignore-scripts", "npm exec --no --"),
    "npm@12": ("npm install --ignore-scripts", "npm exec --no --"),
    "pnpm@10": ("pnpm install --ignore-scripts", "pnpm exec"),
    "pnpm@12": ("pnpm install --ignore-scripts", "pnpm exec"),
    "yarn@4": ("yarn install", "yarn run"),
    "bun@1": ("bun install --ignore-scripts", "bun run"),
}


@pytest.fixture(scope="module")
def tarballs(tmp_path_factory):
    """The launcher's and the platform's. LCLINT_NPM_DIST names a finished `--local` build."""
    dist = Path(os.environ.get("LCLINT_NPM_DIST") or tmp_path_factory.mktemp("dist"))
    if not any(dist.iterdir()):
        command = [sys.executable, "-m", "tools.build_npm", dist, "--local"]
        subprocess.run(command, cwd=CHECKOUT, check=True)
    launcher, build = sorted(dist.glob("*.tgz"))
    return launcher, build


@pytest.fixture(scope="module")
def registry():
    """The address of one that has no package, so all must come from the tarballs."""

    class Empty(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Empty) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


class Machine:
    """A project with the tarballs in vendor/, and a PATH that holds Node.js and one manager."""

    def __init__(self, folder, pm, tarballs, address):
        toolchain.install()
        toolchain.write_shims(pm, folder / "bin")
        for name in ("sh", "sed", "dirname", "uname"):  # for the managers' own shims
            (folder / "bin" / name).symlink_to(shutil.which(name))
        self.project = folder / "project"
        (self.project / "vendor").mkdir(parents=True)
        for each in tarballs:
            shutil.copy(each, self.project / "vendor")
        lay(folder, {".npmrc": f"registry={address}\naudit=false\nupdate-notifier=false\n"})
        self.environment = {
            "PATH": str(folder / "bin"),
            "HOME": str(folder),
            "YARN_NPM_REGISTRY_SERVER": address,
            "YARN_UNSAFE_HTTP_WHITELIST": "127.0.0.1",
            "YARN_ENABLE_SCRIPTS": "false",
            "YARN_ENABLE_TELEMETRY": "false",
        }

    def start(self, *words):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen(words, cwd=self.project, env=self.environment, **pipes)

    def run(self, *words, stdin=b""):
        with self.start(*words) as process:
            out, err = process.communicate(stdin, timeout=600)
        return process.returncode, out.decode(), err.decode()

    def lclint(self, *words, stdin=b""):
        return self.run("node_modules/.bin/lclint", *words, stdin=stdin)


def files_as_documented(pm, launcher, *builds):
    replaced = {each.name.rpartition("-")[0]: f"file:vendor/{each.name}" for each in builds}
    root = {"private": True, "devDependencies": {"lclint": f"file:vendor/{launcher.name}"}}
    if pm.startswith("pnpm"):
        return {"package.json": root, "pnpm-workspace.yaml": {"overrides": replaced}}
    if pm.startswith("npm"):
        return {"package.json": root}
    if pm.startswith("bun"):
        return {"package.json": {"devDependencies": root["devDependencies"] | replaced}}
    return {"package.json": root | {"resolutions": replaced}}


@pytest.mark.parametrize("pm", MANAGERS)
def test_each_manager_installs_and_runs_it(pm, tarballs, registry, tmp_path):
    machine, (install, start) = Machine(tmp_path, pm, tarballs, registry), MANAGERS[pm]
    lay(machine.project, files_as_documented(pm, *tarballs) | {"é b/package.json": FAULTY})
    status, out, err = machine.run(*install.split())
    assert status == 0, out + err
    lclint = (*start.split(), "lclint")
    status, out, err = machine.run(*lclint, "é b")
    assert (status, "[LC101]" in out, "é b/package.json:5:5" in out) == (1, True, True), out + err
    assert machine.run(*lclint, "--fix")[0] == 0
    assert "prepublish" not in scripts_of(machine.project, "é b/package.json")
    assert json.loads(machine.run(*lclint, "explain", "install", "--output-format=json")[1])


@pytest.fixture
def mixed_team(tmp_path):
    """The tarballs for two platforms. The builds are stand-ins: an install reads only manifests."""
    built, program = ["darwin-arm64", "linux-x64"], lay(tmp_path / "program", {"lclint": ""})
    builds = [write_build(tmp_path, name, program) for name in built]
    return [write_launcher(tmp_path, built, is_local=True), *builds]


@pytest.mark.parametrize("pm", ["pnpm@10", "yarn@4", "bun@1"])
def test_another_platforms_build_breaks_no_install(pm, mixed_team, registry, tmp_path):
    machine = Machine(tmp_path, pm, mixed_team, registry)
    lay(machine.project, files_as_documented(pm, *mixed_team))
    status, out, err = machine.run(*MANAGERS[pm][0].split())
    assert status == 0, out + err


@pytest.mark.parametrize("pm", ["npm@10", "npm@12"])
def test_the_readmes_line_breaks_no_other_platforms_install(pm, mixed_team, registry, tmp_path):
    machine = Machine(tmp_path, pm, mixed_team, registry)
    lay(machine.project, {"package.json": {"private": True}})

    def installed_by(line):
        status, out, err = machine.run("sh", "-c", line)
        assert status == 0, out + err
        return sorted(each.name for each in machine.project.glob("node_modules/lclint*"))

    readme = (CHECKOUT / "README.md").read_text(encoding="utf-8")
    assert "lclint" in installed_by(re.search(r"npm install [^&\n]*vendor[^&\n]*", readme)[0])
    assert installed_by("npm ci --os darwin --cpu arm64") == ["lclint", "lclint-darwin-arm64"]
    assert installed_by("npm ci --os win32 --cpu x64") == ["lclint"]
    linux = "--os linux --cpu x64 --libc glibc"
    assert installed_by(f"npm ci {linux}") == ["lclint", "lclint-linux-x64"]
    assert installed_by(f"npm ci {linux} --omit dev") == []


def test_the_build_holds_the_licence_of_each_library(tarballs):
    with tarfile.open(tarballs[1]) as tar:
        paths = [name.split("/")[2:] for name in tar.getnames() if "/app/" in name]
    licensed = {path[1] for path in paths if path[0] == "licenses"}
    shared = {p[-1] for p in paths if re.fullmatch(r"_internal/lib(?!python).*\.so.*", "/".join(p))}
    assert {"python", "pyinstaller", *runtime_libraries(), *shared} <= licensed


@pytest.fixture(scope="module")
def machine(tarballs, registry, tmp_path_factory):
    """With the launcher as it is published: it depends on every platform's build."""
    folder = tmp_path_factory.mktemp("machine")
    both = write_launcher(folder, PLATFORMS), tarballs[1]
    ready = Machine(folder, "npm@11", both, registry)
    wanted = {each.name.rpartition("-")[0]: f"file:vendor/{each.name}" for each in both}
    lay(ready.project, {"package.json": {"private": True, "devDependencies": wanted}})
    status, out, err = ready.run("npm", "install", "--ignore-scripts", "--offline")
    assert status == 0, out + err
    return ready


@pytest.mark.parametrize(
    "line",
    [
        "rule --all",
        "rule LC101 --color",
        "--select ALL --color",
        "--output-format sarif",
        "--output-format junit",
        "--diff --unsafe-fixes",
        "explain Dockerfile",
        "explain .github/workflows/ci.yml",
        "explain install --compare",
        "migrate --to yarn@4 --diff",
        "generate-shell-completion zsh",
    ],
)
def test_the_build_answers_as_the_python_package_does(line, machine):
    """The project makes it load each library, grammar and table."""
    scripts = {"prepublish": "for f in a b; do tsc $(echo 日本); done", "prepare": "husky"}
    workflow = "jobs:\n  a:\n    steps:\n      - uses: actions/setup-node@v4\n      - run: npm ci\n"
    files = {
        "package.json": json.loads((machine.project / "package.json").read_text())
        | {"workspaces": ["packages/{a,b}"]},
        "packages/a/package.json": manifest(scripts, "a"),
        "packages/b/package.json5": "{name: 'b'}",
        "lclint.toml": 'exclude = ["./{x,y}", "[vw]endor"]',
        "Dockerfile": "FROM node:22\nCOPY . .\nRUN npm ci --omit=dev\n",
        ".github/workflows/ci.yml": workflow,
    }
    expected = in_process(lay(machine.project, files), *line.split())
    assert expected.out
    assert machine.lclint(*line.split()) == tuple(expected)


def test_standard_input_and_the_language_server_are_passed_on(machine):
    words = ("--stdin-filename", "new/package.json")
    assert "[LC101]" in machine.lclint(*words, stdin=json.dumps(FAULTY).encode())[1]
    start = {"id": 1, "method": "initialize", "params": {"capabilities": {}, "processId": None}}
    messages = [start, {"id": 2, "method": "shutdown"}, {"method": "exit"}]
    bodies = [json.dumps({"jsonrpc": "2.0", **each}) for each in messages]
    framed = "".join(f"Content-Length: {len(body)}\r\n\r\n{body}" for body in bodies)
    status, out, err = machine.lclint("server", stdin=framed.encode())
    assert (status, "codeActionProvider" in out, err) == (0, True, "")


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_reaches_lclint(name, machine):
    number = getattr(signal, name)
    status = 130 if name == "SIGINT" else -number
    with machine.start("node_modules/.bin/lclint", "-") as process:
        process.stdin.write(b" " * 1_000_000)  # more than a pipe holds, so lclint is reading by now
        process.send_signal(number)
        assert (process.wait(60), process.stderr.read()) == (status, b"")


@pytest.mark.parametrize(
    ("platform", "cause"), [("sunos", "there is no build for sunos-"), ("darwin", "not installed")]
)
def test_without_a_build_it_points_to_python(platform, cause, machine):
    elsewhere = f"Object.defineProperty(process, 'platform', {{value: '{platform}'}})"
    lay(machine.project, {"elsewhere.js": elsewhere})
    status, _, err = machine.run("node", "-r", "./elsewhere.js", "node_modules/.bin/lclint")
    assert (status, cause in err, "pipx install" in err) == (2, True, True)


def test_without_a_build_it_starts_the_lclint_that_python_installed(machine, monkeypatch):
    lay(machine.project, {"sun.js": "Object.defineProperty(process, 'platform', {value: 'sunos'})"})
    folders = [machine.project / "node_modules/.bin", machine.environment["PATH"]]
    path = os.pathsep.join(map(str, [*folders, Path(COMMAND).parent]))
    monkeypatch.setitem(machine.environment, "PATH", path)
    ran = machine.run("node", "-r", "./sun.js", "node_modules/.bin/lclint", "rule", "LC101")
    assert ran == tuple(in_process(".", "rule", "LC101"))


def test_lclint_finds_nothing_in_its_own_packages(tarballs, tmp_path):
    for each in tarballs:
        with tarfile.open(each) as tar:
            assert all(member.isfile() for member in tar)
            text = tar.extractfile("package/package.json").read()
        assert "scripts" not in json.loads(text)
        assert findings(lay(tmp_path / each.stem, {"package.json": text}), "--select=ALL") == []


def test_the_release_workflow_builds_each_platform_and_its_trial_passes(tarballs, tmp_path):
    job = YAML(typ="safe").load(CHECKOUT / ".github/workflows/release.yml")["jobs"]["build"]
    assert {each["platform"] for each in job["strategy"]["matrix"]["include"]} == set(PLATFORMS)
    (trial,) = [step["run"] for step in job["steps"] if "name" in step]
    shutil.copytree(CHECKOUT / "examples", tmp_path / "clone/examples")
    shutil.copytree(tarballs[0].parent, tmp_path / "clone/dist")
    subprocess.run(["bash", "-ec", trial], cwd=tmp_path / "clone", check=True)

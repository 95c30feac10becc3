"""A throwaway machine for one manager: its own home, PATH, registry and trace file."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from tests.conformance import toolchain
from tests.conformance.isolation import is_isolated
from tests.conformance.managers import family
from tests.conformance.registry import Registry
from tests.conformance.spelling import OWN_FOLDER, spell

TIMEOUT_SECONDS = 120

# Every probe calls this first. It holds back the packages in $SLOW, and breaks a loop by failing
# once some script has started $MAX_REPEATS times.
_PAUSE = """\
case " $SLOW " in *" $1 "*) sleep 0.7;; esac
if [ -n "$MAX_REPEATS" ] && sort "$TRACE" | uniq -c | grep -q "^ *$MAX_REPEATS "; then
  : > "$TRACE.loops"
  exit 1
fi
"""
_NODE_GYP = """\
#!/usr/bin/env node
require("fs").appendFileSync(process.env.TRACE, "app install\\n");
"""


@dataclass(frozen=True)
class Run:
    steps: list[str]  # "PACKAGE SCRIPT", in the order they started
    ok: bool
    loops: bool


def write(folder: Path, files: dict[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


class Sandbox:
    """Call `toolchain.install` and then `isolation.isolate` before making one."""

    def __init__(self, pm: str, registry: Registry | None = None) -> None:
        if not is_isolated():
            raise RuntimeError("real managers run only in a network namespace with loopback alone")
        self.pm = pm
        self.root = Path(tempfile.mkdtemp(prefix="oracle-"))
        self.log = ""
        self.registry = registry or Registry()
        if registry is None:
            self.registry.offer({"package.json": '{"name": "plain", "version": "1.0.0"}'})
        self._trace = self.root / "trace"
        self._git_daemon: subprocess.Popen | None = None
        toolchain.write_shims(pm, self.root / "bin")
        write(self.root / "home", self._user_settings())
        write(self.root, {"pause": _PAUSE, "trace": ""})
        (self.root / "tmp").mkdir()
        self.env = {
            "PATH": f"{self.root}/bin:/usr/bin:/bin",
            "HOME": f"{self.root}/home",
            "TMPDIR": f"{self.root}/tmp",
            "TRACE": str(self._trace),
            "PAUSE": f"{self.root}/pause",
            "NO_COLOR": "1",
            "NX_DAEMON": "false",
            "NODE_COMPILE_CACHE": str(toolchain.CACHE / "compiled"),
            "npm_config_globalconfig": f"{self.root}/home/none",
        }

    def __enter__(self) -> "Sandbox":
        return self

    def __exit__(self, *_: object) -> None:
        if self._git_daemon:
            os.killpg(self._git_daemon.pid, signal.SIGTERM)
            self._git_daemon.wait()
        self.registry.shutdown()
        self.registry.server_close()
        shutil.rmtree(self.root, ignore_errors=True)

    def run(self, argv: list[str], cwd: Path, **variables: str) -> int:
        argv = [word.replace(OWN_FOLDER, str(cwd)) for word in argv]
        with subprocess.Popen(
            argv,
            cwd=cwd,
            env=self.env | variables,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        ) as process:
            try:
                output, _ = process.communicate(timeout=TIMEOUT_SECONDS)
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
                raise
        self.log += f"$ {' '.join(argv)}\n{output}"
        return process.returncode

    def traced(self, argv: list[str], cwd: Path, *, slow: str = "", max_repeats: int = 0) -> Run:
        loop_mark = self._trace.with_suffix(".loops")
        loop_mark.unlink(missing_ok=True)
        self._trace.write_text("")
        code = self.run(argv, cwd, SLOW=slow, MAX_REPEATS=str(max_repeats or ""))
        # Arguments that the manager forwards to a script land on its probe's line.
        steps = [" ".join(line.split()[:2]) for line in self._trace.read_text().splitlines()]
        return Run(steps, code == 0, loop_mark.exists())

    def lay_out(self, name: str, files: dict[str, str]) -> Path:
        """Write a project. Yarn 2 and later find its root by the lockfile."""
        is_berrys = family(self.pm) == "berry" and "package-lock.json" not in files
        lockfile = {"yarn.lock": ""} if is_berrys else {}
        write(self.root / name, lockfile | files)
        return self.root / name

    def install(self, folder: Path) -> None:
        self.run(spell(self.pm, ["install"]), folder)

    def commit(self, folder: Path) -> None:
        write(folder, {".gitignore": "node_modules\n.yarn\n.pnp.*\n"})
        self.run(["sh", "-c", "git init -q && git add -A && git commit -qm start"], folder)

    def serve_git(self, folder: Path) -> str:
        """Serve the repository on loopback: not every manager takes a file: URL."""
        self.run(["git", "clone", "-q", "--bare", str(folder), "served/team/app.git"], self.root)
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        options = ["--export-all", "--reuseaddr", "--listen=127.0.0.1", f"--port={port}"]
        self._git_daemon = subprocess.Popen(
            ["git", "daemon", *options, f"--base-path={self.root}/served"],
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        time.sleep(0.3)
        return f"git://127.0.0.1:{port}/team/app.git"

    def provide_global_folder(self) -> None:
        """Keep links and global installs in here; npm's default is beside the shared Node.js."""
        folder = self.root / "global"
        for name in ("bin", "lib"):
            (folder / name).mkdir(parents=True)
        self.env |= {"npm_config_prefix": str(folder), "PNPM_HOME": str(folder)}
        self.env["PATH"] += f":{folder}:{folder}/bin"

    def provide_node_gyp(self) -> None:
        """A node-gyp that logs the step `app install`, wherever a manager may look for one."""
        manifest = '{"name": "node-gyp", "version": "1.0.0", "bin": {"node-gyp": "cli.js"}}'
        self.registry.offer({"package.json": manifest, "cli.js": _NODE_GYP})
        on_path = self.root / "bin" / "node-gyp"
        on_path.write_text(_NODE_GYP)
        on_path.chmod(0o755)
        self.env["npm_config_node_gyp"] = str(on_path)

    def _user_settings(self) -> dict[str, str]:
        url = self.registry.url
        files = {
            ".npmrc": f"registry={url}/\n{url.removeprefix('http:')}/:_authToken=local\n"
            "audit=false\nfund=false\nupdate-notifier=false\nunsafe-perm=true\nfetch-retries=0\n",
            ".yarnrc": f'registry "{url}/"\ndisable-self-update-check true\n',
            ".gitconfig": "[user]\nname = test\nemail = test@example.invalid\n"
            "[safe]\ndirectory = *\n",
        }
        if family(self.pm) == "berry":
            files[".yarnrc.yml"] = (
                f'npmRegistryServer: "{url}"\nnpmAuthToken: local\n'
                'unsafeHttpWhitelist: ["127.0.0.1"]\nenableTelemetry: false\n'
            )
        return files

"""Run a project's workflow and Dockerfile with a real manager.

The runner, the image and the set-up actions are stand-ins, which put a manager on the PATH only
once a step has set it up. They share no code with lclint's readers.
"""

import json
import re
import shlex
import shutil
import tempfile
from fnmatch import fnmatchcase
from pathlib import Path

from ruamel.yaml import YAML

from tests.conformance.managers import family, tool
from tests.conformance.sandbox import Sandbox
from tests.conformance.whole_projects.generator import LOCKFILES, WORKFLOW

_GLOBAL_INSTALL = re.compile(r"npm install (?:-g|--global)(?: --force)? ([a-z]+)\S*")
# The lockfile names the public registry, which npm 12 would take for a stranger here.
_NPM_SETTINGS = ("audit=false", "update-notifier=false", "allow-remote=all")
_ACTIONS = {"pnpm/action-setup": "pnpm", "oven-sh/setup-bun": "bun"}


class StepFailedError(Exception):
    pass


class _Machine:
    def __init__(self, sandbox: Sandbox, *, node: int) -> None:
        self.sandbox, self.name = sandbox, tool(sandbox.pm)
        self._own = Path(tempfile.mkdtemp(dir=sandbox.root))
        self.folder, self._bin = self._own / "app", self._own / "bin"
        self.folder.mkdir()
        self._bin.mkdir()
        self.variables = {"PATH": f"{self._bin}:/usr/bin:/bin"}
        self._has_corepack = node < 25
        for name in ("node", "npm", "npx"):
            self.provide(name)
        if family(sandbox.pm) == "yarn" and node < 26:
            self.provide("yarn")

    def has(self, name: str) -> bool:
        return (self._bin / name).exists()

    def provide(self, name: str) -> None:
        if not self.has(name) and (self.sandbox.root / "bin" / name).exists():
            (self._bin / name).symlink_to(self.sandbox.root / "bin" / name)

    def run(self, command: str, folder: str = ".", **variables: str) -> None:
        if command.startswith("corepack") or _GLOBAL_INSTALL.match(command):
            for part in command.split(" && "):
                self._set_up(part)
        elif self.sandbox.run(
            ["sh", "-ec", command], self.folder / folder, **self.variables | variables
        ):
            raise StepFailedError(f"`{command}` fails:\n{self.sandbox.log[-900:]}")

    def _set_up(self, command: str) -> None:
        if installed := _GLOBAL_INSTALL.fullmatch(command):
            self._has_corepack |= installed[1] == "corepack"
            if family(self.sandbox.pm) != "berry":
                self.provide(installed[1])
        elif command == "corepack enable" and self._has_corepack:
            self.provide("yarn")
            self.provide("pnpm")
        else:
            raise StepFailedError(f"`{command}` fails")

    def set_up_node(self, action: str, inputs: dict) -> None:
        cache = inputs.get("cache")
        if cache and not (
            cache != "bun" and self.has(cache) and (self.folder / LOCKFILES[cache]).exists()
        ):
            raise StepFailedError(f"setup-node cannot cache for {cache}")
        if url := inputs.get("registry-url"):
            scope = f"{inputs['scope']}:" if "scope" in inputs else ""
            lines = [f"registry={self.sandbox.registry.url}/"] if scope else []
            lines += [
                f"{url.removeprefix('http:')}/:_authToken=${{NODE_AUTH_TOKEN}}",
                f"{scope}registry={url}/",
            ]
            (self._own / ".npmrc").write_text("\n".join([*lines, *_NPM_SETTINGS]))
            self.variables["NPM_CONFIG_USERCONFIG"] = str(self._own / ".npmrc")
            if not action.endswith("@v7"):
                self.variables["NODE_AUTH_TOKEN"] = "XXXXX"


def type_in(sandbox: Sandbox, checkout: Path, command: str) -> None:
    """Run a command word for word in a person's checkout. Yarn 2+ comes only with Corepack."""
    with tempfile.TemporaryDirectory(dir=sandbox.root) as folder:
        corepack, managers = Path(folder, "corepack"), sandbox.root / "bin"
        corepack.write_text(f'#!/bin/sh\n[ "$*" = enable ] && ln -s {managers}/yarn {folder}\n')
        corepack.chmod(0o755)
        own = () if family(sandbox.pm) == "berry" else (tool(sandbox.pm),)
        for name in {"node", "npm", "npx", *own}:
            Path(folder, name).symlink_to(managers / name)
        if sandbox.run(["sh", "-c", command], checkout, PATH=f"{folder}:/usr/bin:/bin"):
            raise StepFailedError(f"`{command}` fails:\n{sandbox.log[-900:]}")


def run_workflow(sandbox: Sandbox, checkout: Path) -> Path:
    """Run the one job, and return its folder."""
    machine = _Machine(sandbox, node=24)
    (job,) = YAML(typ="safe").load(checkout / WORKFLOW)["jobs"].values()
    for step in job["steps"]:
        action = step.get("uses", "").partition("@")[0]
        if action == "actions/checkout":
            shutil.copytree(checkout, machine.folder, dirs_exist_ok=True)
        elif action == "actions/setup-node":
            machine.set_up_node(step["uses"], step.get("with", {}))
        elif action:
            if _ACTIONS[action] == "pnpm" != machine.name:
                raise StepFailedError("pnpm/action-setup refuses this `packageManager`")
            machine.provide(_ACTIONS[action])
        else:
            given = (job.get("env", {}) | step.get("env", {})).items()
            variables = {
                name: value.replace("${{ secrets.TOKEN }}", "secret") for name, value in given
            }
            machine.run(step["run"], step.get("working-directory", "."), CI="true", **variables)
    return machine.folder


def build_image(sandbox: Sandbox, checkout: Path) -> Path:
    """Build the stages and start the last, and return its folder."""
    lines = (checkout / "Dockerfile").read_text().splitlines()
    context, stages = _context(checkout), []
    for keyword, _, rest in (each.partition(" ") for each in lines):
        if keyword == "FROM":
            machine = _Machine(sandbox, node=int(re.match(r"node:(\d+)", rest)[1]))
            stages.append(machine.folder)
        elif rest.startswith("--from=build"):
            _, source, destination = rest.split()
            _copy_built(stages[0] / source.removeprefix("/app/"), machine.folder / destination)
        elif keyword == "COPY":
            *sources, destination = rest.split()
            for source in sources:
                _copy(checkout, context, source, machine.folder / destination)
        elif keyword in ("RUN", "CMD"):
            machine.run(shlex.join(json.loads(rest)) if keyword == "CMD" else rest)
    return machine.folder


def _copy_built(source: Path, destination: Path) -> None:
    if not source.exists():
        raise StepFailedError(f"`COPY` finds no {source.name}")
    destination.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        shutil.copytree(source, destination, symlinks=True)
    else:
        shutil.copy(source, destination)


def _context(checkout: Path) -> list[str]:
    """The generated ignore lists name only entries at the top."""
    patterns = (checkout / ".dockerignore").read_text().split()
    found = []
    for path in (each.relative_to(checkout) for each in checkout.rglob("*") if each.is_file()):
        matching = [each for each in patterns if fnmatchcase(path.parts[0], each.lstrip("!"))]
        if not matching or matching[-1].startswith("!"):
            found.append(path.as_posix())
    return found


def _copy(checkout: Path, context: list[str], source: str, destination: Path) -> None:
    prefix = "" if source == "." else f"{source}/"
    targets = {each: each.removeprefix(prefix) for each in context if each.startswith(prefix)}
    named = (e for e in context if e.count("/") == source.count("/") and fnmatchcase(e, source))
    targets |= {each: Path(each).name for each in named}
    if not targets and "*" not in source:
        raise StepFailedError(f"`COPY` finds no {source}")
    for path, name in targets.items():
        (destination / name).parent.mkdir(parents=True, exist_ok=True)
        (destination / name).unlink(missing_ok=True)  # it may be a hard link into a store
        shutil.copy(checkout / path, destination / name)


def state_of_patch(folder: Path) -> str:
    """Say what the patched file holds, and whether a store has it too."""
    path = folder / "node_modules/mended/index.js"
    if not path.exists():
        return "none"
    return path.read_text().strip() + (", also in the store" if path.stat().st_nlink > 1 else "")


def resolutions(folder: Path, manifests: dict[str, dict]) -> dict[str, str]:
    """Say which package Node.js finds for each dependency and peer, however deep."""
    found: dict[str, str] = {}
    pending = [
        (Path(path).parent.name, (folder / path).parent, each) for path, each in manifests.items()
    ]
    for label, base, manifest in pending:
        for name in {**manifest.get("dependencies", {}), **manifest.get("peerDependencies", {})}:
            places = (each / "node_modules" / name for each in (base, *base.parents))
            place = next((each.resolve() for each in places if each.exists()), None)
            key, data = (
                f"{label} > {name}",
                place and json.loads((place / "package.json").read_text()),
            )
            found[key] = f"{data['name']}@{data['version']}" if data else "nothing"
            if data and "node_modules" in place.parts:
                pending.append((key, place, data))
    return found

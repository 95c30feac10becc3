"""Record what each manager's install does when one of the files that it reads is absent."""

import argparse
import json
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from tests.conformance import toolchain
from tests.conformance.isolation import isolate
from tests.conformance.managers import family, major, tool
from tests.conformance.registry import tarball
from tests.conformance.sandbox import Sandbox
from tests.conformance.stages.scenarios import LOCKFILES

RECORDINGS = Path(__file__).with_suffix(".json")
MANAGERS = (
    *("pnpm@10", "yarn@4", "bun@1", "npm@11", "yarn@1", "pnpm@11"),
    *("pnpm@9", "pnpm@12", "npm@10", "yarn@3", "pnpm@8", "npm@12", "bun@1.3.12", "bun@1.4.0"),
)
_LIBRARY = {"package.json": '{"name": "lib", "version": "1.0.0"}', "index.js": "old\n"}
_PATCH = (
    "diff --git a/index.js b/index.js\n--- a/index.js\n+++ b/index.js\n@@ -1 +1 @@\n-old\n+new\n"
)
_PLUGIN = 'module.exports = {name: "own", factory: () => ({})};\n'
_HOOKS = "module.exports = {hooks: {readPackage: (manifest) => manifest}};\n"
_MEMBERS = "packages:\n  - packages/*\n"
_NEEDS_LIBRARY = {"dependencies": {"lib": "1.0.0"}}


@dataclass(frozen=True)
class Absence:
    files: dict[str, str]
    left_out: str
    flags: str = ""
    modes: tuple[str, ...] = ("frozen", "loose")  # "unlocked" leaves the lockfile out too


def command(pm, mode, flags):
    if family(pm) == "berry" and flags:
        return f"yarn workspaces focus {flags}"
    strict = {"npm": "ci", "berry": "install --immutable"}.get(
        family(pm), "install --frozen-lockfile"
    )
    return f"{tool(pm)} {strict if mode == 'frozen' else 'install'} {flags}".strip()


def _manifest(name="app", **fields):
    return json.dumps({"name": name, "version": "1.0.0", "private": True} | fields)


def _patched(pm, field):
    patches = {"patchedDependencies": {"lib@1.0.0": "patches/lib.patch"}}
    setting = {
        "pnpm": {"pnpm": patches} if major(pm) < 10 else {},
        "bun": patches,
        "berry": {"resolutions": {"lib": "patch:lib@npm%3A1.0.0#./patches/lib.patch"}},
    }[family(pm)]
    files = {"package.json": _manifest(**{field: {"lib": "1.0.0"}}, **setting)}
    if not setting:
        files["pnpm-workspace.yaml"] = "patchedDependencies:\n  lib@1.0.0: patches/lib.patch\n"
    return files | {"patches/lib.patch": _PATCH}


def _monorepo(pm, root=None, **of_a):
    listing = {"pnpm-workspace.yaml": _MEMBERS} if tool(pm) == "pnpm" else {}
    return listing | {
        "package.json": _manifest(workspaces=["packages/*"], **(root or {})),
        "packages/a/package.json": _manifest("a", **of_a),
        "packages/b/package.json": _manifest("b", **_NEEDS_LIBRARY),
        "packages/c/package.json": _manifest("c", dependencies={"plain": "1.0.0"}),
    }


def absences(pm):
    kind, sibling = family(pm), "packages/b/package.json"
    link = {"b": "*" if kind in ("npm", "yarn") else "workspace:*"}
    lean = {"npm": "--omit=dev", "pnpm": "--prod"}.get(kind, "--production")
    every = ("frozen", "loose", "unlocked")

    def local(spec):
        return {"package.json": _manifest(dependencies={"lib": spec})}

    folder = {"lib/package.json": _LIBRARY["package.json"]}
    found = {
        "linked-workspace": Absence(_monorepo(pm, dependencies=link), sibling, modes=every),
        "other-workspace": Absence(_monorepo(pm), sibling),
        "folder": Absence(local("file:./lib") | folder, "lib"),
        "tarball": Absence(local("file:./lib.tgz") | {"lib.tgz": ""}, "lib.tgz"),
        "lockfile": Absence(local("1.0.0"), LOCKFILES[tool(pm)], modes=("frozen",)),
    }
    if pm != "yarn@3":  # it has `workspaces focus` only with a plugin
        flags = f"{lean} --all" if kind == "berry" else lean
        found["dev-workspace"] = Absence(_monorepo(pm, devDependencies=link), sibling, flags)
    if kind in ("pnpm", "bun") or pm == "yarn@4":
        flags = "c" if kind == "berry" else "--filter c"
        found["unselected-workspace"] = Absence(_monorepo(pm, dependencies=link), sibling, flags)
        found["dev-patch"] = Absence(_patched(pm, "devDependencies"), "patches", lean, ("frozen",))
    if kind in ("pnpm", "berry", "bun"):
        found["patch"] = Absence(_patched(pm, "dependencies"), "patches")
    if kind == "berry":
        files = local("1.0.0") | {".yarn/own.cjs": _PLUGIN}
        for name, text in (("yarn-path", "yarnPath: "), ("plugin", "plugins:\n  - path: ")):
            settings = {".yarnrc.yml": f"{text}.yarn/own.cjs\n"}
            found[name] = Absence(files | settings, ".yarn", modes=("loose",))
    if kind == "yarn":
        files = local("1.0.0") | {".yarn/own.cjs": "", ".yarnrc": 'yarn-path ".yarn/own.cjs"\n'}
        found["yarn-path"] = Absence(files, ".yarn", modes=("loose",))
    if pm == "yarn@4" or (kind == "pnpm" and major(pm) >= 9):
        name, start = ("pnpm-workspace.yaml", _MEMBERS) if kind == "pnpm" else (".yarnrc.yml", "")
        files = local("catalog:") | {name: f"{start}catalog:\n  lib: 1.0.0\n"}
        found["catalog"] = Absence(files, name)
    if kind == "pnpm":
        name = "pnpm-workspace.yaml"
        found["listing"] = Absence(_monorepo(pm, {"dependencies": link}), name)
        found["pnpmfile"] = Absence(local("1.0.0") | {".pnpmfile.cjs": _HOOKS}, ".pnpmfile.cjs")
    if kind == "pnpm" and major(pm) >= 10:
        overrides = {name: "overrides:\n  plain: 1.0.0\n"}
        found["overrides"] = Absence(local("1.0.0") | overrides, name)
        found["list-of-patches"] = Absence(_patched(pm, "dependencies"), name, modes=("frozen",))
    return found


def record(pm, absence, is_verbose):
    """For each mode: `fails`, `installs`, or `skips` where it succeeds and `lib` is not there."""
    with Sandbox(pm) as sandbox:
        sandbox.registry.offer(_LIBRARY)
        repository = sandbox.lay_out("repository", absence.files)
        if "lib.tgz" in absence.files:
            (repository / "lib.tgz").write_bytes(tarball(_LIBRARY))
        cache = str(sandbox.root / "home/.cache/yarn")  # for root, Yarn 1 has it outside the home
        sandbox.env |= {"YARN_NODE_LINKER": "node-modules", "YARN_CACHE_FOLDER": cache}
        if sandbox.run([tool(pm), "install"], repository, YARN_IGNORE_PATH="1"):
            raise RuntimeError(f"the whole project does not install:\n{sandbox.log}")
        results = {}
        for mode in absence.modes:
            image, sandbox.log = sandbox.root / mode, ""
            lockfile = () if mode == "unlocked" else (LOCKFILES[tool(pm)],)
            for name in (*absence.files, *lockfile):
                is_left_out = Path(name).is_relative_to(absence.left_out)
                if not is_left_out and (repository / name).exists():
                    (image / name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copy(repository / name, image / name)
            # An image starts with empty caches.
            for name in (".cache", ".local", ".yarn", ".bun", ".npm"):
                shutil.rmtree(sandbox.root / "home" / name, ignore_errors=True)
            code = sandbox.run(command(pm, mode, absence.flags).split(), image)
            has_library = any(image.glob("**/node_modules/lib/package.json"))
            results[mode] = "fails" if code else "installs" if has_library else "skips"
            if is_verbose and code:
                print(pm, absence.left_out, sandbox.log, file=sys.stderr)
        return results


def recorded():
    return json.loads(RECORDINGS.read_text()) if RECORDINGS.exists() else {}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pm", action="append", choices=MANAGERS)
    parser.add_argument("--only", action="append", metavar="ABSENCE", help="record it again")
    parser.add_argument("--verbose", action="store_true", help="print the output of each failure")
    options = parser.parse_args()
    toolchain.install(options.pm or MANAGERS)
    isolate()
    for pm in options.pm or MANAGERS:
        for name, absence in absences(pm).items():
            if name in options.only if options.only else f"{name} {pm}" not in recorded():
                result = record(pm, absence, options.verbose)
                stored = recorded() | {f"{name} {pm}": result}
                rows = (f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(stored.items()))
                RECORDINGS.write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    main()

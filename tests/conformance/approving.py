"""Record whether the real managers build a dependency, for the finer points of their approvals.

Usage: python -m tests.conformance.approving [PM...]
tests/facts/test_approvals.py replays the recording.
"""

import json
import re
import sys
from pathlib import Path
from typing import NamedTuple

from tests.conformance import toolchain
from tests.conformance.isolation import isolate
from tests.conformance.managers import family
from tests.conformance.membership import pm_field
from tests.conformance.registry import tarball
from tests.conformance.sandbox import Sandbox
from tests.conformance.spelling import spell

RECORDING = Path(__file__).parent.parent / "facts" / "recorded_approvals.json"
MANAGER_IDS = ("npm@12", "pnpm@10", "pnpm@11", "pnpm@12", "yarn@4", "bun@1")
LOCKFILES = {
    "npm": "package-lock.json",
    "pnpm": "pnpm-lock.yaml",
    "berry": "yarn.lock",
    "bun": "bun.lock",
}
# How the project depends on the package. Bun trusts the name `bcrypt` by default.
DEPENDENCIES = {
    "registry": {"addon": "1.0.0"},
    "alias": {"other": "npm:addon@1.0.0"},
    "tarball": {"addon": "file:addon.tgz"},
    "folder": {"addon": "file:vendor"},
    "well-known": {"bcrypt": "1.0.0"},
    "bundled": {"addon": "1.0.0"},
    "gypfile-false": {"prebuilt": "1.0.0"},
}


class Case(NamedTuple):
    fields: dict
    files: dict
    kind: str = "registry"


def _npm(allowed: dict, kind: str = "registry", npmrc: str = "") -> Case:
    return Case({"allowScripts": allowed}, {".npmrc": npmrc} if npmrc else {}, kind)


def _pnpm(settings: dict, manifest: dict | None = None, kind: str = "registry", **files) -> Case:
    yaml = "".join(f"{key}: {json.dumps(value)}\n" for key, value in settings.items())
    files |= {"pnpm-workspace.yaml": yaml} if yaml else {}
    return Case({"pnpm": manifest} if manifest else {}, files, kind)


def _yarn(built: dict, kind: str = "registry", yarnrc: str = "") -> Case:
    meta = {name: {"built": value} for name, value in built.items()}
    return Case({"dependenciesMeta": meta}, {".yarnrc.yml": yarnrc} if yarnrc else {}, kind)


def _bun(trusted: list, kind: str = "registry") -> Case:
    return Case({"trustedDependencies": trusted}, {}, kind)


def _at_yarn_lock(version: int, case: Case) -> Case:
    text = '# yarn lockfile v1\n\n\naddon@1.0.0:\n  version "1.0.0"\n'
    if version > 1:
        entry = '"addon@npm:1.0.0":\n  version: 1.0.0\n  resolution: "addon@npm:1.0.0"\n'
        text = (
            f"__metadata:\n  version: {version}\n\n{entry}  languageName: node\n  linkType: hard\n"
        )
    return case._replace(files=case.files | {"yarn.lock": text})


def _without_resolved(case: Case) -> Case:
    packages = {
        "": {"dependencies": DEPENDENCIES[case.kind]},
        "node_modules/addon": {"version": "1.0.0", "hasInstallScript": True},
    }
    lockfile = json.dumps({"lockfileVersion": 3, "packages": packages})
    return case._replace(files=case.files | {"package-lock.json": lockfile})


_VALUES = ("0", "1", "", "no", "null", "${UNSET}", "${UNSET?}")
_WITH_NODE_GYP = 'packageExtensions: {"prebuilt@*": {dependencies: {node-gyp: 1.0.0}}}\n'
_YES, _ONLY = {"addon": True}, "onlyBuiltDependencies"
_CASES = {
    "npm": [
        *(_npm({f"addon@{each}": True}) for each in ("^1.0.0", "1", "*", "latest", "v1.0.0")),
        _npm({"addon": "true"}),
        _npm({"addon": True, "addon@1.0.0": False}),
        _npm({"addon": False, "addon@1.0.0": True}),
        _npm({"plain": True}, npmrc="allow-scripts=addon\n"),
        _npm({}, npmrc="allow-scripts=addon\n"),
        *(_npm(_YES, kind) for kind in ("alias", "tarball", "folder")),
        _npm({"other": True}, "alias"),
        _npm({"file:addon.tgz": True}, "tarball"),
        _npm({"file:./addon.tgz": True}, "tarball"),
        _npm({"file:vendor": True}, "folder"),
        *(_npm(_YES, npmrc=f"ignore-scripts={each}\n") for each in _VALUES),
        _npm({}, npmrc="strict-allow-scripts=true\ndangerously-allow-all-scripts=0\n"),
        _npm({"addon": False}, npmrc="dangerously-allow-all-scripts=true\n"),
        _npm({}, "gypfile-false", "strict-allow-scripts=true\n"),
        Case({"allowScripts": _YES, "bundleDependencies": ["addon"]}, {}, "bundled"),
        _without_resolved(_npm(_YES)),
        _without_resolved(_npm({"addon@1.0.0": True})),
        _without_resolved(_npm({"addon@*": True})),
        _without_resolved(_npm({"addon": True, "addon@2.0.0": False})),
    ],
    "pnpm": [
        *(_pnpm({"allowBuilds": {f"addon@{each}": True}}) for each in ("^1.0.0", "*")),
        *(
            _pnpm({"allowBuilds": {f"addon@{each}": True}})
            for each in ("v1.0.0", "2.0.0 || v1.0.0")
        ),
        _pnpm({"dangerouslyAllowAllBuilds": True, "allowBuilds": {"addon": False}}),
        _pnpm({"dangerouslyAllowAllBuilds": True, "allowBuilds": {"plain": False}}),
        _pnpm({"strictDepBuilds": True}, kind="gypfile-false"),
        _pnpm({"allowBuilds": {"addon": "set this to true or false"}}),
        _pnpm({"allowBuilds": {"addon": True, "addon@1.0.0": False}}),
        _pnpm({"allowBuilds": {"addon": False, "addon@1.0.0": True}}),
        _pnpm({_ONLY: ["addon"]}, {_ONLY: ["plain"]}),
        _pnpm({_ONLY: ["plain"]}, {_ONLY: ["addon"]}),
        _pnpm({"allowBuilds": _YES}, {_ONLY: ["plain"]}),
        _pnpm({_ONLY: ["addon"]}, {"allowBuilds": {"plain": True}}),
        _pnpm({_ONLY: ["addon"]}, {"ignoredBuiltDependencies": ["plain"]}),
        _pnpm({_ONLY: ["addon"], "ignoredBuiltDependencies": ["addon"]}),
        _pnpm({_ONLY: ["plain"], "neverBuiltDependencies": ["plain"]}),
        _pnpm({}, {f"{_ONLY}File": "list.json"}, **{"list.json": '["addon"]'}),
        _pnpm({}, **{".npmrc": "only-built-dependencies[]=addon\n"}),
        _pnpm({}, **{".npmrc": "dangerously-allow-all-builds=true\n"}),
        _pnpm({}, **{".npmrc": "strict-dep-builds=false\n"}),
        *(_pnpm({"allowBuilds": _YES}, kind=kind) for kind in ("alias", "tarball", "folder")),
        _pnpm({"allowBuilds": {"addon": False}}, kind="tarball"),
        _pnpm({"allowBuilds": {"addon@file:addon.tgz": True}}, kind="tarball"),
        *(
            _pnpm({"allowBuilds": _YES}, **{".npmrc": f"ignore-scripts={each}\n"})
            for each in ("0", "")
        ),
    ],
    "berry": [
        _yarn({"addon@^1.0.0": True}),
        _yarn({"addon": True, "addon@1.0.0": False}),
        _yarn({"addon": False, "addon@1.0.0": True}),
        *(_yarn(_YES, kind) for kind in ("alias", "tarball", "folder")),
        _yarn({"other": True}, "alias"),
        *(
            _yarn({}, yarnrc=f"enableScripts: {each}\n")
            for each in ("0", "1", '"false"', '"${UNSET:-false}"', '"${UNSET:-true}"')
        ),
        _yarn({"prebuilt": True}, "gypfile-false", _WITH_NODE_GYP),
        *(_at_yarn_lock(version, _yarn({})) for version in (1, 6, 8, 9, 10)),
        _at_yarn_lock(8, _yarn({"addon": False})),
        _at_yarn_lock(8, _yarn({}, yarnrc="enableScripts: false\n")),
    ],
    "bun": [
        _bun(["addon@1.0.0"]),
        *(_bun(["addon"], kind) for kind in ("alias", "tarball", "folder")),
        _bun(["other"], "alias"),
        Case({}, {}, "well-known"),
        _bun([], "well-known"),
        _bun(["plain"], "well-known"),
        Case({}, {}),
        _bun(["prebuilt"], "gypfile-false"),
    ],
}


def cases(pm: str) -> dict[str, Case]:
    return {json.dumps(each): each for each in _CASES[family(pm)]}


def dependency(name: str) -> dict[str, str]:
    if name == "prebuilt":
        manifest = {"name": name, "version": "1.0.0", "gypfile": False}
        return {"package.json": json.dumps(manifest), "binding.gyp": "{}"}
    scripts = {"postinstall": 'echo addon postinstall >> "$TRACE"'}
    return {"package.json": json.dumps({"name": name, "version": "1.0.0", "scripts": scripts})}


def project(pm: str, case: Case) -> dict[str, str]:
    root = {"name": "app", "private": True, "packageManager": pm_field(pm), **case.fields}
    files = {"package.json": json.dumps(root | {"dependencies": DEPENDENCIES[case.kind]})}
    vendored = {"vendor/package.json": dependency("addon")["package.json"]}
    return files | case.files | (vendored if case.kind == "folder" else {})


def _record(pm: str) -> dict:
    outcomes, lockfiles = {}, {}
    with Sandbox(pm) as sandbox:
        sandbox.provide_node_gyp()
        for name in ("addon", "bcrypt", "prebuilt"):
            sandbox.registry.offer(dependency(name))
        # pnpm would otherwise reuse the result of an earlier case's build.
        for key in ("npm_config_side_effects_cache", "pnpm_config_side_effects_cache"):
            sandbox.env[key] = "false"
        sandbox.env["pnpm_config_pm_on_fail"] = "ignore"
        for index, (key, case) in enumerate(cases(pm).items()):
            folder = sandbox.lay_out(f"p{index}", project(pm, case))
            (folder / "addon.tgz").write_bytes(tarball(dependency("addon")))
            run = sandbox.traced(spell(pm, ["install"]), folder)
            outcomes[key] = "fails" if not run.ok else "runs" if run.steps else "skipped"
            if (lockfile := folder / LOCKFILES[family(pm)]).exists() and lockfile.read_text():
                text = re.sub(r"http://127.0.0.1:\d+", "http://localhost", lockfile.read_text())
                lockfiles.setdefault(case.kind, text)
    return {"outcomes": outcomes, "lockfiles": lockfiles}


def main() -> None:
    toolchain.install()
    isolate()
    recorded = json.loads(RECORDING.read_text()) if sys.argv[1:] else {}
    recorded |= {pm: _record(pm) for pm in sys.argv[1:] or MANAGER_IDS}
    RECORDING.write_text(json.dumps(recorded, indent=1) + "\n")


if __name__ == "__main__":
    main()

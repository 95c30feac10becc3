"""Install a migrated monorepo under the real target, to show that it reads what was carried over.

The install can succeed only if the catalogs, the override and the links between workspaces hold:
the registry has neither the workspace nor the version that the override replaces.
"""

import json
import sys
import tempfile

from tests.conformance import toolchain
from tests.conformance.isolation import isolate
from tests.conformance.managers import family, tool
from tests.conformance.migrate_wild import PNPM_SETTINGS
from tests.conformance.sandbox import Sandbox, write
from tests.support import in_process, lay, manifest, snapshot

TARGETS = ("npm@12", "yarn@1", "yarn@4", "pnpm@10", "pnpm@12", "bun@1")
_CATALOGS = {"catalog": {"outer": "^1.0.0"}, "catalogs": {"tools": {"addon": "1.0.0"}}}
_NEEDS = {"outer": "catalog:", "addon": "catalog:tools", "b": "workspace:^"}
_MEMBERS = {
    "libs/a/package.json": manifest(name="a", dependencies=_NEEDS),
    "libs/b/package.json": manifest(name="b"),
}
_OVERRIDES = {"inner": "1.0.0"}
_PNPM = {
    "packages": ["libs/*"],
    **_CATALOGS,
    "overrides": _OVERRIDES,
    "allowBuilds": {"addon": True},
}
_BUN = {"workspaces": ["libs/*"], **_CATALOGS, "overrides": _OVERRIDES}
SOURCES = {
    "pnpm@11": {"package.json": manifest(private=True), "pnpm-workspace.yaml": _PNPM},
    "bun@1": {"package.json": manifest(private=True, trustedDependencies=["addon"], **_BUN)},
}
_OFFERED = (
    manifest(name="outer", dependencies={"inner": "^9.0.0"}),
    manifest(name="inner"),
    manifest({"postinstall": 'echo "addon built" >> "$TRACE"'}, "addon"),
)


def fault(old: str, new: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        lay(folder, SOURCES[old] | _MEMBERS)
        in_process(folder, "migrate", "--switch", "--pm", old, "--to", new)
        files = {name: content.decode() for name, content in snapshot(folder).items()}
    if old == "pnpm@11":  # as the report asks
        del files["pnpm-workspace.yaml"]
    with Sandbox(new) as sandbox:
        write(sandbox.root, PNPM_SETTINGS)
        for each in _OFFERED:
            sandbox.registry.offer({"package.json": json.dumps(each)})
        run = sandbox.traced([tool(new), "install"], sandbox.lay_out("app", files))
        return "" if run.ok and run.steps == ["addon built"] else f"{run}\n{sandbox.log[-800:]}"


def main() -> int:
    toolchain.install()
    isolate()
    pairs = [(old, new) for old in SOURCES for new in TARGETS if family(old) != family(new)]
    faults = [f"{old} to {new}: {text}" for old, new in pairs if (text := fault(old, new))]
    print(
        *faults, f"{len(pairs) - len(faults)} of {len(pairs)} migrated projects install", sep="\n"
    )
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())

"""Hold `migrate --switch` to its promise: when it exits 0, the project works as before.

Each seed makes a project for one manager, and migrates it to one version of each other family.
"""

import argparse
import json
import re
import shutil
import sys
import tempfile
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from tests.conformance import toolchain
from tests.conformance.isolation import isolate
from tests.conformance.managers import family, release, tool
from tests.conformance.migrate_wild import PNPM_SETTINGS
from tests.conformance.registry import Registry
from tests.conformance.sandbox import Sandbox, write
from tests.conformance.whole_projects.generator import (
    LOCKFILES,
    OFFERED,
    TOOLS,
    generate,
    has_lockfile,
)
from tests.conformance.whole_projects.machines import (
    StepFailedError,
    build_image,
    resolutions,
    run_workflow,
    state_of_patch,
    type_in,
)
from tests.support import in_process, lay

# Seeds take turns among these, and among the versions of a family.
FAMILIES = (("npm@11", "npm@12"), ("yarn@1",), ("yarn@4",), ("pnpm@10", "pnpm@12"), ("bun@1",))
SAME, LISTED, WRONG = "exit 0 and work as before", "exit 1", "exit 0 and DIFFER"


class Bench:
    """A public and a private registry, and a sandbox for each manager that keeps its cache."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._sandboxes = stack, {}
        self.public, self.private = Registry(), Registry()
        self.private.bodies = self.public.bodies
        for manifest in OFFERED:
            needs = {**manifest.get("dependencies", {}), **manifest.get("peerDependencies", {})}
            code = "".join(f'require("{name}");' for name in needs)
            self.public.offer({"package.json": json.dumps(manifest), "index.js": code})
        for (name, binary), code in TOOLS.items():
            manifest = {"name": name, "version": "1.0.0", "bin": {binary: "cli.js"}}
            script = f"#!/usr/bin/env node\n{code}"
            self.public.offer({"package.json": json.dumps(manifest), "cli.js": script})
            for slash in ("%2f", "%2F"):
                self.public.bodies[f"/{name.replace('/', slash)}"] = self.public.bodies[f"/{name}"]

    def _sandbox(self, pm: str) -> Sandbox:
        if pm not in self._sandboxes:
            sandbox = self._sandboxes[pm] = self._stack.enter_context(Sandbox(pm, self.public))
            # With no registry in .yarnrc, Yarn 1 takes the one in .npmrc, as on a runner.
            write(
                sandbox.root, PNPM_SETTINGS | {"home/.yarnrc": "disable-self-update-check true\n"}
            )
        return self._sandboxes[pm]

    def observe(
        self, pm: str, checkout: Path, manifests: dict, install: str, obsolete: list[str]
    ) -> dict:
        """Write the lockfile as a person would, then run the workflow and build the image."""
        sandbox = self._sandbox(pm)
        sandbox.log = ""
        type_in(sandbox, checkout, install)
        for name in ("node_modules", "packages/*/node_modules", ".yarn", *obsolete):
            for path in checkout.glob(name):
                shutil.rmtree(path) if path.is_dir() else path.unlink()
        registries = {"public": self.public, "private": self.private}
        for registry in registries.values():
            registry.published.clear()
            registry.tokens.clear()
        seen = {}
        for label, run in (("job", run_workflow), ("image", build_image)):
            folder = run(sandbox, checkout)
            seen |= {f"{label}: {k}": v for k, v in resolutions(folder, manifests).items()}
            seen[f"{label}: patch"] = state_of_patch(folder)
            shutil.rmtree(folder.parent)
        for label, registry in registries.items():
            seen[f"{label} registry"] = [*map(_upload, registry.published), *registry.tokens]
        return seen


def _upload(body: dict) -> tuple:
    (manifest,) = body["versions"].values()
    ranges = manifest.get("dependencies", {}).items()
    return body["name"], body["dist-tags"], {name: ":" not in spec for name, spec in ranges}


def _migrated(bench: Bench, old: Path, pm: str, manifests: dict, before: dict) -> tuple[str, str]:
    checkout = Path(shutil.copytree(old, old.with_name(pm.replace("@", "")), symlinks=True))
    ran = in_process(checkout, "migrate", "--switch", "--to", f"{tool(pm)}@{release(pm).version}")
    if ran.status == 1:
        return LISTED, "\n".join(re.findall(r"(?:be kept|by hand):\n((?:  .*\n)*  .*)", ran.out))
    assert ran.status == 0, ran.err
    step = r"Next: (?:delete (\S+), and )?run `(.*)`"
    in_the_way, install = re.search(step, ran.out).groups()
    if in_the_way:
        (checkout / in_the_way).unlink()
    obsolete = "".join(re.findall(r"Once that works, delete (.*)\.", ran.out)).split(", ")
    try:
        after = bench.observe(pm, checkout, manifests, install, [e for e in obsolete if e])
    except StepFailedError as error:
        return WRONG, str(error)
    keys = sorted(key for key in {*before, *after} if before.get(key) != after.get(key))
    changes = "\n".join(f"  {key}: {before.get(key)} -> {after.get(key)}" for key in keys)
    return WRONG if changes else SAME, changes


def _run_seed(bench: Bench, seed: int, only: str | None) -> list[str]:
    pms = [each[seed // len(FAMILIES) % len(each)] for each in FAMILIES]
    old = pms.pop(seed % len(FAMILIES))
    files = generate(seed, old, bench.private.url)
    manifests = {path: each for path, each in files.items() if path.startswith("packages/")}
    verdicts = []
    with tempfile.TemporaryDirectory() as folder:
        checkout = lay(
            Path(folder, "old"), files | ({"yarn.lock": ""} if family(old) == "berry" else {})
        )
        install = "corepack enable && " * (family(old) == "berry") + f"{tool(old)} install"
        uncommitted = [] if has_lockfile(files, old) else [LOCKFILES[tool(old)]]
        try:
            before = bench.observe(old, checkout, manifests, install, uncommitted)
        except StepFailedError as error:
            print(f"seed {seed} is left out, since it fails under {old}: {error}", flush=True)
            return []
        assert before["private registry"], "the release went elsewhere"
        for new in (each for each in pms if only in (None, tool(each), each)):
            verdict, detail = _migrated(bench, checkout, new, manifests, before)
            print(f"seed {seed}, {old} to {new}: {verdict}\n{detail}".strip(), flush=True)
            verdicts.append(verdict)
    return verdicts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--runs", type=int, default=120, help="stop after this many migrations")
    parser.add_argument("--to", help="only this target")
    options = parser.parse_args()
    toolchain.install()
    isolate()
    verdicts, seed = Counter[str](), options.first
    with ExitStack() as stack:
        bench = Bench(stack)
        while verdicts.total() < options.runs and seed < options.first + 2 * options.runs:
            verdicts.update(_run_seed(bench, seed, options.to))
            seed += 1
    counts = ", ".join(f"{verdicts[each]} {each}" for each in (SAME, LISTED, WRONG))
    print(f"{verdicts.total()} runs, from the seeds {options.first} to {seed - 1}: {counts}")
    return int(bool(verdicts[WRONG]) or verdicts.total() < options.runs)


if __name__ == "__main__":
    sys.exit(main())

"""Hold the planner against the real managers on seeded random projects."""

import argparse
import json
import os
import random
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.conformance import toolchain
from tests.conformance.isolation import isolate
from tests.conformance.managers import MANAGERS, family, tool
from tests.conformance.recorder import command_line, record
from tests.conformance.replay import disagreement
from tests.conformance.scenarios.builders import HOOKS, PLAIN, around, scripts_off, single
from tests.conformance.scenarios.model import Scenario

_OWN = ["a", "b", "test", "start", "stop", "restart"]
_COMMANDS = ["install", "ci", "pack", "publish", "version", "run a", "test", "restart", "start"]
_COMMANDS += ["add plain", "rebuild", "install --production", "publish --ignore-scripts"]


def random_scenario(pm: str, seed: int) -> Scenario:
    """A script calls only scripts later in _OWN, so that nothing loops."""
    choose = random.Random(f"{pm} {seed}")
    hooks = [hook for hook in HOOKS[:25] if choose.random() < 0.4]
    own = [name for name in around(*_OWN) if choose.random() < (0.85 if name in _OWN else 0.4)]
    then = {}
    for name in (*hooks, *own):
        base = next((each for each in _OWN if name in around(each)), None)
        callable_ = _OWN[:3] if base is None else _OWN[_OWN.index(base) + 1 : 3]
        if callable_ and choose.random() < 0.4:
            then[name] = _random_calls(pm, choose, callable_)
    words = choose.choice(_COMMANDS)
    # Yarn 2 and later, and pnpm 11 and later, run no script until an install has succeeded.
    may_fail = [
        name
        for name in (*own, *hooks)
        if "pack" in name or "publish" in name or words[:7] == "install"
    ]
    if may_fail and choose.random() < 0.3:
        failing = choose.choice(may_fail)
        words, then[failing] = f"{words} --fail {failing}", "exit 1"
    if not words.startswith("install"):  # the install that sets the project up must succeed
        then = {
            name: text
            for name, text in then.items()
            if not any(part in name.lower() for part in ("install", "prepare", "shrinkwrap"))
        }
    settings = scripts_off(pm) if choose.random() < 0.15 else {}
    # With a dependency, only the registry knows whether a missing script is its binary.
    may_depend = set(_OWN[:3]) <= set(own) and "add" not in words
    fields = {"dependencies": PLAIN} if choose.random() < 0.7 and may_depend else {}
    return single(words, [*hooks, *own], settings, then=then, **fields)


def _random_calls(pm: str, choose: random.Random, names: list[str]) -> str:
    forms = [f"{tool(pm)} run {{}}", f"{tool(pm)} run {{}}", f"(cd . && {tool(pm)} run {{}})"]
    forms += [f"sh -c '{tool(pm)} run {{}}'", f"A=1 {tool(pm)} run {{}}"]
    if pm != "yarn@2":  # npm 10 does not start under its loader
        forms.append("npm run {}")
    if family(pm) == "berry":
        forms.append("run {}")
    calls = [choose.choice(forms).format(choose.choice(names)) for _ in range(choose.randint(1, 2))]
    return choose.choice([" && ", " && ", " || ", " ; "]).join(calls)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pm", action="append")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=20, help="projects per manager")
    options = parser.parse_args()
    toolchain.install(options.pm or ())
    isolate()
    seeds = range(options.seed, options.seed + options.count)
    jobs = [
        (pm, seed, random_scenario(pm, seed)) for pm in options.pm or MANAGERS for seed in seeds
    ]
    jobs = [job for job in jobs if command_line(job[0], job[2])]
    wrong = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        recordings = list(pool.map(lambda job: record(job[0], job[2]), jobs))
    for (pm, seed, scenario), recording in zip(jobs, recordings, strict=True):
        with tempfile.TemporaryDirectory() as folder:
            if text := disagreement(Path(folder), pm, scenario, recording):
                wrong += 1
                scripts = json.loads(scenario.files["package.json"])["scripts"]
                calls = {name: line.partition('"$TRACE"')[2] for name, line in scripts.items()}
                print(f"--pm {pm} --seed {seed}: {scenario.words} in {sorted(scenario.files)}")
                print(f"  {calls}\n  {text}")
    print(f"{len(jobs) - wrong} of {len(jobs)} plans agree")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())

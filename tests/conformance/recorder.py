"""Put one scenario before one real manager."""

from typing import NotRequired, TextIO, TypedDict

from tests.conformance.consumer import lay_out_consumer
from tests.conformance.managers import family, major
from tests.conformance.sandbox import Run, Sandbox
from tests.conformance.scenarios.model import Scenario
from tests.conformance.spelling import spell

MAX_REPEATS = 3
_SCRIPT_VERBS = ("run", "test", "start", "stop", "restart", "pack", "publish", "version")


class Recording(TypedDict):
    ran: str
    ok: bool
    traces: list[list[str]]  # more than one where the order differed between runs
    loops: NotRequired[bool]  # the sandbox cut the command short, so a trace is only its start


def command_line(pm: str, scenario: Scenario) -> list[str] | None:
    return spell(pm, ["install"] if scenario.consumer else scenario.words.split())


def record(pm: str, scenario: Scenario, log: TextIO | None = None) -> Recording | None:
    """A monorepo runs once per slowed workspace, so that order by luck shows as disagreement."""
    argv = command_line(pm, scenario)
    if argv is None:
        return None
    runs = []
    for slow in scenario.packages or [""]:
        runs.append(_run_once(pm, scenario, argv, slow, log))
        if runs[0].ok and len({step.split()[0] for step in runs[0].steps}) < 2:
            break
    traces = [list(steps) for steps in dict.fromkeys(tuple(run.steps) for run in runs)]
    recording = Recording(ran=" ".join(argv), ok=runs[0].ok, traces=traces)
    if runs[0].loops:
        recording["loops"] = True
    return recording


def _run_once(pm: str, scenario: Scenario, argv: list[str], slow: str, log: TextIO | None) -> Run:
    words = scenario.words.split()
    with Sandbox(pm) as sandbox:
        if "binding.gyp" in scenario.files:
            sandbox.provide_node_gyp()
        if "link" in words or "--global" in words:
            sandbox.provide_global_folder()
        for package in scenario.offers:
            sandbox.registry.offer(package)
        app = sandbox.lay_out("app", scenario.files)
        cwd = app / scenario.cwd
        max_repeats = MAX_REPEATS if scenario.may_loop else 0
        if scenario.consumer:
            cwd = lay_out_consumer(sandbox, scenario, app)
        elif scenario.installed:
            if _install_matters(pm, scenario):
                sandbox.install(app)
            sandbox.commit(app)
        if words[0] == "ci":  # a fresh clone
            sandbox.run(["git", "clean", "-qxdf"], app)
        run = sandbox.traced(argv, cwd, slow=slow, max_repeats=max_repeats)
        if log:
            print(f"--- {pm}: {scenario.words}\n{sandbox.log}", file=log)
        return run


def _install_matters(pm: str, scenario: Scenario) -> bool:
    """Yarn 2+ and pnpm 11+ check for an install before a script; skipping it halves the rest."""
    checks = family(pm) == "berry" or (family(pm) == "pnpm" and major(pm) >= 11)
    manifests = sum(name.endswith("package.json") for name in scenario.files)
    has_dependencies = '"dependencies": {' in scenario.files.get("package.json", "")
    is_script = scenario.words.split()[0] in _SCRIPT_VERBS
    return checks or manifests > 1 or has_dependencies or not is_script

"""A project that depends on a scenario's package, from the registry or from git."""

import json
from pathlib import Path

from tests.conformance.managers import family, version
from tests.conformance.sandbox import Sandbox
from tests.conformance.scenarios.model import Scenario


def lay_out_consumer(sandbox: Sandbox, scenario: Scenario, app: Path) -> Path:
    spec = "1.0.0"
    if scenario.consumer == "git":
        if "package-lock.json" not in scenario.files:
            sandbox.install(app)  # so that it holds the lockfile of the manager that installs it
        sandbox.commit(app)
        spec = sandbox.serve_git(app)
    else:
        sandbox.registry.offer(scenario.files)
    manifest = {
        "name": "consumer",
        "version": "1.0.0",
        "private": True,
        "dependencies": {"app": spec},
    }
    if scenario.approved and family(sandbox.pm) == "bun":
        manifest["trustedDependencies"] = ["app"]
    settings = _approval_settings(sandbox.pm) if scenario.approved else {}
    return sandbox.lay_out("consumer", settings | {"package.json": json.dumps(manifest)})


def _approval_settings(pm: str) -> dict[str, str]:
    kind = family(pm)
    if kind == "npm" and version(pm) >= (11,):
        return {".npmrc": "allow-git=all\ndangerously-allow-all-scripts=true\n"}
    if kind == "berry" and version(pm) >= (4, 14):
        return {".yarnrc.yml": 'enableScripts: true\napprovedGitRepositories: ["**"]\n'}
    if kind == "pnpm" and version(pm) >= (10, 9):
        return {"pnpm-workspace.yaml": "dangerouslyAllowAllBuilds: true\n"}
    if kind == "pnpm" and version(pm) >= (10, 5):
        return {"pnpm-workspace.yaml": "onlyBuiltDependencies: [app]\n"}
    return {}

"""Someone else installs the package, from the registry or from git."""

from tests.conformance.managers import family
from tests.conformance.scenarios.builders import HOOKS, single
from tests.conformance.scenarios.model import Scenario

_FROM_GIT = "install --from git --approved"


def scenarios(pm: str) -> dict[str, Scenario]:
    found = {
        "consumer-git-build-and-prepublish": single(_FROM_GIT, ["build", "prepublish"]),
        "consumer-git-prepare-and-prepack": single(_FROM_GIT, ["prepare", "prepack"]),
        "consumer-git-prepack-main-missing": single(_FROM_GIT, ["prepack"], main="dist/index.js"),
        "consumer-git-unapproved-no-hooks": single("install --from git", ["test"]),
        "consumer-git-unapproved-postinstall": single("install --from git", ["postinstall"]),
    }
    if family(pm) in ("berry", "pnpm") and pm != "yarn@2":  # npm 10 does not start under Yarn 2
        npm_lock = {"package-lock.json": '{"lockfileVersion": 3, "packages": {}}'}
        found["consumer-git-npm-repository"] = single(_FROM_GIT, ["prepare", "prepack"], npm_lock)
    for source in ("registry", "git"):
        found[f"consumer-{source}"] = single(f"install --from {source}", HOOKS)
        found[f"consumer-{source}-approved"] = single(f"install --from {source} --approved", HOOKS)
    for hook in ("prepack", "prepare", "prepublish", "prepublishOnly", "postinstall"):
        found[f"consumer-git-only-{hook}"] = single(_FROM_GIT, [hook])
    return found

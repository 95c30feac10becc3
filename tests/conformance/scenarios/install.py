"""install, ci, add, remove, rebuild and shrinkwrap in a single package."""

from tests.conformance.scenarios.builders import HOOKS, PLAIN, around, scripts_off, single
from tests.conformance.scenarios.model import Scenario


def scenarios(pm: str) -> dict[str, Scenario]:
    found = {
        "install-no-dependencies": single("install", HOOKS),
        "install-private": single("install", HOOKS, private=True, dependencies=PLAIN),
        "install-orphan-hooks": single(
            "install", ["preprepare", "postprepare"], dependencies=PLAIN
        ),
        "install-without-install-script": single(
            "install",
            ["preinstall", "postinstall", "prepublish", "predependencies", "postshrinkwrap"],
            dependencies=PLAIN,
        ),
        "shrinkwrap": single("shrinkwrap", HOOKS),
    }
    for words in ("install", "ci", "add plain", "remove plain", "rebuild"):
        verb = words.split()[0]
        fields = {} if verb == "add" else {"dependencies": PLAIN}
        found[verb] = single(words, HOOKS, **fields)
        found[f"{verb}-ignore-scripts"] = single(f"{words} --ignore-scripts", HOOKS, **fields)
        found[f"{verb}-scripts-off"] = single(words, HOOKS, scripts_off(pm), **fields)
        if verb != "rebuild":
            found[f"{verb}-production"] = single(f"{words} --production", HOOKS, **fields)
    for hook in ("preinstall", "postinstall", "prepare", "dependencies"):
        words = f"install --fail {hook}"
        found[f"install-{hook}-fails"] = single(words, HOOKS, dependencies=PLAIN)
    for words in ("install", "add plain", "shrinkwrap") if pm == "npm@6" else ():
        for hook in around("shrinkwrap"):
            found[f"{words.split()[0]}-{hook}-fails"] = single(f"{words} --fail {hook}", HOOKS)
    return found

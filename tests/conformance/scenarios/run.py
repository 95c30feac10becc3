"""run, test, start, stop and restart in a single package."""

from tests.conformance.managers import family
from tests.conformance.scenarios.builders import (
    HOOKS,
    around,
    scripts_off,
    setting,
    single,
    without,
)
from tests.conformance.scenarios.model import Scenario

_SERVER = {"server.js": 'require("fs").appendFileSync(process.env.TRACE, "app start\\n");\n'}
_RESTART = around("restart", "stop", "start")


def scenarios(pm: str) -> dict[str, Scenario]:
    found = _named_scripts() | _shorthands() | _scripts_turned_off(pm) | _hook_named_in_text(pm)
    if family(pm) == "pnpm":
        for value in ("true", "false"):
            rc = setting(pm, f"enable-pre-post-scripts={value}", f"enablePrePostScripts: {value}")
            found[f"run-pre-post-{value}"] = single("run build", around("build"), rc)
    return found


def _named_scripts() -> dict[str, Scenario]:
    build = around("build")
    return {
        "run": single("run build", [*build, "preprebuild", "postpostbuild"]),
        "run-hook-itself": single("run prebuild", [*build, "preprebuild", "postprebuild"]),
        "run-name-collision": single("run serve", ["serve", "preserve"]),
        "run-missing": single("run build", ["prebuild", "postbuild"]),
        "run-fails": single("run build --fail build", build),
        "run-prebuild-fails": single("run build --fail prebuild", build),
        "run-postbuild-fails": single("run build --fail postbuild", build),
        "run-lifecycle-name": single("run publish", HOOKS),
        "run-prepare": single("run prepare", HOOKS),
        "run-install": single("run install", HOOKS),
        "run-postinstall": single("run postinstall", HOOKS),
        "run-prepack": single("run prepack", HOOKS),
        "run-version": single("run version", HOOKS),
        "run-pack": single("run pack", [*HOOKS, "pack"]),
        "run-preview": single("run preview", around("preview")),
        "run-env": single("run env", around("env")),
        "run-env-missing": single("run env", ["preenv", "postenv"]),
    }


def _shorthands() -> dict[str, Scenario]:
    hooks_only = without(_RESTART, "restart", "stop", "start")
    return {
        "test": single("test", around("test")),
        "test-missing": single("test", ["pretest", "posttest"]),
        "start": single("start", around("start")),
        "start-missing": single("start", ["prestart", "poststart"]),
        "start-server-js": single("start", ["prestart", "poststart"], _SERVER),
        "start-server-js-alone": single("start", [], _SERVER),
        "run-start-server-js": single("run start", ["prestart", "poststart"], _SERVER),
        "stop": single("stop", around("stop")),
        "stop-missing": single("stop", ["prestop", "poststop"]),
        "restart": single("restart", _RESTART),
        "restart-fallback": single("restart", [*hooks_only, "stop", "start"]),
        "restart-hooks-only": single("restart", hooks_only),
        "restart-only-start": single("restart", [*hooks_only, "start"]),
        "restart-only-stop": single("restart", [*hooks_only, "stop"]),
        "restart-only-restart": single("restart", [*hooks_only, "restart"]),
        "restart-without-stop": single("restart", without(_RESTART, "stop")),
        "run-restart-fallback": single("run restart", without(_RESTART, "restart")),
    }


def _scripts_turned_off(pm: str) -> dict[str, Scenario]:
    found = {}
    for words, scripts in {
        "run build": around("build"),
        "test": around("test"),
        "start": around("start"),
        "restart": without(_RESTART, "restart"),
    }.items():
        verb = words.split()[0]
        found[f"{verb}-ignore-scripts"] = single(f"{words} --ignore-scripts", scripts)
        found[f"{verb}-scripts-off"] = single(words, scripts, scripts_off(pm))
    return found


def _hook_named_in_text(pm: str) -> dict[str, Scenario]:
    if family(pm) != "pnpm":
        return {}
    build = around("build")
    return {
        "run-text-names-pre": single("run build", build, then={"build": "echo my-prebuilder"}),
        "run-text-names-post": single("run build", build, then={"build": "echo postbuild"}),
        "test-text-names-pre": single("test", around("test"), then={"test": "echo pretest"}),
        "start-text-names-post": single("start", around("start"), then={"start": "echo poststart"}),
        "restart-text-names-hooks": single(
            "restart",
            _RESTART,
            then={"stop": "echo prestop prestart", "restart": "echo postrestart"},
        ),
        "install-text-names-pre": single("install", HOOKS, then={"install": "echo preinstall"}),
    }

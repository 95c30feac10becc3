"""The implicit `node-gyp rebuild` of a package with a binding.gyp, logged as `app install`."""

from tests.conformance.scenarios.builders import single
from tests.conformance.scenarios.model import Scenario

_VARIANTS = {
    "no-scripts": ([], {}),
    "preinstall": (["preinstall"], {}),
    "postinstall": (["postinstall"], {}),
    "gypfile-false": ([], {"gypfile": False}),
}


def scenarios(pm: str) -> dict[str, Scenario]:
    """The package depends on the stand-in node-gyp, so that it comes before a bundled one."""
    return {
        f"gyp-{place}-{name}": single(
            words, scripts, {"binding.gyp": "{}\n"}, dependencies={"node-gyp": "1.0.0"}, **fields
        )
        for place, words in {
            "own": "install",
            "dependency": "install --from registry --approved",
        }.items()
        for name, (scripts, fields) in _VARIANTS.items()
    }

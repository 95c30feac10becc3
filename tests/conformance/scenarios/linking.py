"""Making a package's own folder available to the whole machine."""

from dataclasses import replace

from tests.conformance.scenarios.builders import HOOKS, single
from tests.conformance.scenarios.model import Scenario


def scenarios(pm: str) -> dict[str, Scenario]:
    return {
        "link": single("link", HOOKS),
        "install-global": replace(single("install --global", HOOKS), installed=True),
    }

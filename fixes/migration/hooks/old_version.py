"""Refuse to guess the old manager's version where the scripts would move differently."""

from lclint.errors import LclintError
from lclint.facts.project_facts import Facts
from lclint.fixes.migration.hooks.lifecycle_scripts import firing_orders
from lclint.fixes.migration.hooks.script_hooks import pairs_that_run, starts_by_default
from lclint.plan.managers import VersionMatch
from lclint.project.package import Package
from lclint.structs import replace


def require_known_version(source: Facts) -> None:
    candidates = source.installer.plausible
    if len(candidates) < 2:
        return
    sides = [
        Facts(
            source.projects,
            source.project,
            replace(source.choices, installer=VersionMatch(m, (m,))),
        )
        for m in candidates
    ]
    for package in source.project.packages():
        *earlier, newest = (_what_runs(side, package) for side in sides)
        for manager, other in zip(candidates, earlier, strict=False):
            if differing := sorted(other ^ newest):
                raise LclintError(
                    f"{source.installer.evidence} leaves open whether this project uses "
                    f"{manager.label} or {candidates[-1].label}, and only one of them runs "
                    f"{differing[0]} in {package.name}; name the one that you use, as in "
                    f"`--pm {manager.id}`"
                )


def _what_runs(facts: Facts, package: Package) -> set[str]:
    return {
        *(
            f"`{hook}` on {verb}"
            for verb, hooks in firing_orders(facts, package)
            for hook in hooks
            if package.scripts.get(hook, "").strip()
        ),
        *(f"`{pair.hook}`" for pair in pairs_that_run(facts, package)),
        *["server.js on start"] * starts_by_default(facts, package),
    }

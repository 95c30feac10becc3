"""Which of a package's releases pack it with no build before."""

from lclint.facts.releases import PackageRelease, Releases
from lclint.pipelines.model import Run
from lclint.project.package import Package
from lclint.project.place import Place


def unbuilt_releases(releases: Releases, package: Package) -> list[PackageRelease] | None:
    """The releases that pack the package unbuilt. None where it is built, or may be.

    The list is empty where no release is written down. Each CI job stands alone, but of several
    scripts, people may run only the one that builds.
    """
    found = releases.of(package)
    if by_jobs := [each for each in found if each.is_whole]:
        sure = [each for each in by_jobs if each.is_sure]
        # A condition that we cannot decide may pick the variant of a matrix that builds.
        built = {_identity(each) for each in sure if _is_built(each, package)}
        return [each for each in sure if _identity(each) not in built] or None
    if any(not each.is_sure or _is_built(each, package) for each in found):
        return None
    return None if releases.unread(package) else found


def is_built_before_release(releases: Releases, package: Package) -> bool:
    """Whether a release builds the package, or may, before the first hook of its publish."""
    return any(_is_built(each, package, by_hooks=False) for each in releases.of(package))


def is_pruned_before_release(releases: Releases, package: Package) -> bool:
    """Whether a release may lack the devDependencies when it packs, so that no hook can build."""
    for packing in (each.packing for each in releases.of(package)):
        earlier = packing.route.pipeline.steps[: packing.step]
        runs = [*(step for step in earlier if isinstance(step, Run)), packing.made.run]
        texts = [(run.command, run.environment) for run in runs]
        if caller := packing.made.call.caller:
            texts += [(step.command, runs[-1].environment) for step in caller.chain()]
        installs = [
            request.production or environment.get("NODE_ENV") == "production"
            for text, environment in texts
            for request in releases.planner.analyse(text).requests
            if request.verb in ("install", "ci") or request.built_in == "prune"
        ]
        if installs and installs[-1]:
            return True
    return False


def _identity(release: PackageRelease) -> tuple[Place, Place]:
    return release.packing.route.pipeline.place, release.packing.made.run.place


def _is_built(release: PackageRelease, package: Package, *, by_hooks: bool = True) -> bool:
    from lclint.facts.build_steps import is_built_for

    return is_built_for(release.packing, package, by_hooks=by_hooks)

"""Hold what the rules about a release's build have in common."""

from lclint.facts.release.releases import Release
from lclint.project.place import Place
from lclint.structs import replace


def release_places(release: Release | None) -> tuple[Place, ...]:
    if release is None:
        return ()
    if release.packing is release.upload:
        return (replace(release.upload.place, label="publishes the package"),)
    return (
        replace(release.packing.place, label="packs the tarball"),
        replace(release.upload.place, label="uploads the tarball, which runs no hook"),
    )


def workflow(*commands: str) -> dict[str, str]:
    """Return the files of an example whose release is a job that runs the commands."""
    steps = "".join(f"      - run: {command}\n" for command in commands)
    return {".github/workflows/release.yml": f"jobs:\n  release:\n    steps:\n{steps}"}

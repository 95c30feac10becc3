"""List what the new manager would publish differently: the files, and ranges left unreplaced."""

from lclint.facts.project_facts import Facts
from lclint.facts.user_commands import UserCommand, plan_user_command
from lclint.fixes.migration.context import Migration, Note
from lclint.plan.runners.manager import Manager
from lclint.project.entry_points import entry_points
from lclint.project.package import Package
from lclint.project.packing.layout import read_layout
from lclint.project.place import Place


def list_unpacked_entry_points(migration: Migration) -> None:
    """List the entry points that the old manager packs, and the new one leaves out."""
    project, old, new = migration.project, migration.old, migration.new
    for package in (each for each in project.packages() if not each.is_private):
        layouts = ((path, read_layout(project, package, path)) for _, path in entry_points(package))
        lost = next((path for path, each in layouts if old.packs(each) > new.packs(each)), None)
        if lost and type(_packer(migration.target, package)) is type(new):
            text = (
                f"{package.name}: {new.label} leaves {lost} out of the tarball; add it to `files`"
            )
            migration.by_hand.append(Note(text, Place(package.document, ("files",))))


def list_unpublishable_ranges(migration: Migration) -> None:
    """List the ranges that would be published as they are.

    A release tool may publish with npm, which leaves `workspace:` and `catalog:` in place.
    """
    found = [
        (package, Place(package.document, (field, name)))
        for package in migration.project.packages()
        for field in ("dependencies", "peerDependencies", "optionalDependencies")
        for name, spec in package.mapping(field).items()
        if not package.is_private and str(spec).startswith(("workspace:", "catalog:"))
    ]
    if not found:
        return
    written = (e for e in found if _was(migration, e[1]) != e[1].document.get(*e[1].path))
    first_written = next(written, None)
    package, place = first_written or found[0]
    was, now = (_packer(side, package) for side in (migration.source, migration.target))
    was_replaced = first_written or (was and was.READS_WORKSPACE_PROTOCOL)
    if was_replaced and now and not now.READS_WORKSPACE_PROTOCOL:
        text = (
            f"{migration.target.publisher(package).runner.name} will publish with {now.title}, "
            "which does not replace `workspace:` and `catalog:` ranges"
        )
        migration.by_hand.append(Note(text, place))


def _was(migration: Migration, place: Place) -> object:
    return migration.original(place.document).get(*place.path)


def _packer(facts: Facts, package: Package) -> Manager | None:
    invocations = plan_user_command(facts, package, UserCommand("publish")).invocations
    publishing = (
        runner for runner, invocation in invocations if invocation.request.verb == "publish"
    )
    return next((each for each in publishing if isinstance(each, Manager)), None)

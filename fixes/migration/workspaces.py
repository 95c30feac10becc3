"""Declaring the workspaces where the new manager looks for them."""

from lclint.fixes.draft import Draft
from lclint.fixes.migration.context import Migration
from lclint.project.package import Package


def keep_workspaces(migration: Migration) -> None:
    project, new = migration.project, migration.new
    patterns = [pattern for each in project.workspaces if each.linked for pattern in each.patterns]
    if not patterns or project.root is None:
        return
    links = [
        str(spec)
        for package in project.packages()
        for name, spec in package.dependencies().items()
        if project.named(name)
    ]
    draft = Draft()
    if new.name == "pnpm" and migration.old.name != "pnpm":
        settings = migration.new_or_existing("pnpm-workspace.yaml")
        if settings.get("packages") is None:
            draft.set(settings, ("packages",), patterns)
        # Without it, pnpm fetches a sibling with a plain range from the registry.
        if not all(spec.startswith("workspace:") for spec in links):
            draft.set(settings, ("linkWorkspacePackages",), True)
    elif new.name != "pnpm" and "workspaces" not in project.root.data:
        draft.set(project.root.document, ("workspaces",), patterns, before="scripts")
    if draft.changes():
        migration.accept(draft, f"declared the workspaces where {new.label} looks for them")
    if not new.READS_WORKSPACE_PROTOCOL and any(spec.startswith("workspace:") for spec in links):
        migration.to_do.append(
            f"{new.label} has no `workspace:` ranges: replace them with versions"
        )
    if migration.old.BUILDS_DEPENDENCIES_FIRST and not new.BUILDS_DEPENDENCIES_FIRST:
        _list_lost_order(migration)


def _list_lost_order(migration: Migration) -> None:
    def has_install_hooks(package: Package) -> bool:
        return not package.scripts.keys().isdisjoint(migration.target.hooks("install", package))

    for member in filter(has_install_hooks, migration.project.members()):
        for sibling in filter(has_install_hooks, migration.project.siblings_needed_by(member)):
            migration.not_kept.append(
                f"{member.name}: on install, {migration.new.label} does not wait for the scripts "
                f"of {sibling.name}"
            )

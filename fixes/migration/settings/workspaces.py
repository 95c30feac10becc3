"""Declare the workspaces where the new manager looks for them."""

from lclint.fixes.draft import Draft
from lclint.fixes.migration.context import Migration, Note, script_place
from lclint.fixes.migration.settings.links import Dependency
from lclint.project.package import DEPENDENCY_FIELDS, Package
from lclint.project.place import Place


def keep_workspaces(migration: Migration) -> None:
    project, old, new = migration.project, migration.old, migration.new
    patterns = [pattern for each in project.workspaces if each.linked for pattern in each.patterns]
    root, draft = project.root, Draft()
    if not (patterns and project.members()) or old.id == new.id:
        return
    if new.name == "pnpm":
        _declare_for_pnpm(migration, draft, patterns)
    elif root is None or not new.pick(new.HAS_WORKSPACES):
        why = "has no workspaces" if root else "needs a package.json at the root"
        migration.by_hand.append(Note(f"{new.label} {why}"))
    elif not (root.mapping("workspaces").get("packages") or root.document.get("workspaces", 0)):
        path = ("workspaces", "packages") if root.mapping("workspaces") else ("workspaces",)
        draft.set(root.document, path, patterns, before="scripts")
    elif old.name == "pnpm" and root.data["workspaces"] != patterns:
        text = f"{new.label} reads `workspaces`, which differs from pnpm-workspace.yaml"
        migration.by_hand.append(Note(text, Place(root.document, ("workspaces",))))
    if new.NEEDS_PRIVATE_ROOT and root and not root.is_private:
        text = f"{new.label} takes workspaces only from a private root"
        migration.by_hand.append(Note(text, Place(root.document, ("private",))))
    if new.is_berry and root and any(each.name == root.name for each in project.members()):
        text = f"{new.label} refuses a root that has the name of a workspace"
        if "name" in root.fields:
            migration.by_hand.append(Note(text, Place(root.document, ("name",))))
    where = "in pnpm-workspace.yaml" if new.name == "pnpm" else f"where {new.label} looks for them"
    migration.accept(draft, f"declared the workspaces {where}")
    if old.BUILDS_DEPENDENCIES_FIRST and not new.BUILDS_DEPENDENCIES_FIRST:
        _list_lost_order(migration)


def _declare_for_pnpm(migration: Migration, draft: Draft, patterns: list[str]) -> None:
    project, new = migration.project, migration.new
    settings = migration.new_or_existing("pnpm-workspace.yaml")
    if settings.get("packages") is None:
        draft.set(settings, ("packages",), patterns)
    has_plain_links = any(
        Dependency(migration, package, name, spec).origin(migration.old) == "link"
        for package in project.packages()
        for name, spec in package.dependencies(DEPENDENCY_FIELDS).items()
        if isinstance(spec, str) and ":" not in spec
    )
    # A version that does not read this file gets `workspace:` ranges instead.
    if not has_plain_links or "pnpm-workspace.yaml" not in new.pick(new.SETTINGS):
        return
    if settings.get("linkWorkspacePackages") is None:
        draft.set(settings, ("linkWorkspacePackages",), True)
    # Without this, a higher version on the registry wins over the workspace.
    if migration.old.name != "pnpm" and settings.get("preferWorkspacePackages") is None:
        draft.set(settings, ("preferWorkspacePackages",), True)


def _list_lost_order(migration: Migration) -> None:
    def install_hooks(package: Package) -> list[str]:
        return [h for h in migration.target.hooks("install", package) if h in package.scripts]

    for member in filter(install_hooks, migration.project.members()):
        for sibling in filter(install_hooks, migration.project.siblings_needed_by(member)):
            text = (
                f"{member.name}: on install, {migration.new.label} does not wait for the scripts "
                f"of {sibling.name}"
            )
            migration.not_kept.append(Note(text, script_place(member, install_hooks(member)[0])))

"""List the old manager's settings that the new one does not read. Values are never shown."""

import re
from collections.abc import Iterator

from lclint import data
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.mentions import LOCKFILES, is_public_registry
from lclint.plan.runners.manager import Manager
from lclint.project.approvals import Setting
from lclint.project.package import Package
from lclint.project.paths import join
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.structs import replace

_REGISTRY = Regex(r"(?i)registr|^//|auth|scopes$").search
# Without these an install fetches, patches or runs something else. Compared without `-` and case.
_ESSENTIAL = Regex(
    r"ignorescripts|nodeoptions|scriptshell|packageextensions|configdependencies|pnpmfile"
    r"|injectenvironmentfiles|supportedarchitectures|minimumreleaseage$|minreleaseage|agegate"
).search
_READ_BY_MOST = ("ignore-scripts", "save-exact")  # in .npmrc
_HANDLED = data.names_in("migration", "handled-settings") | {each.path[-1] for each in Setting}


def list_settings(migration: Migration) -> None:
    old, new, project = migration.old, migration.new, migration.project
    for name, table in _tables(migration):
        _list_unread(migration, name, table)
    _list_unexpanded_tokens(migration)
    _list_ignored_lockfile(migration)
    _list_patches(migration)
    _list_layout(migration)
    for package in project.packages():
        _list_fields(migration, package)
    if old.name != new.name:
        files = (*LOCKFILES[old.name], *data.table("migration")["own-files"][old.name])
        present = [each for each in files if project.files.has(project.directory, each)]
        migration.obsolete[:0] = present
        migration.by_hand += [
            Note(f"{each}: {new.label} does not run these hooks")
            for each in present
            if each.startswith(".pnpmfile")
        ]


def _list_unread(migration: Migration, name: str, table: Place) -> None:
    new, held = migration.new, table.document.get(*table.path)
    refused = data.table("migration")["refused-settings"].get(new.id, ())
    minor: dict[str, Place] = {}
    for key in held if isinstance(held, dict) else ():
        was_read = any(_reads(each, name, key) for each in migration.installer.plausible)
        if name == new.WORKSPACE_FILE and key in refused:
            text = f"{new.label} stops at `{key}`, which it has dropped"
            migration.by_hand.append(Note(text, replace(table, path=(key,))))
        elif (name, key) == (".npmrc", "package-lock") and has_no_lockfile(migration):
            text = f"with `package-lock=false`, {new.label} has no lockfile; remove that line"
            migration.by_hand.append(Note(text, replace(table, path=(key,))))
        elif was_read and not _reads(new, name, key) and key not in _HANDLED:
            shown = "a registry's credentials" if key.startswith("//") else f"`{key}`"
            place = replace(table, path=(*table.path, key))
            if _REGISTRY(key) or _ESSENTIAL(key.replace("-", "").lower()):
                migration.by_hand.append(Note(f"{new.label} does not read {shown} there", place))
            else:
                minor[shown] = place
    if minor:
        text = f"{new.label} does not read {', '.join(minor)} there"
        migration.to_do.append(Note(text, next(iter(minor.values()))))


def has_no_lockfile(migration: Migration) -> bool:
    """True if a setting that was meant to keep npm out switches the new manager's lockfile off."""
    new = migration.new
    is_off = migration.project.setting(".npmrc", "package-lock") in (False, "false")
    obeys = new.name == "npm" or new.id in data.names_in("migration", "obey-package-lock")
    return is_off and obeys and migration.old.name != new.name


def _list_layout(migration: Migration) -> None:
    project, old, new = migration.project, migration.old, migration.new
    if old.HOISTS_BINARIES and not (new.HOISTS_BINARIES or new.is_berry):
        text = "undeclared imports may now fail, and lclint does not look for them"
        migration.to_do.append(Note(f"{text}: `npx knip --include unlisted` does"))
    state = join(project.directory, ".yarn/install-state.gz")
    if new.is_berry and not old.is_berry and not project.checkout.is_ignored(state):
        migration.to_do.append(Note("add .yarn/install-state.gz to .gitignore"))


def _list_ignored_lockfile(migration: Migration) -> None:
    """List a lockfile that no checkout would hold. Yarn 2+ installs nothing in CI without it."""
    project, old, new = migration.project, migration.old, migration.new
    was, now = (join(project.directory, LOCKFILES[each.name][0]) for each in (old, new))
    had_lockfile = project.files.exists(was) and not project.checkout.is_ignored(was)
    if old.name != new.name and (had_lockfile or new.is_berry) and project.checkout.is_ignored(now):
        text = f"git ignores {LOCKFILES[new.name][0]}; take it out of .gitignore"
        migration.by_hand.append(Note(text))


def _list_unexpanded_tokens(migration: Migration) -> None:
    old, new, npmrc = migration.old, migration.new, migration.project.document(".npmrc")
    if npmrc and old.pick(old.EXPANDS_PROJECT_TOKENS) > new.pick(new.EXPANDS_PROJECT_TOKENS):
        text = f"{new.label} does not fill in variables there; move this line to ~/.npmrc"
        migration.by_hand += [
            Note(text, Place(npmrc, (key,)))
            for key, value in npmrc.data.items()
            if _REGISTRY(key) and "${" in f"{key}{value}"
        ]


def _tables(migration: Migration) -> Iterator[tuple[str, Place]]:
    project = migration.project
    for name in (".npmrc", ".yarnrc", ".yarnrc.yml", "pnpm-workspace.yaml", "bunfig.toml"):
        if document := project.document(name):
            yield name, Place(document, ("install",) if name == "bunfig.toml" else ())
    if project.root:
        yield "pnpm", Place(project.root.document, ("pnpm",))


def _reads(manager: Manager, table: str, key: str) -> bool:
    tables = manager.pick(manager.SETTINGS)
    if table != ".npmrc" or table not in tables or _REGISTRY(key):
        return table in tables
    if manager.name == "npm":
        return not re.search("hoist|linker|strict-peer|auto-install|shell-emulator|workspace-", key)
    if "pnpm" in tables:  # later versions keep only the registry's settings in .npmrc
        return key not in ("legacy-peer-deps", "package-lock", "install-strategy", "install-links")
    if key in manager.OWN_NPMRC_KEYS:
        return True
    return manager.name != "pnpm" and key in _READ_BY_MOST


def _list_patches(migration: Migration) -> None:
    """List the patches that the new manager does not apply.

    Each manager has a format of its own. Yarn's are ranges, and listed with those.
    """
    project, new = migration.project, migration.new
    tables = [(name, table) for name, table in _tables(migration) if name.startswith("pnpm")]
    if project.root:
        tables.append(("bunfig.toml", Place(project.root.document)))  # Bun's are at the top
    for name, table in tables:
        path = (*table.path, "patchedDependencies")
        patches = table.document.get(*path)
        was_read = any(_reads(each, name, "") for each in migration.installer.plausible)
        if isinstance(patches, dict) and was_read and not _reads(new, name, ""):
            how = f"{new.name} patch" if new.HAS_PATCH_COMMAND else "patch-package"
            is_same = new.name == migration.old.name
            mend = "move it to pnpm-workspace.yaml" if is_same else f"make it again with `{how}`"
            migration.by_hand += [
                Note(
                    f"{new.label} does not apply the patch of {key}; {mend}",
                    replace(table, path=(*path, key)),
                )
                for key in patches
            ]


def _list_fields(migration: Migration, package: Package) -> None:
    old, new, document = migration.old, migration.new, package.document
    if document.syntax != "json" and new.name != "pnpm":
        migration.by_hand.append(Note(f"{new.label} reads only package.json", Place(document)))
    lost = [
        key
        for key, value in package.mapping("publishConfig").items()
        if not _is_default(key, value)
        if key in _obeyed_by(old) and key not in _obeyed_by(new) and not package.is_private
    ]
    if lost:
        keys = ", ".join(f"`{key}`" for key in lost)
        text = f"{package.name}: {new.label} publishes without the {keys} of `publishConfig`"
        migration.by_hand.append(Note(text, Place(document, ("publishConfig", lost[0]))))
    paths: list[tuple[str, ...]] = []
    paths += [("workspaces", "nohoist")] if old.READS_NOHOIST and not new.READS_NOHOIST else []
    paths += [("installConfig",)] if old.is_berry and not new.is_berry else []
    migration.to_do += [
        Note(f"{new.label} does not read `{path[-1]}`", Place(document, path))
        for path in paths
        if document.get(*path)
    ]


def _is_default(key: str, value: object) -> bool:
    return (
        is_public_registry(str(value)) if key == "registry" else (key, value) == ("tag", "latest")
    )


def _obeyed_by(manager: Manager) -> tuple[str, ...]:
    """Return the keys of `publishConfig` that change what is published, or where."""
    options = manager.pick(manager.PUBLISH_OPTIONS)
    rows = data.table("migration")["replaced-on-publish"]
    replaced = rows.get("berry" if manager.is_berry else manager.name, "").split()
    return (*options, *replaced, *(["name"] if manager.pick(manager.RENAMES_ON_PUBLISH) else []))

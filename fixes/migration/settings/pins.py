"""Set the fields that name a project's manager under `--switch`, and otherwise list them."""

from lclint.errors import LclintError
from lclint.fixes.draft import Draft
from lclint.fixes.migration.context import Migration, Note
from lclint.project.detection import YARN_PATHS
from lclint.project.document import Document
from lclint.project.package import Package
from lclint.project.paths import join
from lclint.project.place import Place
from lclint.project.ranges import satisfies

_DEV_ENGINE = ("devEngines", "packageManager")
FIELD = "lclintMigratedTo"


def settle_pins(migration: Migration) -> None:
    project = migration.project
    for package in project.packages():
        _settle_package_manager(migration, package)
        _settle_dev_engines(migration, migration.now(package))
        _list_engines(migration, migration.now(package))
    if migration.switches and migration.old.id == "yarn@1" != migration.new.id:
        _pin_inner_projects(migration)
    if lerna := project.document("lerna.json"):
        _settle_lerna(migration, lerna)
    if rush := project.document("rush.json"):
        text = "Rush installs with the manager that it names here"
        if migration.old.name != migration.new.name:
            migration.by_hand.append(Note(text, Place(rush, (f"{migration.old.name}Version",))))
    if migration.new.is_berry and not migration.old.is_berry:
        _keep_node_modules(migration)
    if migration.old.name == migration.new.name == "yarn":
        _list_yarn_paths(migration)


def _allows(versions: object, migration: Migration) -> bool:
    return satisfies(migration.version, str(versions).partition("+")[0])


def _settle_package_manager(migration: Migration, package: Package) -> None:
    new, pinned = migration.new, package.data.get("packageManager")
    is_root = package is migration.project.root
    name, _, version = str(pinned).partition("@")
    if (name == new.name and _allows(version, migration)) or not (pinned or is_root):
        return
    if migration.switches:
        draft = Draft()
        draft.set(package.document, ("packageManager",), migration.pin)
        migration.accept(draft, f"set `packageManager` to {migration.pin}", package.name)
    elif not is_root:
        text = f"`packageManager` of {package.name} still names {name}; --switch sets it"
        migration.to_do.append(Note(text, Place(package.document, ("packageManager",))))


def _pin_inner_projects(migration: Migration) -> None:
    """Keep Yarn 1 working in a folder such as website, where it would obey the root's pin."""
    project, files = migration.project, migration.project.files
    for name in files.children(project.directory):
        folder, draft = join(project.directory, name), Draft()
        is_yarn_1 = files.has(folder, "yarn.lock") and not files.has(folder, ".yarnrc.yml")
        inner = files.package(folder) if is_yarn_1 and not project.is_member(folder) else None
        if inner and inner.fields and "packageManager" not in inner.fields:
            draft.set(inner.document, ("packageManager",), f"yarn@{migration.old.version_text}")
            migration.accept(draft, "pinned Yarn 1, which it keeps", name)


def _settle_dev_engines(migration: Migration, package: Package) -> None:
    new, wanted = migration.new, package.document.get(*_DEV_ENGINE)
    entries = [e for e in (wanted if isinstance(wanted, list) else [wanted]) if isinstance(e, dict)]
    if not entries or any(
        each.get("name") == new.name and _allows(each.get("version", "*"), migration)
        for each in entries
    ):
        return
    if migration.switches and isinstance(wanted, dict):
        draft = Draft()
        draft.set(package.document, (*_DEV_ENGINE, "name"), new.name)
        if "version" in wanted:
            draft.set(package.document, (*_DEV_ENGINE, "version"), migration.version)
        migration.accept(draft, f"set `devEngines.packageManager` to {new.label}", package.name)
        if new.name != "npm" and wanted.get("onFail", "error") not in ("warn", "ignore"):
            text = "with this `devEngines`, npm and npx refuse to run here; `onFail` relaxes that"
            migration.to_do.append(Note(text, Place(package.document, _DEV_ENGINE)))
    else:
        text = f"`devEngines.packageManager` does not allow {new.label}"
        migration.by_hand.append(Note(text, Place(package.document, _DEV_ENGINE)))


def _list_engines(migration: Migration, package: Package) -> None:
    old, new, engines = migration.old, migration.new, package.mapping("engines")
    if new.name in engines and not _allows(engines[new.name], migration):
        text = f"`engines.{new.name}` does not allow {new.label}"
        migration.by_hand.append(Note(text, Place(package.document, ("engines", new.name))))
    if old.name in engines and old.name != new.name:
        text = f"`engines` still asks for {old.title}"
        migration.to_do.append(Note(text, Place(package.document, ("engines", old.name))))


def _settle_lerna(migration: Migration, lerna: Document) -> None:
    old, new, client = migration.old, migration.new, lerna.get("npmClient")
    if (client or "npm") != old.name or old.name == new.name:
        return
    is_unlinked = not any(each.linked for each in migration.project.workspaces)
    if migration.switches and new.WORKSPACE_FILE and is_unlinked:
        text = f"with {new.title}, lerna needs its packages in {new.WORKSPACE_FILE}"
        migration.by_hand.append(Note(f"{text}; then set `npmClient`", Place(lerna, ("packages",))))
    elif migration.switches:
        draft = Draft()
        draft.set(lerna, ("npmClient",), new.name)
        migration.accept(draft, f"set `npmClient` in lerna.json to {new.name}")
    else:
        text = f"lerna still runs scripts with {old.title}; --switch sets its `npmClient`"
        listed = migration.by_hand if client else migration.to_do
        listed.append(Note(text, Place(lerna, ("npmClient",))))
    if lerna.get("npmClientArgs"):
        text = f"`npmClientArgs` holds flags for {old.title}"
        migration.by_hand.append(Note(text, Place(lerna, ("npmClientArgs",))))


def _keep_node_modules(migration: Migration) -> None:
    """Make Yarn keep node_modules.

    Yarn's default, Plug'n'Play, breaks tools that look into node_modules.
    """
    settings = migration.new_or_existing(".yarnrc.yml")
    if settings.get("nodeLinker") is not None:
        return
    if migration.switches:
        draft = Draft()
        draft.set(settings, ("nodeLinker",), "node-modules")
        migration.accept(draft, "set `nodeLinker` in .yarnrc.yml, so that node_modules stays")
    else:
        text = (
            "to keep node_modules, put `nodeLinker: node-modules` in .yarnrc.yml, as --switch does"
        )
        migration.to_do.append(Note(text))


def _list_yarn_paths(migration: Migration) -> None:
    for name, key in YARN_PATHS.items():
        settings = migration.project.document(name)
        if settings and settings.get(key) and migration.old.id != migration.new.id:
            text = f"`{key}` still starts {migration.old.label}, whatever `packageManager` says"
            migration.by_hand.append(Note(text, Place(settings, (key,))))


def is_migrated(migration: Migration) -> bool:
    """True if the scripts are the new manager's already. Refuse those of a third manager."""
    marked = _marked(migration)
    written_for = marked.data[FIELD] if marked else migration.old.id
    if written_for not in (migration.old.id, migration.new.id):
        raise LclintError(
            f"`{FIELD}` says that the scripts are written for {written_for}, not for "
            f"{migration.old.label}; pass `--pm {written_for}`"
        )
    return marked is not None and written_for == migration.new.id


def set_marker(migration: Migration, *, is_needed: bool) -> None:
    """Keep the field that stops a second run from reading the new scripts as the old manager's.

    It is written only where that would do harm: a `prepublish` that was made for Yarn 2+ looks, to
    npm's eyes, like one that never ran.
    """
    draft, marked, new = Draft(), _marked(migration), migration.new
    if is_needed and not (marked and marked.data[FIELD] == new.id):
        changed = {change.after.path for change in migration.changes()}
        packages = migration.project.packages()
        holder = marked or next((p for p in packages if p.document.path in changed), None)
        if holder:
            draft.set(holder.document, (FIELD,), new.id)
            migration.accept(draft, f"added `{FIELD}`, which stops a second run", holder.name)
    elif marked and not is_needed and (migration.switches or migration.old.id != new.id):
        draft.remove(marked.document, (FIELD,))
        migration.accept(draft, f"removed `{FIELD}`", marked.name)


def _marked(migration: Migration) -> Package | None:
    return next((each for each in migration.project.packages() if FIELD in each.fields), None)

"""Manifests that belong to something which is not installed from a registry."""

import os

from lclint.facts.evidence import Evidence
from lclint.project.files import Files, ancestors, join, parent, relative, repository_root, resolve
from lclint.project.gitignore import is_ignored
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.shell.options import names

# Libraries for extensions have `engines.vscode` too, but none of these.
_EXTENSION_FIELDS = names("publisher contributes activationEvents")
_LIBRARY_FIELDS = names("bin exports files peerDependencies publishConfig types typings")
_ELECTRON_PACKAGERS = names(
    "electron-builder electron-packager @electron/packager @electron-forge/cli electron-forge"
)
_BUILDER_FILES = tuple(
    f"electron-builder.{end}" for end in ("json", "json5", "yml", "yaml", "toml")
)
_LIBRARY_FILES = names("binding.gyp .npmignore")
_HOSTING_FILES = ("Dockerfile", "Procfile", "vercel.json", "netlify.toml", "fly.toml")
_APP_FRAMEWORKS = names(
    "@angular/cli @remix-run/dev @sveltejs/kit @vue/cli-service astro expo gatsby next nuxt "
    "react-scripts vite"
)
_DEFAULT_APP_FOLDERS = ("app", "www")
_IS_EXAMPLE = Regex(r"(?i)(?:.*[-_.])?(?:examples?|samples?|demos?|playgrounds?)").fullmatch


def application_evidence(project: Project, package: Package) -> Evidence | None:
    document = package.document
    is_extension = "vscode:prepublish" in package.scripts or _EXTENSION_FIELDS & {*package.fields}
    if is_extension and "vscode" in package.mapping("engines"):
        return Evidence("a VS Code extension", Place(document, ("engines", "vscode")))
    is_library = not _LIBRARY_FIELDS.isdisjoint(package.fields)
    if not is_library and (
        place := _electron_packager(package) or _packed_by_electron(project.files, package)
    ):
        return Evidence("an Electron app", place)
    if "publishConfig" not in package.fields and _is_example(project, package):
        return Evidence("an example outside the workspaces", document.path)
    return None


def deployment_evidence(project: Project, package: Package) -> Evidence | None:
    """A sign that it is a site or a server, in a manifest that offers consumers nothing."""
    files, directory = project.files, package.directory
    if not _LIBRARY_FIELDS.isdisjoint(package.fields) or files.has_any(directory, _LIBRARY_FILES):
        return None
    has_entry = not {"main", "module"}.isdisjoint(package.fields) or files.has(
        directory, "index.js"
    )
    hosting = next((name for name in _HOSTING_FILES if files.has(directory, name)), None)
    if hosting and (not has_entry or "start" in package.scripts):
        return Evidence("an application", join(directory, hosting))
    if "start" in package.scripts and _has_stale_main(package):
        return Evidence("an application", Place(package.document, ("scripts", "start")))
    for field in () if has_entry else ("dependencies", "devDependencies"):
        if framework := min(_APP_FRAMEWORKS & package.mapping(field).keys(), default=None):
            return Evidence("an application", Place(package.document, (field, framework)))
    return None


def _has_stale_main(package: Package) -> bool:
    """A `main` that is not there, and is not in a folder that a build could fill."""
    main, directory = package.data.get("main"), package.directory
    if not isinstance(main, str) or "/" in main.removeprefix("./") or not main.endswith(".js"):
        return False
    top = repository_root(directory)
    stem = resolve(directory, main.removesuffix(".js"))
    if top is None or any(os.path.exists(stem + end) for end in (".js", ".ts", ".coffee")):
        return False
    return not is_ignored(top, resolve(directory, main))


def _electron_packager(package: Package) -> Place | None:
    tools = package.mapping("devDependencies")
    packager = min(_ELECTRON_PACKAGERS & tools.keys(), default=None)
    return Place(package.document, ("devDependencies", packager)) if packager else None


def _packed_by_electron(files: Files, package: Package) -> Place | None:
    """electron-builder may keep what the app needs at run time in a second manifest."""
    outer = _outer_package(files, package)
    if outer is None or (place := _electron_packager(outer)) is None:
        return None
    settings = filter(None, (files.document(outer.directory, name) for name in _BUILDER_FILES))
    named = [outer.document.get("build", "directories", "app")]
    named += [each.get("directories", "app") for each in settings]
    folders = [each for each in (*named, *_DEFAULT_APP_FOLDERS) if isinstance(each, str)]
    return place if package.directory in (resolve(outer.directory, f) for f in folders) else None


def _is_example(project: Project, package: Package) -> bool:
    """Only folders inside the repository count: the checkout itself may lie anywhere."""
    if project.is_member(package.directory):
        return False
    outer = _outer_package(project.files, package)
    top = repository_root(package.directory) or (outer and outer.directory)
    return bool(top and any(map(_IS_EXAMPLE, relative(top, package.directory).split("/"))))


def _outer_package(files: Files, package: Package) -> Package | None:
    top = repository_root(package.directory) or os.sep
    above = (folder for folder in ancestors(parent(package.directory)) if len(folder) >= len(top))
    return next(filter(None, map(files.package, above)), None)

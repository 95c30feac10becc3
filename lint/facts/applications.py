"""Find manifests that belong to something which is not installed from a registry."""

from lclint.data import names_in
from lclint.facts.evidence import Evidence
from lclint.project.checkout import checkout_of
from lclint.project.discovery import enclosing_package, is_fixture_folder
from lclint.project.files import Files
from lclint.project.package import Package
from lclint.project.paths import ancestors, is_within, join, parent, relative, resolve
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.project.workspaces import NEVER_ENTERED
from lclint.regex import Regex
from lclint.shell.options import names

# Libraries for extensions have `engines.vscode` too, but none of these.
_EXTENSION_FIELDS = names("publisher contributes activationEvents")
_LIBRARY_FIELDS = names("bin exports files peerDependencies publishConfig types typings")
_BUILDER_FILES = tuple(
    f"electron-builder.{end}" for end in ("json", "json5", "yml", "yaml", "toml")
)
_LIBRARY_FILES = names("binding.gyp .npmignore")
_HOSTING_FILES = ("Dockerfile", "Procfile", "vercel.json", "netlify.toml", "fly.toml")
_DEFAULT_APP_FOLDERS = ("app", "www", "release/app")
_ENTRY_FIELDS = _LIBRARY_FIELDS | {"main", "module", "browser"}
_PLACEHOLDER = Regex(r"\{\{|<%|\$\{|\{%|__[A-Za-z]\w*__|%\w+%").search
_IS_FOR_COPIES = Regex(r"(?i)vendor(?:ed)?|third[-_]?party|corpus|corpora").fullmatch
_IS_BENCHMARK = Regex(r"(?i)bench(?:es|marks?)?|perf").fullmatch
_DRIVEN_DEPTH = 3  # how many folders down a root's sub-projects are looked for
_IS_EXAMPLE = Regex(
    r"(?i)(?:.*[-_.])?(?:example|sample|demo|playground|(?:integration|e2e|smoke|system)[-_]?test)s?"
).fullmatch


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
        return Evidence("an example or a test outside the workspaces", document.path)
    return None


def deployment_evidence(project: Project, package: Package) -> Evidence | None:
    """Return a sign that it is a site or a server, in a manifest that offers consumers nothing."""
    files, directory = project.files, package.directory
    if not _LIBRARY_FIELDS.isdisjoint(package.fields) or files.has_any(directory, _LIBRARY_FILES):
        return None
    has_entry = not {"main", "module"}.isdisjoint(package.fields) or files.has(
        directory, "index.js"
    )
    hosting = next((name for name in _HOSTING_FILES if files.has(directory, name)), None)
    is_member = project.is_member(directory)
    starters = ("start", "dev") if is_member else ("start",)
    start = next((name for name in starters if name in package.scripts), None)
    if hosting and (not has_entry or start):
        return Evidence("an application", join(directory, hosting))
    servers = names_in("dependencies", "server-frameworks") & package.mapping("dependencies").keys()
    is_served = is_member and (servers or not has_entry)
    if start and (is_served or (start == "start" and _has_stale_main(files, package))):
        return Evidence("an application", Place(package.document, ("scripts", start)))
    for field in () if has_entry else ("dependencies", "devDependencies"):
        if framework := min(
            names_in("dependencies", "app-frameworks") & package.mapping(field).keys(), default=None
        ):
            return Evidence("an application", Place(package.document, (field, framework)))
    return None


def template_evidence(project: Project, package: Package) -> Evidence | None:
    """Return a sign that a generator makes packages from this manifest."""
    if project.is_member(package.directory):
        return None
    for name in ("name", "version"):
        if _PLACEHOLDER(str(package.data.get(name))):
            return Evidence("a template", Place(package.document, (name,)))
    return None


def copy_evidence(project: Project, package: Package) -> Evidence | None:
    """Return a sign that this is someone else's project, which was copied in as a sample."""
    if project.is_member(package.directory):
        return None
    outer = enclosing_package(project.files, package.directory)
    top = project.files.repository_root(package.directory) or _outermost(project.files, package)
    folders = relative(top, parent(package.directory)).split("/")
    # A benchmark that has a manifest of its own keeps the projects that it works on in a folder.
    is_inside = outer and is_within(top, outer.directory)
    holder = relative(top, outer.directory).split("/") if outer and is_inside else []
    is_input = any(map(_IS_BENCHMARK, holder)) and len(folders) > len(holder)
    if outer and (is_input or any(map(_IS_FOR_COPIES, folders))):
        return Evidence("a copy from another project", package.document.path)
    return None


def driver_evidence(project: Project, package: Package) -> Evidence | None:
    """Return a sign that this root offers nothing itself, and only drives the projects below it."""
    files, directory = project.files, package.directory
    offers = not _ENTRY_FIELDS.isdisjoint(package.fields) or package.mapping("dependencies")
    if offers or directory != project.directory or project.workspaces:
        return None
    if files.has_any(directory, ("index.js", *_LIBRARY_FILES)):
        return None
    if all(_ENTRY_FIELDS.isdisjoint(each.fields) for each in projects_below(project)):
        return None
    return Evidence("a root that only drives other projects", package.document.path)


def projects_below(project: Project) -> list[Package]:
    """Return the packages a few folders below a root that are no examples, copies or fixtures."""
    files, found = project.files, []
    pending = [(project.directory, _DRIVEN_DEPTH)]
    for directory, depth in pending:
        for name, kind in sorted(files.children(directory).items()):
            path = join(directory, name)
            is_aside = name[0] == "." or name in NEVER_ENTERED or is_fixture_folder(name)
            if kind != "folder" or is_aside or _IS_EXAMPLE(name) or _IS_FOR_COPIES(name):
                continue
            if project.checkout.is_ignored(path):
                continue
            if package := files.package(path):
                found.append(package)
            elif depth > 1:
                pending.append((path, depth - 1))
    return found


def _outermost(files: Files, package: Package) -> str:
    return [each for each in ancestors(package.directory) if files.package(each)][-1]


def _has_stale_main(files: Files, package: Package) -> bool:
    """True if it has a `main` that is not there, and is not in a folder that a build could fill."""
    main, directory = package.data.get("main"), package.directory
    if not isinstance(main, str) or "/" in main.removeprefix("./") or not main.endswith(".js"):
        return False
    checkout = checkout_of(files, directory)
    stem = resolve(directory, main.removesuffix(".js"))
    if not checkout.is_clone or any(files.exists(stem + end) for end in (".js", ".ts", ".coffee")):
        return False
    return not checkout.is_ignored(resolve(directory, main))


def _electron_packager(package: Package) -> Place | None:
    tools = package.mapping("devDependencies")
    packager = min(names_in("dependencies", "electron-packagers") & tools.keys(), default=None)
    return Place(package.document, ("devDependencies", packager)) if packager else None


def _packed_by_electron(files: Files, package: Package) -> Place | None:
    """electron-builder may keep what the app needs at run time in a second manifest."""
    outer = enclosing_package(files, package.directory)
    if outer is None or (place := _electron_packager(outer)) is None:
        return None
    settings = filter(None, (files.document(outer.directory, name) for name in _BUILDER_FILES))
    named = [outer.document.get("build", "directories", "app")]
    named += [each.get("directories", "app") for each in settings]
    folders = [each for each in (*named, *_DEFAULT_APP_FOLDERS) if isinstance(each, str)]
    return place if package.directory in (resolve(outer.directory, f) for f in folders) else None


def _is_example(project: Project, package: Package) -> bool:
    """True if the package is an example.

    Only folders inside the repository count: the checkout itself may lie anywhere.
    """
    if project.is_member(package.directory):
        return False
    top = project.files.repository_root(package.directory) or _outermost(project.files, package)
    return any(map(_IS_EXAMPLE, relative(top, package.directory).split("/")))

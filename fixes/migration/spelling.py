"""A request, in a manager's own spelling."""

import shlex

from lclint.engine.problem import NoFixError
from lclint.plan.runners.manager import Manager
from lclint.project import globs
from lclint.project.files import resolve
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import SCRIPT_VERBS, Request, Selection
from lclint.shell.options import names

# Flags that the request already holds, or that only change what is printed.
_UNDERSTOOD = names(
    "-s --silent -q --quiet -v --verbose --loglevel --stream --non-interactive --no-git-checks "
    "--if-present --ignore-scripts --dry-run --frozen-lockfile --immutable --prefix -C --dir --cwd "
    "-w --workspace --workspaces -ws --ws --include-workspace-root --workspace-root -T --top-level "
    "-r --recursive -F --filter --parallel --no-sort --workspace-concurrency"
)
_PUBLISH_FLAGS = names("--tag --access --otp")
_COMMANDS = {
    "npm": {"ci": "ci"},
    "yarn": {"ci": "install --frozen-lockfile"},
    "berry": {"ci": "install --immutable", "publish": "npm publish"},
    "pnpm": {"ci": "install --frozen-lockfile"},
    "bun": {"ci": "install --frozen-lockfile", "pack": "pm pack"},
}
_DIRECTORY_FLAGS = {"npm": "--prefix", "yarn": "--cwd", "berry": "--cwd", "pnpm": "--dir"}


def spell(request: Request, text: str, old: Manager, new: Manager, project: Project) -> str:
    """`text` is the script that holds the request. Raises NoFixError where `new` has no match."""
    dialect = "berry" if new.is_berry else new.name
    if request.written is None or request.verb not in (
        *SCRIPT_VERBS,
        "install",
        "ci",
        "pack",
        "publish",
    ):
        raise NoFixError(f"lclint does not translate `{request.built_in}`")
    operands = [text[start:end] for start, end in request.written.operands]
    if operands and request.verb not in SCRIPT_VERBS and dialect == "berry":
        raise NoFixError(f"{new.label} cannot {request.verb} another folder")
    words = [new.name, *_place(request, dialect), *_workspaces(request, old, dialect, project)]
    flags = _flags(request, dialect)
    if request.verb in SCRIPT_VERBS:
        is_run = request.verb == "run" and request.name_span
        name = text[slice(*request.name_span)] if is_run and request.name_span else request.script
        dashes = ["--"] * (dialect == "npm" and bool(operands))
        return " ".join([*words, "run", *flags, name, *dashes, *operands])
    return " ".join([*words, _COMMANDS[dialect].get(request.verb, request.verb), *operands, *flags])


def _place(request: Request, dialect: str) -> list[str]:
    if request.from_root and dialect not in ("pnpm", "berry"):
        raise NoFixError("only pnpm and Yarn 2+ can name the root")
    if request.directory and (dialect not in _DIRECTORY_FLAGS or not request.is_certain):
        raise NoFixError("its folder cannot be given in the same way")
    if request.directory:
        return [_DIRECTORY_FLAGS[dialect], _quoted(request.directory)]
    return ["-w"] * (request.from_root and dialect == "pnpm")


def _flags(request: Request, dialect: str) -> list[str]:
    flags = []
    for name, value in request.written.flags if request.written else ():
        if name in _PUBLISH_FLAGS and request.verb == "publish":
            flags += [name, f'"{value}"' if " " in value else value]
        elif name not in _UNDERSTOOD:
            raise NoFixError(f"lclint does not translate {name}")
    is_yarn = dialect in ("yarn", "berry")
    # Runners pass over workspaces that lack the script, except for npm and Yarn 1.
    needs_if_present = request.if_present and (not request.selection or dialect in ("npm", "yarn"))
    for is_wanted, flag, is_lacking in (
        (needs_if_present, "--if-present", is_yarn),
        (request.ignore_scripts, "--ignore-scripts", dialect == "berry"),
        (request.dry_run, "--dry-run", dialect == "yarn"),
        (request.from_root and dialect == "berry", "--top-level", False),
    ):
        if is_wanted and is_lacking:
            raise NoFixError(f"Yarn has no {flag} there")
        flags += [flag] * bool(is_wanted)
    return flags


def _workspaces(request: Request, old: Manager, dialect: str, project: Project) -> list[str]:
    selection = request.selection
    if selection is None:
        return []
    members = [project.named(each) or _in_folder(project, each) for each in selection.include]
    chosen = [member.name for member in members if member]
    if len(chosen) < len(members) or not selection.is_certain or selection.without_private:
        raise NoFixError("its choice of workspaces has no match")
    if len(chosen) == 1 and dialect in ("yarn", "berry"):
        return ["workspace", chosen[0]]
    root = project.root.name if project.root else ""
    selection = selection._replace(
        include=tuple(chosen),
        exclude=tuple(each for each in selection.exclude if each != root),
        with_root=selection.with_root and root not in selection.exclude and not chosen,
        order=selection.order or old.WORKSPACE_ORDER,
    )
    return _SELECTORS[dialect](selection, root)


def _in_folder(project: Project, folder: str) -> Package | None:
    is_plain = globs.is_literal(folder)
    return project.files.package(resolve(project.directory, folder)) if is_plain else None


def _for_npm(selection: Selection, root: str) -> list[str]:
    if selection.exclude:
        raise NoFixError("npm cannot leave a workspace out")
    chosen = [f"--workspace={name}" for name in selection.include] or ["--workspaces"]
    return chosen + ["--include-workspace-root"] * selection.with_root


def _for_yarn(selection: Selection, root: str) -> list[str]:
    if selection.include or selection.exclude or selection.with_root:
        raise NoFixError("Yarn 1 runs a script in one workspace or in all")
    return ["workspaces"]


def _for_berry(selection: Selection, root: str) -> list[str]:
    left_out = [*selection.exclude, *[root] * (not selection.with_root and not selection.include)]
    order = {"dependencies first": ["--topological-dev"], "at once": ["--parallel"]}
    return [
        *("workspaces", "foreach", "--all", *order.get(selection.order or "", [])),
        *(f"--include {_quoted(name)}" for name in selection.include),
        *(f"--exclude {_quoted(name)}" for name in left_out),
    ]


def _for_pnpm(selection: Selection, root: str) -> list[str]:
    order = {"declared": ["--no-sort", "--workspace-concurrency=1"], "at once": ["--parallel"]}
    return [
        *(_filters(selection) or ["--recursive"]),
        *(order.get(selection.order or "", []) if len(selection.include) != 1 else []),
        *["--include-workspace-root"] * selection.with_root,
    ]


def _for_bun(selection: Selection, root: str) -> list[str]:
    return _filters(selection._replace(include=selection.include or ("*",)))


def _filters(selection: Selection) -> list[str]:
    filters = (*selection.include, *(f"!{name}" for name in selection.exclude))
    return [f"--filter {_quoted(each)}" for each in filters]


def _quoted(word: str) -> str:
    """In double quotes, which cmd.exe knows too."""
    return word if shlex.quote(word) == word else f'"{word}"'


_SELECTORS = {
    "npm": _for_npm,
    "yarn": _for_yarn,
    "berry": _for_berry,
    "pnpm": _for_pnpm,
    "bun": _for_bun,
}

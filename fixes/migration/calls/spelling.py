"""Spell a request, in a manager's own spelling. tests/conformance/call_forms.py runs each form."""

from lclint.data import names_in, table
from lclint.engine.problem import NoFixError
from lclint.fixes.migration.calls.sites import NamedPackagesError
from lclint.fixes.migration.calls.workspace_filters import (
    FanOut,
    filter_for,
    filters,
    name_of,
    quoted,
)
from lclint.plan.runners.manager import Manager
from lclint.project.paths import relative
from lclint.regex import Regex
from lclint.shell.actions import Request, Selection
from lclint.shell.options import names
from lclint.structs import Struct, replace

_UNDERSTOOD_WITH_VALUE = Regex(
    r"--omit=dev|--only=prod(?:uction)?|--mode=(?:skip-build|update-lockfile)"
).fullmatch
_PUBLISH_FLAGS = names("--tag --access --otp")


class Dialect(Struct, frozen=True):
    """An empty word means that the family has no such thing."""

    ci: str = "install --frozen-lockfile"
    unfrozen: str = "install"  # may change the lockfile, in CI too
    pack: str = "pack"
    pack_to: str = ""  # names the tarball
    fills_in_version: bool = False  # for `%v` in that name
    publish: str = "publish"
    guards_latest: bool = False  # it may refuse to publish a prerelease without --tag
    directory: str = "--cwd"
    production: str = "--production"
    skip_builds: str = "--ignore-scripts"
    only_locks: str = "--lockfile-only"
    if_present: str = "--if-present"
    silent: str = "--silent"  # lacking where the manager adds nothing to a script's output
    binary: str = "npx"  # runs a dependency's binary from outside a script
    fetch: str = "npx"


def dialect_of(manager: Manager) -> Dialect:
    rows = table("migration")["dialects"]
    return Dialect(**rows["berry" if manager.is_berry else manager.name] | rows.get(manager.id, {}))


class WrittenCall(Struct, frozen=True):
    """A request, with its words as they are written."""

    request: Request
    name: str
    operands: list[str]
    fan_out: FanOut | None = None
    is_quiet: bool = False  # its output is read, so the manager must add nothing to it
    is_given_flags: bool = False  # a caller appends flags to it
    is_after_bump: bool = False  # new versions have put the lockfile out of step


def spell_run(call: WrittenCall, new: Manager) -> str:
    """Spell a call to a script. Raise NoFixError where `new` has no match."""
    request, dialect = call.request, dialect_of(new)
    _check_flags(request)
    if request.is_pattern:
        raise NoFixError("only pnpm takes a regular expression for a script's name")
    if request.ignore_scripts and new.name != "npm":
        raise NoFixError("only npm can run a script without its hooks")
    place = [*_place(request, new), *_workspaces(call.fan_out, new)]
    flags = [
        *_flag(new, "--if-present", dialect.if_present, _needs_if_present(call, new)),
        *(["--ignore-scripts"] if request.ignore_scripts else []),
        *(["--top-level"] if request.from_root and new.is_berry else []),
    ]
    silent = [dialect.silent] if call.is_quiet and dialect.silent and not call.fan_out else []
    if new.name == "npm":
        needs_dashes = bool(call.operands) or call.is_given_flags
    else:
        needs_dashes = new.DROPS_FIRST_DASHES and "--" in call.operands
    # Bun reads `bun --filter a run b` as the script `run`.
    head = ["run", *place] if new.name == "bun" else [*place, "run"]
    tail = [call.name, "--", *call.operands] if needs_dashes else [call.name, *call.operands]
    return " ".join([new.name, *silent, *head, *flags, *tail])


def spell_chain(call: WrittenCall, fan_out: FanOut, new: Manager) -> str:
    """Spell one call for each workspace, for a manager that can neither filter nor order them."""
    calls = (
        replace(call, fan_out=replace(fan_out, selection=Selection((each.name,)), chosen=[each]))
        for each in fan_out.in_order
    )
    return " && ".join(spell_run(each, new) for each in calls)


def spell_binary_in(call: WrittenCall, fan_out: FanOut, new: Manager) -> str:
    """Spell a call such as `yarn workspace a tsc`, where `tsc` is no script."""
    _check_flags(call.request)
    (package,) = fan_out.chosen
    if new.name == "bun":
        head = ["run", "--cwd", quoted(relative(fan_out.directory, package.directory))]
    else:
        verb = {"npm": ["exec", "--"], "pnpm": ["exec"], "yarn": ["run"]}[new.name]
        head = [*_workspaces(fan_out, new), *verb]
    return " ".join([new.name, *head, call.name, *call.operands])


def spell_command(call: WrittenCall, new: Manager) -> str:
    """Spell an install, a pack or a publish."""
    request, dialect = call.request, dialect_of(new)
    if request.verb == "add":
        raise NamedPackagesError
    if request.verb not in ("install", "ci", "pack", "publish") or request.is_global:
        what = f"`{request.built_in}`" if request.built_in else "this form"
        raise NoFixError(f"lclint does not translate {what}")
    if request.selection or request.from_root:
        raise NoFixError(f"managers differ in how they {request.verb} chosen workspaces")
    if request.directory and new.name in ("npm", "bun") and request.verb in ("pack", "publish"):
        raise NoFixError(f"{new.label} has no flag to {request.verb} another folder")
    words = _packing(call, new) if request.verb in ("pack", "publish") else _install(call, new)
    place = _place(request, new)
    if dialect.directory in place and new.name == "bun":
        return " ".join([new.name, *words, *place])
    return " ".join([new.name, *place, *words])


def _install(call: WrittenCall, new: Manager) -> list[str]:
    request, dialect = call.request, dialect_of(new)
    _check_flags(request, names_in("migration", "understood-flags", "on-install"))
    if request.dry_run:
        raise NoFixError("lclint does not translate --dry-run")
    is_plain = not (request.ignore_scripts or request.only_locks)
    if request.production and new.pick(new.HAS_WORKSPACE_TOOLS) and is_plain:
        return ["workspaces focus --all --production"]
    # Yarn 2+ takes just one `--mode`, and builds nothing for the lockfile alone.
    skips_builds = bool(request.ignore_scripts) and not (request.only_locks and new.is_berry)
    flags = dict(request.flags)
    is_unfrozen = call.is_after_bump or any(
        f"--no-{name}" in flags or flags.get(f"--{name}") == "false"
        for name in ("frozen-lockfile", "immutable")
    )
    return [
        dialect.ci if request.verb == "ci" else dialect.unfrozen if is_unfrozen else "install",
        *_flag(new, "--production", dialect.production, request.production),
        *_flag(new, "--lockfile-only", dialect.only_locks, request.only_locks),
        *_flag(new, "--ignore-scripts", dialect.skip_builds, skips_builds),
    ]


def _packing(call: WrittenCall, new: Manager) -> list[str]:
    request, dialect = call.request, dialect_of(new)
    kept = _PUBLISH_FLAGS if request.verb == "publish" else names("")
    _check_flags(request, kept)
    takes_operand = new.name == "npm" or (request.verb == "publish" and new.name == "pnpm")
    if call.operands and not takes_operand:
        raise NoFixError(f"{new.label} cannot {request.verb} another folder in the same way")
    words = [dialect.pack if request.verb == "pack" else dialect.publish, *call.operands]
    for flag, is_given in (
        ("--ignore-scripts", request.ignore_scripts),
        ("--dry-run", request.dry_run),
    ):
        is_lacking = new.name == "yarn" or f"{request.verb} {flag}" in new.pick(new.REJECTS)
        words += _flag(new, flag, "" if is_lacking else flag, bool(is_given))
    for flag, value in request.flags:
        if flag in kept:
            words += [flag, f'"{value}"' if "$" in value or " " in value else value]
    return words


def _check_flags(request: Request, also: frozenset[str] = frozenset()) -> None:
    if request.unknown_options:
        raise NoFixError(f"lclint does not know {request.unknown_options[0]}")
    understood = names_in("migration", "understood-flags", "anywhere") | also
    for name, value in request.flags:
        if not (name in understood or _UNDERSTOOD_WITH_VALUE(f"{name}={value}")):
            raise NoFixError(f"lclint does not translate {name}")


def _flag(new: Manager, meaning: str, spelled: str, is_wanted: bool) -> list[str]:
    if is_wanted and not spelled:
        raise NoFixError(f"{new.label} has no {meaning} there")
    return [spelled] if is_wanted else []


def _place(request: Request, new: Manager) -> list[str]:
    if request.directory:
        return [dialect_of(new).directory, quoted(request.directory)]
    return ["--workspace-root"] if request.from_root and new.name == "pnpm" else []


def _workspaces(fan_out: FanOut | None, new: Manager) -> list[str]:
    if fan_out is None:
        return []
    if not new.pick(new.HAS_WORKSPACES):
        raise NoFixError(f"{new.label} has no workspaces")
    if not _is_single(fan_out):
        return filters(fan_out, new)
    if new.name in ("pnpm", "bun"):
        return [f"--filter {filter_for(fan_out, fan_out.chosen[0])}"]
    return [("--workspace=" if new.name == "npm" else "workspace ") + name_of(fan_out.chosen[0])]


def _is_single(fan_out: FanOut) -> bool:
    include = fan_out.selection.include
    is_named = len(include) == 1 and "*" not in include[0]
    return is_named and len(fan_out.chosen) == 1 and not fan_out.has_root


def _needs_if_present(call: WrittenCall, new: Manager) -> bool:
    fan_out = call.fan_out
    if fan_out is None or not call.request.if_present:
        return call.request.if_present
    if _is_single(fan_out):
        return not fan_out.running
    # pnpm and Bun pass over a workspace that lacks the script, and fail where all do.
    return new.name == "npm" or (new.name != "yarn" and not fan_out.running)

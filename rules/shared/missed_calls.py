"""Find the calls of a plan that surely find no script, or no workspace."""

import os
import posixpath
import re
from collections.abc import Iterator

from lclint.data import programs_of_kind
from lclint.facts.binaries import lacks_binary, may_provide
from lclint.facts.project_facts import Facts
from lclint.plan.planner import Planner
from lclint.plan.resolver import ONLY_SCRIPT_NAMES
from lclint.plan.runners.manager import Manager
from lclint.plan.trace import Call, Plan
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.rules.shared.operations import trail_to
from lclint.rules.shared.spelling import is_one_slip_apart
from lclint.shell.actions import Program
from lclint.shell.command_lines.manager_commands import is_built_in
from lclint.shell.tools import Effect
from lclint.shell.words import words_of
from lclint.structs import Struct

_PLAIN_NAME = Regex(r"\w[\w-]*").fullmatch


class MissedScript(Struct, frozen=True):
    call: Call
    package: Package  # that lacks the script
    fails: bool = True  # and does not just do nothing

    @property
    def key(self) -> tuple[object, ...]:
        caller = self.call.caller
        return caller and (caller.package, caller.script), self.call.request.script

    @property
    def meant(self) -> str:
        """Return the one script whose name is a typo away, or nothing."""
        name = self.call.request.script
        near = [
            each
            for each in self.package.scripts
            if is_one_slip_apart(name, each) or each.lower() == name.lower()
        ]
        return near[0] if len(near) == 1 else ""

    @property
    def help(self) -> str:
        if self.call.request.is_pattern:
            return "correct the pattern, or remove the call"
        meant = self.meant
        return f"did you mean `{meant}`?" if meant else "add the script, or remove the call"

    @property
    def span(self) -> Span:
        return self.call.request.name_span or self.call.request.span

    def trail(self) -> tuple[Place, ...]:
        """Return each call on the way and then the name, or nothing for a pipeline's own call."""
        step = self.call.caller
        return trail_to(step, self.span, "no such script") if step else ()

    def describe(self, here: Package, *, is_fatal: bool = True) -> str:
        request, caller = self.call.request, self.call.caller
        where = "" if self.package is here else f" in {self.package.name}"
        if request.selection and len(request.selection.include) != 1:
            where = " in the selected workspaces"
        lead = "fails: it runs" if self.fails and is_fatal else "runs"
        if not request.is_pattern:
            return f"{lead} `{request.script}`, and there is no such script{where}"
        name = request.script
        if caller and request.name_span:
            name = caller.command[slice(*request.name_span)].strip("\"'")
        return f"{lead} `{name}`, which matches no script{where}"


class StrayFilter(Struct, frozen=True):
    pattern: str
    span: Span
    fails: bool
    help: str

    @property
    def message(self) -> str:
        effect = "the command fails" if self.fails else "the command passes without running there"
        return f"no workspace matches `{self.pattern}`, so {effect}"


def missed_scripts(
    facts: Facts, plan: Plan, *, may_have_added: bool = False
) -> Iterator[MissedScript]:
    """Yield the calls that find no script. With `may_have_added`, the lockfile proves nothing."""
    is_locked = not may_have_added and all(each.request.verb != "add" for each in plan.calls)
    for call, package in plan.missing:
        miss = MissedScript(call, package)
        if call.request.arguments and may_read_flags_otherwise(facts, call):
            continue
        if _is_needed(call) and _is_surely_missing(facts, miss, is_locked=is_locked):
            yield miss
    for call, _, owner, fails in plan.unmatched:
        request = call.request
        # concurrently has no `--if-present`, though its globs are read as if it had.
        is_concurrently = request.written is None and request.script.startswith("/")
        if owner and _is_needed(call) and (is_concurrently or not request.if_present):
            yield MissedScript(call, owner, fails)


def may_read_flags_otherwise(facts: Facts, call: Call) -> bool:
    """True for a pnpm older than lclint knows, which kept the flags after a script's name."""
    return call.runner.name == "pnpm" and bool(facts.installer.note)


def _is_needed(call: Call) -> bool:
    steps = call.caller.chain() if call.caller else ()
    calls = [call, *(step.call for step in steps if step.call)]
    return not any(each.is_conditional or each.is_tolerated for each in calls)


def _is_surely_missing(facts: Facts, miss: MissedScript, *, is_locked: bool) -> bool:
    planner, request, package = facts.planner, miss.call.request, miss.package
    name = request.script
    if package.document.problem or name in package.mapping("scripts"):  # there, but no string
        return False
    if not request.or_binary or (":" in name and "/" not in name):
        return True
    if not request.is_shorthand and not planner.may_have_binary(package, name):
        return True
    root = planner.project.root or package
    is_installed = any(name in each.dependencies() for each in (package, root))
    is_tool = planner.tools.effect(Program(name, (), request.span)) is not Effect.UNKNOWN
    is_like_a_script = name in ONLY_SCRIPT_NAMES or (len(name) > 4 and miss.meant != "")
    if is_installed or (is_tool and name != "test"):
        return False
    return is_like_a_script or (is_locked and _is_no_binary(facts.at(package.directory), miss))


def _is_no_binary(facts: Facts, miss: MissedScript) -> bool:
    request, runner = miss.call.request, miss.call.runner
    name = request.script
    if not (isinstance(runner, Manager) and _PLAIN_NAME(name)) or runner.RUNS_FILES:
        return False
    # A machine may start another version of the manager, for which the word is a command.
    if is_built_in(runner.name, name) or name in programs_of_kind("system"):
        return False
    is_usual = name in programs_of_kind("usual-scripts")
    if runner.is_berry:
        may_be_plugin = request.is_shorthand and facts.project.setting(".yarnrc.yml", "plugins")
        return (is_usual or not may_be_plugin) and lacks_binary(facts, miss.package, name)
    return is_usual and not may_provide(facts, miss.package, name)


def stray_filters(planner: Planner, plan: Plan, text: str, context: str = "") -> list[StrayFilter]:
    """Return the stray filters of `text`'s own calls. `context` is all that may run before them."""
    found: dict[str, StrayFilter] = {}
    for call, pattern, owner, fails in plan.unmatched:
        is_own = call.caller is None or (call.caller.call is None and call.caller.command == text)
        if owner or not is_own or not _is_needed(call):
            continue
        name = re.sub(r"^[.^]{3,}|[.^]{3,}$|[{}]", "", pattern)
        is_made = _may_make(context or text, name.rpartition("/")[2])
        if not is_made and _has_all_workspaces(planner.project, name):
            whole = call.request.span
            start = text.rfind(pattern, *whole) if text.count(pattern, *whole) == 1 else -1
            span = Span(start, start + len(pattern)) if start >= 0 else whole
            found[pattern] = StrayFilter(pattern, span, fails, _advice(planner.project, name))
    return list(found.values())


def _has_all_workspaces(project: Project, name: str) -> bool:
    """False if a workspace cannot be read, may be a submodule, or may be written by a build."""
    members = project.members()
    if not members or project.files.has(project.directory, ".gitmodules"):
        return False
    folders = [relative(project.directory, each.directory) for each in members]
    starts = (
        re.split(r"[*?{[]", posixpath.normpath(pattern))[0]
        for workspaces in project.workspaces
        for pattern in workspaces.patterns
        if not pattern.startswith("!") and posixpath.normpath(pattern) != "."
    )
    is_filled = all(any(folder.startswith(start) for folder in folders) for start in starts)
    # A folder's name given for its package's name is wrong, whatever a build adds.
    is_stale = name in map(posixpath.basename, folders)
    return (is_filled or is_stale) and not any(each.document.problem for each in project.packages())


def _advice(project: Project, name: str) -> str:
    last = name.rpartition("/")[2]
    near = [
        each.name
        for each in project.members()
        if last in (each.name.rpartition("/")[2], os.path.basename(each.directory))
        or is_one_slip_apart(name, each.name)
    ]
    return f"did you mean `{near[0]}`?" if len(near) == 1 else "correct the filter, or remove it"


def _may_make(text: str, name: str) -> bool:
    """True if a line seems to create a package of this name. The text may be a whole workflow."""
    making = programs_of_kind("making-packages")
    for line in re.split(r"[\n&;]", text):
        words = words_of(line)
        start = next((i for i, word in enumerate(words) if word in making), len(words))
        if set(words_of(name)) <= set(words[start + 1 :]) and start < len(words):
            return True
    return False

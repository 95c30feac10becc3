"""Work out whether a project lets a dependency's install scripts run under a manager."""

from collections.abc import Callable
from functools import cached_property

from lclint.facts.dependencies.approval_keys import Flaw, flaw_in, key_for, matches, source_named
from lclint.facts.dependencies.known import is_trusted_by_bun
from lclint.grouping import grouped
from lclint.plan.machine.installing import may_change_approvals
from lclint.plan.machine.state import State
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import FETCH, Invocation, Runner
from lclint.plan.trace import Allowance, ManagerWork, Plan
from lclint.project.approvals import (
    Approval,
    ApprovalList,
    Setting,
    lists_of_member,
    lists_of_root,
)
from lclint.project.lockfiles.graph import Locked
from lclint.project.paths import join
from lclint.project.project import Project
from lclint.structs import Struct, replace

# Each is read by the releases that read the other.
_READ_WITH = {
    Setting.PNPM_FILE: Setting.PNPM_ONLY,
    Setting.PNPM_FIELD_FILE: Setting.PNPM_FIELD_ONLY,
    Setting.PNPM_RC: Setting.PNPM_FIELD_ONLY,
}
_PNPM_HOOK_FILES = (".pnpmfile.cjs", ".pnpmfile.mjs")
_PNPM_APPROVING = (
    (Setting.PNPM_FIELD_ONLY, Setting.PNPM_FIELD_BUILDS),
    (Setting.PNPM_ONLY, Setting.PNPM_BUILDS),
    (Setting.PNPM_RC,),
)
# A manager merges no two of these: it takes the first group that the project has.
_RIVALS = (
    ((Setting.NPM,), (Setting.NPM_RC,)),
    _PNPM_APPROVING,
    ((Setting.PNPM_FIELD_FILE,), (Setting.PNPM_FILE,)),
    ((Setting.PNPM_FIELD_NEVER,), (Setting.PNPM_NEVER,)),
    (
        (Setting.PNPM_FIELD_IGNORED, Setting.PNPM_FIELD_BUILDS),
        (Setting.PNPM_IGNORED, Setting.PNPM_BUILDS),
    ),
)
_UNTOUCHED = State()


class Verdict(Struct, frozen=True):
    runs: bool | None  # None: it cannot be known offline
    reason: str
    fails_install: bool = False
    is_undecided: bool = False  # it is skipped, and nothing says that it should be


def is_read(listed: ApprovalList, manager: Manager) -> bool:
    is_in_sight = not listed.is_in_member or manager.READS_APPROVALS_OF_MEMBERS
    setting = _READ_WITH.get(listed.setting, listed.setting)
    return is_in_sight and setting in manager.pick(manager.APPROVALS)


class BuildPolicy:
    def __init__(
        self, project: Project, manager: Manager, has_file: Callable[[str], bool] = bool
    ) -> None:
        """`has_file` says which of the project's files a machine has. By default it has all."""
        members = project.members() if manager.READS_APPROVALS_OF_MEMBERS else []
        written = lists_of_root(project)
        written += [each for member in members for each in lists_of_member(project.files, member)]
        self._read = [
            each for each in written if is_read(each, manager) and has_file(each.document.path)
        ]
        self.lists = [
            each._replace(entries=tuple(e for e in each.entries if not self.replacing(each, e)))
            for each in self._read
        ]
        self._project = project
        self.manager = manager
        self.allows_all = manager.allows_all_builds(project)
        settings = {_READ_WITH.get(each.setting, each.setting) for each in self.lists}
        self.unlisted = manager.unlisted_builds(project, settings)
        self.runs_all = bool(self.allows_all) or self.unlisted == "run"

    @property
    def waits_for_decisions(self) -> bool:
        """True if it holds back what no list names, and the project has not asked it to."""
        is_asked_to = (
            self.manager.is_berry and self._project.setting(".yarnrc.yml", "enableScripts") == 0
        )
        return self.unlisted != "run" and not is_asked_to

    def entries(self) -> list[Approval]:
        return [entry for each in self.lists for entry in each.entries]

    def replacing(self, listed: ApprovalList, entry: Approval) -> Setting | None:
        """Return the setting that the manager takes in place of the one that holds `entry`."""
        present = {e.setting for e in self._read if e.entries or e.setting is not Setting.NPM}
        for groups in _RIVALS:
            if listed.setting.shape == "map" and entry.allows != (groups is _PNPM_APPROVING):
                continue
            rank = next((i for i, group in enumerate(groups) if listed.setting in group), 0)
            if found := [each for group in groups[:rank] for each in group if each in present]:
                return found[0]
        return None

    def lost_entries(self, listed: ApprovalList) -> list[Approval]:
        """Return the approvals that the manager ignores and no other list covers."""
        settled = {entry.name for entry in self.entries()}
        is_ours, is_seen = listed.setting.owner == self.manager.name, is_read(listed, self.manager)
        return [
            entry
            for entry in (() if self.allows_all else listed.entries)
            if entry.name not in settled and (entry.allows or is_ours)
            if not is_seen or self.replacing(listed, entry)
        ]

    def flaws(self) -> list[tuple[ApprovalList, Approval, Flaw]]:
        found = ((each, e, flaw_in(e, self.manager)) for each in self.lists for e in each.entries)
        return [(listed, entry, flaw) for listed, entry, flaw in found if flaw]

    @cached_property
    def hidden_approvals(self) -> str:
        """Return what may hold approvals that lclint cannot read, or nothing."""
        project = self._project
        if unread := next((each for each in self.lists if not each.is_fully_read), None):
            return f"the file that {unread.setting} names"
        if self.manager.name != "pnpm":
            return ""
        in_manifest = project.root and project.root.document.get("pnpm", "configDependencies")
        if in_manifest or project.setting("pnpm-workspace.yaml", "configDependencies"):
            return "a package in `configDependencies`"
        if project.files.has(project.directory, "rush.json"):
            return "Rush's own settings for pnpm"
        texts = {n: project.files.text(join(project.directory, n)) for n in _PNPM_HOOK_FILES}
        return next((name for name, text in texts.items() if "updateConfig" in text), "")

    @cached_property
    def refusal(self) -> str:
        """Return why the manager installs nothing with these lists, or nothing."""
        fatal = (
            f"{listed.setting} has `{entry.spec}`, but {self.manager.label} {flaw.reason}"
            for listed, entry, flaw in self.flaws()
            if flaw.fails_install and not self.allows_all
        )
        if self.conflicting_list():
            return f"{self.manager.label} takes no `neverBuiltDependencies` beside approvals"
        return next(fatal, "")

    def conflicting_list(self) -> ApprovalList | None:
        """Return pnpm's list of what is never built, where the project also lists what is."""
        never = (e for e in self.lists if e.setting.path[-1] == "neverBuiltDependencies")
        approving = {setting for group in _PNPM_APPROVING for setting in group}
        has_approvals = any(each.setting in approving for each in self.lists)
        return next(never, None) if has_approvals else None

    def verdict(self, locked: Locked) -> Verdict:
        manager, label, found = self.manager, self.manager.label, self._deciding(locked)
        if self.allows_all and not (found and manager.pick(manager.DENIES_DESPITE_ALLOW_ALL)):
            return Verdict(True, f"{self.allows_all} lets all run")
        if self.refusal:
            return Verdict(False, self.refusal, fails_install=True)
        if locked.is_bundled and self.unlisted != "run" and not self.manager.APPROVES_BUNDLED:
            return Verdict(False, f"{label} runs no script of a bundled dependency")
        if found:
            entry, listed = found
            decision = "approves" if entry.allows else "denies"
            return Verdict(entry.allows, f"{listed.setting} {decision} it")
        if self.unlisted == "run":
            return Verdict(True, f"{label} needs no approval here")
        if self.hidden_approvals:
            return Verdict(None, f"{self.hidden_approvals} may approve it")
        if self.unlisted == "unknown" and is_trusted_by_bun(locked.name) and not locked.source:
            return Verdict(True, f"it is on {label}'s built-in list")
        key = key_for(locked, self.manager)
        hint = f" (its key is `{key}`)" if key != locked.name else ""
        if self.unlisted == "fail":
            reason = f"it is neither approved nor denied{hint}, so {label} fails the install"
            return Verdict(False, reason, fails_install=True, is_undecided=True)
        reason = f"it is not approved{hint}, so {label} skips its scripts"
        return Verdict(False, reason, is_undecided=True)

    def _deciding(self, locked: Locked) -> tuple[Approval, ApprovalList] | None:
        candidates = (*self._by_name.get(locked.name, ()), *self._by_name.get("", ()))
        found = [each for each in candidates if matches(each[0], locked, self.manager)]
        winner = self.manager.pick(self.manager.WINNING_KEY)
        if winner == "versioned":
            return max(found, key=lambda each: bool(each[0].versions), default=None)
        approval_wins = winner == "approval"
        return min(found, key=lambda each: each[0].allows != approval_wins, default=None)

    @cached_property
    def _by_name(self) -> dict[str, list[tuple[Approval, ApprovalList]]]:
        """Index the approvals by name. Keys that name a source stand under no name."""
        entries = ((entry, listed) for listed in self.lists for entry in listed.entries)
        return grouped(("" if source_named(e) else e.name, (e, listed)) for e, listed in entries)


def allowance_of(runner: Runner, invocation: Invocation, state: State = _UNTOUCHED) -> Allowance:
    """Return whose scripts an install runs. In a pipeline, `state` is the machine's before it."""
    if not isinstance(runner, Manager) or not invocation.is_sure_of_scripts:
        return "unknown"
    if invocation.scripts_off:
        return "none"
    if may_change_approvals(state, invocation):
        return "unknown"
    policy = BuildPolicy(invocation.project, runner, invocation.has_file)
    if policy.runs_all:
        return "all"
    has_unlisted_approvals = policy.hidden_approvals or policy.unlisted == "unknown"  # as Bun has
    approves = has_unlisted_approvals or any(entry.allows for entry in policy.entries())
    return "approved" if approves else "none"


def state_allowances(plan: Plan, state: State = _UNTOUCHED) -> None:
    """Have each install in a plan say whose scripts it runs."""
    for index, work in enumerate(plan.timeline):
        if isinstance(work, ManagerWork) and work.milestone == FETCH:
            invocation = work.call.invocation or plan.invocations[0][1]
            allowance = allowance_of(work.call.runner, invocation, state)
            plan.timeline[index] = replace(work, allowance=allowance)

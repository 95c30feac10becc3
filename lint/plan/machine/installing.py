"""Work out what the managers' commands do to a machine."""

import os
import re
from collections.abc import Callable
from functools import lru_cache

from lclint.data import programs_of_kind
from lclint.plan.brought import brought_by, declared_by, installed_workspaces, reached_by_rebuild
from lclint.plan.effects import edited_fields
from lclint.plan.machine.faults import Fault
from lclint.plan.machine.install_inputs import InstallInputs
from lclint.plan.machine.state import ALL_APPROVED, EVERYTHING, Launch, State
from lclint.plan.machine.traces import EDITED_MANIFESTS, words_in
from lclint.plan.machine.tree import ANYWHERE, InstalledFolder, Modules, Unknown, joined
from lclint.plan.runners.manager import Manager
from lclint.plan.runners.production import leaves_out_dev
from lclint.plan.schedule import Invocation, Runner
from lclint.plan.trace import Call
from lclint.project.approvals import MANIFEST, lists_of_root
from lclint.project.checkout import MODULES
from lclint.project.lockfiles.loading import readable_graph
from lclint.project.lockfiles.script_table import has_script
from lclint.project.paths import resolve
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.shell.actions import SCRIPT_VERBS, Request
from lclint.structs import replace

_INSTALLING = ("install", "ci", "add", "remove")
_USER_SETTINGS = ("/root/.npmrc", "/home/node/.npmrc")
_NAMES_SETTINGS = Regex(r"(?i)npm_config_(?:user|global)config").fullmatch
_ABOUT_INSTALLS = Regex(r"scripts|include|production|builds").search
_BUILD_SETTING = Regex(
    r"(?i)(?:dep|allow|all|approve)[-_]?build|built[-_]?dep|(?:allow|enable)[-_]?(?:all[-_]?)?scripts"
)


class Installing:
    def __init__(
        self,
        launch: Launch,
        locate: Callable[[], Place | None] = lambda: None,
    ) -> None:
        self._site = launch
        self._locate = locate
        self.has_left_a_place = False
        # Of each install that has begun, by the identity of its job.
        self._begun: dict[int, tuple[Manager, bool | None]] = {}

    def begin(
        self, state: State, call: Call, runner: Runner, invocation: Invocation
    ) -> tuple[State, bool]:
        """Fit the invocation to the machine. Also return whether its hooks are sure to run."""
        request = invocation.request
        if not isinstance(runner, Manager):
            return state, True
        self._settle_project(state, invocation)
        is_sure = invocation.is_sure_of_scripts
        if not invocation.is_one_of_many:  # the command that picked them was asked already
            is_sure &= not self._has_other_settings(state, invocation)
        if request.verb in SCRIPT_VERBS:
            package = invocation.package
            if runner.RUNS_FILES and package and request.script not in package.scripts:
                return state.with_unknown(self._site.directory), is_sure  # it runs a file
            installs = runner.pick(runner.INSTALLS_BEFORE_RUN)
            if installs and state.installed(self._site.directory) != "all":
                state = state.adding(Unknown(self._modules_folder(invocation), installs=True))
            return state, is_sure
        if request.verb == "version" and runner.INSTALLS_AFTER_VERSION:
            state = state.adding(Unknown(self._modules_folder(invocation), installs=True))
        if request.verb in _INSTALLING:
            production = self._is_production(state, call, runner, invocation)
            self._begun[id(invocation)] = runner, production
            if production is not None and request.verb in ("install", "ci"):
                invocation.request = replace(request, production=production)
        if request.has_flag("--package-lock-only", "--lockfile-only", "--mode"):
            state = state.adding(Unknown(ANYWHERE, "*lock*"))
        written = " ".join(request.arguments)
        if request.verb == "rebuild":
            return replace(state, ran=state.ran | _rebuilt(runner, invocation, is_sure)), is_sure
        if request.is_global:
            state = replace(state, ran=state.ran | (words_in(written) or {EVERYTHING}))
        flags = request.flags
        is_computed = request.verb in _INSTALLING and any("$" in str(f) for f in (written, *flags))
        is_refused = self._site.is_image and runner.pick(runner.NEEDS_UNSAFE_PERM)
        is_sure &= not is_computed and not (
            is_refused and not invocation.request.has_flag("--unsafe-perm")
        )
        return replace(state, named=state.named | words_in(written)), is_sure

    def _settle_project(self, state: State, invocation: Invocation) -> None:
        """A workspace that is copied without its root is a project of its own."""
        root = invocation.project.root
        if self._site.is_image and root and invocation.package and invocation.is_in_workspace:
            found = state.tree.find(self._site.on_machine(root.document.path))
            if found is None or found.origin != root.document.path:
                invocation.project = Project(invocation.project.files, invocation.package.directory)
                invocation.members = list

    def _has_other_settings(self, state: State, invocation: Invocation) -> bool:
        """True if an image has an .npmrc of its own that may change what an install does."""
        if not self._site.is_image:
            return False
        own = resolve(invocation.project.directory, ".npmrc")
        named = (v for k, v in invocation.environment.items() if v and _NAMES_SETTINGS(k))
        others = (*_USER_SETTINGS, *(joined(self._site.directory, each) for each in named))
        paths = (self._site.on_machine(own), *others)
        origins = (found.origin for found in map(state.tree.find, paths) if found)
        return any(
            _ABOUT_INSTALLS(invocation.project.files.text(each))
            for each in origins
            if each and each != own
        )

    def _is_production(
        self, state: State, call: Call, manager: Manager, invocation: Invocation
    ) -> bool | None:
        production = leaves_out_dev(invocation, manager, state.named)
        # A branch may be for another NODE_ENV, and a script inherits its caller's flags.
        is_indirect = call.caller is not None or self._site.is_conditional
        return (
            None if production and is_indirect and not invocation.request.production else production
        )

    def _place(self) -> Place | None:
        self.has_left_a_place = True
        return self._locate()

    def _modules_folder(self, invocation: Invocation) -> str:
        root = invocation.install_root
        folder = root.directory if root else invocation.project.directory
        return joined(self._site.on_machine(folder), MODULES)

    def _inputs(self, state: State, invocation: Invocation) -> InstallInputs | None:
        """Return what a plain install in an image reads. Elsewhere the whole checkout is there."""
        manager, _ = self._begun.get(id(invocation), (None, None))
        if manager is None or not self._site.is_image or invocation.request.verb == "add":
            return None
        is_plain = invocation.request.built_in not in manager.pick(manager.ACTS_AS)
        where = invocation.project, invocation.package, invocation.is_in_workspace
        how = invocation.request, tuple(invocation.environment), manager
        return InstallInputs(*where, *how, state, self._site) if is_plain else None

    def absent_input(self, state: State, call: Call, invocation: Invocation) -> Fault | None:
        is_certain = self._site.is_sure and not (call.caller or call.is_tolerated)
        inputs = self._inputs(state, invocation) if is_certain else None
        fails = inputs and invocation.project.files.layout.ask(InstallInputs.fault, inputs)
        return replace(inputs).fault() if inputs and fails else None  # an edit moves its places

    def fetch(self, state: State, call: Call, invocation: Invocation) -> tuple[State, str]:
        """Fetch the dependencies.

        Also return the missing file of approvals that fails it, if any.
        """
        folder = self._modules_folder(invocation)
        manager, production = self._begun.get(id(invocation), (None, None))
        is_conditional = call.is_conditional or bool(call.caller and call.caller.is_conditional)
        if manager is None or production is None or is_conditional:
            return state.adding(Unknown(folder, installs=True)), ""
        lost = "" if invocation.scripts_off else self._lost_approvals(state, manager, invocation)
        if lost and manager.pick(manager.UNAPPROVED) == "fail":
            return state, lost
        before = state.tree.find(folder)
        earlier = before.modules if before and before.is_sure else None
        is_afresh = manager.CI_STARTS_AFRESH and invocation.request.verb == "ci"
        keeps_all = before and not (is_afresh or manager.pick(manager.PRUNES_ON_INSTALL))
        if production and keeps_all and (earlier is None or earlier.scope == "all"):
            return state, ""
        unbuilt = str(invocation.scripts_off or (lost and f"the lack of {os.path.basename(lost)}"))
        inputs = None if before and before.modules else self._inputs(state, invocation)
        files = invocation.project.files
        left_out = files.layout.ask(InstallInputs.left_out, inputs) if inputs else ()
        modules = Modules(
            "production" if production else "all",
            invocation.project.directory,
            self._place() if production or unbuilt or left_out else None,
            unbuilt,
            bool(invocation.scripts_off),
            left_out=left_out,
        )
        if not before or is_afresh:
            state = replace(state, ran=frozenset())
        elif not (earlier and earlier.unbuilt_because):  # what was built stays built
            modules = modules._replace(unbuilt_because="", skipped_hooks=False)
        return state.adding(InstalledFolder(folder, modules)), ""

    def _lost_approvals(self, state: State, manager: Manager, invocation: Invocation) -> str:
        """Return a settings file that the machine lacks, though the dependencies' builds hang on
        it.
        """
        if not self._site.is_image or manager.pick(manager.UNAPPROVED) == "run":
            return ""
        if may_change_approvals(state, invocation):
            return ""
        for each in lists_of_root(invocation.project):
            is_read = each.setting in manager.pick(manager.APPROVALS)
            path = each.document.path
            if is_read and each.setting.file != MANIFEST and not invocation.has_file(path):
                names = {entry.name for entry in each.entries}
                is_named = os.path.basename(path) in state.named
                if not is_named and _may_build(names, manager, invocation):
                    return path
        return ""

    def after_other(self, state: State, call: Call) -> State:
        """Return the state after a command that fires no hook of the project's, or whose hooks
        cannot be followed.
        """
        request = call.request
        written = " ".join(request.arguments)
        named = replace(state, named=state.named | words_in(written))
        if request.built_in == "global" or request.is_global:
            return replace(named, tools=frozenset({EVERYTHING})) if _is_computed(written) else named
        anywhere = named.with_unknown(ANYWHERE if request.directory else self._site.directory)
        if request.verb != "other":
            return anywhere
        if request.built_in in ("pkg", "set-script") and request.arguments[:1] != ("get",):
            return _after_editing(named, request)
        if (request.built_in, *request.arguments[:1]) == ("set", "version"):
            return named.adding(Unknown(joined(self._site.directory, ".yarn/releases")))
        if is_asking(request.built_in, request.arguments):
            return named
        folder = joined(self._site.directory, MODULES)
        if request.built_in == "fetch" and not request.directory:
            return named.adding(Unknown(folder, installs=True))
        before = state.tree.find(folder)
        is_here = not (request.directory or request.selection or call.is_conditional)
        if request.built_in == "prune" and is_here and before and before.modules and before.is_sure:
            is_lean = request.production and before.modules.project == self._site.folder
            pruned = before.modules._replace(scope="production", place=self._place())
            return state.adding(InstalledFolder(folder, pruned)) if is_lean else state
        return anywhere


def _rebuilt(manager: Manager, invocation: Invocation, is_sure: bool) -> frozenset[str]:
    """Return the dependencies whose scripts a rebuild may run."""
    written = " ".join(invocation.request.arguments)
    wanted = frozenset({EVERYTHING}) if "$" in written else words_in(written) or {ALL_APPROVED}
    if invocation.scripts_off and is_sure:
        return frozenset()
    reached = reached_by_rebuild(invocation, manager)
    if reached is None:
        return frozenset(wanted)
    names = words_in(" ".join(reached))
    return names if wanted & {EVERYTHING, ALL_APPROVED} else names & wanted


def _may_build(names: set[str], manager: Manager, invocation: Invocation) -> bool:
    """True if the install brings one of the named packages, in a version that may build."""
    graph = readable_graph(invocation.project, manager.name)
    production = invocation.request.production
    workspaces = installed_workspaces(invocation, manager)
    declared = {name for each in workspaces for name in declared_by(each, production=production)}
    if graph is None:
        return not names.isdisjoint(declared)
    unlocked = declared - {each.name for each in graph.packages}
    return not names.isdisjoint(unlocked) or any(
        each.name in names and has_script(each) != "none" and not each.is_for_some_machines
        for each in brought_by(invocation, manager, graph)
    )


def may_change_approvals(state: State, invocation: Invocation) -> bool:
    """True if a flag, a variable or an earlier command speaks of approvals or strictness."""
    flags = (name for name, _ in invocation.request.flags)
    return any(map(_BUILD_SETTING.search, (*flags, *invocation.environment, *state.named)))


def _is_computed(written: str) -> bool:
    """True if a package's name is computed, and not just its version."""
    return any(re.match(r"[$`./*]", each) or each.endswith(".tgz") for each in written.split())


def _after_editing(state: State, request: Request) -> State:
    """Return the state after the manifest is edited.

    A script that is deleted or replaced no longer runs as it is written.
    """
    keys, arguments = edited_fields(request), request.arguments
    if arguments[:1] == ("set",) and all(key in ("version", "name", "private") for key in keys):
        return state
    is_deletion = arguments[:1] == ("delete",) or any(each.endswith("=") for each in arguments)
    if not (is_deletion and keys and all(key.startswith("scripts.") for key in keys)):
        return state.adding(EDITED_MANIFESTS)
    names = {key.removeprefix("scripts.") for key in keys}
    return replace(state, deleted_scripts=state.deleted_scripts | names)


@lru_cache(maxsize=256)
def names_scripts_switch(words: frozenset[str]) -> bool:
    dashed = (each.lower().replace("_", "-") for each in words)
    return any(each.endswith(("ignore-scripts", "ignorescripts")) for each in dashed)


def is_asking(built_in: str, arguments: tuple[str, ...]) -> bool:
    """True for a manager's command that changes neither node_modules nor a manifest."""
    if built_in == "pkg":
        return arguments[:1] == ("get",)
    return (not built_in or built_in in programs_of_kind("asking")) and "fix" not in arguments

"""Model a cached install, and two proposals: npm's `lifecycle` and Yarn 1's install hooks."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from lclint.data import names_in
from lclint.facts.dependencies.build_policy import Verdict
from lclint.facts.dependencies.scripts import DependencyScripts
from lclint.plan.effects import effect_of, paths_named_by, writes_of
from lclint.plan.resolver import Resolver
from lclint.plan.runners.yarn import YarnClassic
from lclint.plan.schedule import Hook, Invocation, Milestone, Schedule, around
from lclint.plan.trace import Plan, Run, Step
from lclint.project.checkout import MODULES
from lclint.project.document import Document
from lclint.project.package import Package, split_spec
from lclint.project.paths import relative
from lclint.project.project import Project
from lclint.project.source import Source
from lclint.shell.tools import Effect, Writes
from lclint.structs import replace

PRE_FETCH, POST_INSTALL = YARN_OPTIONS = ("pre-fetch-script", "post-install-script")
CONTEXT_VARIABLES = ("${dependant}", "${dependant_path}", "${reify-reason}")
LABEL = "proposal, not shipped"
_PHASES = {"pre": "pre", "current": "", "post": "post"}


class LifecycleContext(NamedTuple):
    """The values of CONTEXT_VARIABLES."""

    dependant: str
    dependant_path: str
    reason: str

    def fill(self, command: str) -> str:
        for variable, value in zip(CONTEXT_VARIABLES, self, strict=True):
            command = command.replace(variable, value)
        return command


def lifecycle_commands(manifest: Mapping[str, object]) -> dict[str, str]:
    """Return the `lifecycle` field as scripts. A phase may name a script in place of a command."""
    events, scripts = manifest.get("lifecycle"), manifest.get("scripts")
    named = scripts if isinstance(scripts, dict) else {}
    commands = {}
    for event, phases in events.items() if isinstance(events, dict) else ():
        for phase, command in phases.items() if isinstance(phases, dict) else ():
            if phase in _PHASES and isinstance(command, str):
                script = _PHASES[phase] + event
                commands[script] = str(named.get(command, "" if command == script else command))
    return commands


def with_lifecycle_as_scripts(package: Package, context: LifecycleContext) -> Document:
    """Return a stand-in for the manifest, to plan with."""
    commands = lifecycle_commands(package.data)
    scripts = package.scripts | {name: context.fill(text) for name, text in commands.items()}
    return Document(package.document.path, Source(json.dumps(package.data | {"scripts": scripts})))


def with_lifecycle_field(
    dependency: DependencyScripts, invocation: Invocation
) -> DependencyScripts:
    """Return a dependency's scripts for the event, with the context that the proposal gives."""
    commands = lifecycle_commands(dependency.copy.package.data) if dependency.copy else {}
    hooks = around("uninstall" if invocation.request.verb == "remove" else "install")
    if commands.keys().isdisjoint(hooks):
        return dependency
    name = split_spec(dependency.chain[-1])[0]
    workspace = invocation.project.named(name) if len(dependency.chain) == 1 else None
    root = invocation.project.directory
    path = relative(root, workspace.directory) if workspace else f"node_modules/{name}"
    context, usual = LifecycleContext(name, path, dependency.change), dependency.scripts or {}
    filled = {hook: context.fill(commands.get(hook) or usual.get(hook, "")) for hook in hooks}
    scripts = {hook: text for hook, text in filled.items() if text}
    runs = dependency.verdict.runs if dependency.change == "new" else not invocation.scripts_off
    reason = f"{LABEL}: the `lifecycle` field gives them; {dependency.verdict.reason}"
    verdict = replace(dependency.verdict, runs=runs, reason=reason)
    return dependency._replace(scripts=scripts, verdict=verdict)


def yarn_option(key: str) -> str:
    """Return the option that a flag or a key of .yarnrc names, or nothing."""
    name = key.removeprefix("--").removeprefix("install.")
    return name if name in YARN_OPTIONS else ""


def yarn_options(project: Project) -> dict[str, str]:
    yarnrc = project.document(".yarnrc")
    settings = yarnrc.data.items() if yarnrc else ()
    return {
        yarn_option(k): value for k, value in settings if yarn_option(k) and isinstance(value, str)
    }


class YarnWithInstallHooks(YarnClassic):
    def __init__(self, commands: Mapping[str, str], *, cache_hit: bool) -> None:
        super().__init__(YarnClassic.VERSIONS[-1])
        self._commands = commands
        self._short_circuits = cache_hit and PRE_FETCH in commands

    def install(self, invocation: Invocation) -> Schedule:
        root = invocation.install_root
        if invocation.request.verb not in ("install", "ci") or root is None or invocation.caller:
            yield from super().install(invocation)
            return
        yield from self._hook(root, PRE_FETCH, "it runs before anything is fetched")
        if self._short_circuits:
            yield Milestone(f"{PRE_FETCH} has restored node_modules: nothing is fetched")
            yield from self.fire(invocation, root, self.allowed(invocation, ("postinstall",)))
        else:
            yield from super().install(invocation)
        yield from self._hook(root, POST_INSTALL, "it runs after the install")

    def _hook(self, root: Package, option: str, when: str) -> Schedule:
        if option in self._commands:
            yield Hook(root, option, f"{LABEL}: {when}", default=self._commands[option])


def lost_work(plan: Plan, resolver: Resolver) -> dict[Step, tuple[bool | None, str]]:
    """Tell for each hook whether it works outside node_modules, and by which program."""
    hooks = (step for step in plan.steps if not step.depth)
    verdicts: dict[Step, tuple[bool | None, str]] = dict.fromkeys(hooks, (False, ""))
    for run in plan.runs:
        hook, is_lost = run.step.outermost, _is_outside(run, resolver)
        if not verdicts[hook][0] and (is_lost or (is_lost is None and verdicts[hook][0] is False)):
            verdicts[hook] = is_lost, run.program.name
    return verdicts


def restored(dependency: DependencyScripts) -> DependencyScripts:
    fate = "what it built comes back with node_modules"
    if dependency.locked.name in names_in("dependencies", "cache-in-home"):
        fate = "the browser that it downloads lies outside node_modules, and is not restored"
    return dependency._replace(
        change="shared", verdict=Verdict(False, f"the install is skipped; {fate}")
    )


def _is_outside(run: Run, resolver: Resolver) -> bool | None:
    writes = Writes.NOTHING if run.program.is_wrapper else writes_of(resolver, run)
    if writes in (Writes.NOTHING, Writes.MODULES) and effect_of(resolver, run) is not Effect.FILES:
        return bool(run.redirects)
    if any(MODULES in path.split("/") for path in paths_named_by(run)):
        return None
    is_unknown = writes in (Writes.UNKNOWN, Writes.REMOVAL)
    return None if is_unknown and not run.redirects else True

"""Keep where a job's publishes and installs go, and with which token.

npm, Yarn 1, pnpm and Bun all read the .npmrc that setup-node writes. Yarn 2+ reads no .npmrc.
"""

import posixpath
import re

from lclint.engine.problem import NoFixError
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.mentions import is_public_registry, operator_of
from lclint.fixes.migration.pipelines.line_edits import LineEdits, holder_of, step_at
from lclint.fixes.migration.pipelines.steps import PlannedRun, Uses
from lclint.pipelines.model import Pipeline, RunStep
from lclint.pipelines.values import Value
from lclint.plan.runners.manager import Manager
from lclint.regex import Regex
from lclint.shell.analysis import analyse

_TOKEN, _YARN_TOKEN = "NODE_AUTH_TOKEN", "YARN_NPM_AUTH_TOKEN"
_YARN_REGISTRY = "YARN_NPM_PUBLISH_REGISTRY"
_NPM_VARIABLE = Regex(r"(?i)p?npm_config_.*(?:registry|token|auth|userconfig|provenance)").match
_YARN_VARIABLE = Regex(r"YARN_NPM_|YARN_REGISTRY").match
# Up to version 6, setup-node sets the variable to a dummy for the steps that have none.
_SETS_DUMMY_TOKEN = Regex(r"actions/setup-node@v[1-6]\b").match


def carry_credentials(migration: Migration, edits: LineEdits, uses: Uses) -> None:
    for pipeline, runs in uses.items():
        ours = [each for each in runs if each.calls(migration.new)]
        if not ours:
            continue
        node = _registry_set_up(pipeline)
        writer = next((each.run for each in runs if _writes_npmrc(each.run)), None)
        if migration.new.is_berry and writer:
            text = f"{migration.new.label} does not read the .npmrc that this step provides"
            migration.by_hand.append(Note(text, writer.place))
        for step in ours:
            try:
                if migration.old.is_berry and _from_berry(migration, edits, step):
                    continue
                _check_variables(migration, step.run)
                if migration.new.is_berry:
                    _for_berry(migration, edits, step, node)
                else:
                    _for_npmrc_reader(migration, edits, step, node, is_written=writer is not None)
            except NoFixError as error:
                migration.by_hand.append(Note(str(error), step.run.place))


def list_login(migration: Migration) -> None:
    """Tell whoever publishes from their own machine that the login does not carry over."""
    old, new = migration.old, migration.new
    if old.is_berry == new.is_berry:
        return
    for release in migration.target.releases.of(None)[:1]:
        if type(release.packing.runner) is type(new):
            login = "yarn npm login" if new.is_berry else "npm login"
            text = (
                f"{new.label} keeps its login elsewhere: run `{login}` before you publish by hand"
            )
            migration.to_do.append(Note(text))


def _registry_set_up(pipeline: Pipeline) -> Value | None:
    steps = (step_at(each.place) for each in pipeline.setups if each.tool == "node")
    return next((each for each in steps if each and each.get("with", "registry-url")), None)


def _writes_npmrc(run: RunStep) -> bool:
    analysis = analyse(run.command)
    paths = [each.path for command in analysis.script.commands for each in command.redirects]
    paths += [each.destination or "" for each in run.mounts]
    return any(posixpath.basename(each) == ".npmrc" for each in paths) or any(
        each.runner == "npm" and each.built_in in ("config", "set", "login")
        for each in analysis.requests
    )


def _publishes(step: PlannedRun, manager: Manager) -> bool:
    return any(
        type(runner) is type(manager)
        and each.request.verb == "publish"
        and not each.request.dry_run
        for command in step.commands
        for runner, each in command.plan.invocations
    )


def _check_variables(migration: Migration, run: RunStep) -> None:
    """Refuse a registry or a token in a variable that only the old manager is known to read."""
    old, new = migration.old, migration.new
    for name in run.environment:
        is_for_all = (
            name.upper() == "NPM_CONFIG_REGISTRY" and new.name != "pnpm" and not new.is_berry
        )
        is_for_npm = new.name == "npm" and name.upper() != "NPM_CONFIG_TOKEN"
        is_for_berry = new.is_berry and name.startswith("YARN_NPM_")
        if old.name == "yarn" and _YARN_VARIABLE(name) and not is_for_berry:
            raise NoFixError(f"{new.label} does not read {name}, which this step is given")
        if not old.is_berry and _NPM_VARIABLE(name) and not (is_for_all or is_for_npm):
            raise NoFixError(f"check that {new.label} reads {name}, which this step is given")


def _for_npmrc_reader(
    migration: Migration,
    edits: LineEdits,
    step: PlannedRun,
    node: Value | None,
    *,
    is_written: bool,
) -> None:
    new, run = migration.new, step.run
    has_token = _TOKEN in run.environment
    needs_token = new.NEEDS_NPMRC_VARIABLES and not has_token
    if node and needs_token and not _SETS_DUMMY_TOKEN(node.get("uses").text):
        what = f"set {_TOKEN} for all steps, since {new.label} fails on an .npmrc that lacks it"
        if not _add_to_job(edits, run, f"{_TOKEN}: none", what):
            raise NoFixError(f"with `registry-url`, {new.label} fails where {_TOKEN} is not set")
    if not _publishes(step, new) or (node and has_token) or is_written:
        return
    if "id-token" in run.place.document.text:
        raise NoFixError(
            f"this publish has no token; check that {new.label} can be a trusted publisher"
        )
    if migration.old.is_berry and not run.action:
        raise NoFixError(f"{new.label} needs a token in an .npmrc to publish here")


def _for_berry(
    migration: Migration, edits: LineEdits, step: PlannedRun, node: Value | None
) -> None:
    label, run = migration.new.label, step.run
    url = node.get("with", "registry-url").text if node else ""
    is_private = bool(url) and not is_public_registry(url)
    # setup-node takes the repository's owner for the scope of GitHub's own registry.
    is_scoped = bool(node and node.get("with", "scope")) or operator_of(url) == "github"
    if node and any(each.is_install for each in step.commands):
        if _TOKEN in run.environment and (is_private or not _publishes(step, migration.new)):
            raise NoFixError(
                f"{label} installs without `registry-url` and {_TOKEN}; "
                "set `npmScopes` or `npmRegistryServer` in .yarnrc.yml"
            )
        if is_private and not is_scoped and "YARN_NPM_REGISTRY_SERVER" not in run.environment:
            line, what = f"YARN_NPM_REGISTRY_SERVER: {_written(node)}", f"gave {label} the registry"
            if re.search(r"\b(?:env|steps|inputs)\.", url) or not _add_to_job(
                edits, run, line, what
            ):
                raise NoFixError(f"{label} ignores `registry-url`; set `npmRegistryServer`")
    if not _publishes(step, migration.new) or _YARN_TOKEN in run.environment:
        return
    token = _definition_of_token(run)
    if not (node and token):
        raise NoFixError(
            f"{label} reads no .npmrc; give this publish {_YARN_TOKEN}, and its registry"
        )
    ignored = NoFixError(f"{label} ignores `registry-url` and {_TOKEN}; set {_YARN_TOKEN}")
    if "inputs." in url or node.document.path != token.document.path:
        raise ignored
    lines = [f"{_YARN_TOKEN}: {_as_written(token)}", f"{_YARN_REGISTRY}: {_written(node)}"]
    try:
        edits.add_keys_before(token, lines, f"gave {label} the registry and the token")
    except NoFixError:
        raise ignored from None


def _from_berry(migration: Migration, edits: LineEdits, step: PlannedRun) -> bool:
    """Turn a publish's own Yarn variables into an .npmrc. Return False if it is no such step.

    A second setup-node, just before the step, leaves the job's install as it was.
    """
    item, what = step_at(step.run.place), f"gave {migration.new.label} the registry and the token"
    given = {name for name in step.run.environment if _YARN_VARIABLE(name) or name == _TOKEN}
    if not (item and item.path[0] == "jobs" and _publishes(step, migration.new)):
        return False
    token, registry = item.get("env", _YARN_TOKEN), item.get("env", _YARN_REGISTRY)
    is_plain = token and registry and given == {_YARN_TOKEN, _YARN_REGISTRY}
    if not is_plain or any(each.is_install for each in step.commands):
        return False
    url = _as_written(registry)
    edits.add_item_before(
        item, ["uses: actions/setup-node@v6", "with:", f"  registry-url: {url}"], what
    )
    edits.rename_key(token, _TOKEN, what)
    edits.remove_keys(item.get("env"), [_YARN_REGISTRY], what)
    return True


def _add_to_job(edits: LineEdits, run: RunStep, line: str, what: str) -> bool:
    """Add a variable to the step's job. Return False where that cannot be done."""
    step = step_at(run.place)
    if step is None or step.path[0] != "jobs":
        return False
    job = holder_of(holder_of(step))
    try:
        if first := next(iter(job.get("env").members().values()), None):
            edits.add_keys_before(first, [line], what)
        else:
            edits.add_keys_before(job.get("steps"), ["env:", f"\t{line}"], what)
    except NoFixError:
        return False
    return True


def _definition_of_token(run: RunStep) -> Value | None:
    step = step_at(run.place)
    holders = (step, holder_of(holder_of(step)), Value.top(step.document)) if step else ()
    return next(filter(None, (each.get("env", _TOKEN) for each in holders)), None)


def _written(node: Value) -> str:
    return _as_written(node.get("with", "registry-url"))


def _as_written(value: Value) -> str:
    entry = value.entry()
    written = value.document.text[slice(*entry.value_span)] if entry else ""
    if not written or "\n" in written or written[0] in "&!":
        raise NoFixError(
            f"carry `{value.path[-1]}` over to the new manager, which does not read it"
        )
    return written

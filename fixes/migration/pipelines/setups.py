"""Give each job and stage the new manager, and take the old one's set-up away."""

import re
from contextlib import suppress
from itertools import takewhile

from lclint.data import table
from lclint.engine.problem import NoFixError
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.mentions import command_names
from lclint.fixes.migration.pipelines.line_edits import LineEdits, holder_of, step_at
from lclint.fixes.migration.pipelines.steps import PlannedRun, Uses
from lclint.pipelines.model import OpaqueStep, Pipeline, PipelineStep, RunStep, Setup
from lclint.pipelines.repository import pipelines_of
from lclint.pipelines.setups import base_image, setups_in
from lclint.pipelines.values import Value
from lclint.plan.pipeline.managers import has_manager, set_up_command
from lclint.plan.runners.manager import Manager
from lclint.project.entry import Span
from lclint.project.node_versions import node_version
from lclint.project.paths import relative, resolve
from lclint.regex import Regex
from lclint.shell.analysis import analyse
from lclint.structs import replace

_COREPACK_NODE = (18,)
_PINNED_ACTION = Regex(r"uses: *\S+@[0-9a-f]{40}\b").search


def switch_setups(migration: Migration, edits: LineEdits, uses: Uses) -> None:
    new = migration.new
    lacking: dict[str, dict[str, Pipeline]] = {}
    for pipeline, runs in uses.items():
        first = _first_use(migration, pipeline, runs)
        is_given = False
        if first and not has_manager(_up_to(pipeline, first), new):
            try:
                is_given = _set_up(migration, edits, pipeline, first)
            except NoFixError:
                lacking.setdefault(pipeline.document.path, {})[pipeline.name] = pipeline
        if first:
            _list_old_node(migration, pipeline)
        if not migration.is_same_dialect:
            for node in (each for each in pipeline.setups if each.tool == "node"):
                is_ready = is_given or _is_there_before(pipeline, new, node)
                _switch_cache(migration, edits, node, is_useful=bool(first) and is_ready)
                if not is_ready:
                    _stop_cache_by_pin(migration, edits, node)
    _settle_old_setups(migration, edits, uses)
    for jobs in lacking.values():
        one = next(iter(jobs.values()))
        kind = ("stage" if one.kind == "dockerfile" else "job") + ("s" if len(jobs) > 1 else "")
        names = ", ".join(f"`{each}`" for each in jobs)
        how = "start from an image that has it, or install it first"
        text = f"set up {new.label} in the {kind} {names}: {how}"
        migration.by_hand.append(Note(text, one.place))


def _first_use(
    migration: Migration, pipeline: Pipeline, runs: list[PlannedRun]
) -> PipelineStep | None:
    """Return the first step that starts the new manager. List the actions that never will."""
    new, first = migration.new, None
    calling = [each.run for each in runs if each.calls(new)]
    for step in pipeline.steps:
        action = step.name if isinstance(step, OpaqueStep) else getattr(step, "action", "")
        is_own_choice = not (isinstance(step, RunStep) and step.locator)
        known = table("migration")["picking-by-lockfile"].get(action, []) if is_own_choice else []
        if known and new.name not in known:
            text = f"{action} cannot install with {new.title}; use `{new.name} install`"
            migration.by_hand.append(Note(text, step.place))
        if step in calling or known:  # so will the install that takes such an action's place
            first = first or step
    return first


def _up_to(pipeline: Pipeline, run: PipelineStep) -> Pipeline:
    """Leave out the managers' set-ups that come after a step, or that run only now and then."""
    runs, position = pipeline.runs, pipeline.steps.index(run)
    later = {each for step in runs for each in setups_in(step)}
    earlier = (step for step in runs if step in pipeline.steps[: position + 1])
    later -= {each for step in earlier for each in setups_in(step)}

    def counts(setup: Setup) -> bool:
        step = step_at(setup.place)
        is_later = setup in later or (setup.position or 0) > position
        is_optional = step and step.get("if") and not getattr(run, "condition", "")
        return setup.tool == "node" or not (is_later or is_optional)

    return replace(pipeline, setups=tuple(filter(counts, pipeline.setups)))


def _list_old_node(migration: Migration, pipeline: Pipeline) -> None:
    """List a Node.js that is too old in a file such as .nvmrc, which LC401 does not read."""
    new, top = migration.new, pipelines_of(migration.project).top
    for step in filter(None, (step_at(each.place) for each in pipeline.setups)):
        name = step.get("with", "node-version-file")
        text = migration.project.files.text(resolve(top, name.text)).strip("v \r\n") if name else ""
        version, least = node_version(text), new.least_node
        if version and version < least[: len(version)]:
            needs = f"{new.label} needs Node.js {'.'.join(map(str, least))} or later"
            migration.by_hand.append(Note(f"{needs}, and this is Node.js {text}", name.place))


def _set_up(
    migration: Migration, edits: LineEdits, pipeline: Pipeline, first: PipelineStep
) -> bool:
    """Add the set-up, or raise NoFixError. Return whether it comes before that of Node.js."""
    new, base = migration.new, pipeline.lineage[-1]
    what = f"set up {new.label}"
    command = set_up_command(pipeline, new).replace(repr(new), migration.pin)
    # In another image there may be no npm, or no right to install globally.
    has_npm = base_image(base.image).tool == "node" and "cimg/" not in base.image
    if new.name == "npm" or not (has_npm or (pipeline.kind == "github" and not base.image)):
        raise NoFixError("lclint does not know the image")
    migration.set_up_commands.add(command)
    if pipeline.kind == "dockerfile":
        text, start = base.document.text, base.place.span().start
        if re.compile(r"[^\n]*[\\`][ \t]*\r?\n").match(text, start):
            raise NoFixError("its `FROM` is split over lines")
        edits.add_line_after(base.document, start, f"RUN {command}", what)
        return False
    node = next((each for each in pipeline.setups if each.tool == "node"), None)
    if node and not new.IS_ON_REGISTRY and () < node_version(node.version) < _COREPACK_NODE:
        raise NoFixError("the runner's Corepack does not start on this Node.js")
    step, node_step = step_at(first.place), node and step_at(node.place)
    # Where the two stand in one file, their offsets give their order.
    if node_step and not (step and _is_before(step, node_step)) and pipeline.kind == "github":
        step = node_step
    if step is None:
        raise NoFixError("its steps are no list")
    lines = _github_step(migration, step, command) if pipeline.kind == "github" else [command]
    edits.add_item_before(step, lines, what)
    return step is node_step


def _is_before(one: Value, other: Value) -> bool:
    return one.document.path == other.document.path and one.place.line < other.place.line


def _github_step(migration: Migration, before: Value, command: str) -> list[str]:
    new, project = migration.new, migration.project
    is_in_action = before.path[0] == "runs"
    if new.name not in table("actions")["setting-up"]:
        return [f"run: {command}", *(["shell: bash"] if is_in_action else [])]
    action, version_input = table("actions")["setting-up"][new.name]
    if _PINNED_ACTION(before.document.text):
        migration.to_do.append(Note(f"pin {action} to a commit, as your other actions are"))
    earlier = takewhile(lambda each: each.path != before.path, holder_of(before).items())
    is_checked_out = is_in_action or any(
        each.get("uses").text.startswith("actions/checkout@") and not each.get("with", "path")
        for each in earlier
    )
    folder = relative(pipelines_of(project).top, project.directory)
    if is_checked_out and folder == ".":
        return [f"uses: {action}"]
    lines = [f"uses: {action}", "with:", f"  {version_input}: {migration.version}"]
    if new.name == "pnpm" and folder != ".":
        lines.append(f"  package_json_file: {folder}/package.json")
    return lines


def _is_there_before(pipeline: Pipeline, manager: Manager, node: Setup) -> bool:
    earlier = takewhile(lambda each: each is not node, pipeline.setups)
    return has_manager(replace(pipeline, setups=(*earlier, node)), manager)


def _switch_cache(migration: Migration, edits: LineEdits, node: Setup, *, is_useful: bool) -> None:
    """Switch setup-node's `cache`, which fails where it finds no manager or no lockfile."""
    step, new = step_at(node.place), migration.new
    if step is None or step.get("with", "cache").text != migration.old.name:
        return
    inputs = step.get("with")
    with suppress(NoFixError):  # the line is then listed with the others that name the old manager
        if is_useful and new.name != "bun":
            if new.name != migration.old.name:
                edits.set_scalar(inputs.get("cache"), new.name, f"set `cache` to {new.name}")
        elif not is_useful and "/" in inputs.get("cache-dependency-path").text.lstrip("./*"):
            migration.foreign_lines.add((step.document.path, inputs.get("cache").place.line))
        else:
            what = f"removed `cache: {migration.old.name}`"
            edits.remove_keys(inputs, ["cache", "cache-dependency-path"], what)


def _stop_cache_by_pin(migration: Migration, edits: LineEdits, node: Setup) -> None:
    """Keep an action from asking the manager of `packageManager`, which is not there yet."""
    step, row = step_at(node.place), table("migration")["caching-by-pin"]
    if step is None or migration.new.name not in row["managers"] or step.get("with", row["input"]):
        return
    written = step.document.text[step.get("uses").place.span().start :].partition("\n")[0]
    if re.search(row["uses"], written):
        line, inputs = f"{row['input']}: false", list(step.get("with").members().values())
        try:
            if not inputs or step.get("with", "cache"):  # which may be on its way out
                raise NoFixError("there is no input to put it beside")
            edits.add_keys_before(inputs[0], [line], f"set `{line}`")
        except NoFixError:
            text = f"it asks {migration.new.label} for its cache too early; give it `{line}`"
            migration.by_hand.append(Note(text, step.get("uses").place))


def _settle_old_setups(migration: Migration, edits: LineEdits, uses: Uses) -> None:
    old = migration.old
    setups: dict[tuple[str, int], tuple[Setup, RunStep | None]] = {}
    still_needed = set()
    for pipeline, runs in uses.items():
        is_ours = any(each.calls(migration.new) for each in runs)
        is_needed = migration.keeps_runtime or _still_runs(migration, runs) or not is_ours
        for setup in (each for each in pipeline.setups if each.tool == old.name):
            key = setup.place.document.path, setup.place.span().start
            run = next((each.run for each in runs if _is_only(each.run, setup)), None)
            if run or key not in setups:
                setups[key] = setup, run
            if is_needed and (migration.old.name != migration.new.name or not is_ours):
                still_needed.add(key)
    for key, (setup, run) in setups.items():
        if key in still_needed:
            continue
        if migration.is_same_dialect:
            _set_version(migration, edits, setup)
        # A newer npm does no harm, and the `yarn` on the registry is what Yarn 1 needs.
        elif old.name != "npm" and not (old.is_berry and migration.new.name == "yarn"):
            with suppress(NoFixError):
                _remove(migration, edits, setup, run)


def _still_runs(migration: Migration, runs: list[PlannedRun]) -> bool:
    names = command_names(migration.old)
    commands = (c for each in runs for c in analyse(each.run.command).script.commands)
    return any(c.words and c.words[0].text in names for c in commands)


def _is_only(run: RunStep, setup: Setup) -> bool:
    """True if the step does nothing but this set-up."""
    commands = analyse(run.command).script.commands
    words = [word.text for word in commands[0].words] if len(commands) == 1 else []
    is_alone = sum(not each.startswith("-") for each in words) == 3
    return is_alone and run.place_of(commands[0].span).span() == setup.place.span()


def _remove(migration: Migration, edits: LineEdits, setup: Setup, run: RunStep | None) -> None:
    what = f"removed the set-up of {migration.old.title}"
    step = step_at(run.place if run else setup.place)
    if step and not step.get("id") and (run or step.get("uses")):
        row = table("actions")["actions"].get(step.get("uses").text.partition("@")[0].lower(), {})
        if step.get("with", "run_install").text in ("", "false") and "may-bring" not in row:
            edits.remove_item(step, what)
    elif run and run.place.inner:
        if setup.place.span().end > run.place.inner.end:
            return
        edits.remove_lines(run.place.document, run.place.inner, what)
    if run:
        migration.set_up_commands.add(run.command)


def _set_version(migration: Migration, edits: LineEdits, setup: Setup) -> None:
    """Name the new version. pnpm/action-setup fails on any but that of `packageManager`."""
    new, place = migration.new, setup.place
    if migration.old.id == new.id and not migration.changes():
        return
    what, step = f"set the version of {new.title} to {migration.version}", step_at(place)
    is_input = step and place.path[-2] == "with"
    if setup.version in ("", "latest", migration.version) and not is_input:
        return
    written = place.document.text[slice(*place.span())]
    if not new.IS_ON_REGISTRY and setup.version.startswith("1"):
        return  # Yarn 1 hands over to the project's own version
    found = re.search(rf"\b{new.name}@([\w.^~-]+)(?=\s|$|[\"'])", written)
    try:
        if step and is_input:
            value = step.get("with", str(place.path[-1]))
            if "$" in value.text:
                raise NoFixError("it is an expression")
            if value.text != migration.version:
                edits.set_scalar(value, migration.version, what)
        elif found:
            start = place.span().start
            span = Span(start + found.start(1), start + found.end(1))
            edits.replace(place.document, span, migration.version, what)
        elif place.inner and setup.version.partition(".")[0] != str(new.version[0]):
            raise NoFixError("it is not written there")
    except NoFixError:
        text = f"set up {migration.pin} here, as `packageManager` now asks"
        migration.by_hand.append(Note(text, place))

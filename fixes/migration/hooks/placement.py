"""Find the new manager's hooks for the old manager's lifecycle scripts.

A script may go into several hooks, or none. The search takes the placement that loses least: a
command that gains or loses a script costs most, then a changed order, then each edit.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import combinations

from lclint.data import table
from lclint.engine.problem import NoFixError
from lclint.facts.mentions import mentions
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.scripts import ScriptEditor, repoint_pipelines
from lclint.grouping import grouped
from lclint.pipelines.repository import kind_of
from lclint.plan.managers import MANAGERS
from lclint.plan.schedule import INSTALL_HOOKS, Milestone
from lclint.project.package import Package
from lclint.structs import Struct

_LOST, _LOST_ON_PUBLISH, _GAINED, _SWAPPED = 1000, 3000, 900, 200
_DESTINATIONS: list[str] = table("migration")["destinations"].split()
_MOST_TRIES = 50_000

Orders = tuple[tuple[str, tuple[str, ...]], ...]  # per command, its hooks in order
Placement = dict[str, tuple[str, ...]]  # per script, the hooks that take it


class PlacementProblem(Struct, frozen=True):
    old: Orders  # only the scripts that the package has
    new: Orders
    scripts: tuple[str, ...]
    has_consumers: bool  # who run install scripts too, so those can neither come nor go


@cache
def solve(problem: PlacementProblem) -> dict[str, tuple[str, ...]]:
    """Return the scripts for each of the new manager's hooks, in order. The others must not run."""
    options = [sorted(_options(problem, script)) for script in problem.scripts]
    least_after = [sum(each[0][0] for each in options[index:]) for index in range(len(options) + 1)]
    best: tuple[float, Placement] = float("inf"), {}
    pending: list[tuple[int, Placement]] = [(0, {})]
    for _ in range(_MOST_TRIES):
        if not pending:
            break
        cost, placed = pending.pop()
        total = cost + _SWAPPED * _swaps(problem, placed) + least_after[len(placed)]
        if total >= best[0]:
            continue
        if len(placed) == len(options):
            best = total, placed
            continue
        script = problem.scripts[len(placed)]
        pending += [
            (cost + own, placed | {script: hooks}) for own, hooks in options[len(placed)][::-1]
        ]
    return _by_hook(problem, best[1])


def _options(problem: PlacementProblem, script: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    wanted = _verbs(problem.old, script)
    if problem.has_consumers and script in INSTALL_HOOKS:
        yield 0, (script,)
        return
    fits = [
        hook
        for hook in _DESTINATIONS
        if hook != script
        and _is_good_hook(problem, hook)
        and (script, hook) != ("prepare", "prepublish")  # any publisher runs `prepack`
        and (verbs := _verbs(problem.new, hook)) & wanted
        and all(_stage(hook, verb) == _stage(script, verb) for verb in verbs & wanted)
        and not (problem.has_consumers and hook in INSTALL_HOOKS)
    ]
    for hooks in (each for size in range(3) for each in combinations([script, *fits], size)):
        fired = [verb for hook in hooks for verb in _verbs(problem.new, hook)]
        # A copy leaves nothing behind in a hook that is dead, or deprecated.
        is_left_behind = len(hooks) > 1 and script in hooks and not _is_good_hook(problem, script)
        is_for_npm = script == "prepublishOnly"  # with which a person may still publish
        if len(fired) == len(set(fired)) and (is_for_npm or not is_left_behind):
            yield _cost(script, hooks, wanted, set(fired)), hooks


def _is_good_hook(problem: PlacementProblem, hook: str) -> bool:
    verbs = _verbs(problem.new, hook)
    return bool(verbs) and not (hook == "prepublish" and "install" in verbs)


def _cost(script: str, hooks: tuple[str, ...], wanted: set[str], fired: set[str]) -> int:
    lost = sum(_LOST_ON_PUBLISH if verb == "publish" else _LOST for verb in wanted - fired)
    # A `prepublish` that loses the install is better off on publish than nowhere.
    is_traded = script == "prepublish" and wanted and not wanted & fired
    gained = fired - wanted - ({"publish"} if is_traded else set())
    if hooks == (script,) == ("prepare",):  # people and tools expect it there, and on pack too
        gained -= {"pack"}
    edits = sum(20 + _DESTINATIONS.index(hook) for hook in hooks if hook != script)
    return lost + _GAINED * len(gained) + edits + 10 * (script not in hooks)


def _swaps(problem: PlacementProblem, placed: Placement) -> int:
    by_hook, count = _by_hook(problem, placed), 0
    for (_, old), (_, new) in zip(problem.old, problem.new, strict=True):
        places = [old.index(s) for hook in new for s in by_hook.get(hook, ()) if s in old]
        count += sum(first > second for first, second in combinations(places, 2))
    return count


def _by_hook(problem: PlacementProblem, placed: Placement) -> dict[str, tuple[str, ...]]:
    found = grouped((hook, script) for script, hooks in placed.items() for hook in hooks)
    for hook, scripts in found.items():
        for (_, old), (_, new) in zip(problem.old, problem.new, strict=True):
            if hook in new and all(script in old for script in scripts):
                scripts.sort(key=old.index)
    return {hook: tuple(scripts) for hook, scripts in found.items()}


def _verbs(orders: Orders, hook: str) -> set[str]:
    return {verb for verb, hooks in orders if hook in hooks}


@cache
def _stage(hook: str, verb: str) -> int:
    """Return how much of the manager's own work, such as packing, comes before the hook."""
    orders = (manager.order(verb) for manager in MANAGERS if verb != "install")
    order = next((each for each in orders if hook in each), (hook,))
    return sum(isinstance(each, Milestone) for each in order[: order.index(hook)])


def accept_moves(migration: Migration, package: Package, editor: ScriptEditor, done: str) -> None:
    facts = migration.target
    if migration.switches:
        with suppress(NoFixError):  # the calls are then listed below
            repoint_pipelines(editor.draft, facts, package, editor.successors)
    edited = {after.path: after.text for _, after in editor.draft.changes() if kind_of(after.path)}
    for name in (each for each in editor.successors if each not in editor.scripts):
        for mention in mentions(facts, package, name):
            if mention.text in edited.get(mention.path, mention.text):
                where = mention.seen_from(migration.project.directory)
                listed = migration.to_do if mention.is_prose else migration.by_hand
                listed.append(Note(f"{where} still uses `{name}`"))
    migration.accept(editor.draft, done, package.name)
    migration.renames |= {(package.directory, old): new for old, new in editor.renames.items()}

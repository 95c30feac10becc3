"""Turn a plan into the rows that text and Mermaid output draw."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from lclint.grouping import grouped
from lclint.plan.schedule import PACK, UPLOAD
from lclint.plan.trace import ManagerWork, Plan, Step
from lclint.project.package import Package
from lclint.report.plans.records import concurrent_groups
from lclint.report.plans.table import Row
from lclint.wording import counted, first_of

# A package's share of a command: each script's name, and a summary of what it runs.
Scripts = tuple[tuple[str, str], ...]

_WIDEST_NAMES = 36
Event = Step | ManagerWork
_DEEPEST = 4
_LONGEST_SUMMARY = 12  # commands; no row has room for more


class Outline:
    """A plan's rows. `home` is the package that needs no naming.

    Packages that do the same are folded until `most_rows` are left, and each reason is given once.
    Without `most_rows`, every step has its row and its reason.
    """

    def __init__(self, plan: Plan, home: Package | None, most_rows: int | None) -> None:
        self._below = grouped(
            (each.parent if isinstance(each, Step) else each.call.caller, each)
            for each in plan.timeline
        )
        self._with_programs = {run.step for run in plan.runs if not run.program.is_wrapper}
        self._home = home
        self._reasons_given: set[str] = set()
        self.hides_steps = False
        is_one_package = len({step.package.directory for step in plan.steps}) < 2
        if most_rows is None:
            self.rows = list(self._every_step(plan, home if is_one_package else None))
            return
        self.rows = self._rows(len(plan.steps), most_rows)
        if not is_one_package:
            self._shorten(most_rows)

    def _every_step(self, plan: Plan, unnamed: Package | None) -> Iterator[Row]:
        groups, last_group = concurrent_groups(plan), None
        for event in with_work_joined(plan.timeline):
            if isinstance(event, list):
                yield work_row(event, self._home)
                continue
            remarks = [event.reason, *(["only under a condition"] if event.is_conditional else [])]
            if group := groups.get(event.wave):
                remarks.append(f"group {group}")
                if group != last_group:
                    yield Row("aside", 0, f"· group {group}: its packages may run at once")
                last_group = group
            title = script_title(event.package, event.script, unnamed)
            remark = "; ".join(remarks)
            yield Row("script", event.depth, title, event.command, remark, step=event, group=group)

    def _shorten(self, most_rows: int) -> None:
        for depth in range(_DEEPEST, -1, -1):
            for group_rows in (most_rows - 2, most_rows // 2, most_rows // 4):
                if len(self.rows) <= most_rows:
                    return
                self.rows = self._rows(depth, max(group_rows, 1))
        if len(self.rows) > most_rows:
            left_out = counted(len(self.rows) - most_rows + 1, "more row")
            self.rows[most_rows - 1 :] = [Row("aside", 0, f"... and {left_out}")]
            self.hides_steps = True

    def _rows(self, deepest: int, group_rows: int) -> list[Row]:
        self._deepest, self._group_rows = deepest, group_rows
        self._reasons_given.clear()
        return list(self._rows_below(None, self._home))

    def _rows_below(self, caller: Step | None, home: Package | None) -> Iterator[Row]:
        depth = caller.depth + 1 if caller else 0
        for _, of_one_call in groupby(self._below.get(caller, ()), lambda each: id(each.call)):
            yield from self._rows_of_call(list(of_one_call), home, depth)

    def _rows_of_call(self, events: list[Event], home: Package | None, depth: int) -> Iterator[Row]:
        """What the home package does keeps its place; the stretches between are folded."""
        if len({each.package for each in events if is_away(each, home)}) < 2:
            yield from self._in_order(events, home)
            return
        accounted_for = {each.package for each in events if isinstance(each, Step)}
        unowned = Counter(
            e.milestone for e in events if isinstance(e, ManagerWork) and not e.package
        )

        def is_folded(event: Event) -> bool:
            is_repeated = isinstance(event, ManagerWork) and unowned[event.milestone] > 1
            return is_away(event, home) or (is_repeated and not event.package)

        for folds, stretch in groupby(events, is_folded):
            if folds:
                yield from self._folded(list(stretch), accounted_for, depth)
            else:
                yield from self._in_order(list(stretch), home)

    def _in_order(self, events: list[Event], home: Package | None) -> Iterator[Row]:
        for event in with_work_joined(events):
            if isinstance(event, list):
                yield work_row(event, home)
                continue
            title = script_title(event.package, event.script, home)
            if event.depth < self._deepest or event not in self._below:
                yield Row("script", event.depth, title, event.command, self._remark(event))
                yield from self._rows_below(event, event.package)
                continue
            self.hides_steps = True
            shares = self._shares_below(event)
            is_wide = len(shares) > 1
            text = event.command if is_wide else self._summary(event)
            yield Row("script", event.depth, title, text, is_summary=True)
            if is_wide:
                yield from folded(shares, event.depth + 1, self._group_rows)

    def _shares_below(self, step: Step) -> dict[Package, Scripts]:
        """Return all that the step leads to, by package, however the calls are nested."""
        shares: dict[Package, dict[str, str]] = {}
        pending = self._called_by(step)[::-1]
        while pending:
            each = pending.pop()
            pending += reversed(called := self._called_by(each))
            if each in self._with_programs or not called:
                shares.setdefault(each.package, {})[each.script] = each.command
        return {package: tuple(sorted(scripts.items())) for package, scripts in shares.items()}

    def _called_by(self, step: Step) -> list[Step]:
        return [each for each in self._below.get(step, ()) if isinstance(each, Step)]

    def _folded(
        self, events: list[Event], accounted_for: set[Package], depth: int
    ) -> Iterator[Row]:
        self.hides_steps = True
        shares: dict[Package, list[tuple[str, str]]] = {}
        work: dict[str, list[Package]] = {}
        for event in events:
            if isinstance(event, Step):
                shares.setdefault(event.package, []).append((event.script, self._summary(event)))
            else:
                work.setdefault(event.text, []).extend(filter(None, [event.package]))
        packed = dict.fromkeys([*work.pop(PACK.text, ()), *work.pop(UPLOAD.text, ())])
        yield from folded({p: tuple(each) for p, each in shares.items()}, depth, self._group_rows)
        if idle := [package for package in packed if package not in accounted_for]:
            accounted_for.update(idle)
            yield packages_row(idle, "no scripts run on packing" if depth else "no scripts", depth)
        for text, packages in work.items():
            whose = f" of {counted(len(packages), 'package')}" if packages else ", for each package"
            yield Row("work", depth, f"{text}{whose}")

    def _summary(self, step: Step) -> str:
        """Return the command, and those that it leads to: `pnpm build -> tsdown`."""
        commands: list[str] = []
        pending, leaves_package = [step], False
        while pending and len(commands) < _LONGEST_SUMMARY:
            each = pending.pop()
            called = self._called_by(each)
            if each is step or each in self._with_programs or not called:
                commands.append(each.command)
            leaves_package |= any(is_away(e, step.package) for e in called)
            pending += [e for e in reversed(called) if not is_away(e, step.package)]
        text = " -> ".join([*commands, "scripts of other packages"] if leaves_package else commands)
        return f"{text} (under a condition)" if _starts_condition(step) else text

    def _remark(self, step: Step) -> str:
        is_news = not step.is_ordinary and step.reason not in self._reasons_given
        self._reasons_given.add(step.reason)
        remarks = [step.reason] if is_news else []
        if _starts_condition(step):
            remarks.append("only under a condition")
        return "; ".join(remarks)


def _starts_condition(step: Step) -> bool:
    return step.is_conditional and not (step.parent and step.parent.is_conditional)


def script_title(package: Package, script: str, home: Package | None) -> str:
    is_home = home is not None and home.directory == package.directory
    return script if is_home else f"{package.name}#{script}"


def with_work_joined(events: list[Event]) -> Iterator[Step | list[ManagerWork]]:
    """A tarball's packing and upload share a row where no script comes between."""
    pending: list[ManagerWork] = []
    for event in events:
        is_upload = isinstance(event, ManagerWork) and event.milestone.text == UPLOAD.text
        if pending and not (is_upload and event.package is pending[0].package):
            yield pending
            pending = []
        if isinstance(event, Step):
            yield event
        else:
            pending.append(event)
    if pending:
        yield pending


def work_row(work: list[ManagerWork], home: Package | None) -> Row:
    first = work[0]
    whose = f" of {first.package.name}" if first.package and is_away(first, home) else ""
    return Row("work", first.depth, f"{first.text}{whose}{', upload it' if len(work) > 1 else ''}")


def is_away(event: Event, home: Package | None) -> bool:
    package = event.package
    return package is not None and (home is None or package.directory != home.directory)


def listed(names: Sequence[str], width: int = _WIDEST_NAMES) -> str:
    """Return `a, b`, or `a and 20 more` if they do not all fit."""
    fits = sum(len(name) + 2 for name in names) - 2 <= width
    return first_of(names, len(names) if fits else 1)


def packages_row(packages: Sequence[Package], text: str, depth: int) -> Row:
    return Row("packages", depth, listed([each.name for each in packages]), text, is_summary=True)


def folded(shares: dict[Package, Scripts], depth: int, most_rows: int) -> list[Row]:
    """Return rows in the order in which the packages start.

    Past `most_rows`, small groups shrink.
    """
    groups = grouped((scripts, package) for package, scripts in shares.items())
    whole = _kept_whole(groups, most_rows)
    rows = []
    for scripts in filter(whole.__contains__, groups):
        first, *others = (f"{name}: {summary}" for name, summary in scripts)
        rows.append(packages_row(groups[scripts], first, depth))
        rows += [Row("packages", depth, "", each, is_summary=True) for each in others]
    rest = {package: scripts for package, scripts in shares.items() if scripts not in whole}
    return rows + _by_script_names(rest, depth, max(most_rows - len(rows), 1))


def _kept_whole(groups: dict[Scripts, list[Package]], most_rows: int) -> set[Scripts]:
    if sum(map(len, groups)) <= most_rows:
        return set(groups)
    kept, room = set(), most_rows - max(most_rows // 4, 1)
    for scripts in sorted(groups, key=lambda each: -len(groups[each])):
        if len(scripts) <= room and len(groups[scripts]) > 1:
            kept.add(scripts)
            room -= len(scripts)
    return kept


def _by_script_names(shares: dict[Package, Scripts], depth: int, most_rows: int) -> list[Row]:
    groups = grouped((tuple(dict(scripts)), package) for package, scripts in shares.items())
    largest_first = sorted(groups.values(), key=len, reverse=True)
    if len(largest_first) > most_rows:
        others = [package for group in largest_first[most_rows - 1 :] for package in group]
        largest_first[most_rows - 1 :] = [others]
    return [
        packages_row(group, _named([shares[p] for p in group]), depth) for group in largest_first
    ]


def _named(shares: list[Scripts]) -> str:
    if len(set(shares)) == 1:
        return "; ".join(f"{name}: {summary}" for name, summary in shares[0])
    names = dict.fromkeys(name for scripts in shares for name, _ in scripts)
    if len(names) > 1:
        return f"{', '.join(names)} (they vary)"
    return f"{shares[0][0][0]} (varies): {shares[0][0][1]}"

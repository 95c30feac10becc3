"""Proving a fix once for many findings that are alike.

Only for reports that say whether there is a fix. One that is applied, or whose edits are shown,
is always proved by itself.
"""

from collections.abc import Hashable
from dataclasses import replace

from lclint.engine.finding import Finding, Fix
from lclint.engine.session import Session
from lclint.engine.subject import Subject
from lclint.engine.verification import choose_fix
from lclint.engine.work import task_of
from lclint.plan.effects import effect_of, reads_its_name
from lclint.plan.lifecycle import hooks_before_packing
from lclint.plan.trace import Run
from lclint.project.mentions import outside_mentions
from lclint.shell.syntax import Script
from lclint.shell.tools import Effect

_MOST_SIBLINGS = 10  # a package with more findings is unlike any other


class Precedents:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._edited: dict[Hashable, dict[str, bool]] = {}
        self._fixes: dict[Hashable, Fix] = {}

    def choose_fix(self, finding: Finding, siblings: list[Finding]) -> None:
        """As `verification.choose_fix`, but the fix may come without its edits."""
        subject, problem = finding.subject, finding.problem
        if problem.fixes is None or len(siblings) > _MOST_SIBLINGS:
            choose_fix(self._session, finding, siblings)
            return
        codes = tuple(each.rule.code for each in siblings)
        runs = subject.reach(problem.script).runs if problem.script in subject.scripts else []
        effects = tuple(effect_of(subject.planner, run) for run in runs)
        is_wipe = Effect.CLEAN in effects and problem.script in hooks_before_packing()
        deeds = effects, _packing_work(subject, runs) if is_wipe else ()
        kind = self._session.outline(subject), subject.settings, problem.message, codes, deeds
        if kind in self._edited:
            finding.fix = self._fixes.get((kind, _circumstances(subject, self._edited[kind])))
        if finding.fix is None:
            choose_fix(self._session, finding, siblings)
            if finding.fix and (edited := _edited_scripts(subject, finding.fix)):
                self._edited[kind] = edited
                self._fixes[kind, _circumstances(subject, edited)] = replace(
                    finding.fix, changes=()
                )


def _packing_work(subject: Subject, own: list[Run]) -> Hashable:
    """What each hook before packing does, and whether `own` does the same."""
    tasks = set(map(task_of, own))
    return tuple(
        (hook, effect_of(subject.planner, run), task_of(run) in tasks)
        for hook in subject.scripts
        if hook in hooks_before_packing()
        for run in subject.reach(hook).runs
    )


def _edited_scripts(subject: Subject, fix: Fix) -> dict[str, bool]:
    """Each with whether its name goes. Nothing, if it edits more than the package's scripts."""
    (before, after), *others = fix.changes
    is_own = before is subject.package.document and not others
    if not is_own or before.data | {"scripts": None} != after.data | {"scripts": None}:
        return {}
    now = after.data["scripts"]
    return {
        name: name not in now for name, text in subject.scripts.items() if now.get(name) != text
    }


def _circumstances(subject: Subject, scripts: dict[str, bool]) -> Hashable:
    """All that a fix of these scripts hangs on, beyond the outline."""
    package, planner = subject.package, subject.planner
    gone = [name for name, is_gone in scripts.items() if is_gone]
    return (
        package.document.syntax,
        package.document.leniency is None,
        len({subject.scripts[name].strip() for name in scripts}),
        *[_grammar(planner.analyse(subject.scripts[name]).script) for name in scripts],
        *[reads_its_name(planner, package, name) for name in scripts],
        *[caller[:2] for name in gone for caller in planner.callers.elsewhere(package, name)],
        *[place for name in gone for place in outside_mentions(planner.project, package, name)],
    )


def _grammar(script: Script) -> Hashable:
    """What decides how a script can be joined or split: all but its programs' arguments."""
    names = [command.words[0].text for command in script.commands if command.words]
    operators = [link.operator for link in script.links]
    return script.features, *operators, *names

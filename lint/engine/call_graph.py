"""Which scripts of a package a change to some of them can affect."""

from collections.abc import Iterable, Mapping

from lclint.engine.subject import Subject
from lclint.facts.project_facts import Facts
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.planner import Planner
from lclint.shell.actions import Program, Request

# Up to this many scripts, checking all of them again costs no more than choosing among them.
_FEW_SCRIPTS = 30
_ANYTHING = ""


def leading_to(subject: Subject, touched: Iterable[str]) -> set[str]:
    """The touched scripts, and those that may come to run one of them or another package's."""
    callers = subject.remember(_callers)
    found: set[str] = set()
    pending = [*touched, *callers.get(_ANYTHING, ())]
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += (*callers.get(name, ()), *_scripts_around(name, subject.package.scripts))
    return found


def related_scripts(subject: Subject, touched: Iterable[str]) -> set[str] | None:
    """Those whose findings may change with the touched ones, and all that they run.

    None stands for all scripts.
    """
    scripts = subject.package.scripts
    if len(scripts) <= _FEW_SCRIPTS:
        return None
    found: set[str] = set()
    pending = [*leading_to(subject, touched), *(scripts.keys() & lifecycle_hooks())]
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            if name in scripts:
                pending += (f"pre{name}", f"post{name}", *_scripts_around(name, scripts))
                pending += subject.facts.remember(_called_by, scripts[name])
    return found


def limited_to(subject: Subject, names: set[str] | None) -> Subject:
    """The rules look only at these scripts of it. Plans still follow calls to any other."""
    if names is None:
        return subject
    part = Subject(subject.package, subject.facts, subject.settings, subject.reports_project_files)
    part.scripts = {name: text for name, text in subject.package.scripts.items() if name in names}
    return part


def _scripts_around(hook: str, scripts: Mapping[str, str]) -> list[str]:
    """The script that it is a hook of, or is meant to be."""
    base = hook[3:] if hook.startswith("pre") else hook[4:] if hook.startswith("post") else ""
    return [name for name in {base, base.lower()} if name and name in scripts]


def _callers(subject: Subject) -> dict[str, list[str]]:
    facts, scripts = subject.facts, subject.package.scripts
    callers: dict[str, list[str]] = {}
    for name, text in scripts.items():
        for called in facts.remember(_called_by, text):
            callers.setdefault(called if called in scripts else _ANYTHING, []).append(name)
    return callers


def _called_by(facts: Facts, text: str) -> tuple[str, ...]:
    """The scripts of its own package that it names; `_ANYTHING` for a call that goes further."""
    planner, called = facts.planner, []
    for action in planner.analyse(text).all_actions() if planner.may_call_scripts(text) else ():
        if isinstance(action, Request):
            is_far = action.selection or action.directory or action.from_root or action.arguments
            is_plain = action.verb in ("run", "test") and not is_far
            called += [action.script] if is_plain else [action.script, _ANYTHING]
        elif not isinstance(action, Program) or _fires_scripts(planner, action):
            called.append(_ANYTHING)
    return tuple(called)


def _fires_scripts(planner: Planner, program: Program) -> bool:
    return program.name == "wireit" or bool(planner.tools.fires(program))

from collections.abc import Iterator
from functools import lru_cache

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.evidence import Fact
from lclint.plan.managers import MANAGERS
from lclint.project.place import Place
from lclint.shell.analysis import Inner
from lclint.shell.parser import parse
from lclint.shell.syntax import Script, Variable, assignments_in


@rule(
    "LC311",
    "unset-env-variable",
    what="Finds a script that reads a manager's variable which this manager does not set.",
    why="""
    It expands to nothing, so `cp $PROJECT_CWD/LICENSE .` reads from the root of the disk. npm 7,
    pnpm 10, Yarn 2+ and Bun no longer export every field of the manifest.
    """,
    managers="All. `lclint explain --env` shows the variables that each step gets.",
    exceptions="""
    A variable is not reported if it has a default, is only tested, or is set by a script.
    """,
    bad=[
        Example({"deploy": "upload $npm_package_site_bucket"}, fields={"site": {"bucket": "b"}}),
        Example({"prepack": "cp $PROJECT_CWD/LICENSE ."}),
        Example({"start": 'serve -p "${npm_package_config_port}"'}, "yarn@4"),
    ],
    good=[
        Example(
            {"deploy": "upload $npm_package_config_bucket"}, fields={"config": {"bucket": "b"}}
        ),
        Example({"prepack": "cp ${PROJECT_CWD:-.}/LICENSE ."}),
        Example({"prepack": "cp $PROJECT_CWD/LICENSE ."}, "yarn@4"),
        Example({"a": "PROJECT_CWD=. npm run b", "b": "ls $PROJECT_CWD"}),
        Example({"a": "echo '$PROJECT_CWD' $npm_config_target $HOME"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    for name, text in subject.scripts.items():
        if "$" not in text:
            continue
        analysis = subject.planner.analyse(text)
        inner = [each.analysis.script for each in analysis.all_actions() if isinstance(each, Inner)]
        unset = {
            variable.name: variable
            for script in (analysis.script, *inner)
            for variable in reversed(script.variables)
            if _is_unset(subject, name, variable) and not _is_tested(script, variable.name)
        }
        for variable in unset.values():
            is_field = variable.name.startswith("npm_package_")
            yield Problem(
                "error",
                f"`{name}` reads ${variable.name}, which {subject.manager.label} does not set",
                "read the field with `node -p`"
                if is_field
                else "give it a default, or set it in the script",
                Place(subject.package.document, ("scripts", name), variable.span),
                name,
                detail=variable.name,
                facts=(_fact(subject, variable.name),),
            )


def _fact(subject: Subject, variable: str) -> Fact:
    return subject.facts.installer.fact_that(lambda manager: not manager.sets_variable(variable))


def _is_unset(subject: Subject, script: str, variable: Variable) -> bool:
    name, planner = variable.name, subject.planner
    if variable.has_default or not _is_set_by_a_manager(name):
        return False
    if any(manager.sets_variable(name) for manager in subject.facts.installer.plausible):
        return False
    root = planner.project.root or subject.package
    texts = (*subject.scripts.values(), *root.scripts.values())
    if any(name in _assigned_in(parse(text)) for text in texts):
        return False
    # Another manager may be the one that runs it.
    callers = subject.facts.callers.in_scripts(subject.package, script)
    runners = [planner.runner(each.request.runner) for each in callers]
    if script in subject.usual_hooks("publish"):
        runners.append(subject.publisher)
    return not any(runner.sets_variable(name) for runner in runners)


@lru_cache(maxsize=1024)
def _is_set_by_a_manager(variable: str) -> bool:
    return any(manager.sets_variable(variable) for manager in MANAGERS)


def _assigned_in(script: Script) -> set[str]:
    """Return the variables that it sets, also through a wrapper such as cross-env."""
    words = (word for command in script.commands for word in command.words)
    return {*script.assigned, *dict(assignments_in(words))}


def _is_tested(script: Script, name: str) -> bool:
    tests = [c.span for c in script.commands if c.words and c.words[0].text in ("[", "[[", "test")]
    uses = (variable.span.start for variable in script.variables if variable.name == name)
    return any(start <= use < end for use in uses for start, end in tests)

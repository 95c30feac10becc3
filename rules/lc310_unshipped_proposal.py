from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, NoFixError, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.explanation import proposals
from lclint.fixes.scripts import ScriptEditor
from lclint.project.place import Place
from lclint.shell.actions import Request
from lclint.structs import replace


@rule(
    "LC310",
    "unshipped-proposal",
    what="Finds configuration from proposals that no manager shipped.",
    why="""
    npm's `lifecycle` field and Yarn 1's `pre-fetch-script` and `post-install-script` were proposed
    and never released. The commands in them do not run. `lclint explain --proposals` shows what
    they would have done.
    """,
    managers="All.",
    exceptions="""
    An ordinary script named `prefetch` is not reported, nor is another tool's `lifecycle` field.
    """,
    fix="""
    The fix turns a `lifecycle` field into real scripts, if no command uses a context variable such
    as `${dependant}`. It is unsafe, since it starts commands that do not run today.
    """,
    bad=[
        Example(
            {},
            fields={"lifecycle": {"pack": {"pre": "tsc"}}},
            unsafe_fixed={"prepack": "tsc"},
        ),
        Example({}, fields={"lifecycle": {"install": {"post": "node a.js ${dependant}"}}}),
        Example({}, "yarn@1", files={".yarnrc": '--install.pre-fetch-script "node cache.js"\n'}),
        Example({"setup": "yarn install --post-install-script save.sh"}, "yarn@1"),
    ],
    good=[
        Example({"prepack": "tsc"}),
        Example({"prefetch": "node cache.js"}),
        Example({}, fields={"lifecycle": "production"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if "lifecycle" in subject.package.fields and proposals.lifecycle_commands(subject.package.data):
        yield Problem(
            "warning",
            "no manager reads the `lifecycle` field, so its commands never run",
            "write them as scripts",
            Place(subject.package.document, ("lifecycle",)),
            fixes=partial(_into_scripts, subject),
        )
    planner = subject.planner
    for name, text in subject.scripts.items():
        requests = planner.analyse(text).requests if planner.may_call_scripts(text) else ()
        for request in requests:
            if option := _proposed_option(text, request):
                yield _unread(option, replace(subject.key(name), inner=request.span), name)
    yarnrc = planner.project.document(".yarnrc") if subject.reports_project_files else None
    for key in yarnrc.data if yarnrc else ():
        if yarnrc and (option := proposals.yarn_option(key)):
            yield _unread(option, Place(yarnrc, (key,)), None)


def _proposed_option(text: str, request: Request) -> str:
    if request.runner != "yarn" or request.verb == "run":
        return ""
    words = text[slice(*request.span)].split()
    flags = (word.partition("=")[0] for word in words if word.startswith("--"))
    return next(filter(None, map(proposals.yarn_option, flags)), "")


def _unread(option: str, place: Place, script: str | None) -> Problem:
    message = f"no release of Yarn has `{option}`, so its command never runs"
    advice = "run the command in a script around `yarn install`"
    return Problem("warning", message, advice, place, script, detail=option)


def _into_scripts(subject: Subject) -> Iterator[Fix]:
    editor = ScriptEditor(subject.facts, subject.package)
    editor.draft.mark_unsafe("the commands in `lifecycle` do not run today")
    commands = proposals.lifecycle_commands(subject.package.data)
    entries = subject.package.mapping("lifecycle").values()
    if len(commands) != sum(len(each) if isinstance(each, dict) else 1 for each in entries):
        raise NoFixError("`lifecycle` holds more than commands")
    for script, command in commands.items():
        if any(variable in command for variable in proposals.CONTEXT_VARIABLES):
            raise NoFixError(f"no manager fills in the context variable that `{script}` would use")
        if subject.scripts.get(script, command) != command:
            raise NoFixError(f"there is a script `{script}` already")
        if command:
            editor.set(script, command)
    editor.draft.remove(subject.package.document, ("lifecycle",))
    yield editor.finish("Turn it into scripts", Intent(wakes=tuple(commands)))

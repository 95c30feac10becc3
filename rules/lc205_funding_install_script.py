import re
from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, NoFixError, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.fixes import joining
from lclint.fixes.scripts import ScriptEditor
from lclint.project.entry import Span
from lclint.rules.shared.operations import Operation, operations, operations_by_part
from lclint.shell.tools import Effect

_ADDRESS = (
    r"https://(?:www\.)?(?:opencollective\.com|github\.com/sponsors|patreon\.com|ko-fi\.com"
    r"|buymeacoffee\.com|paypal\.me|liberapay\.com)/[\w./-]*\w"
)
_PLEA = r"(?i:\b(?:donat(?:e|ing|ion)|sponsor(?:ing)? (?:us|me|this)|patreon|open ?collective)\b)"
_ONLY_PRINTS = r"""\s*console\.(?:log|info)\((?:'[^']*'|"[^"]*")\);?\s*"""
_COLLECTIVE = {"collective": {"type": "opencollective", "url": "https://opencollective.com/lib"}}


@rule(
    "LC205",
    "funding-install-script",
    what="Finds an install script that asks for funding.",
    why="""
    Managers hide the output of dependencies' scripts, so nobody sees the message. The package still
    pays the price of an install script: it is blocked, or unplugged, or fails the install. The
    `funding` field does the job with none of that.
    """,
    managers="It concerns every manager that a consumer may use.",
    exceptions="A package that is not published is not reported.",
    fix="""
    The fix is safe. It removes the command and adds the `funding` field, if the manifest or the
    message gives the address.
    """,
    bad=[
        Example(
            {"postinstall": "opencollective-postinstall || true"}, fields=_COLLECTIVE, fixed={}
        ),
        Example(
            {"postinstall": "node setup.js && echo 'Donate: https://opencollective.com/lib'"},
            fixed={"postinstall": "node setup.js"},
        ),
        Example({"postinstall": "opencollective-postinstall"}),
        Example({"postinstall": "echo Please consider donating"}),
    ],
    good=[
        Example({}, fields={"funding": "https://opencollective.com/lib"}),
        Example({"postinstall": "echo 'See https://example.com/docs'"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    for hook in subject.consumer_hooks:
        if operation := next(filter(_asks_for_funding, operations(subject, hook)), None):
            parts = joining.split(subject.scripts[hook])
            is_all = len(_begging_parts(subject, hook)) == len(parts)
            yield Problem(
                "warning",
                f"`{hook}` asks for funding, and for that consumers' managers block or unplug "
                "the package",
                "remove the command, since the `funding` field does the job"
                if "funding" in subject.package.fields
                else "use the `funding` field instead",
                subject.key(hook, operation.route()),
                hook,
                operation.trail(),
                partial(_use_field, subject, hook),
                supersedes=("LC201",) if is_all else (),
                facts=(subject.publication.fact,),
            )


def _asks_for_funding(operation: Operation) -> bool:
    if operation.run is None or operation.effect is Effect.FUNDING:
        return operation.effect is Effect.FUNDING
    program = operation.run.program
    text = " ".join(program.arguments)
    is_code = program.name == "node" and program.arguments[:1] == ("-e",)
    is_logged = is_code and re.fullmatch(_ONLY_PRINTS, text[2:])
    prints = is_logged or operation.effect is Effect.NOTHING
    return bool(prints and re.search(f"{_ADDRESS}|{_PLEA}", text))


def _begging_parts(subject: Subject, hook: str) -> list[Span]:
    """Return the parts of the script that ask for funding, and do nothing else."""
    return [
        part
        for part, inside in operations_by_part(subject, hook).items()
        if any(map(_asks_for_funding, inside))
        and all(_asks_for_funding(each) or each.effect is Effect.NOTHING for each in inside)
    ]


def _use_field(subject: Subject, hook: str) -> Iterator[Fix]:
    package, text = subject.package, subject.scripts[hook]
    begging = _begging_parts(subject, hook)
    if not begging:
        return
    editor = ScriptEditor(subject.facts, package)
    if "funding" not in package.data:
        written = re.search(_ADDRESS, " ".join(step.command for step in subject.reach(hook).steps))
        address = written[0] if written else package.document.get("collective", "url")
        if not isinstance(address, str):
            raise NoFixError("the funding address is not known")
        editor.draft.set(package.document, ("funding",), address, before="scripts")
    editor.draft.give_up(text, [Span(start + 1, end - 1) for start, end in begging])
    if rest := [part for part in joining.split(text) if part not in begging]:
        editor.set(hook, joining.rejoin(text, rest))
    else:
        editor.remove(hook)
    yield editor.finish("Use the funding field", Intent(shifts=(hook,)))

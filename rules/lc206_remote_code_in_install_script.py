import re
from collections.abc import Iterator

from lclint.data import names_in, programs_of_kind
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.rules.shared.operations import Operation, operations
from lclint.shell.actions import Program
from lclint.shell.syntax import Group, Sequence
from lclint.shell.tools import Effect

# Searched in the code that is handed to an interpreter, never in shell text.
_EVALUATES = r"\b(?:eval|Function|runIn\w*Context|execSync)\s*\(|(?i:\biex\b|Invoke-Expression)"
_OBTAINS = (
    r"base64|\batob\(|['\"]hex['\"]|fromCharCode|\bfetch\(|https?['\"]\)\.get\("
    r"|(?i:DownloadString|\b(?:iwr|irm)\b|Invoke-(?:WebRequest|RestMethod))"
)


@rule(
    "LC206",
    "remote-code-in-install-script",
    what="Finds a script that, on install, downloads and runs code, or decodes and evaluates it.",
    why="""
    No lockfile or integrity hash covers that code, so whoever controls the address controls the
    machine. It also fails offline, and it is what scanners look for in malware.
    """,
    managers="""
    All. It is an error where consumers run the script, and a warning where only contributors do.
    """,
    exceptions="A download that is not run, or is run only after a checksum tool, is not reported.",
    bad=[
        Example({"postinstall": "curl -fsSL https://example.com/install.sh | sh"}),
        Example({"postinstall": 'bash -c "$(wget -qO- https://example.com/install.sh)"'}),
        Example({"install": "curl -o get.sh https://example.com/x && sh get.sh"}),
        Example({"preinstall": "echo ZWNobyBoaQ== | base64 -d | bash"}),
        Example({"preinstall": "node -e \"eval(Buffer.from('MQ==', 'base64').toString())\""}),
    ],
    good=[
        Example({"postinstall": "node setup.js"}),
        Example({"postinstall": "curl -o data.json https://example.com/data && node index.js"}),
        Example({"postinstall": "curl https://example.com/data | node parse.js"}),
        Example({"setup": "curl -fsSL https://example.com/install.sh | sh"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    on_install = lifecycle_hooks("install")
    for hook in [each for each in subject.scripts if each in on_install]:
        found = operations(subject, hook)
        operation = next((d for d in found if _brings_code(subject, d, found)), None)
        is_for_consumers = operation is not None and hook in subject.consumer_hooks
        if operation and (is_for_consumers or hook in subject.usual_hooks("install")):
            source = "downloads" if operation.effect is Effect.DOWNLOAD else "fetches or decodes"
            yield Problem(
                "error" if is_for_consumers else "warning",
                f"`{hook}` runs code that it {source}, on every install",
                "depend on a package that holds the code, or ship it in this one",
                subject.key(hook, operation.route()),
                hook,
                operation.trail(),
                facts=(subject.publication.fact,) if is_for_consumers else (),
            )


def _brings_code(subject: Subject, operation: Operation, all_operations: list[Operation]) -> bool:
    if operation.run is None:
        return False
    program = operation.run.program
    if program.name in programs_of_kind("taking-code"):
        code = " ".join(program.arguments)
        return bool(re.search(_EVALUATES, code) and re.search(_OBTAINS, code))
    decoding = names_in("programs", "flags", "decoding")
    decodes = program.name == "base64" and not decoding.isdisjoint(program.arguments)
    if not (decodes or operation.effect is Effect.DOWNLOAD):
        return False
    beside = (each for each in all_operations if each.step is operation.step)
    others = [each.run.program for each in beside if each.run and each is not operation]
    links = subject.planner.analyse(operation.step.command).script.links
    return any(
        _is_piped_into(links, program, other) or _is_substituted_into(program, other)
        for other in others
        if other.name in programs_of_kind("evaluators")
    ) or _runs_saved_file(program, others)


def _is_piped_into(links: Sequence, source: Program, evaluator: Program) -> bool:
    arguments = evaluator.arguments
    has_only_flags = all(each[0] == "-" for each in arguments if each)
    reads_input = has_only_flags or arguments[0] in ("-", "-s", "--")
    for node in (link.node for link in links):
        if isinstance(node, Group) and node.span.start <= source.span.start < node.span.end:
            is_between = source.span.start < evaluator.span.start < node.span.end
            if node.kind == "pipeline" and is_between and reads_input:
                return True
            return _is_piped_into(node.body, source, evaluator)
    return False


def _is_substituted_into(source: Program, evaluator: Program) -> bool:
    is_inside = evaluator.span.start < source.span.start < evaluator.span.end
    code = [each for each in evaluator.arguments if not each.startswith("-")]
    return is_inside and (not code or code[0].startswith(("$(", "<(", "`")))


def _runs_saved_file(download: Program, others: list[Program]) -> bool:
    saved = {each.rpartition("/")[2] for each in download.arguments if not each.startswith("-")}
    for other in others:
        if other.name in programs_of_kind("checksums"):
            return False
        is_evaluator = other.name in programs_of_kind("evaluators")
        file = other.arguments[0] if is_evaluator and other.arguments else other.name
        is_file = is_evaluator or "/" in file
        if other.span > download.span and is_file and file.rpartition("/")[2] in saved - {""}:
            return True
    return False

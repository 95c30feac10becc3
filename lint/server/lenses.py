"""Work out the code lenses of a manifest, and the plans that they open."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from lsprotocol import types

from lclint.errors import LclintError
from lclint.explanation.answer import Explanation
from lclint.explanation.words import can_be_published, is_private_root
from lclint.plan.lifecycle import hook_pairs
from lclint.project.entry import KeyPath
from lclint.report.escaping import inert
from lclint.report.plans import text as plan_text
from lclint.server.buffers import Buffers
from lclint.server.conversions import Converter

SHOW_PLAN = "lclint.showPlan"  # its arguments are a manifest's URI, and the words of a command
_PLAN_WIDTH = 72


def code_lenses(buffers: Buffers, converter: Converter, uri: str) -> Iterator[types.CodeLens]:
    subject = buffers.subject()
    if subject is None:
        return
    package, document = subject.package, subject.package.document
    lenses: list[tuple[KeyPath, str, list[str]]] = [(("scripts",), "Install plan", ["install"])]
    if can_be_published(package) or is_private_root(subject.facts.project, package):
        lenses.append((("scripts",), "Release plan", ["publish"]))
    for script in dict.fromkeys(pair.script for pair in hook_pairs(package.scripts)):
        with suppress(LclintError):  # a file that cannot be read has a finding of its own
            if order := _hook_order(buffers.explained(["run", script])):
                lenses.append((("scripts", script), order, ["run", script]))
    for key, title, words in lenses:
        if entry := document.entry(key):
            command = types.Command(inert(title), SHOW_PLAN, arguments=[uri, *words])
            yield types.CodeLens(converter.range(document, entry.key_span), command)


def _hook_order(explanation: Explanation) -> str:
    """Return the script among the hooks that run, and name the hooks that do not."""
    script, plan = explanation.request.script, explanation.plan
    order = " -> ".join(step.script for step in plan.steps if not step.depth)
    if plan.outcome != "ok":
        return f"{order or script} ({plan.outcome})"
    hooks = (f"pre{script}", f"post{script}")
    own = (each.script for each in explanation.skipped if each.package is explanation.package)
    skipped = ", ".join(dict.fromkeys(filter(hooks.__contains__, own)))
    return f"{order} (not run: {skipped})" if order and skipped else order


def plan_of(buffers: Buffers, words: Sequence[str]) -> str:
    """Return what `lclint explain --verbose` prints, or why there is no plan."""
    try:
        explanation = buffers.explained(words)
    except LclintError as error:
        return inert(f"There is no plan: {error}") + "\n"
    return plan_text.render(explanation, buffers.folder, verbose=True).plain(_PLAN_WIDTH)

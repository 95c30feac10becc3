"""Write the pages that are made from the code. Usage: python -m tools.generate_docs"""

import json
from pathlib import Path

from lclint.config.config_schema import Config
from lclint.plan.lifecycle import LIFECYCLE_VERBS
from lclint.plan.managers import MANAGERS
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Milestone
from lclint.report.plans.comparison import version_spans
from lclint.report.rule_page import rule_page
from lclint.rules import all_rules
from tools.screenshot import screenshot

DOCS = Path(__file__).parent.parent / "docs"
_HOOKS_INTRODUCTION = """\
# Which hook runs when

Each command's hooks, in order, in a package that stands alone and has dependencies, with no flag
or setting. Words in italics are the manager's own work. Each row is for the newest release of a
major version; [managers.md](managers.md) has the changes inside one. For workspaces, flags and
your own scripts, run `lclint explain COMMAND --compare`.

This page is generated from the planner's tables.
"""


def rule_index() -> str:
    rows = [
        f"| [{each.code}]({each.name}.md) | {each.name} | {each.definition.summary} "
        f"| {'yes' if each.definition.can_fix else ''} |\n"
        for each in all_rules()
    ]
    return "# Rules\n\n| Code | Name | What it does | Fix |\n|---|---|---|---|\n" + "".join(rows)


def hooks_page() -> str:
    sections = [_HOOKS_INTRODUCTION]
    for verb in LIFECYCLE_VERBS:
        groups: dict[str, list[Manager]] = {}
        for manager in MANAGERS:
            groups.setdefault(_order(manager, verb), []).append(manager)
        rows = "".join(
            f"| {', '.join(version_spans(m))} | {order} |\n" for order, m in groups.items()
        )
        sections.append(f"## {verb}\n\n| Managers | Hooks |\n|---|---|\n{rows}")
    return "\n".join(sections)


def _order(manager: Manager, verb: str) -> str:
    if verb in manager.pick(manager.REJECTS):
        return "no such command"
    words = (
        f"*{e.text.split()[0]}*" if isinstance(e, Milestone) else f"`{e}`"
        for e in manager.order(verb)
    )
    return " → ".join(words) or "none"


def pages() -> dict[str, str]:
    schema = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **Config.model_json_schema(),
    }
    return {f"rules/{rule.name}.md": rule_page(rule) for rule in all_rules()} | {
        "rules/README.md": rule_index(),
        "hooks.md": hooks_page(),
        "screenshot.svg": screenshot(),
        "lclint.schema.json": json.dumps(schema, indent=2) + "\n",
    }


if __name__ == "__main__":
    for stale in (DOCS / "rules").glob("*.md"):
        stale.unlink()
    for name, text in pages().items():
        (DOCS / name).write_text(text, encoding="utf-8", newline="\n")

"""Write a rule's page, for `lclint rule`, SARIF and docs/rules/."""

import json

from lclint.engine.example import Example
from lclint.engine.rule import Rule


def rule_page(rule: Rule) -> str:
    definition = rule.definition
    bad = definition.bad[0]
    fixed = bad.fixed if bad.fixed is not None else bad.unsafe_fixed
    sections = {
        "What it does": definition.what,
        "Why it matters": definition.why,
        "Bad": _example(bad),
        "Good": _example(definition.good[0]),
        "Managers": definition.managers,
        "Exceptions": definition.exceptions,
        "Fix": definition.fix or "None.",
    }
    if fixed is not None and fixed != bad.scripts:
        sections["Fix"] += (
            f"\n\nThe bad example's scripts become:\n\n{_block('json', _json(fixed))}"
        )
    opt_in = "" if rule.is_default else f"Off by default: `--extend-select {rule.code}`.\n\n"
    body = "\n\n".join(f"## {title}\n\n{text}" for title, text in sections.items())
    return f"# {rule.name} ({rule.code})\n\n{opt_in}{body}\n"


def _example(example: Example) -> str:
    manifest = _json({**example.fields, "scripts": example.scripts})
    files = {"package.json": manifest} | dict(example.files)
    blocks = []
    for name, content in files.items():
        text = content.strip() if isinstance(content, str) else _json(content)
        title = f"`{name}`, under {example.pm}" if name == "package.json" else f"`{name}`"
        language = name.rpartition(".")[2] if name.endswith((".json", ".toml", ".yaml")) else ""
        blocks.append(f"{title}:\n\n{_block(language, text)}" if text else f"{title} exists.")
    return "\n\n".join(blocks)


def _json(data: object) -> str:
    return json.dumps(data, indent=2)


def _block(language: str, text: str) -> str:
    return f"```{language}\n{text}\n```"

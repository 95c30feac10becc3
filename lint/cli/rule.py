"""Run `lclint rule`."""

from lclint.cli.arguments import Parser
from lclint.cli.console import show, show_page
from lclint.report.escaping import as_json
from lclint.report.rule_page import rule_page
from lclint.report.styled import Styled
from lclint.rules import all_rules


def parser() -> Parser:
    own = Parser("rule", "Describe a rule, or list them all.")
    own.add_argument("rule", nargs="?", metavar="CODE|NAME")
    own.add_argument("--all", action="store_true", help="describe every rule")
    own.add_argument("--output-format", choices=("text", "json"), default="text")
    return own


def main(arguments: list[str]) -> int:
    given = parser().parse_args(arguments)
    rules = all_rules().matching(given.rule or "ALL", "rule")
    if given.output_format == "json":
        listed = [
            {
                "code": each.code,
                "name": each.name,
                "summary": each.definition.summary,
                "default": each.is_default,
                "fix": each.definition.fix,
                "explanation": rule_page(each),
            }
            for each in rules
        ]
        show(as_json({"rules": listed}))
    elif given.all or len(rules) == 1:
        show_page("\n".join(map(rule_page, rules)))
    else:
        out, width = Styled(), max(len(each.name) for each in rules)
        for each in rules:
            mark = "[*]" if each.definition.can_fix else "   "
            text = f" {mark} {each.name:<{width}}  {each.definition.summary}"
            out.line((each.code, "bold"), text)
        show(out)
    return 0

"""Choose the output format of a check. Each is imported only when it is chosen."""

from importlib import import_module

from lclint.report.findings.results import Results
from lclint.report.styled import Styled

FORMATS = ("full", "concise", "json", "sarif", "github", "gitlab", "junit")


def render(results: Results, name: str) -> Styled | str:
    module = import_module(f"lclint.report.findings.{'json_format' if name == 'json' else name}")
    report: Styled | str = module.render(results)
    return report

"""`--show-settings`: what is in force for a package, and where it came from."""

from lclint.engine.session import Session
from lclint.engine.subject import Subject
from lclint.project.files import relative
from lclint.report.styled import Styled


def render(session: Session, subject: Subject, run_settings: dict[str, tuple[str, str]]) -> Styled:
    """`run_settings` are those of the whole run, each with its value and source."""
    package, settings, facts = subject.package, subject.settings, subject.facts
    file = session.configuration.file_for(package.directory)
    installer, publisher = facts.installer, facts.publisher(package)

    def source(*keys: str) -> str:
        return ", ".join(session.configuration.sources(package, keys)) or "default"

    severities = [f"{rule.code}={level}" for rule, level in settings.severities.items()]
    rows = {
        "package": (package.name, relative(session.cwd, package.document.path)),
        "project root": (relative(session.cwd, facts.project.directory), ""),
        "configuration": (file.name if file else "none", ""),
        "manager": (repr(installer.manager), installer.evidence or "no evidence: the newest npm"),
        "publisher": (
            publisher.runner.id,
            source("publisher")
            if settings.choices.publisher
            else publisher.evidence or "the installer",
        ),
        "rules": (
            " ".join(sorted(rule.code for rule in settings.rules)) or "none",
            source("select", "extend_select", "ignore"),
        ),
        "severity": (" ".join(severities) or "by the plan", source("severity")),
        "build-hook": (settings.build_hook or "by the plan", source("build_hook")),
        "exclude": (" ".join(file.keys.exclude if file else ()) or "none", source("exclude")),
        "tools": ("extended" if settings.choices.tools else "built in", source("tools")),
        "suppressions": (str(len(file.suppressions) if file else 0), source("suppressions")),
    } | run_settings
    out = Styled()
    for name, (value, origin) in rows.items():
        out.line((f"{name:<14}", "bold"), value, (f"  ({origin})" if origin else "", "dim"))
    return out

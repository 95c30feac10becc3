"""Write which settings are in force for a package, and where they came from."""

from lclint.engine.run_settings import RunSettings
from lclint.engine.session import Session
from lclint.engine.subject import Subject
from lclint.facts.evidence import Fact
from lclint.project.paths import relative
from lclint.report.styled import Styled


def render(session: Session, subject: Subject, run: RunSettings) -> Styled:
    package, settings, facts = subject.package, subject.settings, subject.facts
    baseline = relative(session.cwd, run.baseline) if run.baseline else "none"
    file = session.configuration.file_for(package.directory)
    installer, publisher = facts.installer, facts.publisher(package)
    published = facts.publication(package)

    def source(*keys: str) -> str:
        return ", ".join(session.configuration.sources(package, keys)) or "default"

    def grounds(fact: Fact, lacking: str = "") -> str:
        evidence = "; ".join(each.describe(session.cwd) for each in fact.evidence)
        return f"{fact.strength.name.lower()}: {evidence or lacking}"

    severities = [f"{rule.code}={level}" for rule, level in settings.severities.items()]
    rows = {
        "package": (package.name, relative(session.cwd, package.document.path)),
        "project root": (relative(session.cwd, facts.project.directory), ""),
        "configuration": (file.name if file else "none", ""),
        "manager": (repr(installer.manager), grounds(installer.fact, "nothing names a manager")),
        "publisher": (
            publisher.runner.id,
            source("publisher")
            if settings.choices.publisher
            else grounds(publisher.fact, "no release is written down, so it is the installer"),
        ),
        "published": (
            "unknown" if not published.fact.strength else "yes" if published.is_published else "no",
            grounds(published.fact),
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
        "fail-on": (run.fail_on, run.fail_on_source),
        "baseline": (baseline, run.baseline_source),
    }
    out = Styled()
    for name, (value, origin) in rows.items():
        out.line((f"{name:<14}", "bold"), value, (f"  ({origin})" if origin else "", "dim"))
    return out

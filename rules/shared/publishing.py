"""Whether a package is published, and what then reaches its consumers."""

from lclint.engine.subject import Subject
from lclint.facts.evidence import Fact
from lclint.facts.publication import Publication, publication
from lclint.plan.schedule import INSTALL_HOOKS


def is_published(subject: Subject) -> bool:
    return subject.remember(_publication).is_published


def published_fact(subject: Subject) -> Fact:
    return subject.remember(_publication).fact


def _publication(subject: Subject) -> Publication:
    return publication(subject.facts, subject.package)


def consumer_hooks(subject: Subject) -> list[str]:
    """The install scripts that the published manifest holds."""
    if subject.is_private or not subject.has(*INSTALL_HOOKS):
        return []
    return subject.remember(_consumer_hooks)


def _consumer_hooks(subject: Subject) -> list[str]:
    from lclint.facts.stripping import is_stripped

    return [
        hook
        for hook in (INSTALL_HOOKS if is_published(subject) else ())
        if subject.scripts.get(hook, "").strip()
        and not is_stripped(subject.facts, subject.package, hook)
    ]

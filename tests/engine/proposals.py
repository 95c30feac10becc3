"""A rule that proposes whatever fix a test asks for, so that the proof meets harmful ones."""

import json

from lclint.config.rule_set import RuleSet
from lclint.config.settings import Options
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import Rule
from lclint.engine.session import Session
from lclint.engine.verification import choose_fix
from lclint.structs import replace
from tests.support import lay, manifest

ACCEPTED = "accepted"


def package(scripts=None, **fields):
    return {"package.json": manifest(scripts, **fields)}


def rule_against(script, code="LC900", *, is_default=True, supersedes=()):
    """Return a rule that reports each script whose name starts with `script`."""

    def check(subject):
        for name in subject.scripts:
            if name.startswith(script):
                yield Problem("note", "it is there", "", subject.key(name), supersedes=supersedes)

    return Rule(code, f"against-{script}", check, {}, is_default)


def edit(session, after, intent=None, **fields):
    """Return a fix that gives each file in `after` its new text, or data to save as JSON."""
    changes = []
    for name, content in after.items():
        before = session.files.document_at(f"{session.cwd}/{name}")
        text = content if isinstance(content, str) else json.dumps(content)
        changes.append((before, before.with_text(text)))
    return Fix("Edit it", tuple(changes), intent or Intent(), **fields)


def proved(folder, files, candidates, *, home="", about="", rules=(), watched=(), **options):
    """Return the first finding in `home`, after the proof of `candidates(session)`.

    Each script whose name starts with `about` has a finding. Without that, the manifest has one
    until it is edited. Only the `rules` take part beside the one that proposes.
    """
    lay(folder, files)
    original = (folder / home / "package.json").read_text()
    fixes = candidates and (lambda: candidates(session))

    def check(subject):
        if about:
            names = [name for name in subject.scripts if name.startswith(about)]
        else:
            names = ["any"] if subject.package.document.text == original else []
        for name in names:
            yield Problem("warning", "it is wrong", "mend it", subject.key(name), fixes=fixes)

    proposer = Rule("LC999", "proposal", check, {}, True)
    chosen = RuleSet([*rules, proposer])
    session = Session(chosen, Options(**{"manager": "npm@11"} | options), folder.as_posix())
    siblings = session.inspect(session.subject((folder / home).as_posix()))
    finding = next(each for each in siblings if each.rule is proposer)
    choose_fix(session, finding, siblings, [(folder / each).as_posix() for each in watched])
    return finding


def verdict(folder, before, after, intent=None, *, renames=None, removes=(), **options):
    """Return why the edit from `before` to `after` is refused, or ACCEPTED."""

    def candidates(session):
        fix = edit(session, after, intent, renames=renames or {})
        yield replace(fix, removes=frozenset(tuple(each.split()) for each in removes))

    finding = proved(folder, before, candidates, **options)
    assert bool(finding.fix) != bool(finding.no_fix_because)
    return finding.no_fix_because or ACCEPTED

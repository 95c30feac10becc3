"""What must hold for any manifest."""

import contextlib
import re
import tempfile
from collections import Counter
from pathlib import Path
from unittest import mock

from hypothesis import given, settings
from hypothesis import strategies as st

from lclint.engine.checking import Checker
from lclint.engine.session import Session
from lclint.engine.settings import Options
from lclint.project.document import Document
from lclint.report.records import record
from lclint.rules import all_rules
from tests import strategies
from tests.support import codes, in_process, lay, manifest, monorepo, snapshot


def outside_scripts(path):
    document = Document.read(str(path))
    assert document.problem is None
    assert document.leniency is None
    start, end = document.entry(("scripts",)).value_span
    return document.source._replace(
        text=document.text[:start] + document.text[end:].split("version")[-1]
    )


@settings(max_examples=150)
@given(strategies.saved_manifests(), strategies.managers, st.booleans())
def test_a_fix_settles_and_loses_nothing(saved, pm, unsafe):
    name, text, encoding = saved
    flags = ["--pm", pm, "--fix", *["--unsafe-fixes"] * unsafe]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(lay(folder, {name: text.encode(encoding)}), name)
        frame, before = outside_scripts(path), Counter(codes(folder, "--pm", pm))
        scripts = Document.read(str(path)).data["scripts"]
        assert in_process(folder, *flags).status in (0, 1)
        once, after = snapshot(folder), Document.read(str(path))
        assert in_process(folder, *flags).status in (0, 1)
        assert snapshot(folder) == once
        assert Counter(codes(folder, "--pm", pm)) <= before
        assert outside_scripts(path) == frame
        assert set(re.findall(r"\r?\n", after.text)) <= set(re.findall(r"\r?\n", text))
        assert after.text.count("why") == text.count("why")
        for entry in after.entries(("scripts",)):
            if scripts.get(entry.key) == after.data["scripts"][entry.key]:
                assert after.text[entry.key_span.start : entry.value_span.end] in text


def reported(folder, pm, fixes):
    checker = Checker(Session(all_rules(), Options(manager=pm), folder), [folder])
    return [record(each, folder) for each in checker.check(fixes)]


@settings(max_examples=120)
@given(strategies.scripts, st.lists(strategies.texts, min_size=3, max_size=3), strategies.managers)
def test_sharing_work_between_alike_packages_changes_no_finding(scripts, variants, pm):
    varied = [scripts | {name: text} for name in list(scripts)[:2] for text in variants]
    members = {f"p{n}": manifest(own, f"p{n}") for n, own in enumerate([scripts, scripts, *varied])}
    with tempfile.TemporaryDirectory() as folder:
        lay(folder, monorepo(members))
        shared = reported(folder, pm, "named")
        # These rely on being asked only where their script exists.
        others = [r for r in all_rules() if r.code not in ("LC101", "LC102", "LC103", "LC208")]
        everywhere = [mock.patch.object(rule, "applies", lambda _: True) for rule in others]
        with contextlib.ExitStack() as patches:
            for patch in everywhere:
                patches.enter_context(patch)
            assert shared == reported(folder, pm, "with edits")


@settings(max_examples=80)
@given(strategies.scripts, strategies.managers, strategies.managers, st.booleans())
def test_a_migration_leaves_a_manifest_that_parses(scripts, old, new, is_private):
    with tempfile.TemporaryDirectory() as folder:
        lay(folder, {"package.json": manifest(scripts, private=is_private)})
        ran = in_process(folder, "migrate", "--pm", old, "--to", new)
        assert ran.status == int("Cannot be kept" in ran.out), ran.err
        now = " ".join(Document.read(f"{folder}/package.json").data["scripts"].values())
        kept = [program for program in strategies.PROGRAMS if not program.startswith("npm")]
        assert all(program in now for program in kept if program in " ".join(scripts.values()))

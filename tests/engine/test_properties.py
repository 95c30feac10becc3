"""What must hold for any manifest."""

import re
import tempfile
from collections import Counter
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from lclint.project.files import Files
from lclint.structs import replace
from tests import strategies
from tests.support import codes, in_process, lay, manifest, snapshot


def outside_scripts(path):
    document = Files().document_at(str(path))
    assert document.problem is None
    assert document.leniency is None
    start, end = document.entry(("scripts",)).value_span
    return replace(
        document.source, text=document.text[:start] + document.text[end:].split("version")[-1]
    )


@settings(max_examples=100)
@given(strategies.saved_manifests(), strategies.managers, st.booleans())
def test_a_fix_settles_and_loses_nothing(saved, pm, unsafe):
    name, text, encoding = saved
    flags = ["--pm", pm, "--fix", *["--unsafe-fixes"] * unsafe]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(lay(folder, {name: text.encode(encoding)}), name)
        frame, before = outside_scripts(path), Counter(codes(folder, "--pm", pm))
        scripts = Files().document_at(str(path)).data["scripts"]
        assert in_process(folder, *flags).status in (0, 1)
        once, after = snapshot(folder), Files().document_at(str(path))
        assert in_process(folder, *flags).status in (0, 1)
        assert snapshot(folder) == once
        assert Counter(codes(folder, "--pm", pm)) <= before
        assert outside_scripts(path) == frame
        assert set(re.findall(r"\r?\n", after.text)) <= set(re.findall(r"\r?\n", text))
        assert after.text.count("why") == text.count("why")
        for entry in after.entries(("scripts",)):
            if scripts.get(entry.key) == after.data["scripts"][entry.key]:
                assert after.text[entry.key_span.start : entry.value_span.end] in text


@settings(max_examples=80)
@given(strategies.scripts, strategies.managers, strategies.managers, st.booleans())
def test_a_migration_leaves_a_manifest_that_parses(scripts, old, new, is_private):
    with tempfile.TemporaryDirectory() as folder:
        lay(folder, {"package.json": manifest(scripts, private=is_private)})
        ran = in_process(folder, "migrate", "--pm", old, "--to", new)
        assert ran.status == int("Cannot be kept" in ran.out or "Change by hand" in ran.out), (
            ran.err
        )
        now = " ".join(Files().document_at(f"{folder}/package.json").data["scripts"].values())
        kept = [program for program in strategies.PROGRAMS if not program.startswith("npm")]
        assert all(program in now for program in kept if program in " ".join(scripts.values()))

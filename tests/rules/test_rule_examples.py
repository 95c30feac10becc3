"""Each rule's examples are its tests."""

import pytest
from pydantic import ValidationError

from lclint.engine.rule_definition import RuleDefinition
from lclint.rules import all_rules
from tests.support import codes, in_process, lay, manifest, scripts_of, snapshot


def examples(kind):
    return [
        pytest.param(rule, example, id=f"{rule.code}-{index}")
        for rule in all_rules()
        for index, example in enumerate(getattr(rule.definition, kind))
    ]


def lay_example(folder, rule, example):
    """Returns the options that go with it."""
    own = manifest(dict(example.scripts), packageManager=example.pm, **example.fields)
    lay(folder, {"package.json": own, **example.files})
    return "--extend-select", rule.code


@pytest.mark.parametrize(("rule", "example"), examples("good"))
def test_good_example_is_not_reported(rule, example, tmp_path):
    assert rule.code not in codes(tmp_path, *lay_example(tmp_path, rule, example))


@pytest.mark.parametrize(("rule", "example"), examples("bad"))
def test_bad_example_is_reported_and_fixed_as_shown(rule, example, tmp_path):
    assert rule.code in codes(tmp_path, *lay_example(tmp_path, rule, example))
    only = "--select", rule.code
    for flags, wanted in (((), example.fixed), (("--unsafe-fixes",), example.unsafe_fixed)):
        before = snapshot(tmp_path)
        in_process(tmp_path, "--fix", *flags, *only)
        if wanted is None:
            assert snapshot(tmp_path) == before
        else:
            assert scripts_of(tmp_path) == wanted
            assert codes(tmp_path, *only) == []


def test_codes_and_names_are_unique_and_match_their_files():
    modules = [rule.check.__module__.rpartition(".")[2] for rule in all_rules()]
    assert modules == [f"{r.code.lower()}_{r.name.replace('-', '_')}" for r in all_rules()]
    assert len({r.code for r in all_rules()}) == len({r.name for r in all_rules()}) == len(modules)


def test_a_described_fix_needs_an_example():
    unfixable = next(rule.definition for rule in all_rules() if not rule.definition.can_fix)
    with pytest.raises(ValidationError, match="an example that shows it"):
        RuleDefinition(**dict(unfixable) | {"fix": "Safe."})

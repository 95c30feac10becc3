import pytest

from lclint.plan.pipeline.conditions import excludes


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("github.ref_name == 'next'", "github.ref_name != 'next'", True),
        ("matrix.os == 'a'", "matrix.os == 'b'", True),
        ("matrix.os == 'a'", "matrix.os == 'A'", False),
        ("matrix.os != 'a'", "matrix.os != 'b'", False),
        ("matrix.os == inputs.a", "matrix.os == inputs.b", False),
        ("inputs.dry", "!inputs.dry", True),
        ("contains(github.ref, '(rc')", "!contains(github.ref, '(rc')", True),
        ("(a) && (b && inputs.dry)", "c && !inputs.dry", True),
        ("a || inputs.dry", "!inputs.dry", False),
        ("a && inputs.dry || b", "!inputs.dry", False),
        ("!(a && inputs.dry)", "!inputs.dry", False),
        ("env.DONE == 'yes'", "env.DONE != 'yes'", False),
        ("(a) && (hasChangesets)", "!hasChangesets", True),
        ("contains(a,'x && y')", "! contains( a, 'x && y' )", True),
        ("!a == 'b'", "a == 'b'", False),
        pytest.param("!" * 2001 + "a", "!a", False, id="many-negations"),
        ("", "inputs.dry", False),
    ],
)
def test_conditions_that_exclude_each_other(one, other, expected):
    assert excludes(one, other) is excludes(other, one) is expected

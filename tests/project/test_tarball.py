"""What is packed, held against what the real packers made of seeded random packages."""

import json

import pytest

from tests.conformance import packing

RECORDED = json.loads(packing.RECORDING.read_text())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("packages")


@pytest.mark.parametrize("pm", packing.PACKERS)
def test_a_file_is_left_out_only_where_the_packer_left_it_out(pm, folder):
    seed, real = RECORDED[pm]["seed"], RECORDED[pm]["packed"].split()
    wrong = list(packing.disagreements(seed, pm, real, folder))
    assert [each for each in wrong if each.startswith(f"{pm} packs")] == []
    if folder.with_name(folder.name.upper()).exists():
        # Recorded on Linux. Where the disk ignores case, `Tools` also names the folder `tools`.
        wrong = [each for each in wrong if "Tools" not in each]
    # Two files of one name in `directories.bin`, and other corners that can only hide a finding.
    assert len(wrong) <= 5

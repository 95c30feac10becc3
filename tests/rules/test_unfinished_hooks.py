from tests.support import findings, lay, manifest


def test_the_command_in_the_background_is_named_as_it_is_written(tmp_path):
    scripts = {"prepack": "npm run a & npm run b", "a": "mkdir lib && tsc", "b": "rollup -c"}
    (finding,) = findings(lay(tmp_path, {"package.json": manifest(scripts)}), "--select", "LC313")
    assert finding["message"].startswith("`prepack` leaves `npm run a` in the background")

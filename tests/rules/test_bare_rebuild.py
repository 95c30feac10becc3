"""A rebuild with no names builds only the addons that are approved."""

import pytest

from tests.rules.test_absent_programs import project, stage
from tests.support import codes

SQLITE = {"dependencies": {"better-sqlite3": "^12"}}
APPROVED = {"pnpm": {"onlyBuiltDependencies": ["better-sqlite3"]}}


@pytest.mark.parametrize(
    ("version", "fields", "later", "expected"),
    [
        ("10.20.0", {}, "true", ["LC403"]),
        ("10.20.0", APPROVED, "true", []),
        ("9.15.0", {}, "true", []),
        ("10.20.0", {}, "cd node_modules/better-sqlite3 && node-gyp rebuild", []),
    ],
)
def test_it_needs_an_approval(version, fields, later, expected, tmp_path):
    install = "RUN corepack enable && pnpm install --ignore-scripts"
    lines = "COPY . .", install, "RUN pnpm rebuild", f"RUN {later}", 'CMD ["node", "server.js"]'
    fields = SQLITE | fields | {"packageManager": f"pnpm@{version}"}
    project(tmp_path, fields, stage("node:22", *lines))
    assert codes(tmp_path, "--select", "LC403") == expected

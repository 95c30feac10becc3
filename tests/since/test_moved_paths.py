"""A finding that names a path stays old when that path moves along with its package."""

from tests.since.repository import branched, git
from tests.support import codes, lay, manifest, monorepo

IMAGE = """FROM node:22
WORKDIR /app
COPY package.json ./
COPY {0}/package.json {0}/
RUN npm install
"""


def test_a_missing_file_that_has_moved_with_its_package_is_not_new(tmp_path):
    files = monorepo({"a": manifest({"postinstall": "node tools/setup.js"}, "a")})
    files |= {"packages/a/tools/setup.js": "", "Dockerfile": IMAGE.format("packages/a")}
    git(branched(tmp_path, files), "mv", "packages/a", "packages/b")
    lay(tmp_path, {"Dockerfile": IMAGE.format("packages/b")})
    assert codes(tmp_path, "--select", "LC402") == ["LC402"]
    assert codes(tmp_path, "--select", "LC402", "--since", "main") == []

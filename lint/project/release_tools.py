"""Read the settings of tools that publish through a manager.

Most can be programs, so they stay text.
"""

import json
from typing import Any

from lclint.data import table
from lclint.project.files import Files
from lclint.project.package import Package
from lclint.project.paths import join
from lclint.regex import Regex
from lclint.structs import Struct

_ENDINGS = ("", ".json", ".js", ".cjs", ".mjs", ".ts", ".yaml", ".yml", ".toml")
_NO_PUBLISH = Regex(
    r"""(?i)(?:publish|npm)["']?\s*[:=]\s*false|[-/]yarn|yarn-|pkgRoot|publishPath|withoutPublish"""
)
_PKG_ROOT = Regex(r"""(?m)pkgRoot["']?\s*:\s*["']?([\w./@-]+)(?:["']|\s*$)""")
_COMMENT = Regex(r"(?m)^[ \t]*(?://|#).*")
_RUNS_COMMANDS = Regex(r"exec|extends|hooks|[sS]cript|require\(|import ")


class ToolSettings(Struct, frozen=True):
    tool: str
    file: str  # empty if they stand in the manifest
    text: str

    @property
    def folder(self) -> str:
        """Return the one folder that semantic-release is told to publish, or nothing."""
        found = _PKG_ROOT.search(self.text)
        return found[1] if found and self.text.count("@semantic-release/npm") <= 1 else ""

    @property
    def may_not_publish(self) -> bool:
        """True if they may switch npm's publish off, or hand it to something else."""
        plugin = release_tools()[self.tool].get("plugin")
        lacks_plugin = plugin and "plugins" in self.text and plugin not in self.text
        text = _PKG_ROOT.sub("", self.text) if self.folder else self.text
        return bool(lacks_plugin or _NO_PUBLISH.search(text))

    @property
    def may_run_commands(self) -> bool:
        return bool(_RUNS_COMMANDS.search(self.text))


def release_tools() -> dict[str, dict[str, Any]]:
    rows: dict[str, dict[str, Any]] = table("programs")["release-tools"]
    return rows


def settings_of(files: Files, package: Package | None, tool: str) -> ToolSettings | None:
    """Return the settings that a release tool finds in a package's folder, if there are any."""
    known = release_tools().get(tool)
    if known is None or package is None:
        return None
    for name in (stem + ending for stem in known["files"] for ending in _ENDINGS):
        if files.has(package.directory, name):
            text = files.text(join(package.directory, name))
            return ToolSettings(tool, name, _COMMENT.sub("", text))
    value = package.data.get(known["field"])
    return ToolSettings(tool, "", json.dumps(value)) if value else None

"""The settings of release tools, as text: most can be programs, which we do not run."""

import json

from lclint import limits
from lclint.plan.planner import Planner
from lclint.plan.release_tools import SETTINGS_ENDINGS
from lclint.project.files import join
from lclint.project.source import read_text
from lclint.regex import Regex

# For each tool, the stems of its files' names and its field in package.json.
RELEASE_TOOLS = {
    "semantic-release": ((".releaserc", "release.config"), "release"),
    "release-it": ((".release-it",), "release-it"),
    "np": ((".np-config",), "np"),
    "auto": ((".autorc", "auto.config"), "auto"),
}
_NO_PUBLISH = Regex(r"""(?i)(?:publish|npm)["']?\s*[:=]\s*false|yarn|pkgRoot|publishPath""")


def settings_file(planner: Planner, tool: str) -> str:
    stems = RELEASE_TOOLS[tool][0] if tool in RELEASE_TOOLS else ()
    names = (stem + end for stem in stems for end in ("", *(f".{e}" for e in SETTINGS_ENDINGS)))
    project = planner.project
    return next((name for name in names if project.files.has(project.directory, name)), "")


def settings_of(planner: Planner, tool: str) -> str:
    if name := settings_file(planner, tool):
        return read_text(join(planner.project.directory, name), limits.HINT_BYTES)
    root = planner.project.root
    field = root.data.get(RELEASE_TOOLS[tool][1]) if root and tool in RELEASE_TOOLS else None
    return json.dumps(field) if field else ""


def may_not_publish(planner: Planner, tool: str) -> bool:
    """Whether the settings may switch npm's publish off, or hand it to something else."""
    text = settings_of(planner, tool)
    lacks_plugin = tool == "semantic-release" and "plugins" in text and "release/npm" not in text
    return lacks_plugin or bool(_NO_PUBLISH.search(text))

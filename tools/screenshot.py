"""The README's picture: lclint's real, coloured output on the example project, as SVG."""

import io
import os
import subprocess
import sys
from pathlib import Path

from rich.console import Console
from rich.terminal_theme import DIMMED_MONOKAI
from rich.text import Text

_EXAMPLE = Path(__file__).parent.parent / "examples" / "monorepo"
_COMMANDS = (["packages/ui"], ["explain", "publish"])
_COLUMNS = 100
# rich's own template loads a font from the web, which GitHub does not allow in an image.
_TEMPLATE = """\
<svg viewBox="0 0 {width} {height}" xmlns="http://www.w3.org/2000/svg">
<style>
.{unique_id}-matrix {{ font-family: Menlo, Consolas, monospace; font-size: {char_height}px }}
{styles}
</style>
<defs>{lines}</defs>
{chrome}
<g transform="translate({terminal_x}, {terminal_y})" class="{unique_id}-matrix">{matrix}</g>
</svg>
"""


def screenshot() -> str:
    console = Console(record=True, width=_COLUMNS, file=io.StringIO())
    for arguments in _COMMANDS:
        ran = subprocess.run(
            [sys.executable, "-m", "lclint", *arguments, "--color", "always"],
            cwd=_EXAMPLE,
            env=os.environ | {"COLUMNS": str(_COLUMNS), "PYTHONIOENCODING": "utf-8"},
            capture_output=True,
            encoding="utf-8",
        )
        console.print(Text(f"$ lclint {' '.join(arguments)}", "bold green"))
        console.print(Text.from_ansi(ran.stdout))
    return console.export_svg(
        title="", theme=DIMMED_MONOKAI, code_format=_TEMPLATE, unique_id="lclint"
    )

"""Commands that do not end by themselves, and the parts of a script that `&` leaves running."""

from collections.abc import Iterator

from lclint.project.entry import Span
from lclint.regex import Regex
from lclint.shell.actions import Program
from lclint.shell.options import names
from lclint.shell.syntax import Feature, Group, Script, Sequence

# They take `--watch`, and the first group `-w` too.
_SHORT_WATCH = names(
    "tsc tsgo vue-tsc webpack webpack-cli rollup rolldown babel swc vite tsdown sass node-sass "
    "postcss tailwindcss coffee stylus mocha ava vitest rspack nest bunchee"
)
_LONG_WATCH = _SHORT_WATCH | names(
    "esbuild tsup jest ng node stencil vue-cli-service svelte-package unbuild rslib rsbuild ncc"
)
_WATCHERS = names("nodemon tsc-watch watchify chokidar onchange npm-watch ts-node-dev")
_SERVERS = names("webpack-dev-server http-server live-server lite-server start-storybook")
_ENDLESS_SUBCOMMANDS = {
    "astro": "dev preview",
    "docusaurus": "start serve",
    "gatsby": "develop serve",
    "microbundle": "watch",
    "next": "dev start",
    "ng": "serve",
    "nuxi": "dev",
    "nuxt": "dev start",
    "parcel": "serve watch",
    "react-scripts": "start",
    "storybook": "dev",
    "tsdx": "watch",
    "tsx": "watch",
    "vite": "dev serve preview",
    "vitepress": "dev",
    "vitest": "watch dev",
    "vue-cli-service": "serve",
    "webpack": "serve watch",
    "wrangler": "dev",
}
_ENDS_AFTER_ALL = names("--help -h --version -v --smoke-test --run --exitcrash")
_IS_SENT_AWAY = Regex(r"(?:\s*+\d?[<>]++&?\s*+[^\s&;|]++)*+\s*+&(?![&>])").match  # past `>log`


def endless_kind(program: Program) -> str:
    """`watcher` or `server` for a program that runs until it is stopped; otherwise nothing."""
    name, arguments = program.name, program.arguments
    if not _ENDS_AFTER_ALL.isdisjoint(arguments):
        return ""
    subcommand = arguments[0] if arguments else ""
    if name in _WATCHERS or (name in _LONG_WATCH and _asks_to_watch(name, arguments)):
        return "watcher"
    if subcommand in _ENDLESS_SUBCOMMANDS.get(name, "").split():
        return "watcher" if subcommand == "watch" or name == "vitest" else "server"
    return "server" if name in _SERVERS or (name == "vite" and not arguments) else ""


def _asks_to_watch(name: str, arguments: tuple[str, ...]) -> bool:
    """Of several such flags the last counts, as when a caller adds `--watch=false`."""
    watches = False
    for word, following in zip(arguments, (*arguments[1:], ""), strict=False):
        flag, _, value = word.partition("=")
        if name == "node" and not word.startswith("-"):
            break  # the rest is for the program
        is_short = name in _SHORT_WATCH and flag in ("-w", "-cw", "-wc")
        if is_short or flag in ("--watch", "--watchAll", "--no-watch"):
            watches = flag != "--no-watch" and "false" not in (value, following)
    return watches


def background_parts(script: Script) -> list[Span]:
    """Those that no `wait` follows."""
    if Feature.BACKGROUND not in script.features:
        return []
    waits = [c.span.start for c in script.commands if c.words and c.words[0].text == "wait"]
    parts = _before_ampersands(script.text, script.links)
    return [part for part in parts if part.end > max(waits, default=-1)]


def _before_ampersands(text: str, links: Sequence) -> Iterator[Span]:
    start = 0
    for link in links:
        node = link.node
        if link.operator in ("", ";", "&"):  # `a && b & c` sends both a and b away
            start = node.span.start
        if _IS_SENT_AWAY(text, node.span.end):
            yield Span(start, node.span.end)
        elif isinstance(node, Group):
            yield from _before_ampersands(text, node.body)

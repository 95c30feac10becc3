"""Each manager's own command line for the words that follow `lclint explain`."""

from tests.conformance.managers import PUBLISHERS, family, major, tool

OWN_FOLDER = "$PWD"  # the sandbox puts the absolute path in its place

Line = list[str] | None


def spell(pm: str, words: list[str]) -> Line:
    """None where the manager has no such command."""
    words, _ = _take_option(words, "--fail")
    if words[0] in PUBLISHERS:
        return _publisher_line(words)
    (verb, *rest), workspace = _take_option(words, "--workspace")
    line = _command(pm, verb)
    for flag in (word for word in rest if word.startswith("--")):
        line = line and _with_flag(pm, verb, line, flag)
    if line and workspace:
        line = _in_workspace(pm, verb, line, workspace)
    return line and [tool(pm), *line, *(word for word in rest if not word.startswith("--"))]


def _take_option(words: list[str], option: str) -> tuple[list[str], str]:
    if option not in words:
        return words, ""
    at = words.index(option)
    return words[:at] + words[at + 2 :], words[at + 1]


def _publisher_line(words: list[str]) -> list[str]:
    if words[0] != "lerna":
        return words
    if "from-package" in words:
        return [*words, "--yes"]
    return [*words[:2], "patch", *words[2:], "--yes", "--no-push"]


def _command(pm: str, verb: str) -> Line:
    kind, n = family(pm), major(pm)
    lines: dict[str, Line] = {
        "ci": {
            "npm": ["ci"],
            "berry": ["install", "--immutable"],
        }.get(kind, ["install", "--frozen-lockfile"]),
        "add": ["install"] if kind == "npm" else ["add"],
        "remove": ["uninstall"] if kind == "npm" else ["remove"],
        "pack": ["pm", "pack"] if kind == "bun" else ["pack"],
        "publish": {
            "berry": ["npm", "publish"],
            "yarn": ["publish", "--non-interactive"],
            "pnpm": ["publish", "--no-git-checks"],
        }.get(kind, ["publish"]),
        "version": {
            "yarn": ["version", "--patch"],
            "berry": None if n < 4 else ["version", "patch"],  # a plugin before Yarn 4
            "bun": ["pm", "version", "patch"],
        }.get(kind, ["version", "patch"]),
        "shrinkwrap": ["shrinkwrap"] if kind == "npm" and n < 12 else None,
        "rebuild": None if kind in ("yarn", "bun") else ["rebuild"],
        "test": ["run", "test"] if kind == "bun" else ["test"],  # `bun test` is Bun's test runner
        "link": {
            "berry": None,
            "pnpm": ["link", "--global"] if n < 10 else ["link"],
        }.get(kind, ["link"]),
    }
    return lines.get(verb, [verb])


def _with_flag(pm: str, verb: str, line: list[str], flag: str) -> Line:
    kind, n = family(pm), major(pm)
    if flag == "--production":
        return _for_production(pm, verb, line)
    if flag == "--workspaces":
        return _in_all_workspaces(pm, verb, line)
    if flag == "--global":
        return {
            "npm": ["install", flag, "."],
            "yarn": ["global", "add", f"file:{OWN_FOLDER}"],
            "berry": None,
        }.get(kind, ["add", flag, OWN_FOLDER])
    if flag == "--ignore-scripts" and kind == "berry":
        if n == 2:
            return [*line, "--skip-builds"] if verb in ("install", "ci") else None
        return [*line, "--mode=skip-build"] if verb in ("install", "ci", "add", "remove") else None
    if flag == "--dry-run" and (kind == "yarn" or (kind == "berry" and n < 4 and verb != "pack")):
        return None
    return [*line, flag]


def _for_production(pm: str, verb: str, line: list[str]) -> Line:
    kind, n = family(pm), major(pm)
    if kind == "berry":
        focus = ["workspaces", "focus", "--all", "--production"]
        return focus if n >= 4 and verb == "install" else None
    flags = {"npm": "--omit=dev" if n > 6 else "--production", "pnpm": "--prod"}
    return [*line, flags.get(kind, "--production")]


def _in_all_workspaces(pm: str, verb: str, line: list[str]) -> Line:
    kind, n = family(pm), major(pm)
    if (kind == "npm" and n < 7) or (kind == "berry" and n < 4):
        return None
    if kind in ("yarn", "bun") and line[0] not in ("run", "test"):
        return None
    if verb == "test" and kind in ("yarn", "berry"):
        line = ["run", verb]
    return {
        "npm": [*line, "--workspaces"],
        "yarn": ["workspaces", *line],
        "berry": ["workspaces", "foreach", "--all", "--topological", "--exclude", "root", *line],
        "pnpm": ["--recursive", *line],
        "bun": ["run", "--filter", "./packages/*", *line[1:]],
    }[kind]


def _in_workspace(pm: str, verb: str, line: list[str], name: str) -> Line:
    kind, n = family(pm), major(pm)
    if kind == "npm":
        return [*line, "--workspace", name] if n >= 7 else None
    if kind == "pnpm":
        return ["--filter", name, *line]
    if kind == "bun":
        return [*line, "--filter", name] if verb in ("run", "install") else None
    if kind == "berry" and verb == "install":
        return ["workspaces", "focus", name] if n >= 4 else None
    return ["workspace", name, *line]

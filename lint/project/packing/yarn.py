"""Work out what Yarn packs. In both generations a `!` line wins, wherever it stands."""

import posixpath

from lclint.project.packing.layout import Layout, matches
from lclint.structs import replace


def packs_as_yarn_1(layout: Layout) -> bool:
    """Ignore files count beside `files`, but cannot take out what it lists."""
    rules = [("", f"!/{each}") for each in [layout.manifest.get("main")] if each]
    if layout.listed is not None:
        inside = [posixpath.normpath(f"{each}/**") for each in layout.listed]
        rules += [("./", line) for line in ("*", *(f"!{e}" for e in (*layout.listed, *inside)))]
    for folder in ("", *layout.prefixes[:-1]):
        lines = layout.lines_in(folder, (".yarnignore", ".npmignore"))
        own = layout.lines_in(folder, (".npmignore",)) + lines if lines else layout.lines_in(folder)
        rules += [(folder, line) for line in own]

    def is_ignored(path: str) -> bool | None:
        found = [line for base, line in rules if _applies_in_yarn_1(line, base, path)]
        return not any(line[0] == "!" for line in found) if found else None

    verdict = is_ignored(layout.path)
    return not (any(map(is_ignored, layout.prefixes[:-1])) if verdict is None else verdict)


def _applies_in_yarn_1(line: str, base: str, path: str) -> bool:
    pattern = line.removeprefix("!").removesuffix("/")
    is_negated = pattern.startswith("!")  # an exclusion in `files` matches all other files
    path = posixpath.relpath(path, base or ".")
    spellings = [path, f"/{path}", *([] if base else [path.rpartition("/")[2]])]
    pattern = pattern.removeprefix("!")
    return any(matches(pattern, each) != is_negated for each in spellings)


def packs_as_berry(layout: Layout) -> bool:
    """The nearest ignore file that has a matching line decides."""
    published = layout.manifest.get("publishConfig")
    overrides = published if isinstance(published, dict) else {}
    own = replace(layout, manifest=layout.manifest | overrides)
    accepted = [f"/{path}" for path in own.entry_points("main", "module", "browser", "bin")]
    accepted += [_anchored(each, "") for each in layout.listed or ()]
    lists = [(accepted, [] if layout.listed is None else ["/*"])]
    for folder in ("", *layout.prefixes[:-1]):
        if folder and _is_ignored_by_berry(lists, folder):
            lists.append(([], ["**/*"]))
        elif folder or layout.listed is None:
            lists.insert(0, ([], [_anchored(line, folder) for line in layout.lines_in(folder)]))
    return not _is_ignored_by_berry(lists, layout.path)


def _anchored(line: str, folder: str) -> str:
    pattern = line.removeprefix("!")
    if "/" in pattern:
        pattern = posixpath.normpath(posixpath.join("/", folder, pattern))
    return f"!{pattern}" if line.startswith("!") else pattern


def _is_ignored_by_berry(lists: list[tuple[list[str], list[str]]], path: str) -> bool:
    for accepted, rejected in lists:
        for patterns, ignores in ((accepted, False), (rejected, True)):
            if found := [each for each in patterns if _applies_in_berry(each, path)]:
                return ignores != any(each[0] == "!" for each in found)
    return False


def _applies_in_berry(line: str, file: str) -> bool:
    pattern, path = line.removeprefix("!"), f"/{file}"
    if pattern.startswith("/**/") and path.count("/") == 1:
        return False  # so `**/*.js` misses the files at the top
    if pattern.endswith("/**") and "*" not in pattern[:-3] and matches(pattern[:-3], path):
        return True  # the folder itself
    return matches(pattern, path, any_depth=True)

"""Model the generations of npm-packlist, the library with which npm, pnpm and lerna pack."""

import re

from lclint.project.packing.layout import IGNORE_FILES, Layout, alternatives, matches
from lclint.project.paths import resolve
from lclint.structs import Struct, replace


class _Folder(Struct, frozen=True):
    name: str
    rules: list[str]
    is_named: bool = True  # a rule took in the folder itself, and not only something below it


def packs_as_npm_6(layout: Layout) -> bool:
    """`files` is an ignore file that leaves out all, and takes its entries back."""
    listed = [] if layout.listed is None else ["*"]
    for entry in layout.listed or ():
        listed += [f"!{entry}", f"!{entry.rstrip('/')}/**"]
    required = [f"!{rule[2:]}" for rule in _required(layout)]
    if listed:
        below_top = {path: lines for path, lines in layout.ignore_files.items() if "/" in path}
        layout = replace(layout, ignore_files=below_top)
    return _is_reached(layout, [*listed, *layout.lines_in(""), *required], is_old=True)


def packs_as_npm_7(layout: Layout) -> bool:
    """Pack as npm 8 does, except that an entry that starts with `./` finds nothing."""
    kept = [each for each in layout.listed or () if not each.startswith("./")]
    return packs_as_npm_8(layout if layout.listed is None else layout.listing(kept))


def packs_as_npm_8(layout: Layout) -> bool:
    """Each entry of `files` is a glob from the package's folder, and the walk starts there."""
    rules, starts = layout.lines_above(), layout.prefixes[:1]
    if layout.listed is None:
        rules += [*layout.lines_in(""), *_required(layout)]
    else:
        listed = [*layout.listed, *(rule[1:] for rule in _required(layout))]
        taken = _globbed(listed, layout.prefixes, layout.path)
        starts = [each for each, is_taken in taken.items() if is_taken]
        rules += [f"!{each}" for each in starts] + [e for e in taken if e not in starts]
        # An ignore file counts once more where a glob such as `*` has found it.
        found = _globbed(listed, list(IGNORE_FILES), "")
        rules += layout.lines_in("", tuple(name for name in IGNORE_FILES if found.get(name)))
    return any(_is_reached(layout, rules, start, is_old=True) for start in starts)


def packs_as_npm_9(layout: Layout) -> bool:
    """Pack as npm 10 does, except that a leading slash does not tie an entry to the top."""
    tidied = [re.sub(r"^\.?/|^([^.].*)/\*$", r"\1", each) for each in layout.listed or ()]
    return packs_as_npm_10(layout if layout.listed is None else layout.listing(tidied))


def packs_as_npm_10(layout: Layout) -> bool:
    """`files` is an ignore file again, and replaces the real ones at the top."""
    if layout.listed is None:
        ignored = [*layout.lines_above(), *layout.lines_in("")]
        return _is_reached(layout, [*ignored, *_required(layout)])
    usual, named = [], []
    for written in layout.listed:
        entry = written.removeprefix(".") if written.startswith("./") else written
        entry += "*" if entry.endswith("/*") else ""
        path = entry.lstrip("!").strip("/")
        on_disk = resolve(layout.directory, path)
        if path == layout.path or layout.files.is_file(on_disk):
            named.append(entry)
        elif path in layout.prefixes or layout.files.is_folder(on_disk):
            usual += [f"!{entry}", f"!{entry}/**"]
        else:
            usual.append(f"!{entry}")
    rules = ["*", *usual, *(f"!{entry}" for entry in reversed(named)), *_required(layout)]
    # A file that is named outright outweighs the ignore file beside it, one folder down.
    is_kept = layout.path.count("/") == 1 and layout.path in [e.removeprefix("/") for e in named]
    return _is_reached(replace(layout, ignore_files={}) if is_kept else layout, rules)


def packs_as_npm_12(layout: Layout) -> bool:
    """The entries of `files` are globs again, and what they find is taken back."""
    if layout.listed is None:
        return packs_as_npm_10(layout)
    rules = ["*"]
    for entry in layout.listed:
        for path in _globbed([entry], layout.prefixes, layout.path, in_any_case=False):
            rule = f"/{path}" if entry.startswith("!") else f"!/{path}"
            rules += [rule] if path == layout.path else [rule, f"{rule}/**"]
    return _is_reached(layout, [*rules, *_required(layout)])


def packs_as_pnpm_10(layout: Layout) -> bool:
    """`.` in `files` takes in all that would be packed without the field."""
    layout, listed = _tidied(layout.alone()), layout.listed or []
    return packs_as_npm_8(layout) or ("." in listed and packs_as_npm_8(layout.listing(None)))


def packs_as_pnpm_11(layout: Layout) -> bool:
    """A workspace's own .npmignore replaces the ignore files above it."""
    has_own = ".npmignore" in layout.ignore_files
    return packs_as_npm_10(_tidied(layout.alone() if has_own else layout))


def _tidied(layout: Layout) -> Layout:
    """npm misses a `main` that starts with `./`, and pnpm does not."""
    fields = {
        field: paths[0] for field in ("browser", "main") if (paths := layout.entry_points(field))
    }
    return replace(layout, manifest=layout.manifest | fields)


def _required(layout: Layout) -> list[str]:
    # npm tidies the paths in `bin`, and takes `main` as it is written.
    written = (layout.manifest.get(field) for field in ("browser", "main"))
    paths = [*(each for each in written if isinstance(each, str)), *layout.entry_points("bin")]
    return [f"!/{path}" for path in paths]


def _globbed(
    entries: list[str], paths: list[str], file: str, *, in_any_case: bool = True
) -> dict[str, bool]:
    """Return the `paths` that an entry finds, each with whether the last such entry takes it in."""
    found = {}
    for entry in entries:
        pattern = re.sub(r"^\.?/+", "", entry.lstrip("!"))
        name = pattern.rstrip("/")
        for path in paths:
            is_found = matches(pattern, path) or (path != file and matches(pattern, f"{path}/"))
            differs_in_case = name != path and name.lower() == path.lower()
            if is_found and (in_any_case or not differs_in_case):
                found[path] = not entry.startswith("!")
    return found


def _is_reached(layout: Layout, rules: list[str], start: str = "", *, is_old: bool = False) -> bool:
    """Walk down to the file, as the library ignore-walk does."""
    way = layout.prefixes[layout.prefixes.index(start) :] if start else layout.prefixes
    folders = [_Folder("", rules)]
    for path in way:
        name = path.rpartition("/")[2] if folders[1:] else path
        is_named = _is_included(folders, name, is_old=is_old)
        if path == layout.path:
            return is_named
        if not _is_included(folders, name, is_folder=True, is_old=is_old):
            break
        is_named = is_old or is_named or _is_included(folders, f"{name}/")
        folders.append(_Folder(path.rpartition("/")[2], layout.lines_in(path), is_named))
    return False


def _is_included(
    folders: list[_Folder], name: str, *, is_folder: bool = False, is_old: bool = False
) -> bool:
    """Each folder's rules have their say in turn, from the top, and the last match counts."""
    is_included = True
    for depth, folder in enumerate(folders):
        if not (is_included or folder.is_named):
            continue
        path = "/".join([*(each.name for each in folders[depth + 1 :]), name])
        for rule in folder.rules:
            pattern = rule.lstrip("!")
            keeps = (len(rule) - len(pattern)) % 2 == 1
            if keeps != is_included:
                paths = [path]
                if is_folder and not is_old and path != name and _is_one_name(pattern):
                    paths.append(name)
                if any(_applies(pattern, each, keeps=keeps, is_folder=is_folder) for each in paths):
                    is_included = keeps
    return is_included


def _is_one_name(pattern: str) -> bool:
    return any(len(parts) <= (1 if parts[-1] else 2) for parts in alternatives(pattern))


def _applies(pattern: str, path: str, *, keeps: bool, is_folder: bool) -> bool:
    spellings = [path, f"/{path}"]
    if is_folder and any(matches(pattern, f"{each}/", any_depth=True) for each in spellings):
        return True
    return any(
        matches(pattern, each, partial=is_folder and keeps, any_depth=True) for each in spellings
    )

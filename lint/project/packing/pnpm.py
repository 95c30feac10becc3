"""Work out what pnpm packs: nearly what npm does, with whose library it began."""

from lclint.project.packing.layout import Layout
from lclint.project.packing.npm import packs_as_npm_8, packs_as_npm_10
from lclint.structs import replace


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

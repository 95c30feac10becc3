"""List and count things in a sentence."""

from collections.abc import Collection, Sequence


def all_of(names: Sequence[str]) -> str:
    """List the names in their order, as in `a, b and c`."""
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def and_more(named: str, others: int, joint: str = " and") -> str:
    return f"{named}{joint} {others:,} more" if others > 0 else named


def first_of(names: Sequence[str], most: int = 3) -> str:
    """List the first names and count the others, as in `a, b, c and 2 more`."""
    return and_more(", ".join(names[:most]), len(names) - most)


def some_of(names: Collection[str], most: int = 3) -> str:
    """List the names in alphabetical order, and count those after `most` if they are several."""
    return first_of(sorted(names), most) if len(names) > most + 1 else all_of(sorted(names))


def counted(number: int, noun: str) -> str:
    plural = f"{noun}es" if noun.endswith("x") else f"{noun}s"
    return f"{number:,} {noun if number == 1 else plural}"

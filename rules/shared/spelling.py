"""Tell a slip of the keyboard from another word."""


def is_one_slip_apart(written: str, meant: str) -> bool:
    """True if one letter is dropped, doubled, changed or swapped with its neighbour."""
    if written == meant or abs(len(written) - len(meant)) > 1:
        return False
    pairs = enumerate(zip(written, meant, strict=False))
    first = next((index for index, (a, b) in pairs if a != b), min(len(written), len(meant)))
    left, right = written[first:], meant[first:]
    if len(left) > len(right):
        return left[1:] == right and written[first - 1 : first] == left[0]
    if len(left) < len(right):
        return left == right[1:]
    is_swap = left[:2] == right[1::-1] and left[2:] == right[2:]
    return left.isalpha() and (is_swap or left[1:] == right[1:])

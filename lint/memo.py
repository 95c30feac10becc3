"""Define answers that are worked out once."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Answer = TypeVar("Answer")


class Memo(dict[tuple[Any, ...], Any]):
    """Remembered answers. The owner decides how long they hold, by making a new memo."""

    def ask(self, question: Callable[..., Answer], *arguments: Hashable) -> Answer:
        answer: Answer = self[question, arguments]
        return answer

    def tell(self, answer: Answer, question: Callable[..., Answer], *arguments: Hashable) -> None:
        """Take over an earlier answer that is known to hold still."""
        self[question, arguments] = answer

    def __missing__(self, key: tuple[Any, ...]) -> object:
        question, arguments = key
        answer = self[key] = question(*arguments)
        return answer

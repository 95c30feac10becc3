"""Answers that are worked out once."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Answer = TypeVar("Answer")


class Memo(dict[tuple[Any, ...], Any]):
    """Its owner decides how long the answers hold, by making a new one."""

    def ask(self, question: Callable[..., Answer], *arguments: Hashable) -> Answer:
        answer: Answer = self[question, arguments]
        return answer

    def __missing__(self, key: tuple[Any, ...]) -> object:
        question, arguments = key
        answer = self[key] = question(*arguments)
        return answer

"""Define what every rule must say about itself."""

from inspect import cleandoc
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from lclint.engine.example import Example

Prose = Annotated[str, Field(min_length=1), AfterValidator(cleandoc)]


class RuleDefinition(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    code: str = Field(pattern=r"^LC\d{3}$")
    name: str = Field(pattern=r"^[a-z]+(-[a-z]+)+$")
    is_default: bool
    what: Prose
    why: Prose
    managers: Prose
    exceptions: Prose
    fix: Prose | None = None
    bad: list[Example] = Field(min_length=1)
    good: list[Example] = Field(min_length=1)

    @property
    def summary(self) -> str:
        return " ".join(self.what.split("\n\n")[0].split())

    @property
    def can_fix(self) -> bool:
        return any(each.fixed is not None or each.unsafe_fixed is not None for each in self.bad)

    @model_validator(mode="after")
    def _fix_has_an_example(self) -> Self:
        if self.can_fix != (self.fix is not None):
            raise ValueError("a fix needs both a description and an example that shows it")
        return self

"""Define the configuration's keys. docs/lclint.schema.json is generated from these models."""

from collections.abc import Mapping
from typing import Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model, model_validator

from lclint.config.rule_set import Severity
from lclint.data import table
from lclint.errors import did_you_mean
from lclint.project.entry import KeyPath
from lclint.shell.tools import Effect

Verb = Literal["install", "pack", "publish", "version"]
_PATTERNS = "Patterns as in .gitignore, from this file's folder; `./` and `{a,b}` work too."


class _Table(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        strict=True,
        frozen=True,
        alias_generator=lambda name: name.replace("_", "-"),
    )


class _ToolRelations(_Table):
    fires: dict[str, list[Verb]] = Field({}, description="Manager commands that a tool runs.")
    may_fire: dict[str, list[Verb]] = Field({}, description="Manager commands that it may run.")
    packages: dict[str, str | list[str]] = Field({}, description="The package behind a binary.")


_EFFECT_FIELDS: dict[str, Any] = {each.name.lower(): (list[str], []) for each in Effect}
ToolTable = create_model("ToolTable", __base__=_ToolRelations, **_EFFECT_FIELDS)


class PackageKeys(_Table):
    """What may differ from one package to the next."""

    select: list[str] | None = Field(
        None, description="The rules to run: codes, prefixes or names."
    )
    extend_select: list[str] = Field([], description="Rules to run as well.")
    ignore: list[str] = Field([], description="Rules not to run.")
    severity: dict[str, Severity] = Field({}, description="A fixed severity, by rule.")
    manager: str | None = Field(None, description="The installer, such as `pnpm@10`.")
    publisher: str | None = Field(None, description="A manager, `lerna` or `changesets`.")
    build_hook: Literal["prepare", "prepack", "prepublishOnly"] | None = Field(
        None, description="Where --fix puts a build that it takes out of `prepublish`."
    )


class Override(PackageKeys):
    """Settings for the packages that match any of `paths` or `packages`."""

    paths: list[str] = Field([], description=_PATTERNS)
    packages: list[str] = Field([], description="Package names; `*` matches any text.")

    @model_validator(mode="after")
    def _has_a_target(self) -> Self:
        if not (self.paths or self.packages):
            raise ValueError("an override needs `paths` or `packages`")
        return self


class SuppressionKeys(_Table):
    """A suppression, which silences the findings that match all of its keys."""

    rule: str = Field(description="A rule's code or name.")
    package: str | None = Field(None, description="A package name; `*` matches any text.")
    path: str | None = Field(None, description="The finding's file, from this file's folder.")
    script: str | None = Field(None, description="A script's name.")
    reason: str = Field(min_length=1, description="Why the finding is accepted.")


class Config(PackageKeys):
    """The configuration of lclint."""

    schema_address: str | None = Field(None, alias="$schema", description="For editors.")
    extend: str | None = Field(
        None, min_length=1, description="A configuration to start from, from this file's folder."
    )
    exclude: list[str] = Field([], description=_PATTERNS)
    fail_on: Severity | None = Field(
        None, description="The lowest severity that gives exit code 1."
    )
    baseline: str | None = Field(None, description="A baseline file, from this file's folder.")
    tools: ToolTable | None = Field(None, description="Additions to the table of known tools.")  # type: ignore[valid-type]
    overrides: list[Override] = Field([], description="Later ones win.")
    suppressions: list[SuppressionKeys] = Field([], description="Findings that are accepted.")


_TABLES: Mapping[object, type[BaseModel]] = {
    "tools": ToolTable,
    "overrides": Override,
    "suppressions": SuppressionKeys,
}


def describe(error: ValidationError) -> tuple[KeyPath, str]:
    """Return the path and cause of the fault that most likely explains the others."""
    first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    path = first["loc"]
    dotted = ".".join(map(str, path))
    if first["type"] == "extra_forbidden":
        model = _TABLES.get(path[0], Config) if len(path) > 1 else Config
        keys = [field.alias or name for name, field in model.model_fields.items()]
        meant = table("spellings")["keys"].get(path[-1])
        hint = f"; did you mean `{meant}`?" if meant in keys else did_you_mean(str(path[-1]), keys)
        return path, f"unknown key `{dotted}`{hint}"
    given = first["input"]
    hint = did_you_mean(given, get_args(Severity)) if isinstance(given, str) else ""
    cause = first["msg"].removeprefix("Value error, ")
    return path, f"`{dotted}`: {cause[0].lower()}{cause[1:]}{hint}" if path else "it is not a table"

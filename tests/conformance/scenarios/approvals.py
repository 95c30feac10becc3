"""A project depends on `addon`, which has a `postinstall`, and says something about it."""

import json

from tests.conformance.managers import family, major
from tests.conformance.scenarios.builders import around, manifest, member, workspace_root
from tests.conformance.scenarios.model import Scenario

ADDON = {"package.json": manifest("addon", ["postinstall"])}
_NEEDS_ADDON = {"dependencies": {"addon": "1.0.0"}}
_YAML = "pnpm-workspace.yaml"

# Per name: the root manifest's fields, and other files.
_NPM = {
    "allow": ({"allowScripts": {"addon": True}}, {}),
    "allow-version": ({"allowScripts": {"addon@1.0.0": True}}, {}),
    "allow-other-version": ({"allowScripts": {"addon@2.0.0": True}}, {}),
    "allow-versions": ({"allowScripts": {"addon@1.0.0 || 2.0.0": True}}, {}),
    "deny": ({"allowScripts": {"addon": False}}, {}),
    "npmrc-list": ({}, {".npmrc": "allow-scripts=addon\n"}),
    "npmrc-all": ({}, {".npmrc": "dangerously-allow-all-scripts=true\n"}),
    "npmrc-strict": ({}, {".npmrc": "strict-allow-scripts=true\n"}),
}
_PNPM = {
    "only": ({"pnpm": {"onlyBuiltDependencies": ["addon"]}}, {}),
    "only-other": ({"pnpm": {"onlyBuiltDependencies": ["other"]}}, {}),
    "never": ({"pnpm": {"neverBuiltDependencies": ["addon"]}}, {}),
    "never-other": ({"pnpm": {"neverBuiltDependencies": ["other"]}}, {}),
    "ignored": ({"pnpm": {"ignoredBuiltDependencies": ["addon"]}}, {}),
    "builds": ({"pnpm": {"allowBuilds": {"addon": True}}}, {}),
    "yaml-only": ({}, {_YAML: {"onlyBuiltDependencies": ["addon"]}}),
    "yaml-never-other": ({}, {_YAML: {"neverBuiltDependencies": ["other"]}}),
    "yaml-ignored": ({}, {_YAML: {"ignoredBuiltDependencies": ["addon"]}}),
    "yaml-builds": ({}, {_YAML: {"allowBuilds": {"addon": True}}}),
    "yaml-builds-version": ({}, {_YAML: {"allowBuilds": {"addon@1.0.0": True}}}),
    "yaml-builds-pattern": ({}, {_YAML: {"allowBuilds": {"add*": True}}}),
    "yaml-deny": ({}, {_YAML: {"allowBuilds": {"addon": False}}}),
    "yaml-all": ({}, {_YAML: {"dangerouslyAllowAllBuilds": True}}),
    "yaml-strict": ({}, {_YAML: {"strictDepBuilds": True}}),
    "yaml-lax": ({}, {_YAML: {"strictDepBuilds": False}}),
    "yaml-over-manifest": (
        {"pnpm": {"onlyBuiltDependencies": ["addon"]}},
        {_YAML: {"onlyBuiltDependencies": ["other"]}},
    ),
}
_YARN = {
    "built": ({"dependenciesMeta": {"addon": {"built": True}}}, {}),
    "built-version": ({"dependenciesMeta": {"addon@1.0.0": {"built": True}}}, {}),
    "not-built": ({"dependenciesMeta": {"addon": {"built": False}}}, {}),
    "enabled": ({}, {".yarnrc.yml": {"enableScripts": True}}),
    "disabled": ({}, {".yarnrc.yml": {"enableScripts": False}}),
    "disabled-but-built": (
        {"dependenciesMeta": {"addon": {"built": True}}},
        {".yarnrc.yml": {"enableScripts": False}},
    ),
}
_BUN = {
    "trusted": ({"trustedDependencies": ["addon"]}, {}),
    "trusted-other": ({"trustedDependencies": ["other"]}, {}),
}
_BY_FAMILY = {"npm": _NPM, "pnpm": _PNPM, "berry": _YARN, "bun": _BUN}


def scenarios(pm: str) -> dict[str, Scenario]:
    leaving = {"package.json": manifest("addon", around("uninstall"))}
    needs_it = {"package.json": manifest("app", [], private=True, **_NEEDS_ADDON)}
    found = {
        "approval-none": _project({}, {}),
        "dependency-uninstall": Scenario("remove addon", needs_it, offers=[leaving]),
    }
    if family(pm) == "yarn" or (family(pm) == "npm" and major(pm) < 11):
        return found
    for kind, settings in _BY_FAMILY.items():
        for index, (name, (fields, files)) in enumerate(settings.items()):
            if kind == family(pm) or index == 0:  # of another manager's keys, the usual one
                found[f"approval-{kind}-{name}"] = _project(fields, files)
    strict = {"npm": _NPM["npmrc-strict"], "pnpm": _PNPM["yaml-strict"]}
    if family(pm) in strict:  # to show how far an install gets before it fails
        found["approval-strict-postinstall"] = _project(*strict[family(pm)], hook="postinstall")
    fields, _ = next(iter(_BY_FAMILY[family(pm)].values()))
    files = workspace_root(pm, []) | member("a", [], **_NEEDS_ADDON, **fields)
    found["approval-in-member"] = Scenario("install", files, installed=False, offers=[ADDON])
    return found


def _project(fields: dict, files: dict, hook: str = "preinstall") -> Scenario:
    texts = {
        name: content if isinstance(content, str) else _yaml(name, content)
        for name, content in files.items()
    }
    root = manifest("app", [hook], private=True, **_NEEDS_ADDON, **fields)
    return Scenario("install", {"package.json": root, **texts}, installed=False, offers=[ADDON])


def _yaml(name: str, settings: dict) -> str:
    required = {"packages": ["."]} if name == _YAML else {}  # before 10.5, pnpm insists on it
    return "".join(f"{key}: {json.dumps(value)}\n" for key, value in (required | settings).items())

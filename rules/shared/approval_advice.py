"""Write the help for dependencies that wait for approval: what is known, and what to paste."""

import json
import re
from collections.abc import Collection, Iterator, Mapping

from lclint.engine.subject import Subject
from lclint.facts.dependencies.approval_keys import key_for
from lclint.facts.dependencies.build_policy import BuildPolicy
from lclint.facts.dependencies.known import (
    does_without,
    is_trusted_by_bun,
    when_unbuilt,
    works_unbuilt,
)
from lclint.facts.dependencies.locked import declared_dependencies, with_install_scripts
from lclint.facts.project_facts import Facts
from lclint.fixes.approvals import preferred_setting
from lclint.project.approvals import (
    MANIFEST,
    MANIFEST_FIELDS,
    ApprovalList,
    Setting,
    lists_of_member,
    lists_of_root,
)
from lclint.project.lockfiles.graph import Locked
from lclint.project.project import Project
from lclint.wording import all_of, some_of

_MOST_NAMES = 8


def advice_on(facts: Facts, policy: BuildPolicy, found: list[Locked]) -> str:
    """Say which of the packages can be denied, and give the entries, if there are any to add."""
    manager, direct = policy.manager, facts.remember(declared_dependencies)
    deniable = {e.name for e in found if works_unbuilt(e, is_direct=e.name in direct)}
    answers = {key_for(each, manager): each.name not in deniable for each in found}
    clauses = [_on_one(found[0], deniable)] if len(found) == 1 else _on_many(found, deniable)
    entries = entries_to_paste(facts, policy, answers)
    if entries and (command := manager.pick(manager.APPROVAL_COMMAND)):
        entries += f", or run `{command}`"
    return "; ".join(filter(None, (*clauses, entries))) if entries else ""


def _on_one(locked: Locked, deniable: Collection[str]) -> str:
    unbuilt = None if locked.source else when_unbuilt(locked.name, locked.version)
    if unbuilt is None:
        return "read the script, and approve it only if it is needed"
    text = unbuilt.describe(locked.name)
    is_optional = locked.name in deniable and does_without(locked)
    return f"{text}, but {is_optional} does without it" if is_optional else text


def _on_many(found: list[Locked], deniable: Collection[str]) -> list[str]:
    tried = {each.name for each in found if when_unbuilt(each.name, each.version)}
    untried = {each.name for each in found} - tried
    groups = {
        "you can deny {}": set(deniable),
        "something is missing without the script of {}": tried.difference(deniable),
        "read the script of {} before you approve it": untried.difference(deniable),
    }
    return [text.format(some_of(names, _MOST_NAMES)) for text, names in groups.items() if names]


def entries_to_paste(facts: Facts, policy: BuildPolicy, answers: dict[str, bool]) -> str:
    """Return a clause such as "add `allowBuilds: {esbuild: false}` to pnpm-workspace.yaml"."""
    project, manager = facts.project, policy.manager
    setting = preferred_setting(project, manager)
    if setting is None:
        return ""
    answers = dict(sorted(answers.items()))
    if setting.shape == "map":
        return f"add {_addition(project, setting, answers)}"
    if setting.shape == "meta":
        return f"add {_addition(project, setting, {k: {'built': v} for k, v in answers.items()})}"
    approved = [key for key, allows in answers.items() if allows]
    denied = [key for key, allows in answers.items() if not allows]
    if approved and policy.unlisted == "unknown":
        names = (each.name for each in facts.remember(with_install_scripts).packages)
        approved = sorted({*approved, *filter(is_trusted_by_bun, names)})
        return (
            f"add {_addition(project, setting, approved)}, and name there all that Bun should "
            "build, since the list replaces its built-in one"
        )
    ignoring = (
        each
        for each in manager.pick(manager.APPROVALS)
        if each.file == setting.file and each.path[-1] == "ignoredBuiltDependencies"
    )
    lists = [(setting, approved), *((each, denied) for each in ignoring)]
    additions = [_addition(project, each, names) for each, names in lists if names]
    return f"add {', and '.join(additions)}" if additions else ""


def _addition(project: Project, setting: Setting, value: Mapping[str, object] | list[str]) -> str:
    """Write the value with those of the setting's keys that the file lacks, and where it goes."""
    is_json = setting.file == MANIFEST
    document = project.root and project.root.document if is_json else project.document(setting.file)
    path = setting.path
    while path and not (document and document.get(*path) is not None):
        path, value = path[:-1], {path[-1]: value}
    holder = f"`{'.'.join(path)}` in {setting.file}" if path else setting.file
    if is_json:
        return f"`{json.dumps(value)[1:-1]}` to {holder}"
    return f"{all_of([f'`{line}`' for line in _yaml_lines(value)])} to {holder}"


def _yaml_lines(value: Mapping[str, object] | list[str]) -> Iterator[str]:
    if isinstance(value, Mapping):
        yield from (f"{_yaml(key)}: {_yaml(each)}" for key, each in value.items())
    else:
        yield from (f"- {_yaml(each)}" for each in value)


def _yaml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(_yaml_lines(value))}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_yaml, value))}]"
    is_plain = isinstance(value, str) and re.fullmatch(r"[A-Za-z][\w./-]*", value)
    return str(value) if is_plain else json.dumps(value)


def own_lists(subject: Subject) -> list[ApprovalList]:
    """Return the lists that this package answers for."""
    if not subject.reports_project_files and MANIFEST_FIELDS.isdisjoint(subject.package.fields):
        return []
    project = subject.facts.project
    found = lists_of_root(project) if subject.reports_project_files else []
    is_workspace = project.is_linked(subject.package.directory)
    return found + lists_of_member(project.files, subject.package) if is_workspace else found

"""Files besides manifests that run a script by name: workflows, Dockerfiles, git hooks."""

import os
import re
from functools import lru_cache

from lclint import limits
from lclint.project.files import join, relative, repository_root
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.project.source import read_text

_CALLING_FILE = re.compile(
    r"(?i)(?:.*\.)?(?:docker|container)file(?:\..*)?|(?:gnu)?makefile|justfile|procfile|jenkinsfile"
    r"|\.(?:gitlab-ci|travis|drone|pre-commit-config)\.ya?ml|\.?(?:lefthook|appveyor)\.ya?ml"
    r"|(?:azure|bitbucket)-pipelines\.ya?ml|(?:docker-)?compose\.ya?ml|netlify\.toml|vercel\.json"
    r"|\.(?:huskyrc|lintstagedrc|release-it)(?:\..*)?|\.yarnrc\.yml"
).fullmatch
_CALLING_FOLDERS = (".github/workflows", ".circleci", ".husky", ".githooks", ".git/hooks")
_TASK_FILES = ("turbo.json", "turbo.jsonc", "nx.json", "project.json")
_HOOK_FIELDS = ("husky", "simple-git-hooks", "gitHooks", "lint-staged", "pre-commit")
_RUNNER = r"\b(?:run(?:-script|-s|-p)?|yarn|pnpm|bun|turbo)"
_GAP = r"""[\s"',]+"""  # a Dockerfile may give the command as a JSON array


def outside_mentions(project: Project, package: Package, script: str) -> list[str]:
    """Each as `file:line`, from the project's root."""
    top = top_of(project)
    found = []
    for directory in dict.fromkeys((top, project.directory, package.directory)):
        for path, text in calling_files(project, directory):
            if script in text:
                pattern = _task(script) if path.endswith(_TASK_FILES) else _call(script)
                lines = enumerate(text.splitlines(), 1)
                file = relative(project.directory, path)
                found += [
                    f"{file}:{number}" for number, line in lines if pattern.search(line[:2000])
                ]
    for manifest in dict.fromkeys((project.root or package, package)):
        for field in (*_HOOK_FIELDS, "nx"):
            pattern_of = _task if field == "nx" else _call
            if field in manifest.fields and pattern_of(script).search(str(manifest.data[field])):
                document = manifest.document
                line, _ = document.position(document.span_of_key((field,)).start)
                found.append(f"{relative(project.directory, document.path)}:{line}")
    return found


def _call(script: str) -> re.Pattern[str]:
    return re.compile(rf"{_RUNNER}(?:{_GAP}-\S+)*{_GAP}{re.escape(script)}(?![\w:.-])")


def _task(script: str) -> re.Pattern[str]:
    return re.compile(rf"""["'](?:[^"'#]*#|\^)?{re.escape(script)}["']""")


@lru_cache(maxsize=16)
def top_of(project: Project) -> str:
    return repository_root(project.directory) or project.directory


@lru_cache(maxsize=16)
def calling_files(project: Project, directory: str) -> list[tuple[str, str]]:
    """`project` keys the cache, so that a later run reads the files again."""
    names = sorted(project.files.listed(directory) or _names_in(directory))
    paths = [join(directory, n) for n in names if _CALLING_FILE(n) or n in _TASK_FILES]
    for folder in _CALLING_FOLDERS:
        if folder.partition("/")[0] in names:
            inside = join(directory, os.path.normpath(folder))
            paths += [join(inside, n) for n in _names_in(inside) if not n.endswith(".sample")]
    return [(path, read_text(path, limits.HINT_BYTES)) for path in paths]


def _names_in(directory: str) -> list[str]:
    try:
        return sorted(os.listdir(directory))
    except OSError:
        return []

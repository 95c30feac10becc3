"""Which pipelines concern a project, and which of them are worth a walk, by their text alone."""

import os
from collections.abc import Iterable

from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Kind, Opaque, Pipeline, Run
from lclint.pipelines.repository import pipelines_of
from lclint.project.files import ancestors, is_within
from lclint.regex import Regex

WITH_STATE: tuple[Kind, ...] = ("github", "gitlab", "dockerfile")
_CALLING_WORDS = ("npm", "npx", "yarn", "bun", "lerna", "changeset", "--run", "uses")
_PRODUCTION_WORDS = ("--prod", "--omit", "--only", " -P", "NODE_ENV", "_PRODUCTION", "_production")
_FIRING_WORDS = (
    "publish",
    "npm pack",
    "yarn pack",
    "pm pack",
    "npm version",
    "--package-lock-only",
)
_INSTALLS = Regex(
    r"(?m)\b(?:p?npm|yarn|bun)(?: +-\S+)* +(?:install|ci|i)\b"
    r"(?!.* -(?:g|-global|-package-lock-only)\b)"
    r"|\byarn(?: +-\S+)* *$"
).search


def pipelines_with_state(
    facts: Facts, holding: Iterable[str] = (), kinds: Iterable[Kind] = WITH_STATE
) -> list[Pipeline]:
    """Those of the repository's top, of the project, and of its workspaces."""
    return facts.remember_until_changed(_chosen, tuple(holding) or _CALLING_WORDS, tuple(kinds))


def _chosen(facts: Facts, words: tuple[str, ...], kinds: tuple[Kind, ...]) -> list[Pipeline]:
    pipelines, folders = pipelines_of(facts.project), facts.remember(_folders_with_pipelines)
    found: list[Pipeline] = []
    for kind in kinds:
        name = "" if kind == "dockerfile" else facts.remember(_folder_to_be_named)
        # The name is the rarer word, and spares more files a parse.
        for pipeline in pipelines.of(*folders, holding=(name,) if name else words, kinds=(kind,)):
            below_top = (
                f"{r.command} {(r.directory or '')[len(pipelines.top) :]}" for r in pipeline.runs
            )
            if not name or any(name in each for each in below_top):
                found.append(pipeline)
    return found


def _folder_to_be_named(facts: Facts) -> str:
    """A job reaches a project below the top only where it, or a script there, names its folder."""
    directory, top = facts.project.directory, pipelines_of(facts.project).top
    name, outer = os.path.basename(directory), facts.project.files.package(top)
    is_called = outer and any(name in text for text in outer.scripts.values())
    return "" if directory == top or is_called else name


def _folders_with_pipelines(facts: Facts) -> list[str]:
    project, top = facts.project, pipelines_of(facts.project).top
    members = (each.directory for each in project.walked_packages())
    with_images = [d for d in members if "ocker" in "/".join(project.files.listed(d) or ())]
    return [*(each for each in ancestors(project.directory) if is_within(top, each)), *with_images]


def pipelines_that_may_lack(facts: Facts, what: str) -> list[Pipeline]:
    """A job has a whole checkout, so it may lack a "tool", but only an image may lack a "file"."""
    images = pipelines_with_state(facts, kinds=("dockerfile",))
    return images + facts.remember(_jobs_that_may_lack_tools) if what == "tool" else images


def _jobs_that_may_lack_tools(facts: Facts) -> list[Pipeline]:
    root = facts.project.root
    scripts = root.scripts.items() if root else ()
    lean = (*_PRODUCTION_WORDS, *(n for n, text in scripts if "--omit" in text or "prune" in text))
    jobs = pipelines_with_state(facts, (*lean, *_FIRING_WORDS), ("github", "gitlab"))
    return [job for job in jobs if _may_lack_tools(job, lean) and _runs_here(job)]


def _may_lack_tools(job: Pipeline, lean_words: tuple[str, ...]) -> bool:
    """Whether it may install for production, or fire hooks before it installs."""
    is_installed = False
    for step in job.steps:
        if isinstance(step, Opaque):  # after it, any tool may be there
            break
        if not isinstance(step, Run):
            continue
        text = step.command
        installs = bool(_INSTALLS(text)) or "prune" in text
        told = f"{text} {' '.join(step.environment)}" if installs else text
        if ("npm" in text or "yarn" in text or "bun" in text) and any(
            w in told for w in lean_words
        ):
            return True
        is_installed |= installs
        if not is_installed and any(word in text for word in (*_FIRING_WORDS, "release")):
            return True
    return False


def _runs_here(job: Pipeline) -> bool:
    """A reusable workflow may run in another repository; a caller here has its jobs as its own."""
    triggers = job.document.get("on") if job.kind == "github" else None
    return triggers not in ("workflow_call", ["workflow_call"]) and not (
        isinstance(triggers, dict) and list(triggers) == ["workflow_call"]
    )

from collections.abc import Iterator

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.skipped_builds import skipped_builds
from lclint.rules.shared.machine_faults import context_facts
from lclint.structs import replace

_SQLITE = {"dependencies": {"better-sqlite3": "^12"}}
_IMAGE = """FROM node:22
WORKDIR /app
COPY . .
RUN npm install --ignore-scripts{}
CMD ["node", "server.js"]
"""


@rule(
    "LC403",
    "skipped-install-script",
    what="""
    Finds a pipeline that installs with scripts switched off, and then needs what they make.

    That is a native addon which is never built, patches which patch-package never applies, or a
    Prisma client which is never generated. An image needs them when its container starts Node.js
    or Bun, directly or through a shell file of the project. A step that checks types needs the
    client, also that of a workspace which it depends on. A CI job gets a note, since its tests may
    not load the package.

    It also finds a rebuild that does nothing: npm's under an `ignore-scripts` setting, pnpm's
    in the root for a dependency of a workspace, and one that names an unapproved addon.
    """,
    why="""
    `--ignore-scripts` is the usual way around a hook that fails in an image, but it also skips
    the install scripts of all dependencies. The image builds, and the container fails when it
    loads the package.
    """,
    managers="""
    All of them. Under pnpm 10 and npm 12 the same happens when the image lacks the file that
    approves the dependencies' scripts.
    """,
    exceptions="""
    The rule stays quiet for jobs that only lint, audit or publish, and after a rebuild that
    works, a second install with scripts on, a call of the tool by hand, or a step that lclint
    cannot read. It reports only addons that are known not to load without their install script.
    """,
    bad=[Example({}, fields=_SQLITE, files={"Dockerfile": _IMAGE.format("")})],
    good=[
        Example(
            {},
            fields=_SQLITE,
            files={"Dockerfile": _IMAGE.format(" && npm rebuild better-sqlite3")},
        )
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not subject.reports_project_files:
        return

    for each in skipped_builds(subject.facts):
        is_guess = each.use is not None and each.pipeline.kind != "dockerfile"
        yield Problem(
            "note" if is_guess else "warning",
            each.message,
            each.remedy,
            each.place,
            related=(replace(each.use, label="needs it"),) if each.use else (),
            detail=each.need.name,
            facts=context_facts(subject, each.pipeline),
        )

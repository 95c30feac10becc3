import os
from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.fixes.draft import Draft
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.plan.trace import Run
from lclint.project.files import is_within, relative, resolve
from lclint.project.tarball import left_out_by
from lclint.rules.shared.operations import operations
from lclint.rules.shared.publishing import consumer_hooks

_INTERPRETERS = frozenset({"node", "sh", "bash", "tsx", "ts-node", "zx", "python", "python3"})
_FLAGS_WITH_CODE = frozenset(
    {"-e", "--eval", "-p", "--print", "-c", "-m", "-r", "--require", "--import"}
)
_SETUP = {"postinstall": "node tools/setup.js"}


@rule(
    "LC204",
    "unpublished-script-file",
    what="Finds an install script whose file is left out of the tarball.",
    why="The script works in the repository, and fails every consumer's install.",
    managers="All. `files` decides, or without it `.npmignore`, or without that `.gitignore`.",
    exceptions="""
    Quiet for `main` and `bin` files, which always ship, and for a command behind a test.
    """,
    fix="Safe. It adds the file to `files`. An ignore file is left for you to edit.",
    bad=[
        Example(_SETUP, fields={"files": ["dist"]}, files={"tools/setup.js": ""}, fixed=_SETUP),
        Example(_SETUP, files={"tools/setup.js": "", ".npmignore": "tools/\n"}),
        Example(_SETUP, files={".gitignore": "/tools\n"}),
    ],
    good=[
        Example(_SETUP, fields={"files": ["dist", "tools"]}),
        Example(_SETUP, fields={"files": ["./tools/*.js"]}),
        Example(_SETUP, fields={"files": ["dist"], "bin": "./tools/setup.js"}),
        Example(_SETUP, files={".gitignore": "tools\n", ".npmignore": "test\n"}),
        Example({"postinstall": "node setup"}, fields={"files": ["setup.js"]}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not subject.has(*INSTALL_HOOKS):
        return
    package, files = subject.package, subject.planner.project.files
    for hook in consumer_hooks(subject):
        for operation in operations(subject, hook):
            paths = _files_run_by(operation.run, package.directory) if operation.run else []
            causes = [left_out_by(files, package, path) for path in paths]
            if operation.is_conditional or not (causes and all(causes)):
                continue
            path, cause = paths[0], causes[0]
            yield Problem(
                "warning" if operation.is_tolerated else "error",
                f"`{hook}` runs {path}, which {cause} leaves out of the tarball",
                f"add it to {cause}" if cause == "`files`" else f"take it out of {cause}",
                operation.trail()[0]._replace(label=""),
                hook,
                operation.trail()[1:],
                partial(_ship, subject, path) if cause == "`files`" else None,
                detail=path,
            )


def _files_run_by(run: Run, directory: str) -> list[str]:
    """The files that the command may mean, from the package's folder."""
    program = run.program
    written = program.name if program.name.startswith("./") else ""
    if program.name in _INTERPRETERS and _FLAGS_WITH_CODE.isdisjoint(program.arguments):
        written = next((each for each in program.arguments if not each.startswith("-")), "")
    if not written or run.directory is None or "$" in written or "node_modules" in written:
        return []
    path = resolve(run.directory, written)
    if path == directory or not is_within(directory, path):
        return []
    endings = ("", ".js", ".cjs", "/index.js") if not os.path.splitext(path)[1] else ("",)
    existing = [ending for ending in endings if os.path.isfile(path + ending)]
    return [relative(directory, path) + ending for ending in existing[:1] or endings]


def _ship(subject: Subject, path: str) -> Iterator[Fix]:
    # A file that is not there cannot be told from a mistake in the command.
    if os.path.isfile(resolve(subject.package.directory, path)):
        draft = Draft()
        draft.append(subject.package.document, ("files",), path)
        yield draft.finish(f"Add {path} to files", Intent())

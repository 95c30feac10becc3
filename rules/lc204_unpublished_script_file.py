from collections.abc import Iterator

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.rules.shared.unpacked_files import implied_build_problems, script_problems

_GYP_FILE = "binding.gyp"
_SETUP = {"postinstall": "node tools/setup.js"}
_SITE = {"site/package.json": {"private": True}}


@rule(
    "LC204",
    "unpublished-script-file",
    what="""
    Finds an install script that needs a file or folder which is left out of the published tarball.
    That includes the `node-gyp rebuild` that npm adds to a package with a binding.gyp.
    """,
    why="""
    The script works in the repository, where the file is present, and then fails for everyone who
    installs the package.
    """,
    managers="""
    All. The `files` field decides what is packed. Without it, .npmignore decides, and without that,
    .gitignore. The managers differ in the details, so lclint follows the one that packs the
    project.
    """,
    exceptions="""
    The rule is quiet for a command that runs only after a test, such as `test -f x && node x`, and
    for the files of `main` and `bin` where the manager always packs them.
    """,
    fix="""
    The fix adds the script's file to `files`, which is safe. It does not edit an ignore file, and
    does not add a whole folder.
    """,
    bad=[
        Example(_SETUP, fields={"files": ["dist"]}, files={"tools/setup.js": ""}, fixed=_SETUP),
        Example(_SETUP, files={"tools/setup.js": "", ".npmignore": "tools/\n"}),
        Example(_SETUP, files={".gitignore": "/tools\n"}),
        Example(_SETUP, fields={"files": ["*.js"]}),
        Example({"postinstall": "cd site && npm ci"}, "npm@11", {"files": ["dist"]}, _SITE),
        Example({}, fields={"files": ["dist"]}, files={_GYP_FILE: "{}"}),
    ],
    good=[
        Example(_SETUP, fields={"files": ["dist", "tools"]}),
        Example(_SETUP, fields={"files": ["./tools/*.js"]}),
        Example(_SETUP, fields={"files": ["dist"], "bin": "./tools/setup.js"}),
        Example(_SETUP, files={".gitignore": "tools\n", ".npmignore": "test\n"}),
        Example({"postinstall": "node setup"}, fields={"files": ["setup.js"]}),
        Example(_SETUP, "yarn@4", {"files": ["*.js"]}),
        Example(_SETUP, files={".npmignore": "*\n!{dist,tools}/**\n"}),
        Example({"postinstall": "cd site && npm ci"}, "npm@11", {"files": ["site/*.json"]}, _SITE),
        Example({}, fields={"files": ["dist"], "gypfile": False}, files={_GYP_FILE: "{}"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    is_addon = subject.has_file(_GYP_FILE) and not subject.has("preinstall", "install")
    if subject.is_private or not (is_addon or subject.has(*INSTALL_HOOKS)):
        return

    if is_addon:
        yield from implied_build_problems(subject)
    yield from script_problems(subject)

"""Hold each manager's own commands by what they do."""

import re
from collections.abc import Container

from lclint.shell.options import names


def _verbs(**spellings: str) -> dict[str, str]:
    return {word: verb for verb, listed in spellings.items() for word in listed.split()}


NPM_VERBS = _verbs(
    install="install i in ins inst insta instal isnt isnta isntal isntall add",
    ci="ci clean-install ic install-clean isntall-clean",
    remove="uninstall remove rm r un unlink",
    rebuild="rebuild rb",
    shrinkwrap="shrinkwrap",
    link="link ln",
    pack="pack",
    publish="publish",
    version="version verison",
    run="run run-script rum urn",
    test="test t tst",
    start="start",
    stop="stop",
    restart="restart",
    exec="exec x",
    other="access adduser audit bin bugs c cache cit completion config create ddp dedupe deprecate "
    "diff dist-tag docs doctor edit explain explore find fund get help home hook info init it la "
    "list ll login logout ls org outdated owner ping pkg prefix profile prune query repo root s "
    "sbom search set show star stars team token trust unpublish unstar up update upgrade v view "
    "whoami why add-user approve-scripts author clean-install-test deny-scripts dist-tags "
    "find-dupes help-search hlep innit install-ci-test install-scripts install-test issues ogr "
    "patch se set-script sit stage u udpate undeprecate",
)
YARN_VERBS = _verbs(
    install="install",
    add="add",
    remove="remove",
    link="link",
    pack="pack",
    publish="publish",
    version="version",
    run="run",
    exec="exec",
    other="access audit autoclean bin cache check config create generate-lock-entry global help "
    "import info init licenses list login logout outdated owner policies tag team unlink unplug "
    "upgrade upgrade-interactive versions why workspaces dedupe lockfile prune",
)
BERRY_VERBS = _verbs(
    install="install",
    add="add",
    remove="remove",
    rebuild="rebuild",
    link="link",
    pack="pack",
    version="version",
    run="run",
    exec="exec",
    dlx="dlx",
    other="bin cache config constraints create dedupe explain help info init npm patch "
    "patch-commit plugin search set stage unlink unplug up upgrade-interactive why workspaces",
)
PNPM_VERBS = _verbs(
    install="install i",
    ci="ci clean-install ic install-clean",
    add="add",
    remove="remove rm uninstall un uni",
    rebuild="rebuild rb",
    link="link ln",
    pack="pack",
    publish="publish",
    version="version",
    run="run run-script",
    test="test t tst",
    start="start",
    restart="restart",
    exec="exec",
    dlx="dlx",
    other="access adduser approve-builds audit bin bugs c cache config create dedupe deploy "
    "deprecate dist-tag docs doctor env fetch get help home import info init install-test "
    "licenses list ll login logout ls outdated owner patch patch-commit patch-remove ping pkg "
    "prefix prune repo root search self-update server set setup show store team token unlink "
    "unpublish up update upgrade v view whoami why cat-file cat-index completion dislink edit find "
    "find-hash ignored-builds issues it la profile s se set-script star stars unstar",
)
BUN_VERBS = _verbs(
    install="install i",
    ci="ci",
    add="add a",
    remove="remove rm",
    link="link",
    publish="publish",
    run="run",
    exec="exec",
    dlx="x",
    other="audit build create c info init outdated patch pm repl test unlink update upgrade why",
)
# Commands that only newer releases have, by the first such major version.
LATER_PNPM_COMMANDS = {
    11: names(
        "change dist-tags lane owners pack-app peers rt runtime sbom ss stage undeprecate with"
    ),
    12: names("approve catalog fund licences permissions pipeline shim"),
}


def npm_verb(word: str) -> str | None:
    """Return the verb that a word means.

    npm also takes camel case, and any start of a name that only one command has.
    """
    word = re.sub("[A-Z]", lambda letter: "-" + letter[0].lower(), word)
    if word in NPM_VERBS:
        return NPM_VERBS[word]
    found = [verb for name, verb in NPM_VERBS.items() if name.startswith(word)]
    return found[0] if len(found) == 1 else None


def is_built_in(manager: str, word: str) -> bool:
    """True if `MANAGER WORD` is one of the manager's own commands, in any of its versions."""
    if manager == "npm":
        return npm_verb(word) is not None
    tables: dict[str, tuple[Container[str], ...]] = {
        "yarn": (YARN_VERBS, BERRY_VERBS),
        "pnpm": (PNPM_VERBS, *LATER_PNPM_COMMANDS.values()),
        "bun": (BUN_VERBS,),
    }
    return any(word in table for table in tables[manager])

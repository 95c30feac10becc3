"""Each manager's own commands by what they do, and its options that take a value."""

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
    "whoami why",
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
    "upgrade upgrade-interactive versions why workspaces",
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
    ci="ci clean-install",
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
    "unpublish up update upgrade v view whoami why",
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
_SHARED_VALUED = "--access --loglevel --otp --pack-destination --preid --registry --tag --message "
NPM_VALUED = names(
    _SHARED_VALUED + "-w --workspace --prefix -C --omit --include --only --userconfig --cache -m "
    "--script-shell --location --package -c --call --install-strategy --before --node-options "
    "--scope"
)
YARN_VALUED = names(
    _SHARED_VALUED + "--cwd --mode --mutex --network-timeout --network-concurrency --cache-folder "
    "--modules-folder --new-version --filename --out -o --require --package -p --use-yarnrc "
    "--pre-fetch-script --post-install-script"
)
PNPM_VALUED = names(
    _SHARED_VALUED + "-C --dir --prefix -F --filter --filter-prod --reporter --resume-from --out "
    "--workspace-concurrency --publish-branch --package --test-pattern --store-dir "
    "--use-node-version"
)
BUN_VALUED = names(
    _SHARED_VALUED + "--cwd -F --filter --env-file --config --preload -r --elide-lines -p "
    "--package --destination --filename --omit --shell -e --eval -d --define --port"
)
FOREACH_VALUED = names("--from --include --exclude -j --jobs")


def is_built_in(manager: str, word: str) -> bool:
    """Whether `MANAGER WORD` is one of the manager's own commands, in any of its versions."""
    tables = {
        "npm": (NPM_VERBS,),
        "yarn": (YARN_VERBS, BERRY_VERBS),
        "pnpm": (PNPM_VERBS,),
        "bun": (BUN_VERBS,),
    }
    return any(word in table for table in tables[manager])

"""Read the command lines of lerna, turbo, nx and Rush, read into `Request`s."""

from collections.abc import Iterator, Sequence

from lclint.shell.actions import Request, Selection
from lclint.shell.command_lines.requests import (
    Exec,
    ParsedLine,
    by_filters,
    script_request,
    together,
    written_options,
)
from lclint.shell.options import Grammar, is_option, names, texts
from lclint.shell.syntax import Word
from lclint.structs import replace

_LERNA = Grammar(
    """
    allow-branch build-metadata changelog-entry-additional-markdown changelog-preset concurrency
    contents conventional-graduate conventional-prerelease create-release dist-tag force-publish
    git-head git-remote git-tag-command graph-type ignore legacy-auth loglevel max-buffer message
    npm-client npm-client-args otp pre-dist-tag preid premajor-version-bump profile-location
    registry scope since summary-file tag-version-prefix tag-version-separator throttle-delay
    throttle-size
    """,
    """
    amend bail canary changelog ci commit-hooks conventional-bump-prerelease conventional-commits
    dry-run exact exclude-dependents force-conventional-graduate force-git-tag git-reset
    git-tag-version granular-pathspec help ignore-prepublish ignore-scripts include-dependencies
    include-dependents include-filtered-dependencies include-filtered-dependents
    include-merged-tags json load-env-files parallel prefix private profile progress push
    reject-cycles require-scripts run-scripts-on-lockfile-update sign-git-commit sign-git-tag
    signoff-git-commit silent skip-nx-cache sort stream sync-dist-version temp-tag throttle
    use-nx verbose verify-access version yes
    """,
    "c=canary h=help m=message v=version y=yes",
    lists="ignore-changes include-private",
    camel_case=True,
)
_TURBO = Grammar(
    """
    api cache cache-dir cache-workers concurrency cwd env-mode filter global-deps graph heap ignore
    log-file log-order log-prefix login output-logs profile anon-profile remote-cache-timeout
    root-turbo-json scope since team token trace ui verbosity
    """,
    """
    affected color continue daemon dangerously-disable-package-manager-check deps dry dry-run
    experimental-write-cache force framework-inference help include-dependencies json no-cache only
    parallel preflight remote-cache-read-only remote-only single-package skip-infer summarize
    update-notifier verbose version
    """,
    "F=filter h=help v=verbose",
)
_TURBO_COMMANDS = names(
    "bin boundaries completion daemon devtools docs exec g gen generate hook info link login "
    "logout ls prune query scan setup telemetry unlink"
)
_NX = Grammar(
    "base configuration graph head max-parallel output-style parallel project runner",
    """
    agents all batch cloud disable-nx-cache disable-remote-cache dte exclude-task-dependencies help
    nx-bail nx-ignore-cycles prod skip-nx-cache skip-remote-cache skip-sync tui tui-auto-exit
    uncommitted untracked verbose version
    """,
    "c=configuration p=projects t=targets target=targets",
    lists="exclude files projects targets",
    camel_case=True,
)
_NX_COMMANDS = names(
    "add configure-ai-agents conformance connect connect-to-nx-cloud daemon dep-graph "
    "download-cloud-client fix-ci format format:check format:write g generate graph import init "
    "list login logout mcp migrate print-affected record release repair report reset show "
    "start-agent start-ci-run stop-all-agents sync sync:check view-logs watch help "
    "workspace-generator workspace-lint"
)
# Each way to choose Rush's projects, as one of pnpm's filters.
_RUSH_FILTERS = {
    "--only": "{}",
    "--to": "{}...",
    "--to-except": "{}^...",
    "--from": "...{}...",
    "--impacted-by": "...{}",
    "--impacted-by-except": "...^{}",
}
_RUSH = Grammar(
    """
    from from-version-policy impacted-by impacted-by-except npm-auth-token only parallelism
    partial-prerelease prerelease-name registry release-folder set-access-level subspace suffix tag
    target-branch to to-except to-version-policy variant version-policy
    """,
    """
    add-commit-details apply apply-git-tags-on-pack bypass-policy changed-projects-only debug force
    full help ignore-git-hooks ignore-hooks include-all pack publish purge quiet recheck timeline
    verbose
    """,
    """
    a=apply b=target-branch c=changed-projects-only d=debug f=from h=help i=impacted-by
    I=impacted-by-except n=npm-auth-token o=only p=publish q=quiet r=registry t=to T=to-except
    v=verbose
    """,
)


def read_lerna(words: Sequence[Word]) -> Iterator[ParsedLine]:
    options = _LERNA.read(words)
    verb, *operands = texts(options.positionals) or ("",)
    if options.is_on("--help"):
        return
    if verb in ("publish", "version"):
        yield Request(
            verb,
            arguments=tuple(operands),
            runner="lerna",
            ignore_scripts=options.is_on("--ignore-scripts") or None,
            written=written_options(options),
        )
        return
    is_unsorted = options.is_on("--parallel") or options.is_off("--sort")
    selection = Selection(
        options.all("--scope"),
        options.all("--ignore"),
        without_private=options.is_off("--private"),
        order="at once" if is_unsorted else "dependencies first",
        is_certain=not options.is_on("--since"),
        syntax="lerna",
        needs_match=bool(options.all("--scope")),
        with_dependencies=options.is_on(
            "--include-dependencies", "--include-filtered-dependencies"
        ),
        with_dependents=options.is_on("--include-dependents", "--include-filtered-dependents"),
    )
    where = Request(
        "other", selection=selection, if_present=True, unknown_options=options.unknown()
    )
    if verb == "run" and operands:
        where = replace(where, arguments=texts(options.after_dashes))
        word = options.positionals[1]
        yield from together([script_request(word, where, name) for name in word.text.split(",")])
    elif verb == "exec":
        command = [*options.positionals[1:], *options.after_dashes]
        yield Exec(command, where, is_shell_text=len(command) == 1)


def read_turbo(words: Sequence[Word]) -> Iterator[ParsedLine]:
    options = _TURBO.read(words)
    tasks = options.positionals
    only_asks = options.all("--dry", "--dry-run", "--graph", "--help")
    if not tasks or tasks[0].text in _TURBO_COMMANDS or only_asks:
        return
    selection = Selection(
        order="at once" if options.is_on("--parallel") else "dependencies first",
        is_certain=not options.all("--affected", "--since", "--scope", "--root-turbo-json"),
        syntax="turbo",
        only_named_tasks=options.is_on("--only"),
    )
    selection = by_filters(options.all("--filter"), selection)
    where = Request(
        "run",
        arguments=texts(options.after_dashes),
        directory=options.last("--cwd"),
        if_present=True,
        unknown_options=options.unknown(),
    )
    requests = []
    for word in tasks[tasks[0].text in ("run", "watch") :]:
        package, _, name = word.text.rpartition("#")
        chosen = replace(selection, include=(package,)) if package else selection
        requests.append(script_request(word, replace(where, selection=chosen), name))
    yield from together(requests)


def read_nx(words: Sequence[Word]) -> Iterator[ParsedLine]:
    options = _NX.read(words)
    if not options.positionals or options.all("--graph", "--help"):
        return
    first, *operands = options.positionals
    if first.text == "exec":
        yield Exec(options.after_dashes or operands, Request("other"))
    if first.text == "exec" or first.text in _NX_COMMANDS:
        return
    selection = Selection(
        _listed(options.all("--projects", "--project")),
        _listed(options.all("--exclude")),
        order="dependencies first",
        is_certain=not first.text.startswith("affected"),
        syntax="nx",
        only_named_tasks=options.is_on("--exclude-task-dependencies"),
    )
    if first.text in ("run-many", "affected"):
        targets = _listed(options.all("--targets"))
    elif first.text.startswith("affected:"):
        targets = (first.text.partition(":")[2],)
    else:
        project, target = _nx_task(first.text, texts(operands))
        selection, targets = replace(selection, include=selection.include or (project,)), (target,)
    # nx hands the options that it does not know to the task.
    own = {flag.span.start for flag in options.flags if flag.names}
    stray = [word for word in words if is_option(word.text) and word.span.start not in own]
    passed = [each for each in stray if each.text != "--" and each not in options.after_dashes]
    where = Request("run", arguments=texts([*passed, *options.after_dashes]), if_present=True)
    is_certain = not any(word.is_computed for word in words[:2]) and not any(
        "$" in each for each in (*targets, *selection.include)
    )
    where = replace(where, selection=selection, is_certain=is_certain)
    yield from together([replace(where, script=target) for target in targets if target])


def _nx_task(command: str, operands: tuple[str, ...]) -> tuple[str, str]:
    """Return the project and target of `nx run app:build`, `nx build app` or `nx build`."""
    if command != "run":
        return operands[0] if operands else ".", command
    project, colon, target = (operands[0] if operands else "").partition(":")
    return (project, target) if colon else (".", project)


def _listed(values: Sequence[str]) -> tuple[str, ...]:
    return tuple(part for value in values for part in value.replace(",", " ").split())


def read_rush(words: Sequence[Word]) -> Iterator[ParsedLine]:
    options = _RUSH.read(words)
    if not options.positionals or options.is_on("--help"):
        return
    command = options.positionals[0]
    if command.text == "publish":
        verb = "pack" if options.is_on("--pack") else "publish"
        if options.is_on("--publish"):  # without it, Rush only prints what it would do
            yield Request(verb, runner="rush", written=written_options(options))
        return
    filters = [
        form.format(name) for flag, form in _RUSH_FILTERS.items() for name in options.all(flag)
    ]
    by_policy = options.all("--to-version-policy", "--from-version-policy")
    selection = Selection(
        tuple(filters),
        is_certain=not by_policy and not any(":" in each for each in filters),
        syntax="pnpm",
    )
    where = Request("other", runner="rush", selection=selection, if_present=True)
    if command.text in ("install", "update"):
        yield replace(where, verb="install", selection=selection if filters else None)
    else:  # which script that is, only the project's settings can tell
        yield script_request(command, where)

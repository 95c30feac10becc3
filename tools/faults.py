"""Work out the edits that surely break a checkout's pipelines, kind by kind."""

import json
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatch
from typing import Any

from tools.plain_steps import (
    MANAGERS,
    Command,
    Dockerfile,
    Image,
    JobStep,
    Repository,
    covers,
    dockerfiles,
    join,
    split_commands,
    workflow_jobs,
)

_SETTINGS = (".npmrc", ".yarnrc", ".yarnrc.yml", "pnpm-workspace.yaml", "bunfig.toml")
_SCRIPTS_OFF = re.compile(r"(?i)ignore.?scripts|enable.?scripts|skip-build")
_WORKSPACE = re.compile(
    r"(?:pnpm .*?(?:--filter|-F)[ =]|npm .*?(?:--workspace|-w)[ =]|yarn workspace )(\S+)"
)
_PACKAGE_OF = {"tsc": "typescript", "nest": "@nestjs/cli", "ng": "@angular/cli"}
_NEED_THEIR_SCRIPT = {"better-sqlite3", "sqlite3", "canvas", "re2", "node-pty", "isolated-vm"}
_HOOKS = (
    *("preinstall", "install", "postinstall", "prepare", "prepublish"),
    *("prepublishOnly", "prepack", "preversion", "version", "postversion"),
)
_BUILD_NAME = re.compile(r"(^|[:\s])(build|compile|bundle)\b")
_PUBLISH = re.compile(
    r"(?P<one>(npm|pnpm|yarn|yarn npm|bun) publish(?!\S)|semantic-release$)"
    r"|((pnpm|yarn) )?(changeset publish|lerna publish)|pnpm (-r|--recursive) publish"
)
_BUILDS_NOTHING = re.compile(
    r"(jq|exit|export|grep|test|\[\[?|fi|done|set|date|cut|tr|head|tail|sleep|chmod|attw"
    r"|playwright install|node (-v|--version|-p .?require\(..\/package.json.\)\.\w+.?$)"
    r"|echo|true|ls|cat|rm|rimraf|corepack|husky|simple-git-hooks|lefthook|pinst|eslint|prettier"
    r"|biome|oxlint|oxfmt|xo|jest|vitest|mocha|ava|publint|typedoc|knip|tsd|tsc .*--noEmit"
    r"|git (config|push|tag|add|commit|status|fetch|diff|remote|describe|log|rev-parse)"
    r"|changeset (version|status)|gh release (create|view|edit)"
    r"|(npm|pnpm|yarn) (config|set|view|audit|whoami|version|-v|--version)"
    r"|npm (i|install) .*(-g|--global)"
    r")(\s|$)"
)
_ACTIONS_THAT_BUILD_NOTHING = re.compile(
    r"|actions/(checkout|setup-\w+|create-github-app-token|upload-artifact)|pnpm/action-setup"
    r"|oven-sh/setup-bun|changesets/action|codecov/.*|.*/release-please-action|step-security/.*"
    r"|docker/(login|setup-\w+)-action|softprops/action-gh-release|actions/attest.*"
)


@dataclass(frozen=True)
class Fault:
    kind: str
    what: str  # enough for a reader to find the place
    files: dict[str, str]  # the new text of each file


def faults_of(repository: Repository) -> Iterator[Fault]:
    for steps in workflow_jobs(repository):
        for command in (each for step in steps for each in step.commands or ()):
            yield from _renames(repository, command, "renamed-script")
        yield from _lost_builds(repository, steps)
    for dockerfile in dockerfiles(repository):
        yield from _renamed_start(repository, dockerfile)
        for command, image in dockerfile.runs:
            yield from _renames(repository, command, "renamed-script")
            if command.is_install and _is_first_install(repository, command, image):
                yield from _broken_hooks(repository, command, image)
                yield from _broken_install(repository, dockerfile, command, image)


def _at(command: Command) -> str:
    return f"{command.file}:{command.line + 1} `{command.text}`"


def _manifest(repository: Repository, directory: str, **fields: Any) -> dict[str, str]:
    text = json.dumps(repository.manifests[directory] | fields, indent=2)
    return {join(directory, "package.json"): f"{text}\n"}


def _rewritten(text: str, command: Command, new: str) -> str | None:
    """Return a pipeline's text with the command replaced, if it stands on one line."""
    lines = text.split("\n")
    written = re.compile(rf"(?<![\w:-]){re.escape(command.text)}(?![\w:-])")
    for index in range(command.line, len(lines)):
        if written.search(lines[index]) and not re.match(r"[\s-]*(name:|#)", lines[index]):
            lines[index] = written.sub(lambda _: new, lines[index], count=1)
            return "\n".join(lines)
    return None


def _renames(repository: Repository, command: Command, kind: str) -> Iterator[Fault]:
    if selected := _WORKSPACE.match(" ".join(command.words)):
        for directory, manifest in repository.manifests.items():
            is_also_path = join(command.directory, selected[1]) == directory
            if manifest.get("name") == selected[1] and not is_also_path:
                files = _manifest(repository, directory, name="seeded-other-name")
                yield Fault("renamed-workspace", _at(command), files)
    name, scripts = command.called_script, repository.scripts(command.directory)
    if name not in scripts or (name == "start" and repository.has("server.js")):
        return
    # A call from another script would give the fault away without the pipeline.
    is_mentioned = any(name in text.split() for text in scripts.values())
    may_be_binary = command.words[0] != "npm" and re.search(
        rf"[/\s\"']{re.escape(name)}(@|: \S*(bin|\.[cm]?js))", repository.lockfile(".")
    )
    # Yarn 2+ finds a name with a colon in any workspace.
    owners = [each for each in repository.manifests if name in repository.scripts(each)]
    is_shared = command.words[0] == "yarn" and ":" in name and len(owners) > 1
    if not (is_mentioned or may_be_binary or is_shared):
        scripts[f"{name}-x"] = scripts.pop(name)
        yield Fault(kind, _at(command), _manifest(repository, command.directory, scripts=scripts))


def _renamed_start(repository: Repository, dockerfile: Dockerfile) -> Iterator[Fault]:
    image = dockerfile.last
    parts = [image.start[key] for key in ("ENTRYPOINT", "CMD") if key in image.start]
    if parts and image.manifest_folder == image.workdir:
        text = re.sub(r"^\S*(tini|dumb-init)( --)? ", "", " ".join(each.text for each in parts))
        for command in split_commands(text, parts[-1]) or ():
            yield from _renames(repository, command, "renamed-start")


def _is_first_install(repository: Repository, install: Command, image: Image) -> bool:
    """True if it installs the whole project, and nothing but the instructions decides how."""
    settings = [repository.text(join(install.directory, name)) for name in _SETTINGS]
    settings += re.findall(r"(?m)^(?:ENV|ARG) .*", repository.text(install.file))
    settings += [each.text for each in image.ran]
    is_selective = re.search(r"--(filter|workspace|prefix|cwd)|\s-[wFC]\b|\$", install.text)
    is_installed = image.has_other_files or any(each.is_install for each in image.ran)
    return not (is_selective or is_installed or any(map(_SCRIPTS_OFF.search, settings)))


def _is_production(install: Command, image: Image) -> bool | None:
    if install.omits_dev:
        return True
    if not image.is_production:
        return False
    return True if install.words[0] == "npm" and not re.search("dev|false", install.text) else None


def _expanded(repository: Repository, command: Command, depth: int = 0) -> Iterator[Command]:
    """Yield the programs that a command comes to. `?` stands for a script that branches."""
    name, scripts = command.called_script, repository.scripts(command.directory)
    if name not in scripts or depth > 8:
        yield command
        return
    for script in (f"pre{name}", name, f"post{name}"):
        for each in _script(repository, command.directory, script):
            yield from _expanded(repository, each, depth + 1)


def _script(repository: Repository, directory: str, name: str) -> list[Command]:
    start = Command("?", directory, join(directory, "package.json"), script=name)
    commands = split_commands(repository.scripts(directory).get(name, ""), start)
    return [start] if commands is None else commands


def _needs_dev_tool(repository: Repository, command: Command, image: Image) -> bool:
    """True if it runs a devDependency that nothing else brings into the image."""
    manifest, lockfile = repository.manifests[command.directory], repository.lockfile(".")
    for each in _expanded(repository, command):
        name = _PACKAGE_OF.get(each.words[0], each.words[0])
        is_elsewhere = name in manifest.get("dependencies", {}) or any(
            name in earlier.text for earlier in image.ran
        )
        if name not in manifest.get("devDependencies", {}) or is_elsewhere or "npx" in each.text:
            continue
        if entry := re.search(rf'"node_modules/{re.escape(name)}": {{[^{{}}]*', lockfile):
            return '"dev": true' in entry[0]
        is_hoisted = re.search(rf'(?m)^    "?{re.escape(name)}"?:? "', lockfile)
        return bool(lockfile) and not is_hoisted and "workspaces" not in manifest
    return False


def _broken_hooks(repository: Repository, install: Command, image: Image) -> Iterator[Fault]:
    directory, text = install.directory, repository.text(install.file)
    manifest, scripts = repository.manifests[directory], repository.scripts(directory)
    hook = _script(repository, directory, "postinstall")
    if _SCRIPTS_OFF.search(install.text):
        hook += _script(repository, directory, "prepare") if install.words[0] == "npm" else []
        fails = any(_needs_dev_tool(repository, each, image) for each in hook)
        new = _rewritten(text, install, re.sub(r" --ignore-scripts\S*", "", install.text))
        if fails and new and _is_production(install, image):
            yield Fault("scripts-back-on", _at(install), {install.file: new})
        return
    if any(each.text == "?" for each in hook):
        return

    def with_hook(command: str) -> dict[str, str]:
        return scripts | {"postinstall": " && ".join([*(each.text for each in hook), command])}

    def copies_of(path: str) -> list[range]:
        return [
            c.lines for c in image.copies if any(covers(s, path) or "$" in s for s in c.sources)
        ]

    if not copies_of(file := join(directory, "seeded/setup.js")):
        files = _manifest(repository, directory, scripts=with_hook("node seeded/setup.js"))
        yield Fault("uncopied-file", _at(install), files | {file: "console.log('set up');\n"})
    if _is_production(install, image) and "husky" not in manifest.get("dependencies", {}):
        tools = {"husky": "^9.1.7"} | manifest.get("devDependencies", {})
        files = _manifest(repository, directory, scripts=with_hook("husky"), devDependencies=tools)
        yield Fault("dev-tool-hook", _at(install), files)
    for each in (program for command in hook for program in _expanded(repository, command)):
        needed = each.words[1] if each.words[0] in ("node", "sh", "bash") and each.words[1:] else ""
        if each.words == ["prisma", "generate"]:
            needed = "prisma/schema.prisma"
        path = join(directory, needed)
        if path in repository.files and len(copies := copies_of(path)) == 1:
            kept = [line for i, line in enumerate(text.split("\n")) if i not in copies[0]]
            sources = next(copy.sources for copy in image.copies if copy.lines == copies[0])
            if len(sources) == 1 and sources[0] != directory:
                yield Fault("copy-removed", _at(install), {install.file: "\n".join(kept)})


def _broken_install(
    repository: Repository, dockerfile: Dockerfile, install: Command, image: Image
) -> Iterator[Fault]:
    text, manager = repository.text(install.file), install.words[0]
    manifest = repository.manifests[install.directory]
    if manager == "yarn" and repository.has(join(install.directory, ".yarnrc.yml")):
        return  # Yarn 2+ has neither flag
    users = [
        (command, later)
        for command, later in dockerfile.runs
        if [each for each in later.ran if each.is_install] == [install]
        if command.called_script and not later.has_other_files
    ]
    is_full = _is_production(install, image) is False and not re.search("dev|prod", install.text)
    if is_full and any(_needs_dev_tool(repository, *each) for each in users):
        flag = {"npm": "--omit=dev", "pnpm": "--prod"}.get(manager, "--production")
        if new := _rewritten(text, install, f"{install.text} {flag}"):
            yield Fault("build-without-dev", _at(install), {install.file: new})
    is_only = [command for command, _ in dockerfile.runs if command.is_install] == [install]
    is_shipped = install in dockerfile.last.ran or re.search(r"--from=.*node_modules", text)
    is_needed = _NEED_THEIR_SCRIPT & set(manifest.get("dependencies", {}))
    if is_only and is_shipped and is_needed and not re.search("rebuild|ignore-scripts", text):
        new = _rewritten(text, install, f"{install.text} --ignore-scripts")
        if new:
            yield Fault("scripts-off", _at(install), {install.file: new})


def _lost_builds(repository: Repository, steps: list[JobStep]) -> Iterator[Fault]:
    """Take every build out of a release job, if all that is left is known to build nothing."""
    found = _up_to_publish(repository, steps)
    if found is None:
        return
    builds, publish = found
    packages = _published_by(repository, publish)
    is_made = repository.git("check-ignore", "--", join(publish.directory, "package.json"))
    if not (is_made or any(_has_ignored_entry_point(repository, each) for each in packages)):
        return
    hooks = [
        command
        for directory in sorted({".", *packages})
        for hook in _HOOKS
        for command in _script(repository, directory, hook)
    ]
    in_hooks = _builds_among(repository, hooks)
    files = {} if in_hooks is None else _without(repository, builds + in_hooks)
    if not files:
        return
    yield Fault("build-removed", _at(publish), files)
    own, manager = repository.scripts(publish.directory), publish.words[0]
    if edited := files.get(join(publish.directory, "package.json")):
        own = json.loads(edited)["scripts"]
    if manager in ("npm", "pnpm") and packages == [publish.directory] and "build" in own:
        text = files.get(publish.file) or repository.text(publish.file)
        new = _rewritten(text, publish, f"{publish.text} --ignore-scripts")
        if new and not publish.script:
            own["prepack"] = f"{manager} run build"
            files = files | _manifest(repository, publish.directory, scripts=own)
            yield Fault("build-skipped", _at(publish), files | {publish.file: new})


def _without(repository: Repository, commands: list[Command]) -> dict[str, str]:
    """Return the files with the commands taken out, or none if that cannot be done cleanly."""
    files: dict[str, str] = {}
    edited: dict[str, dict[str, str]] = {}
    for command in commands:
        if command.script:
            directory = posixpath.dirname(command.file) or "."
            scripts = edited.setdefault(directory, repository.scripts(directory))
            parts = map(str.strip, scripts.pop(command.script, "").split("&&"))
            if left := [each for each in parts if each and each != command.text]:
                scripts[command.script] = " && ".join(left)
            if any(command.text in each for each in left) or not (left or command.script in _HOOKS):
                return {}
            files |= _manifest(repository, directory, scripts=scripts)
            continue
        text = _rewritten(files.get(command.file) or repository.text(command.file), command, "ls")
        if text is None:
            return {}
        files[command.file] = text
    return files


def _up_to_publish(
    repository: Repository, steps: list[JobStep]
) -> tuple[list[Command], Command] | None:
    """Return a job's calls to a build and its first publish, if nothing else may build."""
    commands: list[Command] = []
    for step in steps:
        cached = str(step.inputs.get("path", "")).split()
        is_store = step.action == "actions/cache" and all(
            re.search(r"node_modules|\.npm|\.yarn|store", each) for each in cached
        )
        is_known = is_store or _ACTIONS_THAT_BUILD_NOTHING.fullmatch(step.action)
        if not is_known or (step.commands is None and not _only_asks(step.text)):
            return None
        pending = list(step.commands or ())
        while pending:
            command = pending.pop(0)
            if _is_publish(command):
                builds = _builds_among(repository, commands)
                return None if builds is None else (builds, command)
            name = command.called_script
            inner = list(_expanded(repository, command))
            if inner != [command] and any(map(_is_publish, inner)):
                scripts = (_script(repository, command.directory, s) for s in (f"pre{name}", name))
                pending[:0] = [each for script in scripts for each in script]
            else:
                commands.append(command)
    return None


def _only_asks(text: str) -> bool:
    """True if no command on any branch of the shell text builds."""
    parts = re.split(r"&&|\|\|?|[;\n`]|\$\(", re.sub(r"\$\{\{.*?\}\}", "x", text))
    bare = (re.sub(r"^\s*((if|then|else|elif|!)(\s+|$))*(\w+=\S*)?", "", each) for each in parts)
    return all(
        _BUILDS_NOTHING.match(each)
        for each in (b.strip(' )"') for b in bare)
        if each[:1] not in "#"
    )


def _is_publish(command: Command) -> bool:
    return bool(_PUBLISH.match(" ".join(command.words))) and "dry-run" not in command.text


def _builds_among(repository: Repository, commands: list[Command]) -> list[Command] | None:
    """Return the commands that are called a build, or None if another may build too."""
    builds = []
    for command in commands:
        is_own_build = command.text == repository.scripts(command.directory).get("build")
        is_call = command.words[0] in (*MANAGERS, "turbo", "lerna", "nx", "run-s", "run-p")
        if is_own_build or (is_call and _BUILD_NAME.search(command.text)):
            builds.append(command)
        elif command.called_script in repository.scripts(command.directory):
            if not all(map(_builds_nothing, _expanded(repository, command))):
                return None
        elif not _builds_nothing(command):
            return None
    return builds


def _builds_nothing(command: Command) -> bool:
    text = " ".join(command.words)
    return command.is_install or any(
        _BUILDS_NOTHING.match(each) for each in (text, re.sub("^(pnpm|yarn) ", "", text))
    )


def _published_by(repository: Repository, publish: Command) -> list[str]:
    """Return the folders of the packages that a command surely publishes."""
    root = repository.manifests.get(publish.directory, {})
    match = _PUBLISH.match(" ".join(publish.words))
    if publish.words[0] == "semantic-release":
        names = [each for each in repository.files if re.match(r"\.releaserc|release\.conf", each)]
        settings = "".join(map(repository.text, names)) + json.dumps(root.get("release", ""))
        lacks_npm = "plugins" in settings and "@semantic-release/npm" not in settings
        if lacks_npm or re.search(r"exec|extends|npmPublish|pkgRoot", settings):
            return []
    flags = re.sub(r"--(access|tag|registry|otp|publish-branch) \S+", "", " ".join(publish.words))
    rest = _PUBLISH.sub("", flags).split()
    if re.search(r"--(filter|contents|prefix|workspace)", flags) or any(
        not each.startswith(("-", "from-")) for each in rest
    ):
        return []
    listed = root.get("workspaces") or []
    patterns = listed.get("packages", []) if isinstance(listed, dict) else listed
    workspace_file = repository.text(join(publish.directory, "pnpm-workspace.yaml"))
    patterns = patterns or re.findall(r"(?m)^\s*- ['\"]?([^'\"\s]+)", workspace_file)
    members = [
        directory
        for directory in repository.manifests
        for pattern in (join(publish.directory, each) for each in patterns)
        if fnmatch(directory, pattern) and directory.count("/") == pattern.count("/")
    ]
    is_single = match and match["one"] and not {"-r", "--recursive"} & set(rest)
    chosen = [publish.directory] if is_single or not members else members
    return [each for each in chosen if not repository.manifests.get(each, {}).get("private")]


def _has_ignored_entry_point(repository: Repository, directory: str) -> bool:
    manifest = repository.manifests.get(directory, {})
    if "directory" in manifest.get("publishConfig", {}):
        return False
    fields = manifest | manifest.get("publishConfig", {})
    written = json.dumps([fields.get(each) for each in ("main", "exports", "bin")])
    paths = [join(directory, each) for each in re.findall(r'"([\w./-]+\.[cm]?js)"(?!:)', written)]
    return bool(paths and repository.git("check-ignore", "--", *paths))

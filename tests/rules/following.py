"""Do what a help says, as its reader would. The text to write is taken from the help itself."""

import json
import re
from pathlib import Path
from typing import NamedTuple

from tests.support import lay

QUOTED = "`([^`]+)`"
FOLLOWERS = {}


class Reader(NamedTuple):
    """Somebody who has one finding before them, and edits the project."""

    folder: Path
    finding: dict

    @property
    def script(self):
        return self.finding["script"]

    @property
    def manifest_path(self):
        path = self.finding["path"]
        return path if path.endswith("package.json") else "package.json"

    @property
    def manifest(self):
        return json.loads(self.text(self.manifest_path))

    @property
    def scripts(self):
        return self.manifest["scripts"]

    @property
    def named(self):
        """What the message quotes."""
        return re.findall(QUOTED, self.finding["message"])

    @property
    def line(self):
        return self.text(self.finding["path"]).splitlines()[self.finding["line"] - 1]

    def text(self, path):
        return (self.folder / path).read_text() if (self.folder / path).exists() else ""

    def append(self, path, line):
        lay(self.folder, {path: f"{self.text(path)}{line}\n"})

    def set(self, **fields):
        merged = {k: v for k, v in (self.manifest | fields).items() if v is not None}
        lay(self.folder, {self.manifest_path: merged})

    def set_script(self, name, command):
        self.set(scripts={k: v for k, v in (self.scripts | {name: command}).items() if v})

    def add_to_script(self, name, command):
        self.set_script(name, " && ".join(filter(None, (self.scripts.get(name), command))))

    def take_script(self, name):
        command = self.scripts[name]
        self.set_script(name, "")
        return command

    def set_line(self, *lines):
        old = self.text(self.finding["path"]).splitlines()
        old[self.finding["line"] - 1 : self.finding["line"]] = lines
        lay(self.folder, {self.finding["path"]: "\n".join(old) + "\n"})

    def step(self, command):
        """Spell a command like the reported step."""
        return re.match(r"\s*(RUN|- run:|-) ", self.line)[0] + command

    def overwrite(self, text):
        """Replace what the finding underlines."""
        start, end = self.finding["column"] - 1, self.finding["end_column"] - 1
        self.set_line(self.line[:start] + text + self.line[end:])

    def replace(self, pattern, text):
        line, count = re.subn(pattern, text, self.line, count=1)
        assert count, (pattern, self.line)
        self.set_line(line)


def follows(pattern):
    """Register what to do for these words. `{}` stands for a quoted text."""

    def register(action):
        FOLLOWERS[re.compile(pattern.replace("{}", QUOTED))] = action
        return action

    return register


# What settles an assumption.


@follows("if it is not published, set {}")
@follows("if consumers need no build, set {}")
def set_field(reader, entry):
    reader.set(**json.loads(f"{{{entry}}}"))


@follows("if something else publishes it, name that in the {} setting")
def name_the_publisher(reader, key):
    reader.append("lclint.toml", f'{key} = "npm@11"')


# Moving work between scripts.


@follows("(?:move (?:it|the build|the command) to|rename it to|run it in) {}(?!, and run)")
@follows("^build in {}(?! and)")
def move_script(reader, target):
    command = reader.take_script(reader.script)
    if reader.scripts.get(target) == f"npm run {reader.script}":
        reader.take_script(target)
    reader.add_to_script(target, command)


@follows("^build in {} and {}")
def build_in_both(reader, *targets):
    command = reader.take_script(reader.script)
    for target in targets:
        reader.add_to_script(target, command)


@follows("move the build to {}, and run the (?:checks|rest) in {}")
def split_script(reader, for_build, for_rest):
    for part in reader.take_script(reader.script).split(" && "):
        is_build = re.search("tsc|build|compile|babel", part)
        reader.add_to_script(for_build if is_build else for_rest, part)


@follows("remove (?:it|the command), since `[^`]+`")
def remove_script(reader):
    reader.take_script(reader.script)


@follows("make it a part of {}")
def inline(reader, target):
    parts = reader.take_script(reader.script), reader.scripts[target]
    reader.set_script(target, " && ".join(parts if reader.script[:3] == "pre" else parts[::-1]))


@follows("call it from {} under another name")
def rename_and_call(reader, caller):
    reader.set_script("first", reader.take_script(reader.script))
    reader.set_script(caller, f"npm run first && {reader.scripts[caller]}")


@follows("or in a {} script")
def build_in_hook(reader, hook):
    reader.add_to_script(hook, "npm run build")


@follows('add `"(\\w+)": "([^"]+)"`(?! to)')
def add_script(reader, name, command):
    reader.add_to_script(name, command)


@follows("(?<!and )run {} in {}")
def run_in_hook(reader, command, hook):
    reader.add_to_script(hook, command)


@follows("keep the (?:watcher|server) in a script that no hook calls, such as {}")
def keep_out_of_hooks(reader, name):
    reader.set_script(name, reader.take_script(reader.script))


@follows("remove them after {} has run")
def prune_later(reader, hook):
    pruning = next(name for name, command in reader.scripts.items() if "prune" in command)
    reader.add_to_script(hook, reader.take_script(pruning))


@follows("build the workspaces in order from a script of the root, or with {}")
def build_from_the_root(reader, command):
    reader.take_script(reader.script)
    Reader(reader.folder, {"path": "package.json"}).add_to_script(reader.script, command)


# Rewriting a command.


@follows("^(?:write|did you mean) {}(?!, since|, which)")
def overwrite(reader, text):
    reader.overwrite(text)


@follows("write {}, since cmd.exe has no {}")
def tolerate_portably(reader, text, program):
    reader.replace(rf"\|\| {program}", text)


@follows("add {} to the command in {}")
def extend_command(reader, text, script):
    reader.set_script(script, f"{reader.scripts[script]} {text}")


@follows("put it after a {}")
def pass_on(reader, separator):
    flag = reader.named[0]
    reader.replace(rf" ({re.escape(flag)}\b[^&\"]*)", rf" {separator} \1")


@follows("put it before {}")
def put_before(reader, word):
    reader.replace(rf"({word}) ({reader.named[0]}[^\s\"]*)", r"\2 \1")


@follows("remove the {}")
def remove_word(reader, word):
    reader.replace(f" {word} ", " ")


@follows("drop the {} or make it {}")
def join_commands(reader, background, operator):
    commands = reader.take_script(reader.script).strip(background).split(f" {background} ")
    reader.set_script(reader.script, f" {operator} ".join(commands))


@follows("run commands at once with {} or {}")
def run_side_by_side(reader, runner, _):
    commands = (f'"{each}"' for each in reader.take_script(reader.script).strip("&").split(" & "))
    reader.set_script(reader.script, " ".join((runner, *commands)))


@follows("keep only the last line, as in {}")
def keep_last_line(reader, text):
    reader.replace(r"\$\(.*\)|`.*`", text)


@follows("read the field with {}")
def read_field(reader, command):
    script = reader.scripts[reader.script]
    field = re.search(r"\$\{?npm_package_(\w+)\}?", script)
    value = f"$({command} \"require('./package.json').{field[1].replace('_', '.')}\")"
    reader.set_script(reader.script, script.replace(field[0], value))


@follows("write the name that the package's `bin` field gives")
def write_binary(reader):
    reader.replace("@electron/rebuild", "electron-rebuild")


# Fields and files.


@follows("add it to {}")
def pack_it(reader, field):
    path = re.search(r"(?:runs|enters) (\S+),", reader.finding["message"])[1]
    reader.set(**{field: [*reader.manifest[field], path]})


@follows(r"take it out of (\.\w+)")
def stop_ignoring(reader, path):
    lay(reader.folder, {path: re.sub(r".*tools.*\n", "", reader.text(path))})


@follows(r"if a build makes it, add it to (\.gitignore)")
def ignore_it(reader, path):
    reader.append(path, re.search(r"needs (\S+),", reader.finding["message"])[1])


@follows("use the {} field instead")
def use_field(reader, field):
    reader.take_script(reader.script)
    reader.set(**{field: "https://example.com/fund"})


@follows("list the supported systems in {}")
def list_systems(reader, field):
    reader.set(**{field: ["linux", "darwin"]})


@follows("remove the command, and pin the versions in {}")
@follows("one prebuilt package per platform in {}")
def replace_with_dependencies(reader, field):
    reader.set_script(reader.script, "")
    (reader.folder / "binding.gyp").unlink(missing_ok=True)
    reader.set(**{field: {"addon-linux-x64": "1.0.0"}})


@follows("state the requirement in {} or {}")
def state_the_manager(reader, pin, engines):
    reader.take_script(reader.script)
    name = reader.manifest[pin].partition("@")[0]
    reader.set(**{engines: {pin: {"name": name}}})


@follows(r"put it into (\.husky/([\w-]+)), and run {} in {}")
def write_git_hook(reader, path, hook, command, script):
    reader.add_to_script(script, command)
    reader.append(path, reader.manifest["husky"]["hooks"][hook])
    reader.set(husky=None)


@follows("run the command in a script around {}")
def wrap_install(reader, install):
    command = re.search('"(.*)"', reader.line)[1]
    reader.set_line()
    reader.set_script("setup", f"{command} && {install}")


@follows(r"move (\S+) to `(dependencies)`")
def move_dependency(reader, name, field):
    reader.set(**{field: {name: reader.manifest["devDependencies"][name]}}, devDependencies=None)


# Approvals.


@follows(r"(move|copy) the entries to {}(?: in ([\w.-]+))?")
def move_entries(reader, verb, key, path):
    *parents, last = reader.named[-1].split(".")
    manifest = holder = reader.manifest
    for each in parents:
        holder = holder[each]
    entries = holder.pop(last) if verb == "move" else holder[last]
    lay(reader.folder, {reader.manifest_path: manifest})
    add_entry(reader, json.dumps({key: dict.fromkeys(entries, True)})[1:-1], path or "package.json")


@follows(r"add {} to (package\.json|pnpm-workspace\.yaml)")
def add_entry(reader, entry, path):
    if path == "package.json":
        set_field(Reader(reader.folder, {"path": path}), entry)
    else:
        reader.append(path, entry)


@follows("write {}, which stands for all its versions")
def rename_key(reader, key):
    reader.replace('"[^"]+"', f'"{key}"')


@follows(r"use (npm|pnpm) ([\d.]+) or later")
def use_version(reader, name, version):
    for path in filter(Path.is_file, reader.folder.rglob("*")):
        path.write_text(re.sub(rf"\b{name}@[\d.]+", f"{name}@{version}.0", path.read_text()))


@follows(r"set {} in (\.npmrc|\.yarnrc\.yml|\.yarnrc)(?:.*approve the needed ones in {})?")
def set_setting(reader, line, path, approvals):
    reader.append(path, line)
    if approvals:
        value = {"built": True} if approvals == "dependenciesMeta" else True
        reader.set(**{approvals: {"addon": value}})


# Steps of a pipeline.


@follows("add ((?:`[^`]+`(?:, )?)+) before this (?:command|step)")
def add_lines(reader, quoted):
    indent = re.match(" *", reader.line)[0]
    reader.set_line(*(indent + each for each in re.findall(QUOTED, quoted)), reader.line)


@follows("run {} first")
def run_before(reader, command):
    reader.set_line(reader.step(command), reader.line)


@follows(r"(?:approve (\S+), and )?run {} after the install")
def run_after(reader, name, command):
    reader.set_line(reader.line, reader.step(command))
    if name and command.startswith("pnpm"):
        reader.append("pnpm-workspace.yaml", f"allowBuilds: {{{name}: true}}")
    elif name and command.startswith("yarn"):
        reader.set(dependenciesMeta={name: {"built": True}})
    elif name:
        reader.set(allowScripts={name: True})


@follows("add {} and run {} later")
def postpone_hook(reader, flag, hook):
    reader.set_line(f"{reader.line} {flag}")
    reader.append(reader.finding["path"], reader.step(f"npm run {hook}"))


@follows("{} if no install script is needed here")
def add_flag(reader, flag):
    reader.set_line(f"{reader.line} {flag}")


@follows(r"take (\S+) out of (\.dockerignore) and copy it before this command")
def copy_ignored(reader, name, path):
    lay(reader.folder, {path: reader.text(path).replace(f"{name}\n", "")})
    reader.set_line(f"COPY {name} {name}", reader.line)

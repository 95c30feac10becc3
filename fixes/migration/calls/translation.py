"""Rewrite one command line, with its calls to the old manager in the new one's words."""

import os
import re
from fnmatch import fnmatchcase

from lclint.engine.problem import NoFixError
from lclint.fixes.migration.calls import sites, spelling
from lclint.fixes.migration.calls.spelling import dialect_of
from lclint.fixes.migration.calls.workspace_filters import (
    fan_out_of,
    is_serial,
    lost_order,
    needs_chain,
    quoted,
)
from lclint.fixes.migration.context import Migration
from lclint.fixes.migration.mentions import ALL_LOCKFILES, command_names
from lclint.plan.runners.manager import Manager
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.paths import relative
from lclint.project.project import Project
from lclint.project.text_index import text_index
from lclint.regex import Regex
from lclint.shell.actions import SCRIPT_VERBS, Request, Selection
from lclint.shell.analysis import analyse
from lclint.structs import replace

_WORDS_AFTER_REDIRECTION = Regex(r" +\d?[<>]+&? *[\w./-]+ +[a-zA-Z-]").match
_FLAGS_OF_ALL_YARNS = ("--cwd", "-D", "--dev", "-E", "--exact")
_WORD = Regex(r"(?:[^\s\\]|\\\S)+")  # a backslash that continues the line is none
_COMPUTED = Regex(r"\$\{\{[^\n{}]{0,200}\}\}|\$\{[^\n{}]{0,200}\}|\$\([^\n]{0,200}\)|\$\w+|%\w+%")
_TARBALL = Regex(r"(?<![\w@*?\0.+-])[\w@*?\0.+-]{0,200}\.tgz\b")
_NEVER_RUN = (".md", "ignore", ".gitattributes")


class Translation:
    """`script` names the script that `text` is; only a script has the binaries on its PATH."""

    def __init__(
        self,
        migration: Migration,
        text: str,
        directory: str | None,
        script: str | None = None,
        *,
        is_given_flags: bool = False,
    ) -> None:
        self.edits: dict[Span, str] = {}
        self.left: dict[Span, NoFixError] = {}  # the calls that stay, each with the reason
        self.losses: dict[Span, str] = {}  # of calls that are rewritten
        self._migration, self._project = migration, migration.project
        self._old, self._new = migration.old, migration.new
        self._text, self._script, self._is_given_flags = text, script, is_given_flags
        self._read(Span(0, len(text)), directory)
        end = 0
        for span in sorted(self.edits):
            if span.start < end:  # a call inside a word that another edit rewrites
                del self.edits[span]
            end = max(end, span.end)

    def _read(self, span: Span, directory: str | None) -> None:
        for site in sites.call_sites(self._text, span, self._old, directory):
            if isinstance(site, sites.Launcher):
                self._launcher(site)
            elif site.request.written:
                try:
                    self._request(site, site.request.written.line)
                except NoFixError as error:
                    self.left[site.request.written.line] = error
            elif site.request.name_span and site.request.verb == "run":  # concurrently's `npm:x`
                self._shortcut(site.request, site.request.name_span)

    def _shortcut(self, request: Request, name: Span) -> None:
        prefix = Span(name.start - 1 - len(self._old.name), name.start - 1)
        if self._text[prefix.start : name.start] != f"{self._old.name}:":
            return
        has_options = self._text.startswith(" -", name.end) or request.arguments
        if has_options and "npm" in (self._old.name, self._new.name):
            reason = "only npm takes the options after a script's name"
            self.left[Span(prefix.start, name.end)] = NoFixError(reason)
        else:
            self.edits[prefix] = self._new.name

    def _launcher(self, launcher: sites.Launcher) -> None:
        # `bunx` prefers what is installed, which `dlx` never uses.
        is_installed = self._old.name == "bun" and self._is_declared(launcher.program)
        if launcher.fetches and not is_installed:
            self.edits[launcher.span] = f"{dialect_of(self._new).fetch} "
        elif self._old.name != self._new.name or "run" in self._text[slice(*launcher.span)]:
            self.edits[launcher.span] = self._before_binary(launcher.program)

    def _before_binary(self, name: str) -> str:
        if self._script is not None or name == "node":
            return ""
        # Where it is not installed, npx would fetch whichever package has that name.
        flag = " --no-install" if self._new.name == "npm" and not self._is_declared(name) else ""
        return f"{dialect_of(self._new).binary}{flag} "

    def _is_declared(self, binary: str) -> bool:
        providers = set(self._migration.source.planner.tools.packages_of(binary))
        return any(providers & set(each.dependencies()) for each in self._project.packages())

    def _request(self, site: sites.CallSite, line: Span) -> None:
        request, text = site.request, self._text
        assert request.written
        earlier = analyse(text[: line.start] + "true").requests if request.verb == "install" else ()
        is_after_bump = not request.only_locks and any(each.verb == "version" for each in earlier)
        if self._old.name == self._new.name and not is_after_bump and self._reads_the_same(site):
            return
        first, *rest = text[slice(*line)].split()
        if first.strip('"') not in (*command_names(self._old), "run") or rest[:1] == ["stage"]:
            raise NoFixError("lclint does not translate this form")
        if self._old.name == "bun" and request.built_in in ("test", "build", "repl"):
            raise sites.NeedsRuntimeError
        if not request.is_certain and (request.directory or request.selection):
            raise NoFixError("its folder or filter is computed")
        directory = sites.folder_of(self._migration, site, is_in_script=self._script is not None)
        named = request.name_span if request.verb == "run" else None
        operands = [text[start:end] for start, end in request.written.operands]
        is_last = self._script is not None and not text[line.end :].strip()
        call = spelling.WrittenCall(
            request,
            text[slice(*named)] if named else request.script,
            operands,
            is_quiet=self._is_quiet(request, line),
            is_given_flags=self._is_given_flags and is_last,
            is_after_bump=is_after_bump,
        )
        if request.verb in SCRIPT_VERBS:
            self._run(call, site, directory, line)
        elif not request.built_in and is_last and (request.directory or request.selection):
            raise NoFixError("whoever runs it may add the command")
        else:
            words = [spelling.spell_command(call, self._new)]
            if request.verb in ("pack", "publish") and self._is_read(line):
                raise NoFixError(f"its output is read, and {self._new.label} prints something else")
            if request.verb == "publish" and self._needs_tag(call, directory):
                words.append("--tag latest")
            if request.verb == "pack" and not request.dry_run:
                words += naming_flags(self._migration, self._packed(call, directory))
            self._write(line, " ".join(words))

    def _needs_tag(self, call: spelling.WrittenCall, directory: str | None) -> bool:
        """True if it publishes a prerelease as `latest`, which the new manager must be told."""
        package = self._packed(call, directory)
        if package is None or not dialect_of(self._new).guards_latest:
            return False
        has_tag = call.request.has_flag("--tag") or "tag" in package.mapping("publishConfig")
        return "-" in str(package.data.get("version")) and not has_tag

    def _packed(self, call: spelling.WrittenCall, directory: str | None) -> Package | None:
        return self._project.files.package(directory) if directory and not call.operands else None

    def _run(
        self, call: spelling.WrittenCall, site: sites.CallSite, directory: str | None, line: Span
    ) -> None:
        request = call.request
        if request.selection:
            self._fan_out(call, request.selection, directory, line)
            return
        here = self._project.files.package(directory) if directory else None
        owner = sites.owner_of(self._migration, request, here)
        if owner is None and request.or_binary and request.is_certain and request.name_span:
            if request.directory or (request.from_root and self._script is None):
                raise NoFixError("it runs a binary of another folder")
            prefix = self._before_binary(request.script)
            self.edits[Span(line.start, request.name_span.start)] = prefix
            self._read(Span(request.name_span.start, line.end), site.directory)
            return
        if self._script is None and here and request.script in here.scripts:
            request = replace(request, if_present=False)  # which Yarn lacks
        names_root = self._new.name == "pnpm" or self._new.is_berry
        if here and owner and (owner is not here or (request.from_root and not names_root)):
            if site.directory is None:
                raise NoFixError(f"{self._new.label} cannot name the root from any folder")
            path = relative(site.directory, owner.directory)
            request = replace(request, directory="" if path == "." else path, from_root=False)
        self._write(line, spelling.spell_run(replace(call, request=request), self._new))

    def _fan_out(
        self, call: spelling.WrittenCall, selection: Selection, directory: str | None, line: Span
    ) -> None:
        request, old = call.request, self._old
        fan_out = fan_out_of(self._migration, request, selection, directory, self._script)
        fan_out = replace(fan_out, has_arguments=bool(call.operands) or call.is_given_flags)
        if is_serial(self._text[slice(*line)], old):
            fan_out = replace(fan_out, is_serial=True)
        if request.or_binary and not fan_out.running and not request.if_present:
            if len(fan_out.chosen) > 1:
                raise NoFixError("it runs a binary in many workspaces")
            self._write(line, spelling.spell_binary_in(call, fan_out, self._new))
            return
        passes_over = request.if_present or old.PASSES_OVER_MISSING_SCRIPTS
        request = replace(request, if_present=passes_over, from_root=False)
        call = replace(call, request=request, fan_out=fan_out)
        if not self._new.FILTERS_WORKSPACES and needs_chain(fan_out) and self._stands_alone(line):
            self._write(line, spelling.spell_chain(call, fan_out, self._new))
            return
        self._write(line, spelling.spell_run(call, self._new))
        if loss := lost_order(fan_out, old, self._new):
            self.losses[line] = loss

    def _stands_alone(self, line: Span) -> bool:
        """True if several commands, joined by `&&`, can take the place of this one."""
        before, after = self._text[: line.start].rstrip(), self._text[line.end :].lstrip()
        is_first = not before or (before.endswith("&&") and "||" not in before)
        return is_first and (not after or after.startswith("&&")) and self._text[line.start] != '"'

    def _write(self, line: Span, command: str) -> None:
        written = self._text[slice(*line)]
        is_in_quotes = len(re.findall(r'(?<!\\)"', self._text[: line.start])) % 2
        if is_in_quotes and command.count('"') > written.count('"'):
            raise NoFixError("it needs quotes, and stands in quotes itself")
        if _WORDS_AFTER_REDIRECTION(self._text, line.end) or any(
            written.count(mark) != command.count(mark) for mark in "<>"
        ):
            raise NoFixError("a redirection stands among its words")
        # The last words stay as they are: they may hold calls, expressions or line breaks.
        old, new = list(_WORD.finditer(written)), list(_WORD.finditer(command))
        while len(old) > 1 and len(new) > 1 and old[-1][0] == new[-1][0]:
            del old[-1], new[-1]
        self.edits[Span(line.start, line.start + old[-1].end())] = command[: new[-1].end()]

    def _is_quiet(self, request: Request, line: Span) -> bool:
        flags = dict(request.flags)
        if "-s" in flags or "--silent" in flags:
            return True
        return self._is_read(line) and not dialect_of(self._old).silent

    def _is_read(self, line: Span) -> bool:
        """True if a pipe, a file or a substitution takes the command's output."""
        is_passed_on = re.match(
            r"\s*(?:2>\S+\s*)?(?:>(?!\s*/dev/null)|\|[^|])", self._text[line.end :]
        )
        return bool(
            is_passed_on or re.search(r"(?:\$\(|`)(?:[^()`]*[&;])?\s*$", self._text[: line.start])
        )

    def _reads_the_same(self, site: sites.CallSite) -> bool:
        """True if the call means the same to the new manager.

        Between Yarn 1 and Yarn 2+, most calls need no change.
        """
        request = site.request
        assert request.written
        here = self._project.files.package(site.directory) if site.directory else None
        is_here = not (request.selection or request.directory)
        if here and is_here and ":" in request.script and request.script not in here.scripts:
            return False
        line = request.written.line
        twins = sites.call_sites(self._text, line, self._new, None)
        twin = next((each.request for each in twins if isinstance(each, sites.CallSite)), None)
        return (
            twin is not None
            and replace(twin, span=request.span) == request
            and (request.selection is None or len(request.selection.include) == 1)
            and all(name in _FLAGS_OF_ALL_YARNS for name, _ in request.written.flags)
            and "--" not in self._text[slice(*line)].split()
            and request.verb not in ("version", "pack")
        )


def naming_flags(migration: Migration, package: Package | None) -> list[str]:
    """Return the flags with which the new manager writes the tarball that the project expects.

    `package` is None where the folder is computed. Raise NoFixError if there are no such flags.
    """
    old, new, project = migration.old, migration.new, migration.project
    if old.TARBALL_NAME == new.TARBALL_NAME:
        return []
    version = str(package.data.get("version")) if package else "0.0.0"
    was, now = (_name(each, package, version) for each in (old, new))
    literal, patterns = project.files.lasting.ask(_mentions, project)
    if package is None:
        is_computed = bool(literal or patterns - {"*.tgz"})
    else:
        is_computed = any(_tells_apart(each, was, now) for each in patterns)
    if not (is_computed or was in literal):
        return []
    # Where the project itself spells the version out, the flag may do so too.
    dialect = dialect_of(new)
    wanted = _name(old, package, "%v") if dialect.fills_in_version or is_computed else was
    is_spellable = "%v" not in wanted or (dialect.fills_in_version and package is not None)
    if not (dialect.pack_to and is_spellable):
        raise NoFixError(f"{new.label} gives the tarball another name than {was}, which is in use")
    return [dialect.pack_to, quoted(wanted)]


def _name(manager: Manager, package: Package | None, version: str) -> str:
    name = package.name.removeprefix("@").replace("/", "-") if package else "NAME"
    return manager.TARBALL_NAME.format(name=name, version=version)


def _tells_apart(pattern: str, was: str, now: str) -> bool:
    """True if the pattern may find only the old name. A computed part may be any text."""
    glob = pattern.replace("\0", "*")
    return fnmatchcase(was, glob) and ("\0" in pattern or not fnmatchcase(now, glob))


def _mentions(project: Project) -> tuple[set[str], set[str]]:
    """Return the tarballs' names in the project's files: the literal ones, and the patterns."""
    paths = {*text_index(project.checkout).may_hold(".tgz")}
    paths.update(package.document.path for package in project.packages())
    names: set[str] = set()
    for path in paths:
        if os.path.basename(path) not in ALL_LOCKFILES and not path.endswith(_NEVER_RUN):
            lines = (each for each in project.files.text(path).split("\n") if ".tgz" in each)
            names.update(*(_TARBALL.findall(_COMPUTED.sub("\0", each[:2000])) for each in lines))
    patterns = {each for each in names if re.search(r"[*?\0]", each)}
    return names - patterns, patterns

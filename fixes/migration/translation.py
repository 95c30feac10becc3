"""One command line, with its calls to the old manager in the new one's words."""

import os
import re
from dataclasses import replace

from lclint.engine.problem import NoFixError
from lclint.fixes.layout import splice
from lclint.fixes.migration import spelling
from lclint.fixes.migration.call_sites import Launcher, Site, call_sites, command_names
from lclint.fixes.migration.context import Migration
from lclint.fixes.migration.workspace_filters import FanOut, lost_order
from lclint.plan.selection import is_certain, select
from lclint.project.entry import Span
from lclint.project.files import relative, resolve
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import SCRIPT_VERBS, Request, Selection, program_name

_SERIAL = re.compile(r"--workspace-concurrency[= ]1\b|--sequential|(?:-j|--jobs)[= ]?1\b").search
_PARALLEL = re.compile(r" (?:--parallel|-[A-Za-z]*p[A-Za-z]*)(?= )").search
NEEDS_RUNTIME = "it needs Bun as the runtime"
_OTHER_PROJECT = "is a project of its own"


def is_other_projects(reason: str) -> bool:
    """Whether a call stays because it belongs to a project that keeps its manager."""
    return reason.endswith(_OTHER_PROJECT)


def _by_names(project: Project, selection: Selection, chosen: list[Package]) -> Selection:
    """For a choice that follows dependencies, or hangs on the folder that it is made in."""
    names = tuple(each.name for each in chosen if each is not project.root)
    return Selection(() if len(names) == len(project.members()) else names, order=selection.order)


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
        self.left: dict[Span, str] = {}  # the calls that stay, each with the reason
        self.losses: dict[Span, str] = {}  # of calls that are rewritten
        self._migration, self._project = migration, migration.project
        self._old, self._new = migration.old, migration.new
        self._text, self._script, self._is_given_flags = text, script, is_given_flags
        self._read(Span(0, len(text)), directory)

    def result(self) -> str:
        text = self._text
        for span in sorted(self.edits, reverse=True):
            text = splice(text, span, self.edits[span])
        return text

    def _read(self, span: Span, directory: str | None) -> None:
        for site in call_sites(self._text, span, self._old, directory):
            if isinstance(site, Launcher):
                self._launcher(site)
            elif site.request.written:
                try:
                    self._request(site, site.request.written.line)
                except NoFixError as error:
                    self.left[site.request.written.line] = str(error)
            elif site.request.name_span and site.request.verb == "run":  # concurrently's `npm:x`
                end = site.request.name_span.start - 1
                prefix = Span(end - len(self._old.name), end)
                if self._text[prefix.start : end + 1] == f"{self._old.name}:":
                    self.edits[prefix] = self._new.name

    def _launcher(self, launcher: Launcher) -> None:
        dialect, root = spelling.dialect_of(self._new), self._project.root
        # `bunx` prefers what is installed, which `dlx` never uses.
        is_installed = self._old.name == "bun" and root and launcher.program in root.dependencies()
        if launcher.fetches and not is_installed:
            self.edits[launcher.span] = f"{dialect.fetch} "
        elif self._old.name != self._new.name or "run" in self._text[slice(*launcher.span)]:
            self.edits[launcher.span] = self._before_binary(launcher.program)

    def _before_binary(self, name: str) -> str:
        if self._script is not None or name == "node":
            return ""
        providers = set(self._migration.source.planner.tools.packages_of(name))
        is_declared = any(providers & set(p.dependencies()) for p in self._project.packages())
        # Where it is not installed, npx would fetch whichever package has that name.
        flag = " --no-install" * (self._new.name == "npm" and not is_declared)
        return f"{spelling.dialect_of(self._new).binary}{flag} "

    def _request(self, site: Site, line: Span) -> None:
        request, text = site.request, self._text
        assert request.written
        if self._old.name == self._new.name and self._reads_the_same(site):
            return
        first, *rest = text[slice(*line)].split()
        if first.strip('"') not in (*command_names(self._old), "run") or rest[:1] == ["stage"]:
            raise NoFixError("lclint does not translate this form")
        if self._old.name == "bun" and request.built_in in ("test", "build", "repl"):
            raise NoFixError(NEEDS_RUNTIME)
        if not request.is_certain and (request.directory or request.selection):
            raise NoFixError("its folder or filter is computed")
        directory = self._folder(site)
        named = request.name_span if request.verb == "run" else None
        operands = [text[start:end] for start, end in request.written.operands]
        is_last = self._script is not None and not text[line.end :].strip()
        call = spelling.Call(
            request,
            text[slice(*named)] if named else request.script,
            operands,
            is_quiet=self._is_quiet(request, line),
            is_given_flags=self._is_given_flags and is_last,
        )
        if request.verb in SCRIPT_VERBS:
            self._run(call, site, directory, line)
        elif not request.built_in and is_last and (request.directory or request.selection):
            raise NoFixError("whoever runs it may add the command")
        else:
            self._write(line, spelling.spell_command(call, self._new))

    def _folder(self, site: Site) -> str | None:
        """Where the request takes effect. Refuses a folder that the migration does not cover."""
        project, verb = self._project, site.request.verb
        if site.request.from_root:
            return project.directory
        if site.directory is None:
            if self._script is None or verb in ("install", "ci"):
                raise NoFixError("its folder is known only when it runs")
            return None
        folder = resolve(site.directory, site.request.directory)
        if folder == project.directory or project.is_member(folder):
            return folder
        name = relative(project.directory, folder)
        if project.files.package(folder) or name.startswith(".."):
            raise NoFixError(f"{name} {_OTHER_PROJECT}")
        nearest = self._migration.source.projects.nearest(folder) if os.path.isdir(folder) else None
        if verb in SCRIPT_VERBS and nearest and nearest[0] is project and nearest[1]:
            return nearest[1].directory
        if verb in ("pack", "publish") and not self._new.is_berry:  # a folder that a build fills
            return None
        raise NoFixError(f"{name} is no workspace")

    def _run(self, call: spelling.Call, site: Site, directory: str | None, line: Span) -> None:
        request = call.request
        if request.selection:
            self._fan_out(call, request.selection, directory, line)
            return
        here = self._project.files.package(directory) if directory else None
        owner = self._owner(request, here)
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
            request = replace(request, directory=path * (path != "."), from_root=False)
        self._write(line, spelling.spell_run(call._replace(request=request), self._new))

    def _owner(self, request: Request, here: Package | None) -> Package | None:
        """The package whose script runs; None where the name stands for a binary."""
        name = request.script
        if here is None:
            here = next((p for p in self._project.packages() if name in p.scripts), None)
        if here and (name in here.scripts or not request.or_binary):
            return here
        start = here or self._project.root
        plan = self._migration.source.planner.plan(Request("run", name), start)
        if plan.steps:  # Yarn 2+ finds a name with a colon in any workspace
            return plan.steps[0].package
        if self._old.name == "bun" and (not plan.missing or re.search(r"[./]", name)):
            raise NoFixError(NEEDS_RUNTIME)
        return start if re.search(r"[:./]", program_name(name)) else None

    def _fan_out(
        self, call: spelling.Call, selection: Selection, directory: str | None, line: Span
    ) -> None:
        request, project, old = call.request, self._project, self._old
        if not is_certain(selection) or directory is None:
            raise NoFixError("its choice of workspaces has no match")
        chosen = select(project, selection, directory, project.members)
        # These two leave out the script that is running, which the others would loop on.
        is_running = (old.is_berry or old.name == "pnpm") and request.script == self._script
        chosen = [each for each in chosen if not (is_running and each.directory == directory)]
        if len(chosen) > 1:
            chosen = [p for p in chosen if p is not project.root or request.script in p.scripts]
        if not chosen or chosen == [project.root]:
            raise NoFixError("its filter picks no workspace")
        if not selection.is_plain or (directory != project.directory and not selection.include):
            selection = _by_names(project, selection, chosen)
        written, order = self._text[slice(*line)], selection.order or old.WORKSPACE_ORDER
        is_serial = order == "declared" or bool(_SERIAL(written))
        is_serial |= old.is_berry and not _PARALLEL(written)
        fan_out = FanOut(
            project,
            selection,
            directory,
            request.script,
            chosen,
            order,
            is_serial,
            bool(call.operands) or call.is_given_flags,
        )
        if request.or_binary and not fan_out.running and not request.if_present:
            if len(chosen) > 1:
                raise NoFixError("it runs a binary in many workspaces")
            self._write(line, spelling.spell_binary_in(call, fan_out, self._new))
            return
        passes_over = request.if_present or old.PASSES_OVER_MISSING_SCRIPTS
        request = replace(request, if_present=passes_over, from_root=False)
        call = call._replace(request=request, fan_out=fan_out)
        self._write(line, spelling.spell_run(call, self._new))
        if loss := lost_order(fan_out, old, self._new):
            self.losses[line] = loss

    def _write(self, line: Span, command: str) -> None:
        written = self._text[slice(*line)]
        is_in_quotes = len(re.findall(r'(?<!\\)"', self._text[: line.start])) % 2
        if is_in_quotes and command.count('"') > written.count('"'):
            raise NoFixError("it needs quotes, and stands in quotes itself")
        self.edits[line] = command

    def _is_quiet(self, request: Request, line: Span) -> bool:
        flags = dict(request.written.flags if request.written else ())
        if "-s" in flags or "--silent" in flags:
            return True
        is_read = re.match(r"\s*(?:>|\|[^|])", self._text[line.end :])
        is_read = is_read or re.search(r"(?:\$\(|`)\s*$", self._text[: line.start])
        return bool(is_read) and not spelling.dialect_of(self._old).silent

    def _reads_the_same(self, site: Site) -> bool:
        """Between Yarn 1 and Yarn 2+, most calls need no change."""
        request = site.request
        assert request.written
        here = self._project.files.package(site.directory) if site.directory else None
        is_here = not (request.selection or request.directory)
        if here and is_here and ":" in request.script and request.script not in here.scripts:
            return False
        line = request.written.line
        twins = call_sites(self._text, line, self._new, None)
        twin = next((each.request for each in twins if isinstance(each, Site)), None)
        return (
            twin is not None
            and replace(twin, span=request.span) == request
            and (request.selection is None or len(request.selection.include) == 1)
            and all(name == "--cwd" for name, _ in request.written.flags)
            and "--" not in self._text[slice(*line)].split()
            and request.verb != "version"
        )

"""Write changed files: all of them, or none."""

import contextlib
import os
import stat
import tempfile

from lclint import limits
from lclint.engine.checking import Checker
from lclint.engine.fixing import Applied, Change, changes_of, independent_groups, undo
from lclint.engine.interrupts import interrupts_held
from lclint.errors import LclintError
from lclint.project.disk import Disk
from lclint.project.paths import is_within, relative
from lclint.project.source import ReadError
from lclint.structs import Struct


class _Staged(Struct, frozen=True):
    target: str
    replacement: str
    backup: str | None  # None for a new file


class _RefusedError(Exception):
    pass


def write_fixes(checker: Checker, applied: list[Applied]) -> tuple[list[Applied], list[str]]:
    """Return the fixes that were written, and the errors that kept the others from it."""
    written, errors = [], []
    # Each group leaves nothing behind, so an interrupted run has no reason to turn back.
    with interrupts_held() as hold:
        for group in checker.progress(independent_groups(applied), "Writing"):
            root = group[0].finding.subject.planner.project.directory
            try:
                write_changes(changes_of(group), root, checker.session.cwd)
                written += group
            except LclintError as error:
                errors.append(str(error))
                undo(checker, group)
        hold.files_written = len(changes_of(written))
    return written, errors


def write_changes(changes: list[Change], root: str, cwd: str) -> None:
    """Write all changes, or raise LclintError and leave every file.

    Nothing outside `root` changes.
    """
    path = ""
    with interrupts_held() as hold, contextlib.ExitStack() as cleanup:
        try:
            staged: dict[str, _Staged] = {}
            for change in changes:
                path = change.after.path
                staged[path] = _stage(change, root, cleanup, keep_backup=len(changes) > 1)
                if hold.received:
                    raise _RefusedError("lclint was interrupted")
            # Checked last, to leave another writer the least time.
            for change in changes:
                path = change.after.path
                _refuse_if_changed(change, staged[path].target)
            with contextlib.ExitStack() as rollback:
                for path, each in staged.items():  # noqa: B007 - `path` is for the error
                    os.replace(each.replacement, each.target)
                    rollback.callback(_restore, each)
                rollback.pop_all()
            hold.files_written = len(staged)
        except (OSError, _RefusedError, ReadError) as error:
            cause = (error.strerror or "").lower() if isinstance(error, OSError) else str(error)
            raise LclintError(f"{relative(cwd, path)}: not written: {cause}") from None


def write_file(path: str, text: str, cwd: str) -> None:
    """Write a file that the user named, such as a report. A regular one is replaced atomically."""
    content = text.encode("utf-8", "backslashreplace")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # /dev/stdout, or a pipe
            with open(path, "wb") as stream:
                stream.write(content)
            return
        target = os.path.realpath(path)
        os.makedirs(os.path.dirname(target), exist_ok=True)
        with interrupts_held() as hold, contextlib.ExitStack() as cleanup:
            os.replace(_beside(target, content, cleanup), target)
            hold.files_written = 1
    except OSError as error:
        raise LclintError(f"{relative(cwd, path)}: not written: {error.strerror}") from None


def _stage(change: Change, root: str, cleanup: contextlib.ExitStack, keep_backup: bool) -> _Staged:
    target = os.path.realpath(change.after.path)  # so that a symlink stays one
    if not is_within(os.path.realpath(root), target):
        raise _RefusedError("it links to a file outside the project")
    exists = os.path.exists(target)
    # By its mode too: root may write to any file, but the user meant it to stay.
    if exists and not (os.access(target, os.W_OK) and os.stat(target).st_mode & 0o222):
        raise _RefusedError("it is read-only")
    replacement = _beside(target, change.after.source.encode(), cleanup)
    # Made now, since a full disk would not allow it later.
    needs_backup = exists and keep_backup
    backup = _beside(target, change.before.source.encode(), cleanup) if needs_backup else None
    return _Staged(target, replacement, backup)


def _refuse_if_changed(change: Change, target: str) -> None:
    now = Disk().read(target, limits.FILE_BYTES, head=False) if os.path.exists(target) else b""
    if now != change.before.source.encode():
        raise _RefusedError("it changed since lclint read it")


def _restore(staged: _Staged) -> None:
    if staged.backup:
        os.replace(staged.backup, staged.target)
    else:
        os.unlink(staged.target)


def _beside(target: str, content: bytes, cleanup: contextlib.ExitStack) -> str:
    """Write a temporary file next to `target`, with its mode and owner."""
    descriptor, path = tempfile.mkstemp(prefix=".lclint-", dir=os.path.dirname(target))
    cleanup.callback(_remove_if_left, path)
    with os.fdopen(descriptor, "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(descriptor)
    if not os.path.exists(target):
        mask = os.umask(0)
        os.umask(mask)
        os.chmod(path, 0o666 & ~mask)
        return path
    status = os.stat(target)
    if hasattr(os, "chown"):
        with contextlib.suppress(PermissionError):
            os.chown(path, status.st_uid, status.st_gid)
    os.chmod(path, stat.S_IMODE(status.st_mode))
    return path


def _remove_if_left(path: str) -> None:
    with contextlib.suppress(OSError):
        os.unlink(path)

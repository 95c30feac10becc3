"""Laying out small projects, and running lclint on them."""

import contextlib
import io
import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pytest

from lclint.cli.main import main

CHECKOUT = Path(__file__).parent.parent
COMMAND = shutil.which("lclint", path=sysconfig.get_path("scripts")) or "lclint"
# By its full path, since Windows would take the bash of WSL before the one on the PATH.
BASH = shutil.which("bash") or "bash"


def not_on_windows(needs):
    return pytest.mark.skipif(sys.platform == "win32", reason=f"needs {needs}")


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def manifest(scripts=None, name="lib", **fields):
    return {"name": name, "version": "1.0.0", **fields, "scripts": scripts or {}}


def monorepo(members, scripts=None, **fields):
    """`members` maps a folder under packages/ to its manifest."""
    root = manifest(scripts, "root", private=True, workspaces=["packages/*"], **fields)
    return {"package.json": root} | {f"packages/{k}/package.json": v for k, v in members.items()}


def lay(folder, files):
    """Each file is bytes, text, or data to save as JSON."""
    for name, content in files.items():
        if not isinstance(content, str | bytes):
            content = json.dumps(content, indent=2) + "\n"
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def snapshot(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def scripts_of(folder, path="package.json"):
    return json.loads(Path(folder, path).read_bytes())["scripts"]


def in_process(folder, *arguments):
    """The command line without the cost of a new interpreter."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8") for _ in range(2))
    with contextlib.chdir(folder), mock.patch.multiple(sys, stdout=out, stderr=err):
        status = main(list(arguments))
    return Ran(status, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())


def installed(folder, *arguments, stdin=b"", env=None, **options):
    """The installed command. No input may ever give a traceback."""
    done = subprocess.run(
        [COMMAND, *arguments],
        cwd=folder,
        input=stdin,
        env=os.environ | (env or {}),
        capture_output=True,
        timeout=60,
        **options,
    )
    assert b"Traceback" not in done.stderr, done.stderr.decode()
    return Ran(done.returncode, *(s.decode(errors="replace") for s in (done.stdout, done.stderr)))


def findings(folder, *arguments, run=in_process):
    return run(folder, *arguments, "--output-format", "json").json["findings"]


def codes(folder, *arguments, run=in_process):
    return [each["code"] for each in findings(folder, *arguments, run=run)]


def plan(folder, words):
    ran = in_process(folder, "explain", "--output-format", "json", *words.split())
    assert ran.status == 0, ran.err
    return ran.json


def steps(folder, words):
    """The plan's steps, as `script` for the package `lib` and else as `package script`."""
    found = plan(folder, words)["steps"]
    return [f"{each['package']} {each['script']}".removeprefix("lib ") for each in found]

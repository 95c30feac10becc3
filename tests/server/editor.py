"""A small editor, which talks to the installed `lclint server` and applies its edits."""

import json
import queue
import subprocess
import threading
from pathlib import Path

from pygls.uris import to_fs_path

from tests.support import COMMAND

WATCHES = {"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": True}}}
CREATES_FILES = {
    "workspace": {"workspaceEdit": {"documentChanges": True, "resourceOperations": ["create"]}}
}


class Editor:
    def __init__(self, root, capabilities=None, options=None):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.process = subprocess.Popen([COMMAND, "server"], **pipes)
        self._inbox = queue.Queue()
        self.received = []
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        self.request(
            "initialize",
            rootUri=root.as_uri(),
            capabilities=capabilities or {},
            initializationOptions=options,
        )
        self.notify("initialized")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self.process:
            self.process.stdin.close()  # a kill would end only the launcher on Windows
            self._reader.join(60)
            self.process.kill()

    def _read(self):
        stream, size = self.process.stdout, 0
        for header in stream:
            if header.startswith(b"Content-Length"):
                size = int(header.split()[1])
            elif not header.strip():
                self.received.append(json.loads(stream.read(size)))
                self._inbox.put(self.received[-1])

    def _send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def notify(self, method, **params):
        self._send(method=method, **({} if method == "exit" else {"params": params}))

    def request(self, method, **params):
        self._send(id=method, method=method, **({"params": params} if params else {}))
        return self.next(lambda message: message.get("id") == method)["result"]

    def next(self, is_wanted):
        while not is_wanted(message := self._inbox.get(timeout=60)):
            pass
        return message

    def open(self, path):
        """Returns the codes of the file's findings."""
        item = {
            "uri": path.as_uri(),
            "languageId": "",
            "version": 1,
            "text": path.read_bytes().decode(),
        }
        self.notify("textDocument/didOpen", textDocument=item)
        return self.codes(path)

    def diagnostics(self, path):
        """The next ones that the server sends for the file."""
        message = self.next(lambda each: each.get("params", {}).get("uri") == path.as_uri())
        return message["params"]["diagnostics"]

    def codes(self, path):
        return [each["code"] for each in self.diagnostics(path)]

    def actions(self, path, only=None):
        whole = {"start": {"line": 0, "character": 0}, "end": {"line": 999, "character": 0}}
        return self.request(
            "textDocument/codeAction",
            textDocument={"uri": path.as_uri()},
            range=whole,
            context={"diagnostics": [], "only": only},
        )


def save(edit):
    """Apply a workspace edit to the files on disk."""
    changes = dict(edit.get("changes") or {})
    for each in edit.get("documentChanges") or ():
        if each.get("kind") == "create":
            _path(each["uri"]).touch(exist_ok=False)
        else:
            changes[each["textDocument"]["uri"]] = each["edits"]
    for uri, edits in changes.items():
        text = _path(uri).read_bytes().decode()
        for each in reversed(edits):
            start, end = (_offset(text, each["range"][side]) for side in ("start", "end"))
            text = text[:start] + each["newText"] + text[end:]
        _path(uri).write_bytes(text.encode())


def _path(uri):
    return Path(to_fs_path(uri))


def _offset(text, position):
    return sum(map(len, text.splitlines(keepends=True)[: position["line"]])) + position["character"]

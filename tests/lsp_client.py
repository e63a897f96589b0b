"""An editor, as far as the language server can tell."""

import json
import queue
import subprocess
import sys
import threading
from pathlib import Path

CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Editor:
    def __init__(self, encoding="utf-16", env=None, **parameters):
        command = [sys.executable, "-m", "specc", "lsp", "--stdio"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = subprocess.Popen(command, env=env, **pipes)
        self.encoding, self.texts, self.versions = encoding, {}, {}
        self.seen, self._inbox, self._number = [], queue.Queue(), 0
        threading.Thread(target=self._read, daemon=True).start()
        capabilities = {"general": {"positionEncodings": [encoding]}}
        self.capabilities = self.request("initialize", capabilities=capabilities, **parameters)[
            "capabilities"
        ]
        self.notify("initialized")

    def _read(self):
        stream = self.process.stdout
        while header := stream.readline():
            if not header.startswith(b"Content-Length: "):
                self._inbox.put(AssertionError(f"not the protocol: {header}"))
                return
            while stream.readline().strip():
                pass
            self._inbox.put(json.loads(stream.read(int(header.split()[1]))))
        self._inbox.put(AssertionError("the server has ended"))

    def send(self, body):
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def notify(self, method, **params):
        self.send(json.dumps({"jsonrpc": "2.0", "method": method, "params": params}).encode())

    def wait(self, wanted):
        while True:
            message = self._inbox.get(timeout=120)
            if isinstance(message, Exception):
                raise message
            self.seen.append(message)
            if wanted(message):
                return message

    def request(self, method, **params):
        self._number += 1
        message = {"jsonrpc": "2.0", "id": self._number, "method": method, "params": params or None}
        self.send(json.dumps(message).encode())
        answer = self.wait(lambda each: each.get("id") == self._number)
        assert "error" not in answer, answer["error"]
        return answer["result"]

    def quit(self):
        self.request("shutdown")
        self.send(b'{"jsonrpc": "2.0", "method": "exit"}')
        return self.process.wait(60)

    def write(self, file, text, language="specc"):
        """Opens a document with this text, or changes it."""
        uri = file.as_uri() if isinstance(file, Path) else file
        self.versions[uri] = self.versions.get(uri, 0) + 1
        document = {"uri": uri, "version": self.versions[uri]}
        if uri in self.texts:
            changes = [{"text": text}]
            self.notify("textDocument/didChange", textDocument=document, contentChanges=changes)
        else:
            document |= {"languageId": language, "text": text}
            self.notify("textDocument/didOpen", textDocument=document)
        self.texts[uri] = text
        return uri

    def close(self, uri):
        del self.texts[uri]
        self.notify("textDocument/didClose", textDocument={"uri": uri})

    def diagnostics(self, uri):
        """The next that are published for the document as it is now."""
        wanted = {"uri": uri, "version": self.versions[uri]}.items()
        message = self.wait(lambda each: wanted <= each.get("params", {}).items())
        return message["params"]["diagnostics"]

    def save(self, uri):
        self.notify("textDocument/didSave", textDocument={"uri": uri})

    def proved(self, uri):
        """Saves, and gives the summary and the diagnostics once the proof has ended."""
        self.save(uri)
        summary = self.wait(lambda each: each.get("method") == "window/logMessage")
        published = [m["params"] for m in self.seen if m.get("params", {}).get("uri") == uri]
        return summary["params"]["message"], published[-1]["diagnostics"]

    def position(self, text, offset):
        codec, width = CODECS[self.encoding]
        *above, line = text[:offset].split("\n")
        return {"line": len(above), "character": len(line.encode(codec)) // width}

    def at(self, method, uri, marked):
        """Asks about the place that `^` marks in a piece of the document."""
        text = self.texts[uri]
        position = self.position(text, text.index(marked.replace("^", "")) + marked.index("^"))
        return self.request(f"textDocument/{method}", textDocument={"uri": uri}, position=position)

    def text_of(self, text, range_):
        codec, width = CODECS[self.encoding]
        start, end = range_["start"], range_["end"]
        assert start["line"] == end["line"]
        line = text.split("\n")[start["line"]].encode(codec)
        return line[start["character"] * width : end["character"] * width].decode(codec)

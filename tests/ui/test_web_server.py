"""The panel's server: how it starts and ends, and whom it answers."""

import base64
import json
import signal
import socket
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pexpect
import pytest
from browsing import COMMAND, serving
from commandline import FAULTY, LINE, specc, written

from specc._ui.web.server import MAX_REQUEST_BYTES

JSON = {"Content-Type": "application/json"}
ENTER = json.dumps({"action": "run", "line": "enter(Train1)"})


def ask(server, method, path, body=None, headers=None):
    connection = HTTPConnection(urlsplit(server.url).netloc)
    try:
        connection.request(method, path, body, headers or {})
        response = connection.getresponse()
        response.text = response.read().decode()
        return response
    finally:
        connection.close()


def act(server, action, **fields):
    response = ask(server, "POST", "/act", json.dumps({"action": action, **fields}), JSON)
    assert response.status == 200, response.text
    return json.loads(response.text)


def state(server):
    return json.loads(ask(server, "GET", "/state").text)


def upload(server, text, encoding="utf-8"):
    content = base64.b64encode(text.encode(encoding)).decode()
    return act(server, "load", name="run.trace", base64=content)


def printed(answer):
    return "\n".join(block["text"] for block in answer["output"])


@pytest.fixture(scope="module")
def running():
    with serving(LINE) as server:
        yield server


@pytest.fixture
def server(running):
    upload(running, ":reset")
    return running


def test_the_printed_address_gives_the_page(server):
    assert urlsplit(server.url).hostname == "127.0.0.1"
    page = ask(server, "GET", "/")
    assert (page.status, page.text[:15]) == (200, "<!doctype html>")
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert "unsafe" not in page.headers["Content-Security-Policy"]


def test_localhost_is_the_same_server(server):
    host = f"localhost:{urlsplit(server.url).port}"
    headers = JSON | {"Host": host, "Origin": f"http://{host}"}
    assert json.loads(ask(server, "POST", "/act", ENTER, headers).text)["position"] == 1


@pytest.mark.parametrize(
    "header",
    [
        "Host: example.test:{port}",
        "Host: 127.0.0.1.example.test:{port}",
        "Host: 127.0.0.1",
        "Host: localhost:1",
        "Origin: http://example.test",
        "Origin: null",
        "Origin: http://127.0.0.1:1",
        "Origin: https://127.0.0.1:{port}",
        "Sec-Fetch-Site: cross-site",
        "Sec-Fetch-Site: same-site",
    ],
)
def test_strangers_are_refused(server, header):
    name, value = header.format(port=urlsplit(server.url).port).split(": ")
    for method, path in [("GET", "/"), ("GET", "/state"), ("OPTIONS", "/act"), ("POST", "/act")]:
        body = ENTER if method == "POST" else None
        assert ask(server, method, path, body, JSON | {name: value}).status == 403
    assert state(server)["position"] == 0


@pytest.mark.parametrize(
    ("method", "path", "body", "headers", "status"),
    [
        ("GET", "/act", None, JSON, 404),
        ("GET", "/../server.py", None, {}, 404),
        ("GET", "/%2e%2e/server.py", None, {}, 404),
        ("POST", "/act", ENTER, {"Content-Type": "text/plain"}, 415),
        ("POST", "/act", ENTER, {}, 415),
        ("POST", "/act", "", JSON | {"Content-Length": str(MAX_REQUEST_BYTES + 1)}, 413),
        ("POST", "/act", "", JSON | {"Content-Length": "-1"}, 411),
        ("POST", "/act", "{", JSON, 400),
        ("POST", "/act", "[]", JSON, 400),
        ("POST", "/act", '{"action": "fly"}', JSON, 400),
        ("POST", "/act", '{"action": "go", "position": "1"}', JSON, 400),
        ("POST", "/act", '{"action": "view", "name": "none"}', JSON, 400),
        ("POST", "/act", '{"action": "load", "name": "a", "base64": "?"}', JSON, 400),
    ],
)
def test_bad_requests_change_nothing(server, method, path, body, headers, status):
    assert ask(server, method, path, body, headers).status == status
    assert state(server)["position"] == 0


@pytest.mark.parametrize(
    "line",
    [
        ":save {}/new.trace",
        "：save {}/new.trace",
        ":draw {}/new.svg",
        ":watch {}/new.svg",
        ":write {}/new.csv [1]",
        ":load {}/old.trace",
        ":data sections = {}/old.trace",
        ":reload",
        ":prove",
        ":quit",
    ],
)
def test_no_line_touches_a_file(server, tmp_path, line):
    old = written(tmp_path, "enter(Train1)", "old.trace")
    line = line.format(tmp_path)
    for answer in (act(server, "run", line=line), upload(server, line)):
        assert "the page" in printed(answer)
        assert answer["last"] == 0
    assert list(tmp_path.iterdir()) == [old]


def test_a_trace_loads_in_any_encoding_and_a_bad_one_is_dropped(server):
    answer = upload(server, "-- 列車が入ります\nenter(Train1)\nadvance(Train1)", "cp932")
    assert (answer["position"], answer["last"]) == (0, 2)
    assert upload(server, "not a trace")["last"] == 2


def test_a_trace_that_names_the_given_data_loads(tmp_path):
    model = "machine M constants xs : seq of nat; state n : nat; init n := xs(1)"
    written(tmp_path, "[7]", "xs.json")
    with serving(written(tmp_path, model), "--data", "xs=xs.json", cwd=tmp_path) as server:
        trace = ask(server, "GET", "/trace").text
        assert ":data xs = xs.json" in trace
        assert {block["tone"] for block in upload(server, trace)["output"]} == {"plain"}


def test_a_machine_that_cannot_start_is_started_from_the_page(tmp_path):
    model = written(tmp_path, "machine M constants k : nat; state n : nat; init n := k")
    with serving(model) as server:
        assert state(server)["machine"] is None
        assert act(server, "undo")["position"] == -1
        assert act(server, "run", line=":set k = 4")["machine"]["state"][0]["value"] == "4"


@pytest.mark.parametrize(("option", "ending"), [("--load", "SIGINT"), ("--script", "SIGTERM")])
def test_it_opens_on_a_trace_and_ends_cleanly(tmp_path, option, ending):
    with serving(LINE, option, written(tmp_path, "enter(Train1)", "run.trace")) as server:
        now = state(server)
        assert (now["position"], now["last"]) == (1 if option == "--load" else 0, 1)
        server.send_signal(signal.Signals[ending])
        assert server.wait() == 0
        assert server.stderr.read() == "The panel is at that address. Ctrl-C ends it.\n"


def test_the_browser_is_opened_only_at_a_terminal(tmp_path, monkeypatch):
    browser = written(tmp_path, '#!/bin/sh\necho "browsing $1"\n', "browser")
    browser.chmod(0o755)
    monkeypatch.setenv("BROWSER", str(browser))
    with pexpect.spawn(COMMAND[0], [*COMMAND[1:], str(LINE)], encoding="utf-8") as terminal:
        terminal.expect(r"browsing http://127\.0\.0\.1:\d+/")
    with serving(LINE) as server:
        state(server)
        server.terminate()
        assert server.stdout.read() == ""


def test_it_opens_on_a_counterexample():
    with serving(FAULTY, "--counterexample", "*") as server:
        assert state(server)["machine"]["invariants"][0]["status"] == "violated"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--web --port 70000", "is not a port"),
        ("--port 8000", "need --web"),
        ("--web --json", "cannot be used with --web"),
        ("--web --positions p.csv", "only for a control table"),
        ("--web --load missing.trace", "cannot read this file"),
    ],
)
def test_bad_options(options, message):
    ran = specc("animate", LINE, *options.split())
    assert ran.code == 2
    assert message in ran.out + ran.err


def test_a_port_that_is_taken():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        ran = specc("animate", LINE, "--web", "--port", port)
    assert ran.code == 2
    assert f"cannot listen on port {port}" in ran.err

"""JSON-RPC 2.0 on the socket: framing, error codes, batches, descriptors and limits."""

import json
import os
import re
import socket
import sys

import harness
from daemon_support import ENDLESS, SCAN, refusal, request


class Protocol(harness.DaemonCase):
    def setUp(self):
        super().setUp()
        self.client = self.rpc()

    def answer(self, message):
        self.client.send(message)
        return self.client.receive()

    def assert_error(self, message, code, id=None):
        answer = self.answer(message)
        self.assertEqual((answer["jsonrpc"], answer["id"], answer["error"]["code"]),
                         ("2.0", id, code), answer)
        self.assertNotIn("result", answer)
        self.assertEqual(self.client.call("version")["pid"], self.daemon.pid)
        return answer["error"]["message"]

    def test_version(self):
        result = self.answer({"jsonrpc": "2.0", "id": 1, "method": "version"})["result"]
        self.assertEqual((result["protocol"], result["socket"], result["database"]),
                         (1, str(self.socket), str(self.db)))

    def test_ids_come_back_as_sent(self):
        for id in (0, -7, 2**63 - 1, 1.5, 0.1 + 0.2, 1766000000.123456, "a\nb", "", None):
            self.assertEqual(self.answer(request("version", id))["id"], id)

    def test_junk(self):
        for line in (b"junk", b'{"jsonrpc": "2.0", "method"', b"\xff\xfe", b"\0", b'"\\u0000"',
                     b'{"a": 1} x', b"1e999"):
            self.assert_error(line + b"\n", -32700)

    def test_invalid_requests(self):
        for message in (1, "text", None, {}, [], {"jsonrpc": "2.0", "method": 1, "params": "x"},
                        request("version", [1])):
            self.assert_error(message, -32600)
        self.assert_error({"id": 4, "method": "version"}, -32600, 4)
        self.assert_error({**request("version", 5), "params": 3}, -32600, 5)

    def test_unknown_method(self):
        self.assertIn("'version'", self.assert_error(request("verison"), -32601, 1))

    def test_parameters_are_checked(self):
        for message, word in ((request("version", x=1), "'x'"), (request("show", rnu=1), "'run'"),
                              (request("show", run=-1), "whole"), (request("show", run=1.5), "run"),
                              (request("rm"), "missing"), (request("run", set=[1]), "strings"),
                              (request("run", fd=0), "descriptor"),
                              (request("run", pace=-1), "pace"),
                              (request("step", lines=10001), "10000"),
                              ({**request("show"), "params": [1]}, "by name")):
            self.assertIn(word, self.assert_error(message, -32602, 1))
        self.assertIn("result", self.answer({**request("version"), "params": []}))

    def test_notifications_get_no_answer_but_take_effect(self):
        for method, params in (("version", {}), ("nothing", {}), ("show", {"bad": 1}), ("show", {}),
                               ("run", {"text": SCAN, "detach": True})):
            self.client.send({"jsonrpc": "2.0", "method": method, "params": params})
        self.client.send([{"jsonrpc": "2.0", "method": "version"}])
        self.client.send(b"\n \r\n")
        harness.wait_for(lambda: self.client.call("runs"))
        self.assertEqual(self.answer(request("version", "last"))["id"], "last")

    def test_batch(self):
        answers = self.answer([request("version", 1), {"jsonrpc": "2.0", "method": "runs"}, 7,
                               request("nothing", 2), request("runs", 3)])
        outcomes = {answer["id"]: answer.get("error", {}).get("code") for answer in answers}
        self.assertEqual(len(answers), 4)
        self.assertEqual(outcomes, {1: None, None: -32600, 2: -32601, 3: None})

    def test_more_tasks_than_run_at_once(self):
        answers = self.answer([request("runs", id) for id in range(1000)])
        self.assertEqual(sorted((a["id"], a["result"]) for a in answers),
                         [(id, []) for id in range(1000)])
        self.client.send(b"".join(json.dumps(request("runs", id)).encode() + b"\n"
                                  for id in range(200)))
        self.assertEqual({self.client.receive()["id"] for _ in range(200)}, set(range(200)))

    def test_limits(self):
        self.assertIn("1000", self.assert_error([request("version")] * 1001, -32600))
        self.assertIn("nesting", self.assert_error(b"[" * 100000 + b"\n", -32600))
        self.assertIn("values", self.assert_error([[0] * 200001], -32600))
        self.assertIn("8 MiB", self.assert_error(b"x" * (9 << 20) + b"\n", -32600))
        self.assertIn("result", self.answer(request("version", "[" * 99 + '\\"' + "[" * 99)))

    def test_a_message_in_pieces_and_without_its_newline(self):
        other = self.rpc()
        for byte in json.dumps(request("runs")).encode():
            self.client.send(bytes([byte]))
            other.call("version")
        self.client.socket.shutdown(socket.SHUT_WR)
        self.assertEqual(self.client.receive()["result"], [])
        self.assertIsNone(self.client.receive())

    def test_half_closing_does_not_cancel(self):
        self.client.send(request("run", text=SCAN, pace=0.2))
        self.client.socket.shutdown(socket.SHUT_WR)
        messages = list(iter(self.client.receive, None))
        self.assertEqual(messages[-1]["result"]["state"], "done")
        self.assertEqual({(m["method"], m["params"]["request"]) for m in messages[:-1]},
                         {("progress", 1)})

    def test_one_line_through_socat(self):
        for method, member, value in (("version", "pid", self.daemon.pid),
                                      ("latest", "kind", None)):
            line = f'{{"jsonrpc": "2.0", "id": 1, "method": "{method}"}}\n'
            answer = self.workset("-t", harness.PATIENCE, "-", "UNIX-CONNECT:socket", input=line,
                                  program=harness.need("socat")).stdout
            self.assertEqual(answer.count("\n"), 1)
            self.assertEqual(harness.strict_json(answer)["result"][member], value)

    def test_cancel(self):
        self.client.call("run", text=ENDLESS, detach=True, paused=True)
        self.client.send(request("wait", "w"))
        self.client.send(request("cancel", "c", request="w"))
        answers = {}
        while len(answers) < 2:
            if "id" in (message := self.client.receive()):
                answers[message["id"]] = message
        self.assertEqual(answers["c"]["result"], {"cancelled": True})
        self.assertEqual(answers["w"]["error"], {"code": 1, "message": "cancelled"})
        self.assertEqual(self.client.call("cancel", request="w"), {"cancelled": False})
        self.assertEqual(self.client.call("show")["state"], "paused")

    def pipe_of(self, text):
        reading, writing = os.pipe()
        os.write(writing, text.encode())
        os.close(writing)
        self.addCleanup(os.close, reading)
        return reading

    def test_descriptors_stay_with_their_lines(self):
        for id in range(1, 31):
            self.client.send(request("version", 0))
            self.client.send(request("run", 0, fd=0, bad=1), [self.pipe_of("junk")])
            self.client.send(request("run", id, fd=1, name=str(id)),
                             [self.pipe_of("junk"), self.pipe_of(SCAN.replace("50", str(id)))])
        faults = {}
        while len(faults) < 30:
            if (message := self.client.receive()).get("id"):
                faults[message["id"]] = message["result"]["faults"]
        self.assertEqual(faults, {id: id for id in range(1, 31)})

    def test_descriptors_are_closed(self):
        def count():
            self.client.call("version")
            return len(os.listdir(f"/proc/{self.daemon.pid}/fd"))
        before, fd = count(), self.pipe_of("")
        for line in (b"junk\n", request("version"), request("nothing")):
            self.client.send(line, [fd] * 8)
            self.client.receive()
        self.client.send(request("version"), [fd] * 9)
        self.assertIn("descriptors", self.client.receive()["error"]["message"])
        half = self.rpc()
        half.send(b"{", [fd])
        half.close()
        harness.wait_for(lambda: count() == before, "the descriptors to be closed")

    def test_files(self):
        path = self.write("scan.ini", SCAN.encode("utf-16"))
        self.assertEqual(self.client.call("run", path=str(path))["faults"], 50)
        for params, words in (({"path": "scan.ini"}, "absolute"), ({}, "one of"),
                              ({"path": str(self.folder)}, "folder"),
                              ({"path": f"{path}x"}, "No such file"),
                              ({"path": str(path), "text": SCAN}, "one of"),
                              ({"path": str(self.write("big", "#\n" * (1 << 20)))}, "big"),
                              ({"mix": "trash"}, "'thrash'")):
            self.assertIn(words, refusal(self, self.client, "run", **params))

    def test_the_documented_client(self):
        page = (harness.SOURCE / "docs/protocol.md").read_text()
        program = re.search(r"```python\n(.*?)```", page, re.S)[1]
        self.assertEqual(self.workset("-c", program, program=sys.executable).stdout, "50\n")

    def test_every_method_is_documented(self):
        pages = "".join(page.read_text() for page in (harness.SOURCE / "docs").glob("*.md"))
        table = (harness.SOURCE / "daemon/rpc/methods.c").read_text()
        names = re.findall(r"^ +X\((\w+)\)", table, re.M)
        self.assertIn("version", names)
        self.assertEqual([name for name in names if f"`{name}`" not in pages], [])


if __name__ == "__main__":
    harness.main()

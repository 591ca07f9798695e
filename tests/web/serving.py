"""A running `ted-dsl serve`, and a planner at its page. The benchmark uses them too."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

from tests.report.programs import BROWSERS, on_path

TED_DSL = Path(sys.executable).with_name("ted-dsl")
PATIENCE = 120_000  # ms, on a busy machine
expect.set_options(timeout=PATIENCE)


class Server(NamedTuple):
    address: str  # with the token
    folder: Path
    process: subprocess.Popen

    @property
    def host(self):
        return urlsplit(self.address).netloc


@contextmanager
def serving(folder, *arguments, **environment):
    """Anything that it logs is a fault."""
    command = [TED_DSL, "serve", *arguments, "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    environment = os.environ | environment
    environment.pop("PYTEST_CURRENT_TEST", None)  # NiceGUI behaves otherwise where it sees this
    with subprocess.Popen(command, cwd=folder, env=environment, **pipes) as process:
        try:
            address = process.stdout.readline().strip()
            assert address, process.stderr.read()
            yield Server(address, Path(folder), process)
        finally:
            process.terminate()
        logged = process.stderr.read().splitlines()[1:]
        assert not logged, "\n".join(logged)


@contextmanager
def browser():
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=on_path(BROWSERS), args=flags)


class Planner:
    """It finds things by their roles and names, as a screen reader does."""

    def __init__(self, browser, server, width=1440):
        self.page = browser.new_page(viewport={"width": width, "height": 900})
        self.page.set_default_timeout(PATIENCE)
        self.hosts, self.faults, self.frames = set(), [], []
        self.page.on("request", self._note_host)
        self.page.on("websocket", self._note_host)
        self.page.on("websocket", self._note_frames)
        self.page.on("pageerror", self._note_error)
        self.page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        self.page.goto(server.address)
        self.answer = self.page.locator(".answer")

    def _note_host(self, request):
        if (address := urlsplit(request.url)).scheme not in ("data", "blob"):
            self.hosts.add(address.netloc)

    def _note_error(self, error):
        if not error.message.startswith("Resize must"):  # plotly, of a chart that was just replaced
            self.faults.append(error)

    def _note_frames(self, socket):
        socket.on("framereceived", lambda frame: self.frames.append(frame))

    def find(self, role, name):
        return self.page.get_by_role(role, name=name, exact=True)

    def click(self, name, role="button"):
        self.find(role, name).click()

    def choose(self, label, option):
        self.page.locator(".q-select").filter(has=self.page.get_by_text(label, exact=True)).click()
        self.click(option, "option")

    def enter(self, name, value):
        field = self.find("textbox", name).first
        field.fill(value)
        field.press("Enter")

    def figure(self, label):
        return self.answer.locator(".figure").filter(has_text=label)

    def wait_for(self, status="done", state="full"):
        self.page.wait_for_selector(f".answer[data-status={status}][data-state={state}]")

    def upload(self, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.locator("input[type=file]").set_input_files(file)

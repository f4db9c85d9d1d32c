"""The app on loopback, and a Chromium window on it. The benchmarks use these too."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
PATIENCE = 30_000
_UNUSED = ("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "PreloadTopChromeWebUI")
expect.set_options(timeout=PATIENCE)


def chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    # Without a graphics card these only cost time. WebGL still renders, in software.
    lean = ["--disable-gpu", "--disable-gpu-rasterization"]
    lean.append(f"--disable-features={','.join(_UNUSED)},SpareRendererForSitePerProcess")
    return playwright.chromium.launch(executable_path=chromium(), args=quiet + lean)


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    output: Path

    def log(self):
        return self.output.read_text(errors="replace")


@contextmanager
def serving(command=None, cwd=ROOT, env=None):
    """Run a Streamlit server, by default the checkout's app, on a free port."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = command or [sys.executable, "-m", "streamlit", "run", "app.py"]
    flags = [f"--server.port={port}", "--server.address=127.0.0.1", "--server.headless=true"]
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "server.log"
        with output.open("w") as sink:
            process = subprocess.Popen(
                [*command, *flags], cwd=cwd, env=os.environ | (env or {}), stdout=sink, stderr=sink
            )
        server = Server(f"http://127.0.0.1:{port}", process, output)
        try:
            _wait_for(server, port)
            yield server
        finally:
            process.kill()
            process.wait()


def _wait_for(server, port):
    deadline = time.monotonic() + 90
    while server.process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise RuntimeError(f"The server did not start:\n{server.log()}")


class App:
    """One window, with the moves that a user makes in it."""

    def __init__(self, browser, url, size=(1366, 768), dark=False):
        self.url, self.faults = url, []
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, color_scheme="dark" if dark else "light"
        )
        self.page = page = self.context.new_page()
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: self.faults.append(f"{error}\n{error.stack}"))
        page.on("console", self._logged)
        page.on("request", self._requested)
        self.player = page.get_by_test_id("player")
        self.verdict = page.get_by_test_id("verdict")
        self.text = page.get_by_role("textbox", name="Problem", exact=True)

    def _logged(self, message):
        # On a deep link Streamlit first looks for its server under the page's own path.
        if message.type == "error" and "/_stcore/" not in message.location["url"]:
            self.faults.append(f"{message.text} ({message.location['url']})")

    def _requested(self, request):
        if not request.url.startswith((self.url, "data:", "blob:", "file:")):
            self.faults.append(f"A request left the app: {request.url}")

    def close(self):
        self.context.close()

    def open(self, path="/", player=True):
        self.page.goto(self.url + path)
        if player:
            self.page.wait_for_selector("[data-testid=player][data-step]")
        else:
            self.page.wait_for_selector(".st-key-address", state="attached")
        return self.settle()

    def settle(self):
        """Wait until the script has run and the page has been still for a moment."""
        self.page.evaluate(_SETTLE)
        return self

    def go_to(self, title):
        self.page.get_by_role("link", name=title, exact=True).click()
        return self.settle()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()
        return self.settle()

    def type_problem(self, text):
        self.text.fill(text)
        self.text.press("Control+Enter")
        return self.settle()

    def field(self, label):
        return self.page.get_by_label(label, exact=True).and_(self.page.locator("input"))

    def enter(self, label, value):
        self.field(label).fill(str(value))
        self.field(label).press("Enter")
        return self.settle()

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=label, exact=True)
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        return self.settle()

    @property
    def step(self):
        return int(self.player.get_attribute("data-step"))

    def expect_step(self, step):
        expect(self.player).to_have_attribute("data-step", str(step))

    def to_end(self):
        self.button("Last").click()
        self.expect_step(int(self.player.get_attribute("data-steps")) - 1)

    def switch_view(self, name):
        self.player.locator(f"button[data-view='{name}']").click()
        expect(self.player).to_have_attribute("data-view", name)

    @property
    def views(self):
        return self.player.locator("button[data-view]").evaluate_all(
            "buttons => buttons.map(button => button.dataset.view)"
        )

    @property
    def objective(self):
        """The number in the verdict of an optimal run."""
        expect(self.verdict).to_have_attribute("data-status", "optimal")
        return float(self.verdict.inner_text().split(":")[-1].replace("−", "-"))

    def expect_objective(self, value, within=1e-6):
        """A busy server may not even have begun by the time that the page seems still."""
        deadline = time.monotonic() + PATIENCE / 1000
        while abs((found := self.objective) - value) > within:
            assert time.monotonic() < deadline, f"The objective is {found}, not {value}."
            self.page.wait_for_timeout(50)
        return self.settle()

    def hold(self, handle, by):
        """Take a handle and move it, without letting go."""
        box = self.page.locator(f"[data-handle='{handle}']").first.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + by[0], y + by[1], steps=4)

    def drag(self, handle, by):
        self.hold(handle, by)
        self.page.mouse.up()
        return self.settle()

    def download(self, name):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name).click()
        return Path(started.value.path())


_SETTLE = """() => new Promise((resolve) => {
  let since = performance.now();
  const watcher = new MutationObserver(() => (since = performance.now()));
  watcher.observe(document.body, { subtree: true, childList: true, attributes: true });
  const timer = setInterval(() => {
    const app = document.querySelector("[data-testid=stApp]");
    const running = app && app.dataset.testScriptState !== "notRunning";
    const waiting = document.querySelector(".ldl-player[aria-busy=true], [data-testid=stSkeleton]");
    if (running || waiting) since = performance.now();
    if (performance.now() - since < 200) return;
    clearInterval(timer);
    watcher.disconnect();
    resolve();
  }, 20);
})"""

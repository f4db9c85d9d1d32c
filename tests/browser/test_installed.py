"""The built wheel works from any folder, with nothing of the checkout in reach."""

import json
import os
import subprocess
import sys
import sysconfig
import venv

import pytest
from playwright.sync_api import expect

from tests.browser.harness import ROOT, App, serving


@pytest.fixture
def ldlab(tmp_path):
    """The command of an environment that holds the wheel, and borrows our dependencies."""

    def run(*command):
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT)
    venv.create(tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    python = scripts / ("python.exe" if os.name == "nt" else "python")
    wheel = next(tmp_path.glob("*.whl"))
    run(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel
    )
    packages = run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip()
    (tmp_path / packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return scripts / "ldlab"


def test_the_wheel_solves_and_serves(browser, ldlab, tmp_path):
    (tmp_path / "plan.txt").write_text("max 3x + 2y\nx + y <= 4\n0 <= x <= 3\ny >= 0")
    solved = subprocess.check_output([ldlab, "solve", "plan.txt", "--json"], cwd=tmp_path)
    assert json.loads(solved)["objective"] == pytest.approx(11)

    with serving([ldlab], cwd=tmp_path) as server:
        app = App(browser, server.url).open("/lessons")
        app.go_to("Explore").to_end()
        assert app.objective == pytest.approx(1.69791477)
        # The packaged configuration is in force: it hides Streamlit's Deploy button.
        expect(app.page.get_by_text("Deploy")).to_have_count(0)
        app.close()
    assert app.faults == []

"""The manual as it is built."""

import re
import subprocess
import sys

from tests.docs.pages import ROOT


def rows_of(page):
    """The cells of each row of a page's tables, without their markup."""
    for row in re.findall(r"(?s)<tr>(.*?)</tr>", page.read_text("utf-8")):
        yield [re.sub(r"<.*?>", "", cell) for cell in re.findall(r"<td>(.*?)</td>", row)]


def test_the_built_reference_lists_keys_commands_and_flags(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert built.returncode == 0, built.stderr

    assert ["boiler_efficiency", "%"] in [row[:2] for row in rows_of(tmp_path / "blocks.html")]
    assert ["cut_in", "m/s"] in [row[:2] for row in rows_of(tmp_path / "plugins.html")]
    first_cells = [row[0] for row in rows_of(tmp_path / "commands.html") if row]
    assert "--threads N" in first_cells  # shared by several commands
    assert "--check" in first_cells  # of fmt alone
    for page in tmp_path.glob("*.html"):
        article = page.read_text("utf-8").partition("<article")[2]
        assert "<!--" not in article, f"a marker is left in {page.name}"

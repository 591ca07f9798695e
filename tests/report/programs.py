"""The outside programs that read a report as its users' do."""

import os
import shutil
import subprocess

import openpyxl
import pytest

BROWSERS = "chromium", "chromium-browser", "google-chrome"


def on_path(names):
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip(f"needs {' or '.join(names)} on PATH")
    return path


def _run(names, *arguments):
    path = on_path(names)
    return subprocess.run(
        [path, *map(str, arguments)], capture_output=True, encoding="utf-8", check=True, timeout=120
    )


def chromium(page, action):
    """Open a page with no network. Errors of its scripts come on standard error."""
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --enable-logging=stderr"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    offline, profile = "--host-resolver-rules=MAP * ~NOTFOUND", page.parent / "profile"
    return _run(
        BROWSERS, *flags.split(), offline, f"--user-data-dir={profile}", action, page.as_uri()
    )


def recalculated(books, folder):
    """Saving through openpyxl drops the stored values, so LibreOffice must work them out."""
    for name, book in books.items():
        book.save(folder / f"{name}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"
    _run(["soffice"], profile, *convert, *(folder / f"{name}.xlsx" for name in books))
    return {n: openpyxl.load_workbook(folder / f"out/{n}.xlsx", data_only=True) for n in books}

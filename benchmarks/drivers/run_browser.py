"""`run_browser.py PAGE`: open a viewer page in a running Chromium, and print the seconds until it is drawn."""

import shutil
import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

_OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

if __name__ == "__main__":
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_OFFLINE)
        page = browser.new_page(viewport={"width": 1440, "height": 900}, offline=True)
        start = time.perf_counter()
        page.goto(Path(sys.argv[1]).as_uri())
        for mark in ("body.ready", "g.individual", "button.star"):
            page.wait_for_selector(mark)
        page.screenshot()
        print(time.perf_counter() - start)
        browser.close()

"""A headless Chromium: the system's own, so nothing is downloaded."""

import shutil
from contextlib import contextmanager

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")


def find_chromium():
    return next(filter(None, map(shutil.which, NAMES)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(),
            args=["--disable-gpu", "--disable-quic", "--disable-background-networking"],
        )
        yield browser
        browser.close()


def wait_for_print(page):
    page.wait_for_selector("#viewer[open][aria-busy=false]")


def point_at(page, across, down):
    """Move the mouse to a place on the open print, given in shares of its size."""
    box = page.locator("#frame").bounding_box()
    page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])

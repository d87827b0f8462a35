"""The README's picture of a report: python -m tests.report.screenshot REPORT.html OUT.png"""

import sys
from io import BytesIO
from pathlib import Path

from PIL import Image

from tests.report.browser import chromium, find_chromium, point_at, wait_for_print

WIDTH, HEIGHT, GAP = 800, 640, 16


def main(report, output):
    sheet = Image.new("RGB", (2 * WIDTH + 160 + GAP, HEIGHT), "white")
    with chromium() as browser:
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT})
        page.goto(report.resolve().as_uri())
        page.wait_for_function("[...document.images].every((image) => image.complete)")
        sheet.paste(Image.open(BytesIO(page.screenshot())))
        page.set_viewport_size({"width": WIDTH + 160, "height": HEIGHT})
        page.get_by_text("whorl-poor.png").click()
        wait_for_print(page)
        point_at(page, 0.62, 0.3)
        sheet.paste(Image.open(BytesIO(page.screenshot())), (WIDTH + GAP, 0))
    sheet.save(output, optimize=True)


if __name__ == "__main__":
    if not find_chromium():
        sys.exit("this needs Chromium or Chrome on the PATH; install one")
    main(*map(Path, sys.argv[1:]))

#!/usr/bin/python3
"""Retakes docs/page.png, with the model that deploy/quickstart.sh trains."""

import argparse
from pathlib import Path

from browser import Server, open_browser
from selenium.webdriver.common.keys import Keys

ROOT = Path(__file__).resolve().parents[3]
SENTENCE = "Could not open the temporary file %s for writing."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=Path, default=ROOT / "build/bin")
    parser.add_argument("--model", type=Path, default=ROOT / "demo/model")
    parser.add_argument("--out", type=Path, default=ROOT / "docs/page.png")
    flags = parser.parse_args()
    server = Server(flags.programs, f"--model=demo={flags.model}")
    try:
        with open_browser() as page:
            page.emulate(1200)
            page.open(server)
            page.ask(SENTENCE)
            page.find(".target .word").send_keys(Keys.RIGHT * 5)
            page.emulate(1200, page.run("return Math.ceil(document.body.offsetHeight)"))
            flags.out.write_bytes(page.driver.get_screenshot_as_png())
    finally:
        server.stop()


if __name__ == "__main__":
    main()

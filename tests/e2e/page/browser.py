"""A real weft-server, and its page in headless Chromium."""

import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from selenium.webdriver.chrome.options import Options
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.chrome.webdriver import WebDriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.remote.webelement import WebElement
from selenium.webdriver.support.select import Select

CHROMIUM_FLAGS = [
    "--headless=new",
    # Root cannot use the sandbox, nor can anyone in most containers. It opens only our own page.
    "--no-sandbox",
    "--disable-dev-shm-usage",
    "--disable-gpu",
    "--disable-lcd-text",
    # It reaches nothing but the server.
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def wait_until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited a minute for {what}")
        time.sleep(0.03)


class Server:
    """Serves on free loopback ports, from when it is made until stop()."""

    def __init__(self, programs: Path, *flags: str) -> None:
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name, "log")
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [programs / "weft-server", "--listen=:0", "--http=:0", *flags],
                stderr=log,
            )
        wait_until(
            lambda: "ready," in self.log() or self.process.poll() is not None,
            "the server",
        )
        address = re.search(r"HTTP on (\S+)", self.log())
        if address is None:
            raise RuntimeError(self.log())
        self.url = f"http://{address[1]}/"

    def log(self) -> str:
        return self._log.read_text(encoding="utf-8")

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self._folder.cleanup()


def find_program(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise RuntimeError(f"{name} is missing; run deploy/install-packages.sh test")
    return path


@contextmanager
def open_browser() -> Iterator["Page"]:
    options = Options()
    options.binary_location = find_program("chromium")
    for flag in CHROMIUM_FLAGS:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    # Chromium needs a home that it can write to, and Selenium must not see a proxy.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ.update(
            HOME=home, XDG_CONFIG_HOME=home, XDG_CACHE_HOME=home, no_proxy="*"
        )
        driver = WebDriver(
            service=Service(find_program("chromedriver")), options=options
        )
        try:
            yield Page(driver)
        finally:
            driver.quit()


class Page:
    """What a user does on the page. Each action returns once its answer is shown."""

    def __init__(self, driver: WebDriver) -> None:
        self.driver = driver

    def open(self, server: Server) -> None:
        self.driver.get(server.url)
        # Chromium may drop keys that come before a page's first frame.
        self.run(
            "return new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
        )
        self.settle()

    def emulate(self, width: int, height: int = 800, scheme: str = "light") -> None:
        screen = {
            "width": width,
            "height": height,
            "deviceScaleFactor": 1,
            "mobile": False,
        }
        media = {"features": [{"name": "prefers-color-scheme", "value": scheme}]}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", media)

    def run(self, script: str, *arguments: object) -> Any:
        """Runs a function's body in the page, and awaits it if it gives a promise."""
        return self.driver.execute_script(script, *arguments)

    def find(self, selector: str) -> WebElement:
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector: str) -> list[str]:
        """Of the visible elements that match."""
        texts: list[str] = self.run(
            "return [...document.querySelectorAll(arguments[0])]"
            ".filter((node) => node.getClientRects().length > 0).map((node) => node.textContent)",
            selector,
        )
        return texts

    def console(self) -> list[str]:
        """What the browser has logged since the last call."""
        log = self.driver.execute("getLog", {"type": "browser"})["value"]
        return [entry["message"] for entry in log]

    def settle(self) -> None:
        wait_until(lambda: self.run("return results.ariaBusy === 'false'"), "an answer")

    def press(self, *keys: str) -> None:
        self.driver.switch_to.active_element.send_keys(*keys)
        self.settle()

    def choose(self, menu: str, label: str) -> None:
        Select(self.find(f"#{menu}")).select_by_visible_text(label)
        self.settle()

    def paste(self, text: str) -> None:
        self.run("text.value = arguments[0]; text.focus()", text)

    def ask(self, text: str) -> None:
        self.paste(text)
        # Or the last answer would pass for this one, until the key arrives.
        self.run("results.ariaBusy = true")
        self.press(Keys.ENTER)

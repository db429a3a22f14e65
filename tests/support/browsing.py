"""The board in a real browser."""

from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, expect

_PATIENCE_MS = 60_000
_UNWANTED_FEATURES = (
    # The address bar's own pages take longer to load, in each new window, than a test's.
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,PreloadTopChromeWebUI",
    "SpareRendererForSitePerProcess",
    # This list takes the place of Playwright's, which keeps the browser predictable and off the network.
    "AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,PaintHolding",
    "HttpsUpgrades,HttpsFirstBalancedModeAutoEnable,ThirdPartyStoragePartitioning",
    "AimEnabled,LensOverlay,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PreconnectToSearch",
)
CHROMIUM_OPTIONS = [
    "--disable-background-networking",
    "--disable-component-update",
    f"--disable-features={','.join(_UNWANTED_FEATURES)}",
    "--disable-gpu",
    "--disable-sync",
    "--no-first-run",
]

expect.set_options(timeout=_PATIENCE_MS)


@contextmanager
def tab(browser: Browser, url: str) -> Iterator[Page]:
    """It fails on a script error, or on a breach of the page's policy."""
    faults = []
    with browser.new_context(base_url=url) as context:
        context.set_default_timeout(_PATIENCE_MS)
        context.on("weberror", lambda error: faults.append(error.error))
        context.on(
            "console", lambda said: "Content Security Policy" in said.text and faults.append(said.text)
        )
        context.on("request", lambda request: request.url.startswith(url) or faults.append(request.url))
        yield context.new_page()
    assert faults == []


@contextmanager
def signed_in(browser: Browser, url: str, token: str) -> Iterator[Page]:
    """On the Now page."""
    with tab(browser, url) as page:
        page.goto(f"/sign-in#{token}")
        page.wait_for_url("/")
        yield page


def press(where, name: str) -> None:
    getattr(where, "page", where).wait_for_load_state()  # After a link, the script may be still on its way.
    where.get_by_role("button", name=name, exact=True).click()

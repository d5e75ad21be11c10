"""The HTML report in Chromium. As a package, its tests share one browser, and then close it."""

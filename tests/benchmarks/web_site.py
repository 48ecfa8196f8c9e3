"""The whole site: the time to build it and to build it again, its size, and each page's."""

import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

import web
from lab import CHROMIUM, QUIET
from project import ROOT

with TemporaryDirectory() as scratch:
    site = Path(scratch, "site")
    for turn in ("from nothing", "with nothing changed"):
        began = time.perf_counter()
        subprocess.run([sys.executable, ROOT / "tools/site", site], check=True)
        print(f"A build {turn}: {time.perf_counter() - began:.0f} s")
    files = [json.loads(path.read_bytes()) for path in site.glob("_frames/*/files.json")]
    print(f"{sum(len(names) for reel in files for names in reel):,} frames")
    for part in ("_frames/**/*", "*.pdf", "**/*"):
        sizes = [path.stat().st_size for path in site.glob(part) if path.is_file()]
        print(f"{part}: {sum(sizes) / 1e6:.0f} MB in {len(sizes):,} files")

    with sync_playwright() as playwright, web.serving(site) as address:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        for name in web.pages_of(site):
            for width, screen in (("desk", web.DESK), ("phone", web.PHONE)):
                visit = web.Visit(browser, address, name, **screen)
                print(f"{name:48} {width:5} {visit.read_through() / 1e6:.2f} MB", *visit.faults)
                visit.page.close()

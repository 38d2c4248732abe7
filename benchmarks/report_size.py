"""The size of a wide HTML report, and how long Chromium takes to open it.

python -m benchmarks.report_size
"""

import shutil
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import sqlstab


def wide_report(columns: int = 200, months: int = 36) -> sqlstab.Report:
    """Half the columns drift, so that they have sentences and marks of their own."""
    generator = np.random.default_rng(0)
    rows = []
    for column in range(columns):
        for month in range(months):
            lean = np.exp(np.arange(11) * month / 150 * (column % 2))
            for place, count in enumerate(generator.multinomial(50_000, lean / lean.sum())):
                rows.append(
                    {
                        "column_name": f"bureau_attribute_{column:03}",
                        "period": f"{2023 + month // 12}-{1 + month % 12:02}",
                        "bin": f"({place * 1234.5}, {(place + 1) * 1234.5}]",
                        "base_count": 100_000,
                        "target_count": int(count),
                    }
                )
    return sqlstab.decide(rows)


def launch_chromium(playwright: Any) -> Any:
    # Left alone, Chromium looks up its maker's hosts at every start.
    offline = "--host-resolver-rules=MAP * ~NOTFOUND"
    return playwright.chromium.launch(executable_path=shutil.which("chromium"), args=[offline])


def main() -> None:
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "report.html")
        path.write_text(wide_report().to_html(), "utf-8")
        browser = launch_chromium(playwright)
        seconds = []
        for _ in range(5):
            page, start = browser.new_page(), time.perf_counter()
            page.goto(path.as_uri())
            page.screenshot()
            seconds.append(time.perf_counter() - start)
            page.close()
        print(f"{path.stat().st_size / 1e6:.1f} MB, drawn in {statistics.median(seconds):.1f} s")


if __name__ == "__main__":
    main()

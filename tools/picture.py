"""Makes docs/review.png, a screenshot of the review page. It needs Chromium.

python tools/picture.py
"""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from serving import chromium, served

ROOT = Path(__file__).resolve().parent.parent
CORPUS = ROOT / "tests/fixtures/review"


def main() -> None:
    with TemporaryDirectory() as folder:
        shutil.copytree(CORPUS, Path(folder, "corpus"))
        with served("corpus", cwd=folder) as address, chromium() as browser:
            page = browser.new_page(
                viewport={"width": 1080, "height": 1010}, device_scale_factor=1.5
            )
            page.goto(address)
            page.click(".cause:has-text('different words')")
            page.wait_for_selector(".repair.ready")
            page.mouse.move(0, 0)
            page.screenshot(path=ROOT / "docs/review.png")


if __name__ == "__main__":
    main()

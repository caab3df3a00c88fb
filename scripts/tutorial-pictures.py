#!/usr/bin/env python3
"""Cuts docs/images/tutorial-*.png from the pages that .ci/tutorial.py left in a folder. It needs Chromium and Pillow.

    scripts/tutorial-pictures.py FOLDER
"""
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageOps

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"


class Picture(NamedTuple):
    name: str
    page: str
    parts: str  # a CSS selector of the body's children to show
    style: str = ""


FIRST_SLICES = ":nth-child(1 of section:has(.slices)), :nth-child(1 of .keys)"
NO_DOSE = ".slices svg > image, .isodoses, .scale, .thin, h3 { display: none }"
PICTURES = [
    Picture("case", "first/report.html", FIRST_SLICES, NO_DOSE),
    Picture("dose", "first/report.html", FIRST_SLICES, "h3 { display: none }"),
    Picture("missed", "strict/report.html", ":nth-child(1 of .figures)"),
    Picture("tradeoff", "curve/tradeoff.html", "#slider, #reading, .figures", "#slider { outline: none }"),
    Picture("segments", "final/report.html", ":nth-child(-n+2 of section:has(.segments))"),
]


def cut(picture: Picture, folder: Path, scratch: Path) -> None:
    page, shot = scratch / "page.html", scratch / "shot.png"
    style = f"<style>body > :not({picture.parts}) {{ display: none }} {picture.style}</style></head>"
    page.write_bytes((folder / picture.page).read_bytes().replace(b"</head>", style.encode(), 1))
    flags = ["--headless", "--disable-gpu", "--disable-lcd-text", "--hide-scrollbars", "--window-size=920,1000",
             "--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND",
             f"--user-data-dir={scratch / 'profile'}", f"--screenshot={shot}"]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")
    subprocess.run(["chromium", *flags, page.as_uri()], check=True, capture_output=True, timeout=120)
    image = Image.open(shot).convert("RGB")
    image = ImageOps.expand(image.crop(ImageOps.invert(image).getbbox()), 8, "white")
    image.quantize(256, Image.Quantize.FASTOCTREE).save(IMAGES / f"tutorial-{picture.name}.png", optimize=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        for each in PICTURES:
            cut(each, Path(sys.argv[1]), Path(temporary))

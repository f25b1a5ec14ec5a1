"""PNG, JPEG and TIFF files as pages with a size in points."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image, ImageOps

from couplingdb.errors import InputError
from couplingdb.read.limits import MAX_PAGES

MAX_PIXELS = 80_000_000
# Cameras and screenshots state less than this, whatever they show.
LOWEST_DPI = 100
A4_INCHES, SCREEN_DPI = 11.69, 96


def count_pages(path: Path) -> int:
    with _opened(path) as image:
        # The further frames of a JPEG or PNG are previews or an animation.
        count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
        if count > MAX_PAGES:
            raise InputError(f"{path.name}: {count:,} pages; the limit is {MAX_PAGES:,}")
        for frame in range(count):
            image.seek(frame)
            if image.width * image.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            # Damage is reported now, not after minutes spent on the pages before it.
            image.load()
        return count


def load_page(path: Path, number: int) -> tuple[Image.Image, tuple[float, float]]:
    """A page as displayed, on white, with its width and height in points."""
    with _opened(path) as image:
        image.seek(number - 1)
        dpi = [float(value) for value in image.info.get("dpi", (0, 0))]
        # A fax has half the resolution one way, but so long as one is credible, both are.
        if not (max(dpi) >= LOWEST_DPI and min(dpi) > 0 and max(image.size) > max(dpi)):
            dpi = [max(max(image.size) / A4_INCHES, SCREEN_DPI)] * 2
        page = ImageOps.exif_transpose(image)
        across, down = dpi if page.size == image.size else dpi[::-1]
    if page.mode.startswith("I"):
        page = page.convert("I").point(lambda tone: tone / 257).convert("L")
    if page.has_transparency_data:
        page = Image.alpha_composite(Image.new("RGBA", page.size, "white"), page.convert("RGBA"))
    return page.convert("RGB"), (page.width * 72 / across, page.height * 72 / down)


def resized(page: Image.Image, size: tuple[float, float], scale: float) -> Image.Image:
    """With `scale` pixels to a point."""
    width, height = (max(round(side * scale), 1) for side in size)
    return page.resize((width, height), Image.Resampling.LANCZOS)


@contextmanager
def _opened(path: Path) -> Iterator[Image.Image]:
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path) as image:
            yield image
    except Image.DecompressionBombError:
        limit = f"{MAX_PIXELS // 10**6} million pixels a page"
        raise InputError(f"{path.name}: the image is over the limit of {limit}") from None
    except (OSError, ValueError, SyntaxError, EOFError, TypeError, KeyError):
        raise InputError(f"{path.name}: the image is truncated or damaged") from None

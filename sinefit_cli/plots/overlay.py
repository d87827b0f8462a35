"""--overlay: the print with its ridge flow drawn on it, using Pillow alone."""

from io import BytesIO

from PIL import Image, ImageDraw, ImageFont

from sinefit_cli.arrays import Array
from sinefit_cli.plots.strokes import (
    ERROR_COLOURS,
    ERROR_LIMITS_DEG,
    ERROR_TITLE,
    backdrop,
    ridge_strokes,
)
from sinefit_cli.results.result import Result

SHOWN_BLOCK = 48  # px of the picture that a block takes, unless that would exceed LONGEST_SIDE
LONGEST_SIDE = 3200
LEAST_SPACING = 14  # px of the picture between strokes
SUPERSAMPLING = 3  # Pillow's lines have no antialiasing
LEGEND_WIDTH = 28  # in units of its font's size


def overlay_png(result: Result, pixels: Array) -> bytes:
    zoom = min(SHOWN_BLOCK / result.record.tiles.block, LONGEST_SIDE / max(pixels.shape))
    width, height = (max(round(length * zoom), 1) for length in pixels.shape[::-1])
    picture = Image.fromarray(backdrop(pixels)).resize((width, height), Image.Resampling.BICUBIC)
    picture = picture.convert("RGB")
    strokes = ridge_strokes(result, LEAST_SPACING / zoom)
    thickness = round(SUPERSAMPLING * (1.2 + strokes.spacing * zoom / 16))
    for error_class, colour in enumerate(ERROR_COLOURS):
        layer = Image.new("L", (width * SUPERSAMPLING, height * SUPERSAMPLING))
        pen = ImageDraw.Draw(layer)
        for ends in (strokes.ends[strokes.error_class == error_class] + 0.5) * zoom * SUPERSAMPLING:
            pen.line(ends.ravel().tolist(), 255, thickness)
        picture.paste(colour, mask=layer.reduce(SUPERSAMPLING))
    buffer = BytesIO()
    _with_legend(picture, empty=not len(strokes.ends)).save(buffer, "PNG", compress_level=3)
    return buffer.getvalue()


def _with_legend(picture: Image.Image, *, empty: bool) -> Image.Image:
    """Below the picture, so that it hides nothing."""
    em = max(15, picture.width // 50)
    width = max(picture.width, LEGEND_WIDTH * em)
    sheet = Image.new("RGB", (width, picture.height + 4 * em), "white")
    sheet.paste(picture, ((width - picture.width) // 2, 0))
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(em)
    title = f"{ERROR_TITLE.capitalize()}, degrees" + " (no ridges found)" * empty
    pen.text((em, picture.height + 0.5 * em), title, "black", font)
    labels = [*(f"< {limit:g}" for limit in ERROR_LIMITS_DEG), "more"]
    for place, (label, colour) in enumerate(zip(labels, ERROR_COLOURS, strict=True)):
        x, y = em * (1 + 5.3 * place), picture.height + 2.7 * em
        pen.line((x, y, x + 1.6 * em, y), colour, em // 3)
        pen.text((x + 2 * em, y), label, "black", font, anchor="lm")
    return sheet

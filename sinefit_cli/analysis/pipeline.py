"""The whole pipeline for one picture: pixels → blocks → fits → maps."""

from sinefit_cli.analysis.memory import check_memory, keep_heap
from sinefit_cli.analysis.options import Options
from sinefit_cli.analysis.warnings import warnings_for
from sinefit_cli.arrays import Array
from sinefit_cli.errors import SinefitError
from sinefit_cli.images.mask import Mask, finite_pixels, wanted_blocks
from sinefit_cli.images.picture import Picture
from sinefit_cli.results.maps import fit_maps, place_maps, ridge_maps
from sinefit_cli.results.metadata import Metadata, Source
from sinefit_cli.results.result import Result
from sinefit_cli.ridges.consensus import find_consensus, network_cells
from sinefit_cli.ridges.error_bars import block_estimate, find_misfit, network_estimate
from sinefit_cli.ridges.field import field_estimate
from sinefit_cli.ridges.foreground import survey_print
from sinefit_cli.ridges.scale import choose_resolution
from sinefit_cli.sinusoid.band import Band
from sinefit_cli.sinusoid.fit import fit_blocks
from sinefit_cli.sinusoid.tiles import Tiles


def analyze_picture(
    picture: Picture, options: Options, source: Source, mask: Mask | None = None
) -> Result:
    keep_heap()
    pixels = finite_pixels(picture.pixels)
    resolution = choose_resolution(options.dpi, picture.dpi, pixels)
    band = options.band(resolution.scale)
    tiles = _lay_tiles(pixels, band, options, resolution.scale)

    fits = fit_blocks(
        tiles.view(picture.pixels),
        band,
        method=options.method,
        noise_sigma=options.noise_sigma,
        wanted=wanted_blocks(mask, tiles),
    )
    survey = survey_print(pixels, tiles, fits, resolution.scale)
    misfit = find_misfit(fits, tiles)
    blocks = block_estimate(fits, misfit, survey.consensus, band.block)
    field = None
    if options.field:
        network = network_estimate(find_consensus("field", pixels, tiles, survey.scale))
        field = field_estimate(network, blocks, misfit, survey.foreground)

    metadata = Metadata(
        source=source,
        finger_position=picture.finger_position,
        resolution=resolution,
        tiles=tiles,
        band=band,
        method=options.method,
        crlb=options.crlb,
        noise_sigma=options.noise_sigma,
        dpi_option=options.dpi,
        field=options.field,
        raw_size=options.raw_size,
        max_pixels=options.max_pixels,
        mask_name=mask.name if mask else None,
        warnings=warnings_for(options, resolution, band, fits, survey.odd_period),
    )
    return Result(
        **place_maps(tiles),
        **fit_maps(fits, band.block, resolution, options.crlb),
        **ridge_maps(survey.foreground, blocks, field),
        metadata=metadata.as_dict(),
    )


def _lay_tiles(pixels: Array, band: Band, options: Options, scale: float) -> Tiles:
    height, width = pixels.shape
    if min(height, width) < band.block:
        raise SinefitError(
            f"the image is {width}×{height} px, smaller than one block of "
            f"{band.block}×{band.block} px; lower --block or give a larger image"
        )
    tiles = Tiles(height, width, band.block, options.step_for(band.block))
    check_memory(tiles, band, network_cells("field" if options.field else "survey", scale).stride)
    return tiles

"""The table of columns. The CSV, the NPZ, the TIFF and the Python result all follow it."""

from dataclasses import dataclass, fields

from sinefit_cli.arrays import Array, FloatArray, IntArray


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Maps:
    """Each column as a (rows, cols) array, NaN where missing. docs/output.md defines them."""

    row: IntArray
    col: IntArray
    x_center: FloatArray
    y_center: FloatArray
    status: Array  # of strings
    f0: FloatArray
    f1: FloatArray
    frequency: FloatArray
    period_px: FloatArray
    period_mm: FloatArray
    orientation_deg: FloatArray
    amplitude: FloatArray
    offset: FloatArray
    noise_sigma: FloatArray
    phase_rad: FloatArray
    snr_db: FloatArray
    r_squared: FloatArray
    crlb_amplitude: FloatArray
    crlb_offset: FloatArray
    crlb_phase_rad: FloatArray
    crlb_f0: FloatArray
    crlb_f1: FloatArray
    crlb_frequency: FloatArray
    crlb_orientation_deg: FloatArray
    orientation_se_deg: FloatArray
    period_se_px: FloatArray
    foreground: IntArray
    field_orientation_deg: FloatArray | None = None
    field_period_px: FloatArray | None = None
    field_orientation_se_deg: FloatArray | None = None
    field_period_se_px: FloatArray | None = None

    def columns(self) -> dict[str, Array]:
        """The maps by name, in the CSV's order; those of the field only if it was asked for."""
        return {
            name: getattr(self, name) for name in column_names(self.field_period_px is not None)
        }

    def best(self, name: str) -> FloatArray:
        """The field's version of a map if there is one, else the blocks'."""
        field = getattr(self, f"field_{name}")
        values: FloatArray = getattr(self, name) if field is None else field
        return values


def column_names(field: bool) -> list[str]:
    return [name for name in _NAMES if field or not name.startswith("field_")]


_NAMES = [column.name for column in fields(Maps)]

"""How large an input may be. Each limit is checked before the memory is asked for."""

from solvers.errors import ProblemError

TEXT_LENGTH = 2_000_000
"""Characters of typed text."""
NESTING = 50
"""Brackets and powers inside one another."""
EXPONENT = 400
"""The size of a typed power, as in 1e300 or 2^10."""
NUMBER_LENGTH = 400
"""Characters of one typed number."""
EXPANDED_TERMS = 1_000_000
"""Terms that multiplying out the brackets of one text, and repeating its lists, may make."""
FILE_BYTES = 2**30
"""A file, and what a compressed file unpacks to."""
PACKING_RATIO = 200
PACKED_FREELY = 2**26
"""Beyond this many bytes, a file may unpack to at most PACKING_RATIO times its own size."""
DIMENSION = 10_000_000
"""Rows, or columns, of a matrix."""
ENTRIES = 100_000_000
"""Stored entries of a matrix."""
LINES = 20_000_000
"""Lines of a Matrix Market, MPS or LP file."""
MATRIX_COLUMNS = 1_000_000
"""Columns of a file that is one matrix."""
TABLE_COLUMNS = 100_000
UNTIDY_CELLS = 3_000_000
"""Cells of a table that is read cell by cell: a workbook, or a CSV that is not plain numbers."""


def check(what: str, size: int, limit: int) -> None:
    """Refuse a size over its limit. `what` is a plural, as in "characters in the text"."""
    if size > limit:
        raise ProblemError(f"There are too many {what}: {size:,}, and the limit is {limit:,}.")


def check_shape(name: str, shape: tuple[int, ...], stored: int) -> None:
    """Refuse a declared shape, or a declared number of stored entries, that is too large."""
    if min(*shape, stored, 0) < 0:
        raise ProblemError(f"{name} declares a negative size.")
    check(f"rows or columns in {name}", max(shape, default=0), DIMENSION)
    check(f"entries in {name}", stored, ENTRIES)


def check_unpacked(size: int, packed: int) -> None:
    """Refuse a file of `packed` bytes that unpacks to `size` bytes or more."""
    limit = min(FILE_BYTES, max(PACKED_FREELY, PACKING_RATIO * packed))
    if size > limit:
        raise ProblemError(
            f"The file is too large when unpacked: the limit for a file of its size is {limit:,} "
            "bytes. If it is genuine, unpack it or save it without compression."
        )

"""Problems in and out: typed text, dictionaries, JSON, tables and matrix files."""

from solvers.formats.dicts import from_dict, from_json, to_dict, to_json
from solvers.formats.files import (
    SUFFIXES,
    ReadingNote,
    is_table,
    load,
    load_bytes,
    read_file,
    read_table,
)
from solvers.formats.labels import equation_names, inequality_names, residual_names, row_text
from solvers.formats.latex import latex_text, to_latex
from solvers.formats.literals import parse_matrix
from solvers.formats.reading import Reading
from solvers.formats.table import Table
from solvers.formats.text import parse, read_text, with_p
from solvers.formats.writing import to_text

__all__ = [
    "SUFFIXES",
    "Reading",
    "ReadingNote",
    "Table",
    "equation_names",
    "from_dict",
    "from_json",
    "inequality_names",
    "is_table",
    "latex_text",
    "load",
    "load_bytes",
    "parse",
    "parse_matrix",
    "read_file",
    "read_table",
    "read_text",
    "residual_names",
    "row_text",
    "to_dict",
    "to_json",
    "to_latex",
    "to_text",
    "with_p",
]

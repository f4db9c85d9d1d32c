"""Problems in and out: typed text, dictionaries, JSON, tables and matrix files."""

import gzip
from pathlib import Path

from solvers.formats.dicts import from_dict, from_json, to_dict, to_json
from solvers.formats.labels import equation_names, inequality_names, residual_names, row_text
from solvers.formats.latex import latex_text, to_latex
from solvers.formats.mps import read_mps
from solvers.formats.reading import Reading
from solvers.formats.text import parse, read_text, with_p
from solvers.formats.writing import to_text


def load(path):
    path = Path(path)
    if path.suffix == ".json":
        return from_json(path.read_text())
    if path.suffix == ".txt":
        return parse(path.read_text())
    return read_mps(gzip.decompress(path.read_bytes()).decode()).problem

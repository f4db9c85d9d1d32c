"""Files in the CPLEX LP format."""

from solvers.errors import ProblemError
from solvers.formats.highs import read_model, to_problem
from solvers.formats.reading import Reading, summary


def read_lp(text: str) -> Reading:
    model = read_model(text, "lp")
    if not model.lp_.num_col_:
        raise ProblemError("This is not a valid LP file.")
    problem = to_problem(model, model.lp_.col_names_, model.lp_.row_names_)
    return Reading(problem, f"{summary(problem)}.")

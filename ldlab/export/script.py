"""A Python script that repeats a run."""

from ldlab.experiment import Experiment
from ldlab.runs import arguments

_SCRIPT = '''"""A run from Least Distance Lab."""

import solvers

problem = solvers.parse(
{lines}
)
result = solvers.solve(problem, {arguments}, record=True)

for step in result.steps:
    print(f"{{step.iteration:5d}}  {{step.phase:14}}  {{step.objective:16.10g}}  {{step.x}}")
print(result.status, result.objective, result.x)
print(result.message)
'''


def script(experiment: Experiment) -> str:
    """Everything the user wrote enters through repr, so it can only ever be a string."""
    lines = "\n".join(f"    {line!r}" for line in experiment.text.splitlines(keepends=True))
    given = ", ".join(f"{name}={value!r}" for name, value in arguments(experiment).items())
    return _SCRIPT.format(lines=lines, arguments=given)

"""A reference and test oracle for scattering in topological waveguides.

State a `Problem`. Then `solve` it in double precision or `prove` its digits, evaluate its `field`,
or `invert` data for a potential. `check` grades your own solver, on the `cases` of the built-in
suite or on any problem, and names its mistake.

>>> import edgewave
>>> bump = {"support": [-1, 1], "formula": "exp(-x^2 - y^2/2)"}
>>> s = edgewave.solve({"energies": [1.8], "term": [bump]})[0]
>>> s.modes
(Mode(level=0, direction=-1), Mode(level=1, direction=-1), Mode(level=1, direction=1))
>>> round(s.transmission(-1) - s.transmission(+1), 10)
1.0

Long calls release the GIL and stop at Ctrl-C.
"""

from . import _native
from ._checking import check, grade, study
from ._errors import AccuracyError, EdgewaveWarning, Error, FileError, InputError
from ._forward import field, prove, prove_field, set_threads, solve, truncation_bound
from ._inverse import Fit, Gradient, Iteration, gradient, invert
from ._observations import Entry
from ._problem import Problem
from ._report import Mistake, Outcome, Report
from ._results import Proven, ProvenWave, Scattering, Solution, Wave
from ._suite import Case, Question, case, cases
from ._values import Mode

__version__ = _native.VERSION

__all__ = [
    "AccuracyError",
    "Case",
    "EdgewaveWarning",
    "Entry",
    "Error",
    "FileError",
    "Fit",
    "Gradient",
    "InputError",
    "Iteration",
    "Mistake",
    "Mode",
    "Outcome",
    "Problem",
    "Proven",
    "ProvenWave",
    "Question",
    "Report",
    "Scattering",
    "Solution",
    "Wave",
    "case",
    "cases",
    "check",
    "field",
    "grade",
    "gradient",
    "invert",
    "prove",
    "prove_field",
    "set_threads",
    "solve",
    "study",
    "truncation_bound",
]

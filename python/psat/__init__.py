"""psat, a parallel SAT solver, with the interface of PySAT's ``Solver``.

Write ``from psat import Solver`` in place of ``from pysat.solvers import Solver``.
"""

from psat._process import SolverError
from psat._solver import Minimum, Solver

__all__ = ["Minimum", "Solver", "SolverError"]

"""The solver as scripts see it."""

from __future__ import annotations

import operator
import os
import struct
import weakref
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from psat._link import Link
from psat._process import Reply, Request, SolverError, message

if TYPE_CHECKING:
    from typing_extensions import Self

_MAX_VARIABLE = 2**30 - 1
_MAX_THREADS = 4096
_MAX_NUMBER = 2**63 - 1
_TWO_NUMBERS = struct.Struct("=qq")
_NO_LIMITS = _TWO_NUMBERS.pack(0, 0)


@dataclass(frozen=True)
class Minimum:
    """The cost of the best model that ``Solver.minimize`` has found, and that model."""

    cost: int
    model: list[int]
    #: False if the search was interrupted, so that there may be a cheaper model.
    optimal: bool


def _threads_by_default() -> int:
    text = os.environ.get("PSAT_THREADS", "").strip()
    if text and not (text.isdecimal() and 1 <= int(text) <= _MAX_THREADS):
        raise ValueError(f"PSAT_THREADS is {text!r}; expected a whole number from 1 to {_MAX_THREADS}")
    return int(text or 0)


def _budget(budget: int) -> int:
    """Return a limit as the process takes it, for which 0 is none."""
    budget = operator.index(budget)
    if not -1 <= budget <= _MAX_NUMBER:
        raise ValueError(f"the budget is {budget}; expected -1 for none, or a number up to 2**63-1")
    return max(budget, 0)


class Solver:
    """An incremental SAT solver. A literal is a variable's number, or its negative.

    ``name``, ``incr`` and ``warm_start`` are accepted for PySAT's sake, and ``use_timer`` is always on.
    ``threads`` is the number of workers in a hard call. By default that is ``PSAT_THREADS``, or
    else all cores. With ``random_phases`` each solve and each ``seed`` gives another model.

    A solver can be copied, pickled and used in a forked child. The copy has the clauses, but
    nothing that was learnt. Only ``interrupt`` may be called while another method runs.
    """

    def __init__(
        self,
        name: str = "psat",
        bootstrap_with: Iterable[Iterable[int]] | None = None,
        use_timer: bool = False,
        *,
        incr: bool = False,
        warm_start: bool = False,
        with_proof: bool = False,
        threads: int | None = None,
        seed: int = 0,
        deterministic: bool = False,
        random_phases: bool = False,
    ) -> None:
        if not isinstance(name, str):
            raise TypeError("the first argument is a solver's name; pass clauses as bootstrap_with")
        if with_proof:
            raise NotImplementedError("the Python package writes no proof; the psat command does")
        if threads is not None and not 1 <= operator.index(threads) <= _MAX_THREADS:
            raise ValueError(f"threads is {threads}; expected 1 to {_MAX_THREADS}")
        if not 0 <= operator.index(seed) < 2**64:
            raise ValueError(f"the seed is {seed}; expected 0 to 2**64-1")
        self._connect(Link(struct.pack("=qQqq", threads or _threads_by_default(), seed, bool(deterministic), bool(random_phases))))
        self._vars = 0
        self._clauses = 0
        self._phases: dict[int, int] = {}
        self._conflicts = 0
        self._ticks = 0
        self._last_seconds = 0.0
        # The last answer: its reply, and the number of variables by then.
        self._status: bool | None = None
        self._body = b""
        self._answered_vars = 0
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def _connect(self, link: Link) -> None:
        self._open: Link | None = link
        weakref.finalize(self, link.release)

    @property
    def _link(self) -> Link:
        if self._open is None:
            raise SolverError("the solver has been deleted")
        return self._open

    def delete(self) -> None:
        """Free the solver. The end of a ``with`` block does that, and so does garbage collection."""
        if self._open is not None:
            self._open.close()
            del self._open.clauses[:]
            self._open = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def __getstate__(self) -> tuple[dict[str, object], bytes, array[int], bytes]:
        link = self._link
        return {**vars(self), "_open": None, "_phases": dict(self._phases)}, link.options, link.clauses[:], link.phases

    def __setstate__(self, state: tuple[dict[str, object], bytes, array[int], bytes]) -> None:
        fields, options, clauses, phases = state
        vars(self).update(fields)
        link = Link(options)
        link.clauses = clauses
        link.phases = phases
        self._connect(link)

    def _checked(self, literals: Iterable[int]) -> array[int]:
        """Return literals as the process takes them, and count their variables."""
        try:
            packed = array("i", literals if type(literals) is list else list(literals))
        except OverflowError:
            raise ValueError(f"a literal is beyond the limit of {_MAX_VARIABLE} variables") from None
        highest = self._vars
        for literal in packed:
            if not literal:
                raise ValueError("0 is no literal; a clause needs no closing 0 here")
            if literal > highest or -literal > highest:
                highest = abs(literal)
        if highest > _MAX_VARIABLE:
            raise ValueError(f"a literal is beyond the limit of {_MAX_VARIABLE} variables")
        self._vars = highest
        return packed

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """Add a clause. Unless ``no_return`` is set, return False if propagation refutes the formula."""
        clauses = self._link.clauses
        packed = self._checked(clause)
        packed.append(0)
        clauses.extend(packed)
        self._clauses += 1
        return None if no_return else self.propagate()[0]

    def append_formula(self, formula: Iterable[Iterable[int]], no_return: bool = True) -> bool | None:
        """Add clauses, such as those of PySAT's ``CNF``. After an exception it has added none."""
        clauses = self._link.clauses
        if getattr(formula, "atmosts", None):
            raise NotImplementedError("psat takes no native cardinality constraints; encode them as clauses")
        literals: list[int] = []
        count = 0
        for clause in formula:
            literals.extend(clause)
            literals.append(0)
            count += 1
        try:
            packed = array("i", literals)
            highest = max(max(literals, default=0), -min(literals, default=0))
        except OverflowError:
            highest = _MAX_VARIABLE + 1
        if highest > _MAX_VARIABLE:
            raise ValueError(f"a literal is beyond the limit of {_MAX_VARIABLE} variables")
        if literals.count(0) != count:
            raise ValueError("0 is no literal; a clause needs no closing 0 here")
        clauses.extend(packed)
        self._vars = max(self._vars, int(highest))
        self._clauses += count
        return None if no_return else self.propagate()[0]

    def solve(self, assumptions: Iterable[int] = ()) -> bool:
        """Return whether there is a model in which the assumptions are true. No budget applies."""
        return bool(self._ask(message(Request.SOLVE, _NO_LIMITS + self._checked(assumptions).tobytes())))

    def solve_limited(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool | None:
        """Solve within the budgets. Return None at a budget, or after ``interrupt``, which always works."""
        limits = _TWO_NUMBERS.pack(self._conflicts, self._ticks)
        return self._ask(message(Request.SOLVE, limits + self._checked(assumptions).tobytes()), interruptible=True)

    def _ask(self, request: bytes, *, interruptible: bool = False, improved: Callable[[bytes], None] | None = None) -> bool | None:
        link = self._link
        before = link.seconds
        self._status, self._body = None, b""
        if interruptible and link.interrupted:
            return None
        kind, self._body = link.exchange(request, interruptible=interruptible, improved=improved)
        self._last_seconds = link.seconds - before
        self._answered_vars = self._vars
        if kind != Reply.UNKNOWN:
            self._status = kind == Reply.SATISFIABLE
        return self._status

    def conf_budget(self, budget: int = -1) -> None:
        """Limit the conflicts of each worker in each ``solve_limited``. -1 and 0 lift the limit."""
        self._conflicts = _budget(budget)

    def prop_budget(self, budget: int = -1) -> None:
        """Limit the ticks likewise. They measure all work, and a propagation takes a few."""
        self._ticks = _budget(budget)

    def interrupt(self) -> None:
        """End ``solve_limited`` or ``minimize``, now and until ``clear_interrupt``. Any thread may call it."""
        # A timer may well fire after the solver is gone.
        link = self._open
        if link is not None:
            link.interrupt()

    def clear_interrupt(self) -> None:
        """Let ``solve_limited`` and ``minimize`` run again."""
        self._link.interrupted = False

    def get_status(self) -> bool | None:
        """Return the last answer."""
        return self._status

    def get_model(self) -> list[int] | None:
        """Return the true literal of each variable from 1 on, or None unless the last answer was True."""
        return self._model() if self._status else None

    def _model(self) -> list[int]:
        count = self._answered_vars
        # The highest bit marks the length, and the slice drops it with the 0b.
        bits = bin(int.from_bytes(self._body, "little") | 1 << max(count, 8 * len(self._body)))[:2:-1]
        return [variable if bit == "1" else -variable for variable, bit in enumerate(bits[:count], 1)]

    def get_core(self) -> list[int] | None:
        """Return assumptions that cannot all hold, or None unless some have failed in the last call."""
        if self._status is not False or not self._body:
            return None
        return array("i", self._body).tolist()

    def propagate(self, assumptions: Iterable[int] = (), phase_saving: int = 0) -> tuple[bool, list[int]]:
        """Return whether unit propagation meets no conflict, and what it then makes true.

        The list is sorted by variable. It has the assumptions, but nothing that holds without them.
        ``phase_saving`` has no effect.
        """
        kind, body = self._link.exchange(message(Request.PROPAGATE, self._checked(assumptions).tobytes()))
        return kind == Reply.SATISFIABLE, array("i", body).tolist()

    def set_phases(self, literals: Iterable[int] = ()) -> None:
        """Have every later solve try these values first."""
        link = self._link
        self._phases.update((abs(literal), literal) for literal in self._checked(literals))
        link.phases = array("i", self._phases.values()).tobytes()

    def enum_models(self, assumptions: Iterable[int] = ()) -> Iterator[list[int]]:
        """Yield each model. As in PySAT, it adds a clause to the solver that rules each one out."""
        assumed = list(assumptions)
        while self.solve(assumed):
            model = self._model()
            self.add_clause([-literal for literal in model])
            yield model

    def minimize(
        self,
        weights: Mapping[int, int] | Iterable[tuple[int, int]],
        assumptions: Iterable[int] = (),
        improved: Callable[[int, int], object] | None = None,
    ) -> Minimum | None:
        """Find a model in which the weights of the true literals have the least sum.

        ``weights`` gives literals whole numbers, which may be negative. ``improved`` is called with
        the best cost and a lower bound, whenever either gets better. After ``interrupt`` the
        result is the best so far. It is None if there is no model, or none was found in time;
        ``get_status`` then gives False or None.
        """
        terms = list(weights.items() if isinstance(weights, Mapping) else weights)
        self._checked(literal for literal, _ in terms)
        if sum(abs(operator.index(weight)) for _, weight in terms) > _MAX_NUMBER:
            raise ValueError("the weights add up to more than 2**63-1")
        numbers = array("q", [len(terms), *(number for term in terms for number in term)])

        def report(body: bytes) -> None:
            if improved is not None:
                improved(*_TWO_NUMBERS.unpack(body))

        request = message(Request.MINIMIZE, numbers.tobytes() + self._checked(assumptions).tobytes())
        status = self._ask(request, interruptible=True, improved=report)
        if status is False or (status is None and not self._body):
            return None
        self._status = True
        model = self._model()
        cost = sum(weight for literal, weight in terms if model[abs(literal) - 1] == literal)
        return Minimum(cost, model, optimal=status is True)

    def nof_vars(self) -> int:
        """Return the highest variable so far."""
        return self._vars

    def nof_clauses(self) -> int:
        """Return how many clauses have been added."""
        return self._clauses

    def time(self) -> float:
        """Return the seconds that the last solve took, by the wall clock."""
        return self._last_seconds

    def time_accum(self) -> float:
        """Return the seconds that all calls have taken."""
        return self._link.seconds

    def accum_stats(self) -> dict[str, int]:
        """Return the work of all workers, since the solver's process has started."""
        _, body = self._link.exchange(message(Request.STATISTICS))
        return dict(zip(("restarts", "conflicts", "decisions", "propagations"), array("q", body)))

    def supports_atmost(self) -> bool:
        """Return False, since cardinality constraints must be encoded as clauses."""
        return False

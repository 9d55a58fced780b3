"""Times easy calls and loading. BenchmarkEasyCalls in the Go package makes the same calls."""

import time

from psat import Solver

CHAIN = 1000
CALLS = 10_000
CLAUSES = 1_000_000


def time_calls() -> None:
    with Solver(bootstrap_with=[[-x, x + 1] for x in range(1, CHAIN)]) as solver:
        began = time.perf_counter()
        for call in range(CALLS):
            x = 1 + call * 7 % (CHAIN - 1)
            solver.solve([-x, x + 1] if call % 2 else [x, -CHAIN])
        print(f"{1e6 * (time.perf_counter() - began) / CALLS:.0f} microseconds for an easy call")


def time_loading(*, one_by_one: bool) -> None:
    variables = CLAUSES // 4
    clauses = [[1 + i % variables, -(1 + i * 7 % variables), 1 + i * 13 % variables] for i in range(CLAUSES)]
    began = time.perf_counter()
    with Solver() as solver:
        if one_by_one:
            for clause in clauses:
                solver.add_clause(clause)
        else:
            solver.append_formula(clauses)
        solver.solve()
        method = "add_clause" if one_by_one else "append_formula"
        print(f"{time.perf_counter() - began:.2f} seconds to load a million clauses by {method}, and solve them")


if __name__ == "__main__":
    time_calls()
    time_loading(one_by_one=False)
    time_loading(one_by_one=True)

"""Tests of the installed package. make python-test runs them."""

from __future__ import annotations

import copy
import itertools
import multiprocessing
import os
import pickle
import random
import signal
import subprocess
import sys
import threading
import time
import unittest
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

from psat import Solver, SolverError

VARIABLES = 8


def random_clause(draw: random.Random, variables: int, size: int) -> list[int]:
    return [draw.randint(1, variables) * draw.choice((1, -1)) for _ in range(size)]


def endless(guard: int = 1000) -> list[list[int]]:
    """Return clauses that no test would see the end of, if the guard is assumed."""
    draw = random.Random(0)
    return [[-guard, *random_clause(draw, 240, 5)] for _ in range(6000)]


def models_of(clauses: Iterable[Iterable[int]]) -> list[list[int]]:
    sets = [set(clause) for clause in clauses]
    every = itertools.product(*((-variable, variable) for variable in range(1, VARIABLES + 1)))
    return [list(model) for model in every if all(not clause.isdisjoint(model) for clause in sets)]


def cost_of(model: list[int], weights: list[tuple[int, int]]) -> int:
    return sum(weight for literal, weight in weights if literal in model)


def solves_with(solver: Solver, literal: int) -> list[int] | None:
    solver.solve([literal])
    return solver.get_model()


class Answers(unittest.TestCase):
    def test_random_sessions_against_brute_force(self) -> None:
        answers = []
        for seed in range(60):
            draw = random.Random(seed)
            clauses = [[VARIABLES, -VARIABLES]]
            with Solver(bootstrap_with=clauses, threads=1 + seed % 3) as solver:
                for _ in range(12):
                    fresh = [random_clause(draw, VARIABLES, draw.randint(2, 4)) for _ in range(2)]
                    solver.add_clause(iter(fresh[0]))
                    solver.append_formula(tuple(clause) for clause in fresh[1:])
                    clauses += fresh
                    assumed = random_clause(draw, VARIABLES, draw.randint(0, 3))
                    models = models_of(clauses + [[literal] for literal in assumed])
                    answers.append(solver.solve(assumptions=assumed))
                    self.assertEqual((answers[-1], solver.get_status()), (bool(models), bool(models)))
                    if models:
                        self.assertIn(solver.get_model(), models)
                        self.assertIsNone(solver.get_core())
                    else:
                        core = solver.get_core() or []
                        self.assertLessEqual(set(core), set(assumed))
                        self.assertEqual(models_of(clauses + [[literal] for literal in core]), [])
                        self.assertIsNone(solver.get_model())
                    weights = [(literal, draw.randint(-5, 2**40)) for literal in random_clause(draw, VARIABLES, 5)]
                    best = solver.minimize(weights, assumed)
                    least = min((cost_of(model, weights) for model in models), default=None)
                    self.assertEqual(
                        best and (best.cost, best.optimal, best.model in models), least if least is None else (least, True, True)
                    )
                self.assertEqual((solver.nof_vars(), solver.nof_clauses()), (VARIABLES, len(clauses)))
                self.assertCountEqual(solver.enum_models(), models_of(clauses))
        self.assertGreater(min(answers.count(True), answers.count(False)), 100)

    def test_propagate_gives_what_the_assumptions_add(self) -> None:
        with Solver("g4", [[-1, 2], [-2, -3], [4]]) as solver:
            self.assertEqual(solver.propagate(assumptions=[1]), (True, [1, 2, -3]))
            self.assertEqual(solver.propagate([1, 3]), (False, []))
            self.assertIs(solver.add_clause([-4], no_return=False), False)

    def test_phases_last_and_seeds_differ(self) -> None:
        with Solver(bootstrap_with=[[1, 2, 3]]) as solver:
            solver.set_phases([-1, 2, -3])
            self.assertEqual(solves_with(solver, 3), [-1, 2, 3])
            self.assertEqual(solves_with(solver, 2), [-1, 2, -3])
        models = {str(solves_with(Solver(bootstrap_with=[range(1, 31)], seed=seed, random_phases=True), 1)) for seed in range(5)}
        self.assertEqual(len(models), 5)

    def test_more_clauses_than_one_batch(self) -> None:
        with Solver(threads=1) as solver:
            solver.append_formula([-1, 2, 3, 4, 5, 6] for _ in range(700_000))
            solver.append_formula([[-2], [-3], [-4], [-5]])
            self.assertEqual(solves_with(solver, 1), [1, -2, -3, -4, -5, 6])


class Stopping(unittest.TestCase):
    def test_budgets_end_only_limited_solves(self) -> None:
        with Solver(bootstrap_with=endless()) as solver:
            solver.conf_budget(200)
            self.assertIsNone(solver.solve_limited([1000]))
            self.assertGreaterEqual(solver.accum_stats()["conflicts"], 200)
            solver.conf_budget(-1)
            solver.prop_budget(10_000)
            self.assertIsNone(solver.solve_limited([1000]))
            solver.prop_budget(1)
            self.assertTrue(solver.solve([-1000]))

    def test_an_interrupt_lasts_until_it_is_cleared(self) -> None:
        with Solver(bootstrap_with=endless()) as solver:
            threading.Timer(0.1, solver.interrupt).start()
            self.assertIsNone(solver.solve_limited([1000], expect_interrupt=True))
            self.assertIsNone(solver.solve_limited([-1000]))
            solver.clear_interrupt()
            self.assertTrue(solver.solve_limited([-1000]))

    def test_an_interrupted_minimum_is_the_best_so_far(self) -> None:
        with Solver(bootstrap_with=endless()) as solver:
            solver.set_phases([-1000])
            best = solver.minimize({-1000: 7}, improved=lambda cost, bound: solver.interrupt())
            self.assertEqual(best and (best.cost, best.optimal, best.model), (7, False, solver.get_model()))

    def test_ctrl_c_raises_and_the_solver_goes_on(self) -> None:
        with Solver(bootstrap_with=endless()) as solver:
            previous = signal.signal(signal.SIGINT, signal.default_int_handler)
            self.addCleanup(signal.signal, signal.SIGINT, previous)
            with self.assertRaises(KeyboardInterrupt):
                threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
                solver.solve([1000])
            solver.add_clause([-1000])
            self.assertEqual((solver.solve([1000]), solver.get_core()), (False, [1000]))

    @unittest.skipUnless(sys.platform == "linux", "it looks for the process in /proc")
    def test_the_process_ends_when_python_is_killed(self) -> None:
        script = "import psat, test_solver; s = psat.Solver(bootstrap_with=test_solver.endless()); s.solve([-1000])\n"
        script += "print(s._link._process._child.pid, flush=True); s.solve([1000])"
        with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=Path(__file__).parent) as python:
            assert python.stdout is not None
            program = Path("/proc", python.stdout.readline().decode().strip(), "exe")
            self.assertTrue(program.exists())
            time.sleep(0.2)
            python.kill()
        deadline = time.monotonic() + 60
        while program.exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        self.assertFalse(program.exists())


class Copies(unittest.TestCase):
    def test_a_forked_child_uses_its_parents_solver_in_mid_solve(self) -> None:
        with Solver(bootstrap_with=[*endless(), [-1, 2]]) as solver, warnings.catch_warnings():
            # Python warns of any fork beside other threads.
            warnings.simplefilter("ignore", DeprecationWarning)
            self.assertTrue(solver.solve([-1000]))
            solving = threading.Thread(target=solver.solve_limited, args=([1000],))
            solving.start()
            time.sleep(0.1)
            child = os.fork()
            if child == 0:
                right = False
                try:
                    solver.add_clause([-2])
                    right = not solver.solve([1]) and solves_with(Solver(bootstrap_with=[[1, 2]]), -1) == [-1, 2]
                    solver.delete()
                finally:
                    os._exit(0 if right else 1)
            self.assertEqual(os.waitpid(child, 0)[1], 0)
            self.assertTrue(solving.is_alive())
            solver.interrupt()
            solving.join()
            self.assertTrue(solver.solve([1, -1000]))

    def test_pools_of_every_kind(self) -> None:
        with Solver(bootstrap_with=[[1, 2], [-1, -2]], threads=1) as solver:
            self.assertTrue(solver.solve())
            for method in multiprocessing.get_all_start_methods():
                with multiprocessing.get_context(method).Pool(2) as pool:
                    self.assertEqual(pool.starmap(solves_with, [(solver, 1), (solver, 2)]), [[1, -2], [-1, 2]])

    def test_a_copy_goes_its_own_way(self) -> None:
        with Solver(bootstrap_with=[[1, 2]]) as solver:
            for other in copy.copy(solver), copy.deepcopy(solver), pickle.loads(pickle.dumps(solver)):
                other.add_clause([-1])
                self.assertEqual((other.solve([-2]), solver.solve([-2])), (False, True))


class Misuse(unittest.TestCase):
    def test_it_raises_and_changes_nothing(self) -> None:
        solver = Solver(bootstrap_with=[[1]])
        takers: list[Callable[..., object]] = [
            solver.add_clause,
            lambda literals: solver.append_formula([[-1], literals]),
            solver.solve,
            solver.solve_limited,
            solver.propagate,
            solver.set_phases,
            lambda literals: solver.minimize({}, literals),
        ]
        for take in takers:
            for bad, kind in [
                ([2, 0], ValueError),
                ([2**30], ValueError),
                ([-(2**70)], ValueError),
                ([1.0], TypeError),
                ("12", TypeError),
                (3, TypeError),
            ]:
                self.assertRaises(kind, take, bad)
        self.assertRaises(ValueError, solver.minimize, {1: 2**62, -1: 2**62})
        self.assertRaises(TypeError, solver.minimize, {1: 0.5})
        self.assertRaises(ValueError, solver.conf_budget, -2)
        self.assertRaises(ValueError, Solver, threads=0)
        self.assertRaises(TypeError, Solver, [[1]])
        self.assertRaises(SolverError, solver.minimize, {1: 1}, improved=lambda cost, bound: solver.solve())
        self.assertEqual((solves_with(solver, 1), solver.nof_clauses()), ([1], 1))
        solver.delete()
        self.assertRaises(SolverError, solver.solve)
        self.assertRaises(SolverError, solver.add_clause, [1])

    def test_a_killed_process_is_an_error_once(self) -> None:
        with Solver(bootstrap_with=[[1]]) as solver:
            self.assertTrue(solver.solve())
            assert solver._link._process is not None
            solver._link._process._child.kill()
            solver._link._process._child.wait()
            self.assertRaisesRegex(SolverError, "status -9", solver.solve)
            self.assertFalse(solver.solve([-1]))

"""Drives psat through IPASIR. Run: python3 examples/python/ipasir.py bin/libpsat.so"""

import ctypes
import sys

lib = ctypes.CDLL(sys.argv[1])
# Without this, ctypes would cut the pointer to 32 bits.
lib.ipasir_init.restype = ctypes.c_void_p
solver = ctypes.c_void_p(lib.ipasir_init())


def solve(*assumptions):
    for lit in assumptions:
        lib.ipasir_assume(solver, lit)
    if lib.ipasir_solve(solver) == 10:
        print("model", [lib.ipasir_val(solver, v) for v in (1, 2, 3)])
    else:
        print("failed", [lit for lit in assumptions if lib.ipasir_failed(solver, lit)])


for clause in [-1, 2], [-2, 3]:
    for lit in clause + [0]:
        lib.ipasir_add(solver, lit)
solve(1)
solve(1, -3)
lib.ipasir_release(solver)

import Std.Tactic.BVDecide

set_option sat.solver "psat"

/-- This is false, since the sum can overflow. -/
theorem sum_ge (x y : BitVec 32) : x ≤ x + y := by bv_decide

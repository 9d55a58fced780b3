import Std.Tactic.BVDecide

set_option sat.solver "psat"

theorem add_by_carries (x y : BitVec 64) : (x &&& y) + (x ||| y) = x + y := by bv_decide

theorem average (x y : BitVec 32) :
    ((x &&& y) + ((x ^^^ y) >>> 1)).zeroExtend 33 = (x.zeroExtend 33 + y.zeroExtend 33) >>> 1 := by bv_decide

theorem lowest_bit (x : BitVec 64) : (x &&& (x - 1)) + (x &&& -x) = x := by bv_decide

theorem quotient_le (x y : BitVec 16) : x / y ≤ x := by bv_decide

/-- This one takes seconds of search. -/
theorem difference_of_squares (x y : BitVec 9) : (x + y) * (x - y) = x * x - y * y := by
  bv_decide (config := { timeout := 300 })

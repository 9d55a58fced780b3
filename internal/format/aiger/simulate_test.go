package aiger

import (
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
)

func TestASimulatorFindsTheOnlyAssignment(t *testing.T) {
	for _, inputs := range []int{0, 3, LaneInputs, LaneInputs + 2} {
		for key := range Assignment(1) << inputs {
			b, output := NewBuilder(inputs), True
			for x := range cnf.Var(inputs) {
				output = b.And(output, Input(x)^Lit(^key>>x&1))
			}
			c, err := b.Circuit(output)
			if err != nil {
				t.Fatal(err)
			}
			s := c.Simulator()
			for base := Assignment(0); base < 1<<inputs; base += 1 << LaneInputs {
				if found, ok := s.Try(base); ok != (base>>LaneInputs == key>>LaneInputs) || ok && found != key {
					t.Fatalf("key %b, from %b: found %b, %v", key, base, found, ok)
				}
			}
		}
	}
}

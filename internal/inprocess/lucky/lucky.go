// Package lucky tries a few assignments that encoders and those who plant solutions favour: all variables true, or all
// false, from the first to the last or the other way round, as far as propagation allows. Search would miss these,
// since its first conflict changes the order. A try that fails does so early, and costs next to nothing.
package lucky

import (
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// Tries is the number of assignments.
const Tries = 4

// Find returns each variable's true literal in a model with the assumptions, or nil.
func Find(prober *cdcl.Prober, assumptions []cnf.Lit, meter *effort.Meter) []cnf.Lit {
	for _, l := range assumptions {
		if !prober.True(l) && (!prober.Unassigned(l) || !prober.Try(l)) {
			return nil
		}
	}
	assumed := prober.Level()
	for _, backward := range [...]bool{false, true} {
		for _, value := range [...]bool{true, false} {
			if assignAll(prober, backward, value, meter) {
				return model(prober)
			}
			prober.Backtrack(assumed)
		}
	}
	return nil
}

// assignAll gives a variable the other value if propagation refutes this one, and gives up if it refutes both.
func assignAll(prober *cdcl.Prober, backward, value bool, meter *effort.Meter) bool {
	for i := range prober.Vars() {
		l := cnf.Var(i).Lit(value)
		if backward {
			l = cnf.Var(prober.Vars() - 1 - i).Lit(value)
		}
		if !prober.Unassigned(l) {
			continue
		}
		level := prober.Level()
		consistent := prober.Try(l)
		if !consistent {
			prober.Backtrack(level)
			consistent = prober.Try(l.Not())
		}
		meter.Charge(1 + prober.Spent())
		if !consistent || meter.Exhausted() {
			return false
		}
	}
	return true
}

func model(prober *cdcl.Prober) []cnf.Lit {
	lits := make([]cnf.Lit, prober.Vars())
	for v := range cnf.Var(len(lits)) {
		lits[v] = v.Lit(prober.True(v.Pos()))
	}
	return lits
}

package models

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A flipper is local search that takes a false clause at random, and flips its blocking literal. It does not know the
// order of elimination. Yet a flip breaks only clauses that were eliminated earlier, so the last false clause in that
// order stays true once it is picked. With m clauses, at most m² flips are expected.
type flipper struct {
	*clausetable.Table
	// blocking has the blocking literal of each clause.
	blocking []cnf.Lit
	meter    *effort.Meter
	random   *rand.Rand
	// lits has the true literal of each variable, and support counts the true literals of each clause.
	lits    []cnf.Lit
	support []uint32
	// broken lists the false clauses, and places has each one's index in broken.
	broken []clausetable.Ref
	places []uint32
}

func newFlipper(s bcd.Set, random *rand.Rand, meter *effort.Meter) *flipper {
	f := &flipper{
		Table: clausetable.Of(s.Formula, effort.Until(context.Background())), random: random, meter: meter,
		lits: make([]cnf.Lit, s.UsedVars()), support: make([]uint32, s.Len()), places: make([]uint32, s.Len()),
	}
	for clause := range s.Clauses() {
		if _, tautology := cnf.Normalize(slices.Clone(clause)); !tautology {
			f.blocking = append(f.blocking, clause[0])
		}
	}
	return f
}

// search returns a model, unless the meter stops.
func (f *flipper) search() []cnf.Lit {
	for x := range f.lits {
		f.lits[x] = cnf.Var(x).Lit(f.random.Uint32()&1 != 0)
	}
	for c := range f.Len() {
		f.support[c] = 0
		for _, l := range f.Lits(c) {
			if f.lits[l.Var()] == l {
				f.support[c]++
			}
		}
		if f.support[c] == 0 {
			f.markBroken(c)
		}
	}
	f.meter.Visit(int(f.Len()))
	for len(f.broken) > 0 && !f.meter.Stopped() {
		f.flip(f.blocking[f.broken[f.random.IntN(len(f.broken))]])
	}
	return f.lits
}

func (f *flipper) flip(l cnf.Lit) {
	f.lits[l.Var()] = l
	f.meter.Visit(1 + f.Degree(l.Var())/2)
	for _, c := range f.Occurrences(l) {
		f.support[c]++
		if f.support[c] == 1 {
			last := f.broken[len(f.broken)-1]
			f.broken[f.places[c]], f.places[last] = last, f.places[c]
			f.broken = f.broken[:len(f.broken)-1]
		}
	}
	for _, c := range f.Occurrences(l.Not()) {
		f.support[c]--
		if f.support[c] == 0 {
			f.markBroken(c)
		}
	}
}

func (f *flipper) markBroken(c clausetable.Ref) {
	f.places[c] = uint32(len(f.broken))
	f.broken = append(f.broken, c)
}

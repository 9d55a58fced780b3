package bcd

import (
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A flipper is local search that takes a false clause at random, and flips its
// blocking literal. It knows nothing of the order. Yet a flip breaks only clauses
// that were eliminated earlier, so the last false clause, once picked, stays true.
// With m clauses, at most m² flips are expected.
type flipper struct {
	// The eliminator only lends its lists.
	*eliminator
	blocking []cnf.Lit
	random   *rand.Rand
	// lits has the true literal of each variable, and support counts those of a clause.
	lits    []cnf.Lit
	support []uint32
	// broken lists the clauses with no support, and places says where.
	broken []id
	places []uint32
}

func newFlipper(s Set, random *rand.Rand, meter *effort.Meter) *flipper {
	f := &flipper{
		eliminator: newEliminator(tableOf(s.Formula, meter)), random: random,
		lits: make([]cnf.Lit, s.UsedVars()), support: make([]uint32, s.Len()), places: make([]uint32, s.Len()),
	}
	f.load(f.all())
	for clause := range s.Clauses() {
		f.blocking = append(f.blocking, clause[0])
	}
	return f
}

// search returns a model, unless the meter stops.
func (f *flipper) search() []cnf.Lit {
	for x := range f.lits {
		f.lits[x] = cnf.Var(x).Lit(f.random.Uint32()&1 != 0)
	}
	for _, c := range f.loaded {
		f.support[c] = 0
		for _, l := range f.clause(c) {
			if f.lits[l.Var()] == l {
				f.support[c]++
			}
		}
		if f.support[c] == 0 {
			f.list(c)
		}
	}
	f.meter.Visit(len(f.loaded))
	for len(f.broken) > 0 && !f.meter.Stopped() {
		f.flip(f.blocking[f.broken[f.random.IntN(len(f.broken))]])
	}
	return f.lits
}

func (f *flipper) flip(l cnf.Lit) {
	f.lits[l.Var()] = l
	for _, c := range f.occurrences(l) {
		f.support[c]++
		if f.support[c] == 1 {
			last := f.broken[len(f.broken)-1]
			f.broken[f.places[c]], f.places[last] = last, f.places[c]
			f.broken = f.broken[:len(f.broken)-1]
		}
	}
	for _, c := range f.occurrences(l.Not()) {
		f.support[c]--
		if f.support[c] == 0 {
			f.list(c)
		}
	}
}

func (f *flipper) list(c id) { f.places[c], f.broken = uint32(len(f.broken)), append(f.broken, c) }

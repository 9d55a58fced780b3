package simsweep

import (
	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A modelFlipper goes from model to model by flipping one variable at a time. If two models differ in only one
// variable, it is neither a unit nor equivalent to another. A chain of n implications has n such steps, and a query to
// the engine for each would take quadratic time.
type modelFlipper struct {
	*clausetable.Table
	// alone marks the variables that were ever flipped. No variable is flipped twice.
	alone []bool
	// truth has each variable's true literal, and needed counts the clauses in which that is the only true literal.
	truth  []cnf.Lit
	needed []uint32
	// support counts a clause's true literals, and sum is their XOR, which is the literal itself if there is only one.
	support []uint32
	sum     []cnf.Lit
	free    []cnf.Var
}

// newModelFlipper returns nil if the meter stops.
func newModelFlipper(f *cnf.Formula, vars int, meter *effort.Meter) *modelFlipper {
	table := clausetable.Of(f, meter)
	if table == nil {
		return nil
	}
	return &modelFlipper{
		Table: table, alone: make([]bool, vars), truth: make([]cnf.Lit, vars), needed: make([]uint32, vars),
		support: make([]uint32, table.Len()), sum: make([]cnf.Lit, table.Len()),
	}
}

// flipAll starts from a complete model, and reports whether it flipped any variable.
func (f *modelFlipper) flipAll(model []cnf.Lit, meter *effort.Meter) (flipped bool) {
	clear(f.needed)
	clear(f.support)
	clear(f.sum)
	f.free = f.free[:0]
	for _, l := range model {
		if x := l.Var(); int(x) < f.Vars {
			f.truth[x] = l
			f.free = append(f.free, x)
			f.gain(l)
		}
	}
	meter.Scan(len(f.Pool))
	for len(f.free) > 0 && !meter.Stopped() {
		x := f.free[len(f.free)-1]
		f.free = f.free[:len(f.free)-1]
		if f.needed[x] == 0 && !f.alone[x] {
			f.alone[x], flipped = true, true
			f.gain(f.truth[x].Not())
			f.lose(f.truth[x])
			meter.Visit(1 + f.Degree(x))
		}
	}
	return flipped
}

func (f *modelFlipper) gain(l cnf.Lit) {
	for _, c := range f.Occurrences(l) {
		f.support[c]++
		switch f.support[c] {
		case 1:
			f.needed[l.Var()]++
		case 2:
			relieved := f.sum[c].Var()
			f.needed[relieved]--
			if f.needed[relieved] == 0 {
				f.free = append(f.free, relieved)
			}
		}
		f.sum[c] ^= l
	}
}

func (f *modelFlipper) lose(l cnf.Lit) {
	for _, c := range f.Occurrences(l) {
		f.sum[c] ^= l
		f.support[c]--
		if f.support[c] == 1 {
			f.needed[f.sum[c].Var()]++
		}
	}
}

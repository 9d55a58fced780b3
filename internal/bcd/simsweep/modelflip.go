package simsweep

import (
	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A modelFlipper goes from model to model by flipping one variable at a time. If two models differ in only one, that is
// neither fixed nor equal to another. A chain of n implications has n such steps, and a question to the engine for each
// would take quadratic time.
type modelFlipper struct {
	*clausetable.Table
	// alone marks the variables that it has ever flipped. None is flipped twice.
	alone []bool
	// truth has each variable's true literal, and needed counts the clauses that have no other.
	truth  []cnf.Lit
	needed []uint32
	// support counts a clause's true literals, and sum is their XOR: the literal, if there is one.
	support []uint32
	sum     []cnf.Lit
	free    []cnf.Var
}

// newModelFlipper returns nil if the meter stops.
func newModelFlipper(f *cnf.Formula, vars int, meter *effort.Meter) *modelFlipper {
	index := clausetable.Of(f, meter)
	if index == nil {
		return nil
	}
	return &modelFlipper{
		Table: index, alone: make([]bool, vars), truth: make([]cnf.Lit, vars), needed: make([]uint32, vars),
		support: make([]uint32, index.Len()), sum: make([]cnf.Lit, index.Len()),
	}
}

// flipAll starts from a whole model, and reports whether it could flip anything.
func (s *modelFlipper) flipAll(model []cnf.Lit, meter *effort.Meter) (flipped bool) {
	clear(s.needed)
	clear(s.support)
	clear(s.sum)
	s.free = s.free[:0]
	for _, l := range model {
		if x := l.Var(); int(x) < s.Vars {
			s.truth[x], s.free = l, append(s.free, x)
			s.gain(l)
		}
	}
	meter.Scan(len(s.Pool))
	for len(s.free) > 0 && !meter.Stopped() {
		x := s.free[len(s.free)-1]
		s.free = s.free[:len(s.free)-1]
		if s.needed[x] == 0 && !s.alone[x] {
			s.alone[x], flipped = true, true
			s.gain(s.truth[x].Not())
			s.lose(s.truth[x])
			meter.Visit(1 + s.Degree(x))
		}
	}
	return flipped
}

func (s *modelFlipper) gain(l cnf.Lit) {
	for _, c := range s.Occurrences(l) {
		s.support[c]++
		switch s.support[c] {
		case 1:
			s.needed[l.Var()]++
		case 2:
			relieved := s.sum[c].Var()
			s.needed[relieved]--
			if s.needed[relieved] == 0 {
				s.free = append(s.free, relieved)
			}
		}
		s.sum[c] ^= l
	}
}

func (s *modelFlipper) lose(l cnf.Lit) {
	for _, c := range s.Occurrences(l) {
		s.sum[c] ^= l
		s.support[c]--
		if s.support[c] == 1 {
			s.needed[s.sum[c].Var()]++
		}
	}
}

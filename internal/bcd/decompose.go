package bcd

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A split is a decomposition of a table: the blocking literals of both sets, each in the order of elimination. A
// blocked set stays one when clauses leave it, so any clause may move out of the rest.
type split struct{ large, rest []slot }

// A decomposer holds a formula while methods work on it. If the meter stops, the split from a starter is worthless, and
// that from a mover is valid.
type decomposer struct {
	*eliminator
	// result has all but the sets.
	result  Decomposition
	salvage Salvage
}

func newDecomposer(f *cnf.Formula, meter *effort.Meter) (*decomposer, error) {
	// Half of the slots leave room for derived units, and for weights.
	if f.Literals() >= math.MaxInt32 {
		return nil, fmt.Errorf("the formula exceeds the limit of %d literals", math.MaxInt32)
	}
	dense, names := f.Dense()
	t := tableOf(dense, meter)
	return &decomposer{eliminator: newEliminator(t), result: Decomposition{Empty: t.empty, VarMap: names, Declared: f.Vars()}}, nil
}

// A Salvage is called, perhaps twice, once there is a result to improve. If the meter stops after that, Decompose takes
// one more pass, and returns the decomposition as it then is.
type Salvage func()

// Decompose splits a formula by a method. Without a salvage, any stop gives ErrStopped.
func Decompose(f *cnf.Formula, method Method, meter *effort.Meter, salvage Salvage) (*Decomposition, error) {
	z, err := newDecomposer(f, meter)
	if err != nil {
		return nil, err
	}
	z.salvage = salvage
	s, ok := z.start(method.start)
	if !ok {
		return nil, ErrStopped
	}
	z.noteResult()
	for _, mover := range method.movers {
		s = z.move(mover, s)
	}
	if salvage != nil {
		z.meter = effort.Until(context.Background())
	}
	d, err := z.publish(s)
	if err == nil && method.solitaire {
		return d.solitaire(method.start == trivial)
	}
	return d, err
}

func (z *decomposer) noteResult() {
	if z.salvage != nil {
		z.salvage()
	}
}

func (z *decomposer) start(how starter) (s split, ok bool) {
	switch how {
	case best:
		return z.best()
	case pure, trivial:
		s = z.pure()
	case unit, propagate:
		s, ok = z.unit(how == propagate)
		if !ok {
			s, z.result.FellBack = z.pure(), true
		}
	case gateAware:
		s = z.greedy()
	}
	return s, !z.meter.Stopped()
}

func (z *decomposer) move(how mover, s split) split {
	switch how {
	case blocked:
		return z.moveBlocked(s)
	case blockable:
		return z.moveBlockable(z.moveBlocked(s))
	case eager:
		return z.eager(s)
	case quick:
		return z.quick(s)
	default:
		return z.sift(s, math.MaxInt64)
	}
}

func (z *decomposer) publish(s split) (*Decomposition, error) {
	if len(s.large) < len(s.rest) {
		s.large, s.rest = s.rest, s.large
	}
	d := z.result
	d.Large, d.Rest = z.set(slices.Concat(z.tautologies, s.large)), z.set(s.rest)
	if z.meter.Stopped() {
		return nil, ErrStopped
	}
	return &d, nil
}

// absorb eliminates the large set together with some of the rest, and reports whether that leaves nothing. Then the
// eliminator's order is the new large set.
func (z *decomposer) absorb(large, candidates []slot) bool {
	return z.empties(z.inOrder(large, candidates))
}

// inOrder lists the clauses of both parts so that run meets them in the order of elimination.
func (z *decomposer) inOrder(first, second []slot) []id {
	ids := append(z.clausesOf(first), z.clausesOf(second)...)
	slices.Reverse(ids)
	return ids
}

// adopt makes an order the large set, and takes its clauses out of the rest.
func (z *decomposer) adopt(s split, large []slot) split {
	moved := make([]bool, z.len())
	for _, at := range large {
		moved[z.owners[at]] = true
	}
	z.meter.Visit(len(large) / 2)
	return split{large, slices.DeleteFunc(slices.Clone(s.rest), func(at slot) bool { return moved[z.owners[at]] })}
}

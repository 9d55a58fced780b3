package bcd

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A Method is a way to decompose: a starter, which makes a first split, then any movers, which move clauses from the
// rest into the large set, and perhaps solitaire decomposition at the end.
type Method struct {
	start     starter
	movers    []mover
	solitaire bool
}

// The values of both types are the names that users give.
type (
	starter string
	mover   string
)

const (
	best      starter = "default"
	pure      starter = "pure"
	unit      starter = "unit"
	propagate starter = "propagate"
	gateAware starter = "gates"
	// trivial is the solitaire decomposition that adds its variable to every clause.
	trivial starter = "trivial"

	blocked   mover = "blocked"
	blockable mover = "blockable"
	eager     mover = "eager"
	quick     mover = "quick"
	sift      mover = "sift"

	solitaire = "solitaire"
)

// MethodHelp says what ParseMethod reads.
const MethodHelp = "one of default, pure, unit, propagate, gates, trivial; " +
	"then any of +blocked, +blockable, +eager, +quick, +sift; then perhaps +solitaire"

// DefaultMethod returns a method that keeps the input's clauses, and takes time linear in their size.
func DefaultMethod() Method { return Method{start: best} }

// ParseMethod reads names joined by plus signs. A leading mover starts from unit decomposition, as in the paper.
func ParseMethod(text string) (Method, error) {
	m := DefaultMethod()
	names := strings.Split(text, "+")
	if names[len(names)-1] == solitaire {
		m.solitaire = true
		names = names[:len(names)-1]
	}
	for i, name := range names {
		switch {
		case i == 0 && slices.Contains([]starter{best, pure, unit, propagate, gateAware, trivial}, starter(name)):
			m.start = starter(name)
		case slices.Contains([]mover{blocked, blockable, eager, quick, sift}, mover(name)):
			m.movers = append(m.movers, mover(name))
			if i == 0 {
				m.start = unit
			}
		default:
			return m, fmt.Errorf("unexpected %+q; a method is %s", name, MethodHelp)
		}
	}
	m.solitaire = m.solitaire || m.start == trivial
	return m, nil
}

// AddsVariable reports whether the method is a solitaire decomposition.
func (m Method) AddsVariable() bool { return m.solitaire }

func (m Method) String() string {
	text := string(m.start)
	for _, mover := range m.movers {
		text += "+" + string(mover)
	}
	if m.solitaire && m.start != trivial {
		text += "+" + solitaire
	}
	return text
}

// A split is a decomposition of a table: the blocking literals of both sets, each in the order of elimination. Any
// subset of a blocked set is blocked, so any clause may move out of the rest.
type split struct{ large, rest []slot }

// A decomposer holds a formula while methods work on it. If the meter stops, a starter's split is worthless, but a
// mover's split is still valid.
type decomposer struct {
	*eliminator
	// result has every field filled in except the two sets.
	result  Decomposition
	salvage OnFirstResult
}

func newDecomposer(f *cnf.Formula, meter *effort.Meter) (*decomposer, error) {
	// Using only half of the range of a slot leaves room for derived units, and for the sums of clause weights.
	if f.Literals() >= math.MaxInt32 {
		return nil, fmt.Errorf("the formula exceeds the limit of %d literals", math.MaxInt32)
	}
	dense, varMap := f.Dense()
	t := newTable(dense.UsedVars(), dense.Len(), dense.Literals(), meter)
	for clause := range dense.Clauses() {
		if meter.Stopped() {
			break
		}
		t.add(clause...)
	}
	return &decomposer{eliminator: newEliminator(t), result: Decomposition{Empty: t.empty, VarMap: varMap, Declared: f.Vars()}}, nil
}

// A OnFirstResult is a callback that runs, perhaps twice, once a first valid decomposition exists. If the meter stops after
// that, Decompose takes one more pass over the clauses, and returns the decomposition that it has reached.
type OnFirstResult func()

// Decompose splits a formula into two blocked sets. If salvage is nil, any stop of the meter gives ErrStopped.
func Decompose(f *cnf.Formula, method Method, meter *effort.Meter, salvage OnFirstResult) (*Decomposition, error) {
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
			s = z.pure()
			z.result.FellBack = true
		}
	case gateAware:
		s = z.greedy(math.MaxInt)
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

// absorb reports whether the large set is still blocked with the candidates added. If so, z.order is the new large set.
func (z *decomposer) absorb(large, candidates []slot) bool {
	return z.empties(z.inOrder(large, candidates))
}

// inOrder lists the clauses of both parts in reverse, so that run, which goes backwards, meets them in their order.
func (z *decomposer) inOrder(first, second []slot) []id {
	ids := append(z.clausesOf(first), z.clausesOf(second)...)
	slices.Reverse(ids)
	return ids
}

// adopt returns the split that has a new large set, whose clauses are taken out of the rest.
func (z *decomposer) adopt(s split, large []slot) split {
	moved := make([]bool, z.len())
	for _, at := range large {
		moved[z.owners[at]] = true
	}
	z.meter.Visit(len(large) / 2)
	return split{large, slices.DeleteFunc(slices.Clone(s.rest), func(at slot) bool { return moved[z.owners[at]] })}
}

// solitaire returns a decomposition whose rest is the unit ¬x, for a new variable x. Each clause of the old rest, and
// each empty clause, gains x and is blocked on it. If everywhere is set, the clauses of the large set gain x too.
func (d *Decomposition) solitaire(everywhere bool) (*Decomposition, error) {
	if d.Declared == cnf.MaxVars {
		return nil, ErrNoVariables
	}
	x := cnf.Var(d.Vars())
	result := *d
	result.VarMap = append(slices.Clip(d.VarMap.Explicit(d.Vars())), cnf.Var(d.Declared))
	result.Declared++
	result.Empty = 0
	result.Large, result.Rest = Set{new(cnf.Formula)}, Set{new(cnf.Formula)}
	result.Large.Declare(int(x) + 1)
	result.Rest.Add(x.Neg())

	guarded := []cnf.Lit{x.Pos()}
	for range d.Empty {
		result.Large.Add(guarded...)
	}
	for clause := range d.Rest.Clauses() {
		guarded = append(guarded[:1], clause...)
		result.Large.Add(guarded...)
	}
	for clause := range d.Large.Clauses() {
		if everywhere {
			guarded = append(guarded[:1], clause...)
			clause = guarded
		}
		result.Large.Add(clause...)
	}
	return &result, nil
}

// Package gates recovers gates from the clauses that encoders write for them: AND, if-then-else, XOR and any function of
// a few inputs. Congruence closure, elimination, XOR reasoning, simulation and decomposition all find theirs here.
//
// It only reads clauses, and works on the clause database and on a clause table alike. No clause may hold a variable
// twice. Callers charge their own meters, unless a function takes one.
package gates

import (
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Formula gives clauses by a reference of type R.
type Formula[R ~uint32] interface {
	Lits(R) []cnf.Lit
	Occurrences(cnf.Lit) []R
}

// A Gate says that Out is a function of Inputs, by these Clauses. Its slices last until the next gate is yielded.
type Gate[R ~uint32] struct {
	Out     cnf.Lit
	Inputs  []cnf.Lit
	Clauses []R
}

// A Finder has the memory that the searches need. It is for one goroutine.
type Finder[R ~uint32] struct {
	formula Formula[R]
	gate    Gate[R]
	// implied lists the literals that Imply was given, and through has the clause of each, plus one.
	implied  []cnf.Lit
	through  []R
	branches [2][]branch
}

// NewFinder returns one for a formula of so many variables.
func NewFinder[R ~uint32](formula Formula[R], vars int) *Finder[R] {
	return &Finder[R]{formula: formula, through: make([]R, 2*vars)}
}

// Imply tells the next call of Ands that its output implies l, by a binary clause.
func (f *Finder[R]) Imply(l cnf.Lit, clause R) {
	f.implied = append(f.implied, l)
	f.through[l] = clause + 1
}

// Ands yields the gates out = AND(a, b, ...), whose clauses are (out ¬a ¬b ...), (¬out a), (¬out b) and so on. The
// first is among own, which all hold out. The binary ones are among opposite, which all hold its negation, or were
// given to Imply. With one input, the gate is an equivalence.
func (f *Finder[R]) Ands(out cnf.Lit, own, opposite []R) iter.Seq[*Gate[R]] {
	return func(yield func(*Gate[R]) bool) {
		for _, r := range opposite {
			if lits := f.formula.Lits(r); len(lits) == 2 {
				f.Imply(lits[0]^lits[1]^out.Not(), r)
			}
		}
		for _, r := range own {
			if len(f.implied) == 0 || f.isAnd(out, r) && !yield(&f.gate) {
				break
			}
		}
		for _, l := range f.implied {
			f.through[l] = 0
		}
		f.implied = f.implied[:0]
	}
}

func (f *Finder[R]) isAnd(out cnf.Lit, long R) bool {
	lits, g := f.formula.Lits(long), &f.gate
	if len(lits) < 2 || len(lits) > len(f.implied)+1 {
		return false
	}
	g.Out, g.Inputs, g.Clauses = out, g.Inputs[:0], append(g.Clauses[:0], long)
	for _, l := range lits {
		if l == out {
			continue
		}
		if f.through[l.Not()] == 0 {
			return false
		}
		g.Inputs = append(g.Inputs, l.Not())
		g.Clauses = append(g.Clauses, f.through[l.Not()]-1)
	}
	return true
}

// A branch packs a condition and a literal, which the output equals under that condition. It takes a ternary clause of
// each of the output's literals.
type branch uint64

func branchOf(condition, value cnf.Lit) branch { return branch(condition)<<32 | branch(value) }

func (b branch) condition() cnf.Lit { return cnf.Lit(b >> 32) }
func (b branch) value() cnf.Lit     { return cnf.Lit(b) }

// ITEs yields the if-then-else gates of v, given clauses of its two literals. Their inputs are the condition, the value
// if that holds, and the value otherwise. That covers the XOR of two inputs. Most callers need no clauses, so it leaves
// those to AddITEClauses.
func (f *Finder[R]) ITEs(v cnf.Var, positive, negative []R) iter.Seq[*Gate[R]] {
	// maxBranches bounds the gates that are made of one output and one condition.
	const maxBranches = 4
	return func(yield func(*Gate[R]) bool) {
		whole, g := f.matchBranches(v, positive, negative), &f.gate
		for i, then := range whole {
			for _, otherwise := range whole[i+1 : min(len(whole), i+1+maxBranches)] {
				// An XOR shows twice, with either input as the condition.
				repeated := then.value() == otherwise.value().Not() && then.value() < then.condition()
				if otherwise.condition() != then.condition().Not() || repeated {
					continue
				}
				g.Out, g.Inputs = v.Pos(), append(g.Inputs[:0], then.condition(), then.value(), otherwise.value())
				g.Clauses = g.Clauses[:0]
				if !yield(g) {
					return
				}
			}
		}
	}
}

// AddITEClauses adds to an if-then-else gate those of some clauses that are part of it.
func (f *Finder[R]) AddITEClauses(g *Gate[R], clauses []R) {
	for _, r := range clauses {
		lits := f.formula.Lits(r)
		for i := range cnf.Lit(4) {
			condition, value, sign := g.Inputs[0]^i>>1, g.Inputs[1+i>>1], i&1
			if len(lits) == 3 && cnf.Subset(lits, []cnf.Lit{condition.Not(), value.Not() ^ sign, g.Out ^ sign}) {
				g.Clauses = append(g.Clauses, r)
			}
		}
	}
}

// matchBranches returns, sorted, the branches of which both clauses are there.
func (f *Finder[R]) matchBranches(v cnf.Var, positive, negative []R) []branch {
	// A gate has two ternary clauses on each side, and each is half of two branches.
	const needed = 4
	for side, clauses := range [...][]R{positive, negative} {
		f.branches[side] = f.halves(v.Pos()|cnf.Lit(side), clauses, f.branches[side][:0])
		if len(f.branches[side]) < needed {
			return nil
		}
	}
	slices.Sort(f.branches[0])
	slices.Sort(f.branches[1])
	whole, others := f.branches[0][:0], f.branches[1]
	for _, half := range f.branches[0] {
		for len(others) > 0 && others[0] < half {
			others = others[1:]
		}
		if len(others) > 0 && others[0] == half {
			whole, others = append(whole, half), others[1:]
		}
	}
	return whole
}

// halves appends the two branches that each ternary clause of l may be half of.
func (f *Finder[R]) halves(l cnf.Lit, clauses []R, halves []branch) []branch {
	for _, r := range clauses {
		if lits := f.formula.Lits(r); len(lits) == 3 {
			a := lits[0]
			if a == l {
				a = lits[1]
			}
			b, flip := lits[0]^lits[1]^lits[2]^l^a, l.Not()&1
			halves = append(halves, branchOf(a.Not(), b^flip), branchOf(b.Not(), a^flip))
		}
	}
	return halves
}

// A truthTable has a bit for each assignment of tableInputs variables.
type truthTable uint64

const tableInputs = 6

// LookUpTable looks for a gate of any function of up to six inputs, given clauses of v's two literals. It returns, for
// each literal, clauses that force it, such that some clause does whatever the inputs are. exclusive says that no
// assignment forces both. The clauses are taken greedily, in their order.
func (f *Finder[R]) LookUpTable(v cnf.Var, clauses []R) (forcing [2][]R, exclusive, found bool) {
	columns := [tableInputs]truthTable{
		0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
	}
	inputs := make([]cnf.Var, 0, tableInputs)
	var forced [2]truthTable
	for _, r := range clauses {
		wider, where, side := inputs, ^truthTable(0), cnf.Lit(0)
		for _, l := range f.formula.Lits(r) {
			at := slices.Index(wider, l.Var())
			switch {
			case l.Var() == v:
				side = l & 1
			case at >= 0:
				where &= columns[at] ^ (truthTable(l&1) - 1)
			case len(wider) < tableInputs:
				where &= columns[len(wider)] ^ (truthTable(l&1) - 1)
				wider = append(wider, l.Var())
			default:
				where = 0
			}
		}
		if where&^forced[side] != 0 {
			inputs = wider
			forced[side] |= where
			forcing[side] = append(forcing[side], r)
		}
	}
	return forcing, forced[0]&forced[1] == 0, forced[0]|forced[1] == ^truthTable(0)
}

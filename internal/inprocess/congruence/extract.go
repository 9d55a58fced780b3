package congruence

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// This file recovers gates from the clauses that encoders write for them.

const (
	maxAndInputs = 10_000
	// maxBranches bounds the gates made of one output and one condition.
	maxBranches = 4
)

// A census counts a literal's irredundant clauses by size, up to 255. It lets the
// searches pass over most literals without reading a clause.
type census struct{ three, four, five, longer uint8 }

func (c *census) of(size int) *uint8 {
	return [...]*uint8{&c.three, &c.four, &c.five, &c.longer}[min(size-3, 3)]
}

type extractor struct {
	*closure
	censuses []census
	marks    []bool
	lits     []cnf.Lit
	sides    [2][]branch
}

func (z *closure) extract() {
	x := extractor{closure: z, censuses: mem.Make[census](2*z.Vars(), 2*z.Vars()), marks: make([]bool, 2*z.Vars())}
	defer mem.Release(x.censuses)
	for r := range z.All() {
		if lits := z.Lits(r); len(lits) > 2 && !z.Redundant(r) {
			for _, l := range lits {
				if count := x.censuses[l].of(len(lits)); *count < math.MaxUint8 {
					*count++
				}
			}
		}
	}
	graph := z.Graph()
	for v := cnf.Var(0); int(v) < z.Vars() && !z.Done(); v++ {
		x.extractAnds(v.Pos(), graph.From(v.Pos()))
		x.extractAnds(v.Neg(), graph.From(v.Neg()))
		x.extractITEs(v)
	}
	graph.Free()
	x.extractXORs()
}

func (x *extractor) add(kind kind, out cnf.Lit, inputs ...cnf.Lit) {
	start := len(x.inputs)
	if uint64(start+len(inputs)) > math.MaxUint32 {
		return
	}
	x.inputs, x.gates = mem.Extend(x.inputs, start+len(inputs)), mem.Extend(x.gates, len(x.gates)+1)
	copy(x.inputs[start:], inputs)
	x.gates[len(x.gates)-1] = gate{out: out, start: uint32(start), size: uint16(len(inputs)), kind: kind}
	x.Meter.Scan(len(inputs))
}

// extractAnds finds the clauses of out whose other literals it all makes false.
func (x *extractor) extractAnds(out cnf.Lit, implied []clausedb.Edge) {
	if len(implied) < 2 || x.censuses[out] == (census{}) {
		return
	}
	for _, edge := range implied {
		x.marks[edge.To] = true
	}
	refs := x.Occurrences(out)
	x.Meter.Visit(len(refs))
clauses:
	for _, r := range refs {
		lits := x.Lits(r)
		if len(lits) < 3 || len(lits) > min(len(implied), maxAndInputs)+1 {
			continue
		}
		x.lits = x.lits[:0]
		for _, l := range lits {
			if l != out {
				if !x.marks[l.Not()] {
					continue clauses
				}
				x.lits = append(x.lits, l.Not())
			}
		}
		x.add(and, out, x.lits...)
	}
	for _, edge := range implied {
		x.marks[edge.To] = false
	}
}

// A branch packs a condition and a literal that the output then follows.
type branch uint64

func branchOf(condition, value cnf.Lit) branch { return branch(condition)<<32 | branch(value) }

func (b branch) condition() cnf.Lit { return cnf.Lit(b >> 32) }
func (b branch) value() cnf.Lit     { return cnf.Lit(b) }

// extractITEs finds pairs of ternary clauses that make v equal a literal under
// some condition, and joins those on opposite conditions. That covers the
// exclusive or of two inputs.
func (x *extractor) extractITEs(v cnf.Var) {
	if x.censuses[v.Pos()].three < 2 || x.censuses[v.Neg()].three < 2 {
		return
	}
	x.sides[0], x.sides[1] = x.halves(v.Pos(), x.sides[0][:0]), x.halves(v.Neg(), x.sides[1][:0])
	whole, others := x.sides[0][:0], x.sides[1]
	for _, half := range x.sides[0] {
		for len(others) > 0 && others[0] < half {
			others = others[1:]
		}
		if len(others) > 0 && others[0] == half {
			whole, others = append(whole, half), others[1:]
		}
	}
	for i, then := range whole {
		for _, otherwise := range whole[i+1 : min(len(whole), i+1+maxBranches)] {
			// An exclusive or shows twice, with either input as the condition.
			repeated := then.value() == otherwise.value().Not() && then.value() < then.condition()
			if otherwise.condition() == then.condition().Not() && !repeated {
				x.add(ite, v.Pos(), then.condition(), then.value(), otherwise.value())
			}
		}
	}
}

// halves lists, sorted, the branches that each ternary clause of l is half of.
func (x *extractor) halves(l cnf.Lit, halves []branch) []branch {
	refs := x.Occurrences(l)
	x.Meter.Visit(len(refs))
	for _, r := range refs {
		if lits := x.Lits(r); len(lits) == 3 {
			a := lits[0]
			if a == l {
				a = lits[1]
			}
			b, flip := lits[0]^lits[1]^lits[2]^l^a, l.Not()&1
			halves = append(halves, branchOf(a.Not(), b^flip), branchOf(b.Not(), a^flip))
		}
	}
	x.Meter.Visit(len(halves))
	slices.Sort(halves)
	return halves
}

// A parityClause may be one of those that make up an exclusive or.
type parityClause struct {
	// vars is sorted. The last is cnf.NoVar if there are only four.
	vars [maxTableInputs + 1]cnf.Var
	// signs has a bit for each negated literal.
	signs uint8
}

// extractXORs finds the exclusive ors of three and four inputs: sets of clauses
// on the same variables, with every choice of signs that has one parity.
func (x *extractor) extractXORs() {
	var found []parityClause
	for r := range x.All() {
		if size := x.Size(r); size > 3 && size <= maxTableInputs+1 && !x.Redundant(r) && x.frequent(x.Lits(r)) {
			x.lits = append(x.lits[:0], x.Lits(r)...)
			slices.Sort(x.lits)
			var c parityClause
			c.vars[maxTableInputs] = cnf.NoVar
			for i, l := range x.lits {
				c.vars[i], c.signs = l.Var(), c.signs|uint8(l&1)<<i
			}
			found = append(found, c)
		}
	}
	x.Meter.Visit(8 * len(found))
	if x.Done() {
		return
	}
	slices.SortFunc(found, func(a, b parityClause) int {
		return cmp.Or(cmp.Compare(a.vars[0], b.vars[0]), slices.Compare(a.vars[1:], b.vars[1:]))
	})
	for len(found) > 0 {
		var seen [2]uint32
		vars := found[0].vars
		for ; len(found) > 0 && found[0].vars == vars; found = found[1:] {
			seen[bits.OnesCount8(found[0].signs)%2] |= 1 << found[0].signs
		}
		x.addXORs(slices.DeleteFunc(vars[:], func(v cnf.Var) bool { return v == cnf.NoVar }), seen)
	}
}

func (x *extractor) frequent(lits []cnf.Lit) bool {
	least := uint8(1) << (len(lits) - 2)
	return !slices.ContainsFunc(lits, func(l cnf.Lit) bool {
		return *x.censuses[l].of(len(lits)) < least || *x.censuses[l.Not()].of(len(lits)) < least
	})
}

// addXORs makes each variable the output of the others, for each parity of signs
// of which all were seen.
func (x *extractor) addXORs(vars []cnf.Var, seen [2]uint32) {
	for parity, signs := range seen {
		if bits.OnesCount32(signs) < 1<<(len(vars)-1) {
			continue
		}
		for _, out := range vars {
			x.lits = x.lits[:0]
			for _, v := range vars {
				if v != out {
					x.lits = append(x.lits, v.Pos())
				}
			}
			// Clauses with an odd number of negations forbid an odd sum.
			x.add(xor, out.Lit(parity == 1), x.lits...)
		}
	}
}

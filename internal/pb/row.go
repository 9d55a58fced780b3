package pb

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Term counts its weight, which is positive, if its literal is true.
type Term struct {
	Lit    cnf.Lit
	Weight Weight
}

// SortTerms puts the heaviest first.
func SortTerms(terms []Term) {
	slices.SortFunc(terms, func(a, b Term) int { return cmp.Or(cmp.Compare(b.Weight, a.Weight), cmp.Compare(a.Lit, b.Lit)) })
}

// Total is the sum of all weights.
func Total(terms []Term) (total Weight) {
	for _, t := range terms {
		total += t.Weight
	}
	return total
}

// Lits returns the terms' literals.
func Lits(terms []Term) []cnf.Lit {
	lits := make([]cnf.Lit, len(terms))
	for i, t := range terms {
		lits[i] = t.Lit
	}
	return lits
}

// A Row says that its true terms weigh at most Max. Their variables differ, and the heaviest comes first.
type Row struct {
	Terms []Term
	Max   Weight
}

// RowOf returns the row that says what a clause does. The clause must have no variable twice.
func RowOf(clause []cnf.Lit) Row {
	row := Row{make([]Term, len(clause)), Weight(len(clause) - 1)}
	for i, l := range clause {
		row.Terms[i] = Term{l.Not(), 1}
	}
	return row
}

// IsCardinality reports whether all weights are 1.
func (r Row) IsCardinality() bool { return r.Terms[0].Weight == 1 }

// Tightened returns a row with the same models and weights as small as saturation and division make them. It changes
// the terms in place. The row must not hold when all its literals are true.
func (r Row) Tightened() Row {
	excess := Total(r.Terms) - r.Max
	var divisor Weight
	for i := range r.Terms {
		t := &r.Terms[i]
		t.Weight = min(t.Weight, excess)
		divisor = gcd(t.Weight, divisor)
	}
	r.Max = (Total(r.Terms) - excess) / divisor
	for i := range r.Terms {
		r.Terms[i].Weight /= divisor
	}
	return r
}

func gcd(a, b Weight) Weight {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Clauses returns clauses over the row's own variables that say the same, or nil if it would take more than limit. Each
// forbids a minimal set of terms that weighs too much.
func (r Row) Clauses(limit int) (clauses [][]cnf.Lit) {
	// The recursion is as deep as the row is long.
	const maxTerms = 64
	if len(r.Terms) > maxTerms {
		return nil
	}
	var extend func(clause []cnf.Lit, terms []Term, room, rest Weight)
	extend = func(clause []cnf.Lit, terms []Term, room, rest Weight) {
		for i := 0; rest > room && len(clauses) <= limit; i++ {
			t := terms[i]
			rest -= t.Weight
			longer := append(slices.Clip(clause), t.Lit.Not())
			if t.Weight > room {
				clauses = append(clauses, longer)
			} else {
				extend(longer, terms[i+1:], room-t.Weight, rest)
			}
		}
	}
	extend(nil, r.Terms, r.Max, Total(r.Terms))
	if len(clauses) > limit {
		return nil
	}
	return clauses
}

package symmetry

import (
	"fmt"
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/inprocess/counter"
)

// A kind tells constraints apart that have the same number of literals, but allow different numbers of them to be true.
type kind uint32

// plainClause allows all numbers but 0.
const plainClause kind = 0

// A view is the formula whose symmetries are sought: the irredundant clauses, with one constraint in place of each
// encoded counter. Its models are those of the clauses, without the counters' auxiliary variables. So a symmetry of the
// view may be broken on the other variables, although a proof has no witness for that.
//
// Every constraint needs a true literal, and so also serves as a clause.
type view struct {
	*clausedb.DB
	// hidden marks the auxiliary variables. It is nil if there are none.
	hidden   []bool
	counters []counted
}

type counted struct {
	lits []cnf.Lit
	kind kind
}

func newView(db *clausedb.DB, counters []counter.Counter) *view {
	v := &view{DB: db}
	kinds := map[string]kind{}
	for _, found := range counters {
		if found.Allowed[0] && found.Allowed[len(found.Lits)] {
			continue
		}
		if v.hidden == nil {
			v.hidden = make([]bool, db.Vars())
		}
		for _, x := range found.Auxiliary {
			v.hidden[x] = true
		}
		// If both forms need a true literal, neither may be preferred.
		for _, form := range [...]counter.Counter{found, found.Negated()} {
			if form.Allowed[0] {
				continue
			}
			name := fmt.Sprint(form.Allowed)
			if kinds[name] == plainClause {
				kinds[name] = 1 + kind(len(kinds))
			}
			v.counters = append(v.counters, counted{form.Lits, kinds[name]})
		}
	}
	return v
}

// constraints yields all of them, unless the round is cancelled.
func (v *view) constraints() iter.Seq2[[]cnf.Lit, kind] {
	isHidden := func(l cnf.Lit) bool { return v.hidden[l.Var()] }
	return func(yield func([]cnf.Lit, kind) bool) {
		for r := range v.All() {
			lits := v.Lits(r)
			if v.Redundant(r) || v.hidden != nil && slices.ContainsFunc(lits, isHidden) {
				continue
			}
			if !yield(lits, plainClause) {
				return
			}
		}
		for _, c := range v.counters {
			if !yield(c.lits, c.kind) {
				return
			}
		}
	}
}

// occurrences counts the constraints of each literal.
func (v *view) occurrences() []uint32 {
	counts := make([]uint32, 2*v.Vars())
	if v.hidden == nil {
		for l := range cnf.Lit(len(counts)) {
			counts[l] = uint32(v.NumOccurrences(l))
		}
		return counts
	}
	for lits := range v.constraints() {
		for _, l := range lits {
			counts[l]++
		}
	}
	return counts
}

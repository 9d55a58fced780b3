package clausedb

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A grower deals the irredundant clauses to parts, one part after another, so that few variables are in several. It
// looks only at which clauses have which variables, so their numbers and order hardly matter.
//
// A part grows from one variable. Of the variables that it has, it takes the one with the fewest clauses left outside,
// and then all those clauses. Zhang, Wei, Liu, Tang and Li, "Graph Edge Partitioning via Neighborhood Heuristic".
//
// A clause that is in a part has the queuedFlag.
type grower struct {
	db *DB
	// outside counts each variable's clauses that are in no part, and literals the literals of all those clauses.
	outside  []uint32
	literals int
	// latest is the last part that has had each variable, and part the present one. Both count from 1.
	latest []uint16
	part   uint16
	// shared marks the variables that several parts have.
	shared               []bool
	usedVars, sharedVars int
	// border lists the present part's variables by their counts in outside. An entry is stale once that count has fallen.
	border [borderLists][]cnf.Var
	// nextSeed is the variable from which the search for a new start goes on.
	nextSeed cnf.Var
}

// borderLists is the number of counts that the border tells apart.
const borderLists = 32

func newGrower(db *DB, start float64) *grower {
	vars := db.Vars()
	g := &grower{db: db, outside: make([]uint32, vars), latest: make([]uint16, vars), shared: make([]bool, vars)}
	g.nextSeed = cnf.Var(start * float64(vars))
	for x := range cnf.Var(vars) {
		g.outside[x] = uint32(db.NumOccurrences(x.Pos()) + db.NumOccurrences(x.Neg()))
		g.literals += int(g.outside[x])
	}
	db.Meter.Scan(8 * vars)
	return g
}

// grow returns the clauses of the next part. It shares what is left evenly with so many parts, this one included.
func (g *grower) grow(partsLeft int) (refs []Ref) {
	// The next part begins where this one has stopped, so that no small islands are left between them.
	x, found := g.bestOfBorder()
	for i := range g.border {
		g.border[i] = g.border[i][:0]
	}
	g.part++
	for goal := g.literals - g.literals/partsLeft; g.literals > goal && !g.db.Meter.Stopped(); x, found = g.bestOfBorder() {
		if !found {
			x = g.seed()
		}
		for _, l := range [...]cnf.Lit{x.Pos(), x.Neg()} {
			clauses := g.db.Occurrences(l)
			g.db.Meter.Visit(1 + len(clauses)/2)
			for _, r := range clauses {
				if g.db.words[r]&queuedFlag == 0 {
					g.take(r)
					refs = append(refs, r)
				}
			}
		}
	}
	return refs
}

func (g *grower) take(r Ref) {
	g.db.words[r] |= queuedFlag
	lits := g.db.Lits(r)
	g.literals -= len(lits)
	g.db.Meter.Scan(4 * len(lits))
	for _, l := range lits {
		x := l.Var()
		fresh := g.latest[x] != g.part
		switch {
		case g.latest[x] == 0:
			g.usedVars++
		case fresh && !g.shared[x]:
			g.shared[x] = true
			g.sharedVars++
		}
		g.latest[x] = g.part
		g.outside[x]--
		if count := g.outside[x]; count > 0 && (fresh || count < borderLists) {
			list := &g.border[min(count, borderLists)-1]
			*list = append(*list, x)
		}
	}
}

func (g *grower) bestOfBorder() (cnf.Var, bool) {
	for i := range g.border {
		for list := &g.border[i]; len(*list) > 0; {
			x := (*list)[len(*list)-1]
			*list = (*list)[:len(*list)-1]
			if g.outside[x] > 0 {
				return x, true
			}
		}
	}
	return 0, false
}

// seed returns a variable with a clause outside. There must be one.
func (g *grower) seed() cnf.Var {
	ahead := slices.IndexFunc(g.outside[g.nextSeed:], func(count uint32) bool { return count > 0 })
	if ahead < 0 {
		g.nextSeed = 0
		return g.seed()
	}
	g.nextSeed += cnf.Var(ahead)
	return g.nextSeed
}

package symmetry

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
)

// groupOf returns nil if propagation refutes f.
func groupOf(t *testing.T, f *cnf.Formula) (*group, *clausedb.DB) {
	t.Helper()
	e, meter := cdcl.New(t.Context(), f, f.Vars(), cdcl.DefaultOptions(), nil), effort.Until(t.Context())
	if !e.PropagateRoot() {
		return nil, nil
	}
	meter.Allow(1 << 40)
	db := clausedb.New(e, e.Vars(), clausedb.Origin{}, nil, meter)
	db.Open(e.Words(), e.Clauses(), e.Units())
	db.Flush()
	return newGroup(newPartition(newGraph(newView(db, nil))), &effort.Bonus{Meter: meter}, 0), db
}

func clauseSet(db *clausedb.DB, image func(cnf.Lit) cnf.Lit) map[string]bool {
	set := map[string]bool{}
	for r := range db.All() {
		var lits []cnf.Lit
		for _, l := range db.Lits(r) {
			lits = append(lits, image(l))
		}
		slices.Sort(lits)
		set[fmt.Sprint(lits)] = true
	}
	return set
}

func TestTheCheckerAgreesWithTheDefinition(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		f := gen.Symmetric(random, 4)
		if seed%2 == 0 {
			f = gen.Blemished(random, f)
		}
		g, db := groupOf(t, f)
		if g == nil {
			continue
		}
		given := clauseSet(db, func(l cnf.Lit) cnf.Lit { return l })
		for range 100 {
			order, signs := random.Perm(db.Vars()), random.Uint32()&random.Uint32()
			image := func(l cnf.Lit) cnf.Lit { return cnf.Var(order[l.Var()]).Pos() ^ l&1 ^ cnf.Lit(signs>>l.Var()&1) }
			var p permutation
			for l := range cnf.Lit(2 * db.Vars()) {
				if image(l) != l {
					p = append(p, move{l, image(l)})
				}
			}
			want := maps.Equal(given, clauseSet(db, image))
			verdicts[want]++
			if g.checker.isSymmetry(p) != want {
				t.Fatalf("seed %d: %v should get %v", seed, p, want)
			}
			if len(p) > 0 && g.checker.isSymmetry(p[1:]) {
				t.Fatalf("seed %d: %v is no permutation", seed, p[1:])
			}
		}
	}
	if verdicts[true] < 300 || verdicts[false] < 300 {
		t.Errorf("verdicts: %v", verdicts)
	}
}

func TestRowsAndColumnsAreSwappedAndNothingElse(t *testing.T) {
	const rows, columns = 9, 6
	at := func(row, column int) cnf.Lit { return cnf.Var(row*columns + column).Pos() }
	path := gen.Colouring(rows, columns, func(a, b int) bool { return a == b+1 })
	for name, c := range map[string]struct {
		formula *cnf.Formula
		to      cnf.Lit
		moved   int
	}{
		"colours": {path, at(0, 3), 2 * rows},
		"none":    {path, at(1, 0), 0},
		"holes":   {gen.Pigeonhole(rows, columns), at(0, 3), 2 * rows},
		"pigeons": {gen.Pigeonhole(rows, columns), at(5, 0), 2 * columns},
	} {
		g, _ := groupOf(t, c.formula)
		if p := g.find(at(0, 0), c.to); len(p) != 2*c.moved {
			t.Errorf("%s: it moves %d variables, want %d", name, len(p)/2, c.moved)
		}
	}
}

func TestTheCliqueIsAsLargeAsAny(t *testing.T) {
	const nodes = 12
	for seed := range uint64(100) {
		random, sets := rand.New(rand.NewPCG(seed, 0)), make([]nodeSet, nodes)
		for a := range node(nodes) {
			sets[a] = newNodeSet(nodes)
			for b := range a {
				if random.IntN(3) > 0 {
					sets[a].add(b)
					sets[b].add(a)
				}
			}
		}
		isClique := func(members []node) bool {
			return !slices.ContainsFunc(members, func(a node) bool {
				return slices.ContainsFunc(members, func(b node) bool { return a != b && sets[a][0]>>b&1 == 0 })
			})
		}
		largest := 0
		for subset := range uint64(1 << nodes) {
			if members := slices.Collect(nodeSet{subset}.all()); isClique(members) {
				largest = max(largest, len(members))
			}
		}
		if got := largestClique(sets, effort.Until(t.Context()), 1<<30); len(got) != largest || !isClique(got) {
			t.Fatalf("seed %d: got %v, want a clique of %d", seed, got, largest)
		}
	}
}

package lut_test

import (
	"testing"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/lut"
	"github.com/psat-solver/psat/internal/testkit"
)

func TestClausesOfACoverComputeTheGraph(t *testing.T) {
	const inputs = 7
	var gates, tables int
	for seed := range 200 {
		random := testkit.Rand(seed)
		c := testkit.Circuit(random, inputs, 0)
		var roots []aig.Lit
		for n := range c.Gates() {
			if random.IntN(8) == 0 {
				roots = append(roots, n.Lit()^aig.Lit(random.IntN(2)))
			}
		}
		f := new(cnf.Formula)
		network := lut.NewNetwork(f)
		// Some inputs are constant, inverted, or the same as another.
		wires, free := map[aig.Node]aig.Lit{}, []aig.Lit{aig.False}
		for x := range cnf.Var(inputs) {
			free = append(free, network.Source())
			network.Encode(free[x+1])
			wires[aig.Source(x).Node()] = testkit.Pick(random, free[x+1], free[x+1], testkit.Pick(random, free...)) ^ aig.Lit(random.IntN(2))
		}
		width := 2 + seed%(lut.MaxInputs-1)
		for _, table := range lut.Map(t.Context(), c.Graph, roots, width) {
			var leaves []aig.Lit
			for _, leaf := range table.Leaves() {
				leaves = append(leaves, wires[leaf])
			}
			if len(leaves) > width {
				t.Fatalf("seed %d: a table has %d inputs", seed, len(leaves))
			}
			wires[table.Node] = network.Apply(table.Table, leaves...)
			tables++
		}
		for _, inside := range c.Cone(roots...) {
			if inside {
				gates++
			}
		}
		for range 8 {
			var model cnf.Model
			var assumed []cnf.Lit
			for x := range cnf.Var(inputs) {
				assumed = append(assumed, x.Lit(random.IntN(2) == 0))
				model.Set(assumed[x])
			}
			holds := c.Simulate(func(x cnf.Var) bool { return network.Holds(model, wires[aig.Source(x).Node()]) })
			for _, root := range roots {
				l := network.Encode(wires[root.Node()].Like(root))
				if testkit.Satisfiable(f, append(assumed, l)...) != holds(root) || testkit.Satisfiable(f, append(assumed, l.Not())...) == holds(root) {
					t.Fatalf("seed %d: wire %d should be %v under %v", seed, root, holds(root), assumed)
				}
			}
		}
	}
	if 3*tables > 2*gates {
		t.Errorf("%d gates took %d tables", gates, tables)
	}
}

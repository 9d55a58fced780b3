package logic

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat-solver/psat"
	"github.com/psat-solver/psat/internal/testkit"
)

func newCircuit(t *testing.T) *Circuit {
	t.Helper()
	s, err := psat.New(psat.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return New(s)
}

// A node is a literal and its truth table, over six inputs.
type node struct {
	lit   psat.Lit
	table uint64
}

const inputs = 6

func inputNodes() (nodes []node) {
	for i := range inputs {
		n := node{lit: psat.Lit(i + 1)}
		for row := range 1 << inputs {
			n.table |= uint64(row>>i&1) << row
		}
		nodes = append(nodes, n)
	}
	return nodes
}

func rowOf(row int) (lits []psat.Lit) {
	for i := range inputs {
		lits = append(lits, psat.Lit(i+1)*psat.Lit(2*(row>>i&1)-1))
	}
	return lits
}

func pick(random *rand.Rand, nodes []node) node {
	n := testkit.Pick(random, nodes...)
	return testkit.Pick(random, n, node{n.lit.Not(), ^n.table})
}

// randomGate draws its inputs from the nodes.
func randomGate(c *Circuit, random *rand.Rand, nodes []node) node {
	var (
		lits   []psat.Lit
		counts [1 << inputs]int
	)
	for range testkit.Pick(random, 0, 1, 2, 3, 5, random.IntN(14)) {
		n := pick(random, nodes)
		lits = append(lits, n.lit)
		for row := range counts {
			counts[row] += int(n.table >> row & 1)
		}
	}
	between := func(low, high int) (table uint64) {
		for row, count := range counts {
			if low <= count && count <= high {
				table |= 1 << row
			}
		}
		return table
	}
	x, y, z, k, n := pick(random, nodes), pick(random, nodes), pick(random, nodes), random.IntN(len(lits)+3)-1, len(lits)
	return testkit.Pick(random,
		func() node { return node{c.And(lits...), between(n, n)} },
		func() node { return node{c.Or(lits...), between(1, n)} },
		func() node { return node{c.Xor(x.lit, y.lit), x.table ^ y.table} },
		func() node { return node{c.Iff(x.lit, y.lit), ^(x.table ^ y.table)} },
		func() node { return node{c.Implies(x.lit, y.lit), ^x.table | y.table} },
		func() node { return node{c.If(x.lit, y.lit, z.lit), x.table&y.table | ^x.table&z.table} },
		func() node { return node{c.If(y.lit, x.lit, z.lit), y.table&x.table | ^y.table&z.table} },
		func() node { return node{c.AtLeast(k, lits...), between(k, n)} },
		func() node { return node{c.AtMost(k, lits...), between(0, k)} },
		func() node { return node{c.Exactly(k, lits...), between(k, k)} },
	)()
}

func randomNodes(c *Circuit, random *rand.Rand, gates int) []node {
	c.accepts(inputs)
	nodes := append(inputNodes(), node{c.True(), math.MaxUint64})
	for range gates {
		nodes = append(nodes, randomGate(c, random, nodes))
	}
	return nodes
}

func TestGatesPropagateTheirTruthTables(t *testing.T) {
	for seed := range 200 {
		c := newCircuit(t)
		nodes := randomNodes(c, testkit.Rand(seed), 25)
		for row := range 1 << inputs {
			implied, consistent, err := c.solver.Implied(rowOf(row)...)
			for i, n := range nodes {
				if want := n.lit * psat.Lit(2*int(n.table>>row&1)-1); err != nil || !consistent || implied[n.lit.Var()-1] != want {
					t.Fatalf("seed %d, row %d: node %d is wrong: %v", seed, row, i, errors.Join(err, c.Err()))
				}
			}
		}
	}
}

func TestBoundsPropagateAtEverySize(t *testing.T) {
	random := testkit.Rand(0)
	for n := 2; n <= 24; n++ {
		c, lits := newCircuit(t), make([]psat.Lit, n)
		for i := range lits {
			lits[i] = c.Input()
		}
		for k := range n {
			bound, some := c.AtMost(k, lits...), slices.Clone(lits)
			random.Shuffle(n, func(i, j int) { some[i], some[j] = some[j], some[i] })
			implied, _, err := c.solver.Implied(append(some[:k:k], bound)...)
			if err != nil || slices.ContainsFunc(some[k:], func(l psat.Lit) bool { return !slices.Contains(implied, l.Not()) }) {
				t.Fatalf("%d of %d do not rule out the rest: %v", k, n, err)
			}
		}
	}
}

func TestEqualGatesAreMadeOnce(t *testing.T) {
	c := newCircuit(t)
	c.accepts(5)
	first := []psat.Lit{c.And(1, 2), c.Or(1, 2, 3, 4, 5), c.Xor(1, 2), c.If(1, 2, 3), c.AtMost(1, 1, 2, 3, 4)}
	vars := c.solver.Vars()
	again := []psat.Lit{c.Or(-2, -1, -2).Not(), c.Or(5, 4, 3, 2, 1), c.Iff(-2, 1), c.If(-1, -3, -2).Not(), c.AtLeast(3, -1, -2, -3, -4)}
	if !slices.Equal(first, again) || c.solver.Vars() != vars {
		t.Errorf("got %v and then %v", first, again)
	}
}

func TestMinimizeAgainstBruteForce(t *testing.T) {
	optimised := 0
	for seed := range 1500 {
		c, random := newCircuit(t), testkit.Rand(seed)
		nodes := randomNodes(c, random, 8)
		required, assumed := pick(random, nodes), pick(random, nodes)
		objectives, costs := make([]Objective, 1+random.IntN(3)), make([][]int64, 1<<inputs)
		for i := range objectives {
			for row := range costs {
				costs[row] = append(costs[row], 0)
			}
			for range random.IntN(20) {
				n, weight := pick(random, nodes), testkit.Pick(random, 1, 1, 1, random.Int64N(21)-10, random.Int64N(1<<50))
				objectives[i] = append(objectives[i], Term{Lit: n.lit, Weight: weight})
				for row := range costs {
					costs[row][i] += weight * int64(n.table>>row&1)
				}
			}
		}
		c.add(required.lit)
		var want, got []int64
		for rows := required.table & assumed.table; rows != 0; rows &= rows - 1 {
			if cost := costs[bits.TrailingZeros64(rows)]; want == nil || slices.Compare(cost, want) < 0 {
				want = cost
			}
		}
		result, err := c.Minimize(t.Context(), objectives, assumed.lit)
		for i := 0; i < len(objectives) && result.Status == psat.Satisfiable; i++ {
			got, optimised = append(got, objectives[i].Cost(result.Model)), optimised+1
		}
		if err != nil || !slices.Equal(got, want) || want != nil && !result.Model.Holds(assumed.lit) {
			t.Fatalf("seed %d: got %v, %v; expected %v", seed, got, err, want)
		}
		row := random.IntN(1 << inputs)
		if after, err := c.solver.Solve(t.Context(), rowOf(row)...); err != nil || (after.Status == psat.Satisfiable) != (required.table>>row&1 != 0) {
			t.Fatalf("seed %d: minimising changed the models: %v", seed, err)
		}
	}
	if optimised < 1000 {
		t.Errorf("only %d objectives had a model", optimised)
	}
}

func TestAStoppedMinimizeKeepsItsBestModel(t *testing.T) {
	c, random := newCircuit(t), testkit.Rand(1)
	var cover Objective
	for range 150 {
		cover = append(cover, Term{Lit: c.Input(), Weight: 1})
	}
	for range 2000 {
		c.add(psat.Lit(1+random.IntN(150)), psat.Lit(1+random.IntN(150)), psat.Lit(1+random.IntN(150)))
	}
	c.err = c.solver.SetLimits(psat.Limits{Conflicts: 20})
	if result, err := c.Minimize(t.Context(), []Objective{cover}); result.Status != psat.Satisfiable || !errors.Is(err, psat.ErrLimit) {
		t.Error(result.Status, err)
	}
}

func TestMisuseIsRemembered(t *testing.T) {
	for i, misuse := range []func(*Circuit) psat.Lit{
		func(c *Circuit) psat.Lit { return c.And(1, 0) },
		func(c *Circuit) psat.Lit { return c.Xor(math.MinInt32, 1) },
		func(c *Circuit) psat.Lit { return c.AtMost(1, 1, 2, 0) },
		func(c *Circuit) psat.Lit {
			return c.WeightedAtMost(1, Term{Lit: 1, Weight: math.MaxInt64}, Term{Lit: 2, Weight: -1})
		},
		func(c *Circuit) psat.Lit { c.solver = nil; return c.If(1, 2, 3) },
	} {
		c := newCircuit(t)
		if l := misuse(c); l != 0 || c.True() != 0 || c.Input() != 0 || !errors.Is(c.Err(), psat.ErrMisuse) {
			t.Errorf("misuse %d: got %d, %v", i, l, c.Err())
		}
	}
	for _, objective := range []Objective{{{Lit: 1, Weight: math.MaxInt64}, {Lit: 2, Weight: -1}}, {{Lit: 1, Weight: math.MinInt64}}, {{Weight: 1}}} {
		if _, err := newCircuit(t).Minimize(context.Background(), []Objective{objective}); !errors.Is(err, psat.ErrMisuse) {
			t.Errorf("%v: got %v", objective, err)
		}
	}
}

func TestWeightedBoundsPropagateTheirTruthTables(t *testing.T) {
	for seed := range 300 {
		c, random := newCircuit(t), testkit.Rand(seed)
		c.accepts(inputs)
		var (
			terms []Term
			sums  [1 << inputs]int64
		)
		largest := testkit.Pick[int64](random, 1, 9, math.MaxInt64/24)
		for range random.IntN(25) {
			n, weight := pick(random, inputNodes()), random.Int64N(2*largest+1)-largest
			terms = append(terms, Term{Lit: n.lit, Weight: weight})
			for row := range sums {
				sums[row] += weight * int64(n.table>>row&1)
			}
		}
		bound := testkit.Pick(random, sums[0], sums[1], sums[2]+1, sums[3]-1, math.MinInt64, math.MaxInt64)
		atMost, atLeast := c.WeightedAtMost(bound, terms...), c.WeightedAtLeast(bound, terms...)
		for row, sum := range sums {
			implied, _, err := c.solver.Implied(rowOf(row)...)
			for l, holds := range map[*psat.Lit]bool{&atMost: sum <= bound, &atLeast: sum >= bound} {
				if want := map[bool]psat.Lit{true: *l, false: l.Not()}[holds]; err != nil || !slices.Contains(implied, want) {
					t.Fatalf("seed %d: the sum %d against %d does not imply %d: %v", seed, sum, bound, want, err)
				}
			}
		}
	}
}

func TestMinimizeReportsEachImprovement(t *testing.T) {
	s, err := psat.New(psat.Options{Threads: 3, Certify: true})
	if err != nil {
		t.Fatal(err)
	}
	c := New(s)
	var load, loss Objective
	for i := range int64(14) {
		item := c.Input()
		load, loss = append(load, Term{Lit: item, Weight: 3 + i*i%7}), append(loss, Term{Lit: item, Weight: -5 - i})
	}
	c.add(c.WeightedAtMost(20, load...))
	objectives := []Objective{loss, load}
	var told []psat.Improvement
	c.OnImprovement(func(i psat.Improvement) { told = append(told, i) })
	result, err := c.Minimize(t.Context(), objectives)
	if err != nil || len(told) < 3 {
		t.Fatal(err, told)
	}
	for i, now := range told {
		best := objectives[now.Objective].Cost(result.Model)
		last := i == len(told)-1 || told[i+1].Objective != now.Objective
		if now.Cost != objectives[now.Objective].Cost(now.Model) || now.Bound > best || last != (now.Cost == now.Bound) {
			t.Errorf("report %d has the cost %d and the bound %d; the optimum is %d", i, now.Cost, now.Bound, best)
		}
	}

	ctx, cancel := context.WithCancel(t.Context())
	c.OnImprovement(func(psat.Improvement) { cancel() })
	if result, err := c.Minimize(ctx, objectives); result.Status != psat.Satisfiable || !errors.Is(err, context.Canceled) || load.Cost(result.Model) > 20 {
		t.Error(result.Status, err)
	}
}

package aig_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

const inputs = 6

// twin computes the same by other gates, with its inputs and outputs in reverse. A faulty one has one gate changed.
func twin(c *aig.Circuit, fault int) *aig.Circuit {
	other := &aig.Circuit{Graph: aig.NewGraph(inputs), Names: map[aig.Port]string{}}
	images := map[aig.Node]aig.Lit{}
	for x := range cnf.Var(inputs) {
		images[aig.Source(x).Node()] = aig.Source(inputs - 1 - x)
	}
	image := func(l aig.Lit) aig.Lit { return images[l.Node()].Like(l) }
	for n, gate := range c.Gates() {
		a, b := image(gate[0]), image(gate[1])
		if c.Index(n) == fault {
			b = b.Not()
		}
		images[n] = other.And(a, other.Xor(a, b).Not())
	}
	for _, l := range slices.Backward(c.Outputs) {
		other.Outputs = append(other.Outputs, image(l))
	}
	for _, kind := range []aig.PortKind{aig.InputPort, aig.OutputPort} {
		for i, count := 0, c.Count(kind); i < count; i++ {
			c.Names[aig.Port{Kind: kind, Index: i}] = fmt.Sprintf("%c[%d]", kind, i)
			other.Names[aig.Port{Kind: kind, Index: count - 1 - i}] = fmt.Sprintf("%c[%d]", kind, i)
		}
	}
	return other
}

// differing lists the outputs on which twins differ, if the constraints hold.
func differing(a, b *aig.Circuit, value func(cnf.Var) bool) (names []string) {
	inA, inB := a.Simulate(value), b.Simulate(func(x cnf.Var) bool { return value(inputs - 1 - x) })
	for i, l := range a.Outputs {
		if inA(l) != inB(b.Outputs[len(b.Outputs)-1-i]) && !slices.ContainsFunc(a.Constraints, func(l aig.Lit) bool { return !inA(l) }) {
			names = append(names, a.Name(aig.Port{Kind: aig.OutputPort, Index: i}))
		}
	}
	return names
}

func TestMitersAgainstBruteForceWithTheirGatesHandedToSweeping(t *testing.T) {
	verdicts, swept := map[cnf.Verdict]int{}, 0
	for seed := range 400 {
		random := testkit.Rand(seed)
		a := testkit.Circuit(random, inputs, 0)
		a.Bad = nil
		for n := range a.Gates() {
			if random.IntN(20) == 0 {
				a.Outputs = append(a.Outputs, n.Lit())
			}
		}
		b := twin(a, random.IntN(1+2*a.Size()))
		differs := false
		for row := range 1 << inputs {
			differs = differs || differing(a, b, func(x cnf.Var) bool { return row>>x&1 != 0 }) != nil
		}
		miter, _, err := aig.Miter(a, b)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		f, err := miter.Formula()
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		// Without a budget, sweeping finds nothing unless it is told the gates.
		tuning := testkit.Tuning(random)
		tuning.Efforts[inprocess.SimSweep] = options.Effort{}
		s := session.New(f, session.Config{Proof: session.Proof{Certify: true}, Solver: portfolio.Config{
			Threads: 1 + seed%2, Modes: portfolio.OneShot, Techniques: testkit.Techniques(random) | inprocess.SetOf(inprocess.SimSweep), Tuning: tuning,
		}})
		result, err := s.Solve(t.Context(), worker.Call{})
		if err != nil || (result.Verdict == cnf.Satisfiable) != differs {
			t.Fatalf("seed %d: got %v and %v, but differing is %v", seed, result.Verdict, err, differs)
		}
		verdicts[result.Verdict]++
		if worker.Sum(s.Reports()).Simplifying.Techniques[inprocess.SimSweep].Found > 0 {
			swept++
		}
		if differs {
			output, err := miter.Replay(aig.Trace{Steps: []cnf.Model{result.Model}})
			if names := differing(a, b, func(x cnf.Var) bool { return result.Model.Holds(x.Pos()) }); err != nil || !slices.Contains(names, miter.Name(output)) {
				t.Fatalf("seed %d: it names %s, but %v differ: %v", seed, miter.Name(output), names, err)
			}
		}
		if err := s.Close(); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	if min(verdicts[cnf.Satisfiable], verdicts[cnf.Unsatisfiable], swept) < 30 {
		t.Errorf("the verdicts were %v, and %d miters were swept", verdicts, swept)
	}
}

func named(names ...string) *aig.Circuit {
	c := &aig.Circuit{Graph: aig.NewGraph(len(names)), Outputs: []aig.Lit{aig.Source(0)}, Names: map[aig.Port]string{}}
	for i, name := range names {
		if name != "" {
			c.Names[aig.Port{Kind: aig.InputPort, Index: i}] = name
		}
	}
	return c
}

func TestPortsMatchByNameThenByOrderAndNeverAgainstAName(t *testing.T) {
	for _, test := range []struct {
		a, b *aig.Circuit
		want string
	}{
		{named("x", "y"), named("y", "x"), "matched 2 inputs by name"},
		{named("x", "y"), named("", ""), "matched 2 inputs by order"},
		{named("x", "y"), named("x", "z"), "matched 2 inputs by order"},
		{named("x", "x"), named("x", "x"), "matched 2 inputs by order"},
		{named("x", "y"), named("y", "z"), "only 1 of the 2 names are in both circuits, and y is at different places"},
		{named("x", "y"), named("x"), "the first circuit has 2 inputs, and the second has 1"},
	} {
		if _, remarks, err := aig.Miter(test.a, test.b); !strings.Contains(fmt.Sprint(remarks, err), test.want) {
			t.Errorf("got %q and %v, want %s", remarks, err, test.want)
		}
	}
}

func TestNamesArePrintedAsOneWordOfASCII(t *testing.T) {
	for name, want := range map[string]string{"": "i0", "a[3]": "a[3]", "-x": `"-x"`, "a b": `"a\x20b"`, "\x1b[2Jé": `"\x1b[2J\u00e9"`} {
		if got := named(name).Name(aig.Port{Kind: aig.InputPort}); got != want {
			t.Errorf("%q is printed as %s", name, got)
		}
	}
}

func TestReplayRefusesAWrongTrace(t *testing.T) {
	// The latch starts at 1 and follows the input. It is bad when it is 0, and the input must be 0 then.
	input, latch := aig.Source(0), aig.Source(1)
	c := &aig.Circuit{Graph: aig.NewGraph(2), Latches: []aig.Latch{{Next: input, Reset: aig.One}}, Bad: []aig.Lit{latch.Not()}}
	c.Constraints = []aig.Lit{c.And(input, latch.Not()).Not()}
	var zero, one cnf.Model
	one.Set(cnf.Var(0).Pos())
	for want, trace := range map[string]aig.Trace{
		"<nil>":                            {Initial: one, Steps: []cnf.Model{one, zero, zero}},
		"does not start at its reset":      {Initial: zero, Steps: []cnf.Model{zero}},
		"constraint c0 is false in step 1": {Initial: one, Steps: []cnf.Model{zero, one}},
		"no output or bad state true":      {Initial: one, Steps: []cnf.Model{one, zero}},
	} {
		if _, err := c.Replay(trace); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

package bmc

import (
	"context"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/testkit"
)

// firstBadStep visits every state and input, breadth first. It returns depth+1 if no step is bad.
func firstBadStep(c *aig.Circuit, depth Step) Step {
	states := map[int]bool{}
	for state := range 1 << len(c.Latches) {
		starts := true
		for i, latch := range c.Latches {
			starts = starts && (latch.Reset == aig.Unknown || state>>i&1 == int(latch.Reset))
		}
		if starts {
			states[state] = true
		}
	}
	for step := range depth + 1 {
		next := map[int]bool{}
		for state := range states {
			for inputs := range 1 << c.Inputs() {
				holds := c.Simulate(func(x cnf.Var) bool { return (inputs|state<<c.Inputs())>>x&1 != 0 })
				if slices.ContainsFunc(c.Constraints, func(l aig.Lit) bool { return !holds(l) }) {
					continue
				}
				if slices.ContainsFunc(c.Properties(), holds) {
					return step
				}
				successor := 0
				for i, latch := range c.Latches {
					if holds(latch.Next) {
						successor |= 1 << i
					}
				}
				next[successor] = true
			}
		}
		states = next
	}
	return depth + 1
}

func TestCounterexamplesAreShortestAndSafeStepsAreSafe(t *testing.T) {
	cases := 1500
	if testing.Short() {
		cases = 300
	}
	var deep, safe int
	for seed := range cases {
		random := testkit.Rand(seed)
		c := testkit.Circuit(random, random.IntN(4), random.IntN(7))
		config := Config{Session: session.Library(1 + seed%3), Depth: Step(random.IntN(20))}
		config.Session.Solver.Tuning = testkit.Tuning(random)
		config.Session.Solver.Tuning.BMC.Width = 2 + seed%5
		config.Session.Proof.Certify = seed%4 == 0
		told := Step(0)
		config.Safe = func(step Step) {
			if step < told {
				t.Errorf("seed %d: step %d was called safe after %d", seed, step, told-1)
			}
			told = step + 1
		}
		result, err := Check(t.Context(), c, config)
		want := firstBadStep(c, config.Depth)
		if err != nil || result.Next != want || told != want || (result.Trace != nil) != (want <= config.Depth) {
			t.Fatalf("seed %d: got %+v and %v, with %d safe steps; the first bad step is %d", seed, result, err, told, want)
		}
		switch {
		case result.Trace == nil:
			safe++
		case len(result.Trace.Steps) != int(want)+1:
			t.Fatalf("seed %d: the trace for step %d has %d steps", seed, want, len(result.Trace.Steps))
		case want > 2:
			deep++
		}
	}
	if min(deep, safe) < cases/30 {
		t.Errorf("only %d counterexamples were deep, and %d circuits safe", deep, safe)
	}
}

func TestAStoppedCheckClaimsOnlyWhatItHasShown(t *testing.T) {
	stopped := 0
	for seed := range 300 {
		random := testkit.Rand(seed)
		c := testkit.Circuit(random, 3, 6)
		ctx, cancel := context.WithCancel(t.Context())
		last := Step(random.IntN(4))
		result, err := Check(ctx, c, Config{Session: session.Library(1), Depth: 1000, Safe: func(step Step) {
			if step >= last {
				cancel()
			}
		}})
		cancel()
		if err != nil || result.Next > firstBadStep(c, result.Next) {
			t.Fatalf("seed %d: got %+v and %v", seed, result, err)
		}
		if result.Trace == nil && result.Next < 1000 {
			stopped++
		}
	}
	if stopped < 30 {
		t.Errorf("only %d checks were stopped", stopped)
	}
}

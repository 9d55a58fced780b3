package fuzz

import (
	"flag"
	"slices"
	"testing"
	"time"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/testkit"
)

var (
	firstSeed = flag.Int("seed", 0, "the first seed")
	duration  = flag.Duration("for", 0, "go on for so long, instead of a fixed number of cases")
)

// repeats allows for faults that depend on how the workers interleave.
const repeats = 5

func TestFuzz(t *testing.T) {
	cases := 1000
	if cdcl.Checked || testing.Short() {
		cases = 300
	}
	var total Stats
	seed := *firstSeed
	// Some events are rare, and depend on timing. So it draws more cases while one has yet to happen.
	lacking := func() bool { return total.rarest() == 0 && seed < *firstSeed+10*cases }
	for start := time.Now(); seed < *firstSeed+cases || time.Since(start) < *duration || lacking(); seed++ {
		c := Draw(seed)
		stats, err := c.Run(t.Context())
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
			small := Shrink(c, func(c Case) bool {
				for range repeats {
					if _, again := c.Run(t.Context()); again != nil {
						err = again
						return true
					}
				}
				return false
			})
			t.Fatalf("shrunk: %v\ntechniques: %v\ncalls: %+v\n%s", err, small.Settings.Techniques, small.Calls, testkit.DIMACS(t, small.Formula()))
		}
		total.Add(stats.Stats)
		total.Cubes += stats.Cubes
		total.Witnessed += stats.Witnessed
		total.ForcedReductions += stats.ForcedReductions
		total.Retirements += stats.Retirements
	}
	t.Logf("%d cases passed; %d clauses were restored", seed-*firstSeed, total.Restored)
	t.Logf("%d cubes were refuted, %d reductions forced and %d workers retired", total.Cubes, total.ForcedReductions, total.Retirements)
	t.Logf("%d proofs had witnesses", total.Witnessed)
	if total.rarest() == 0 {
		t.Error("one of those never happened")
	}
	for technique := range inprocess.All.Members() {
		found := total.Techniques[technique].Found
		t.Logf("%v: %d", technique, found)
		if found == 0 {
			t.Errorf("%v found nothing, so it was not tested", technique)
		}
	}
}

func TestShrinkKeepsOnlyWhatFails(t *testing.T) {
	c := Draw(1)
	c.Settings.Techniques = inprocess.All
	culprit := c.Clauses[len(c.Clauses)/3][0]
	small := Shrink(c, func(c Case) bool {
		return len(c.Calls) > 0 && c.Settings.Techniques.Has(inprocess.Sweep) &&
			slices.ContainsFunc(c.Clauses, func(clause []cnf.Lit) bool { return slices.Contains(clause, culprit) })
	})
	if len(small.Clauses) != 1 || !slices.Equal(small.Clauses[0], []cnf.Lit{culprit}) || len(small.Calls) != 1 ||
		small.Calls[0].Threads != 1 || small.Settings.Techniques != inprocess.SetOf(inprocess.Sweep) {
		t.Errorf("shrunk to %+v", small)
	}
}

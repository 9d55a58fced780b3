package cdcl_test

import (
	"math"
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
)

func conflictsOnly(n effort.Count) effort.Budget {
	return effort.Budget{Ticks: math.MaxInt64, Conflicts: n}
}

func TestForgetKeepsFewClauses(t *testing.T) {
	e := cdcl.New(t.Context(), gen.Pigeonhole(10, 9), 0, cdcl.DefaultOptions(), nil)
	e.Run(conflictsOnly(500))
	before := e.Stats().Learnt
	e.Forget(50)
	// Reasons stay too, and the conflicts until the next decision add some.
	e.Run(conflictsOnly(10))
	if before < 300 || e.Stats().Learnt < 50 || e.Stats().Learnt > 100 {
		t.Errorf("%d learnt clauses became %d", before, e.Stats().Learnt)
	}
}

func TestFocusSuspendsTheEnginesOwnPolicy(t *testing.T) {
	options := cdcl.DefaultOptions()
	options.Partial, options.Tuning.PartialThreshold, options.Tuning.ModeInterval = true, 1, 20
	e := cdcl.New(t.Context(), gen.Pigeonhole(10, 9), 0, options, nil)
	for _, focused := range []bool{true, false, true} {
		before := e.Stats()
		e.UseCubePolicy(focused)
		e.Run(conflictsOnly(300))
		if now := e.Stats(); (now.ModeSwitches == before.ModeSwitches) != focused || (now.PartialBacktracks == before.PartialBacktracks) != focused {
			t.Errorf("focused = %v: from %+v to %+v", focused, before, now)
		}
	}
}

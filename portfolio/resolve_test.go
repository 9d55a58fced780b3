package portfolio

import (
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/worker"
)

func TestResolveSaysWhatItLeavesOut(t *testing.T) {
	for modes, want := range map[Mode]string{
		0:                                 "",
		Proof:                             "symmetry",
		Proof | Witnesses:                 "",
		Proof | OnlyRUP:                   "symmetry count parity factor",
		Journal:                           "",
		Journal | Proof | Witnesses:       "",
		Preferences:                       "symmetry factor exhaust gauss",
		Incremental | Proof | ProofIsKept: "symmetry factor exhaust gauss count parity",
		GivenCubes | Conquer:              "symmetry exhaust gauss lucky ddfw factor",
		Stored | OnlyLookahead:            "symmetry exhaust gauss factor",
	} {
		config, notes, err := Resolve(Config{Threads: 2, Techniques: inprocess.All, Modes: modes | OneShot})
		var named []string
		for _, note := range notes {
			if before, reason, off := strings.Cut(note, ", since "); off && reason != "" {
				named = append(named, strings.Fields(before)[1])
			}
		}
		off, _ := inprocess.ParseSet(strings.Join(named, ","))
		if err != nil || strings.Join(named, " ") != want || config.Techniques != inprocess.All&^off {
			t.Errorf("modes %b leave %v, with the notes %q and the error %v", modes, config.Techniques, notes, err)
		}
		if again, _, err := Resolve(config); err != nil || again.Techniques != config.Techniques || again.Modes != config.Modes {
			t.Errorf("modes %b resolve to %+v, and then to %+v", modes, config, again)
		}
	}
}

// Whatever the modes are, no technique that is unsound in one of them remains.
func TestNoModesKeepAnUnsoundTechnique(t *testing.T) {
	accepted := 0
	for modes := 0; modes < int(MiniSatResult<<1); modes += 3 {
		config, _, err := Resolve(Config{Threads: 1, Techniques: inprocess.All, Modes: Mode(modes)})
		if err != nil {
			continue
		}
		accepted++
		has, m := config.Techniques.Has, Mode(modes)
		incremental := m.Has(Incremental | Assumptions | Preferences | Queries)
		if has(inprocess.Symmetry) && (incremental || !m.Has(OneShot) || m.Has(GivenCubes|Stored) || m.Has(Proof) && !m.Has(Witnesses)) ||
			has(inprocess.BVA) && incremental || incremental && m.Has(Journal) ||
			(has(inprocess.XOR) || has(inprocess.Cardinality)) && (m.Has(Proof) && incremental || m.Has(OnlyRUP)) {
			t.Fatalf("modes %b keep %v", modes, config.Techniques)
		}
	}
	if accepted < 1000 {
		t.Errorf("only %d sets of modes were accepted", accepted)
	}
}

// Each option is set to either end of its range, while the others are shrunk so that it matters.
func TestEveryOptionIsSafeOverItsRange(t *testing.T) {
	t.Parallel()
	defaults, answered := inprocess.DefaultOptions(), 0
	for i, option := range inprocess.OptionTable(&defaults) {
		if option.Value() < option.Min || option.Value() > option.Max || option.Meaning == "" {
			t.Errorf("%+v has the default %v", option, option.Value())
		}
		for end, value := range []float64{option.Min, option.Max, option.Min, option.Max} {
			random := testkit.Rand(4*i + end)
			config := Config{Threads: 1 + end, Techniques: inprocess.All, Modes: OneShot, Deterministic: end%3 == 0, Tuning: testkit.Tuning(random)}
			setting := option.Name + "=" + options.Spell(value)
			if err := options.Set(inprocess.OptionTable(&config.Tuning), setting); err != nil {
				t.Fatal(err)
			}
			f := testkit.Pick(random, testkit.Formula(random, 22), gen.Regular(random), gen.Structured(random, 8, 25))
			verdict := solve(t, newSolver(t, f, config), worker.Call{Ticks: effort.AtMost[effort.Ticks](1_000_000)}).Verdict
			if verdict == cnf.Unsatisfiable && testkit.Satisfiable(f) {
				t.Fatalf("with %s, a formula with a model was refuted", setting)
			}
			if verdict != cnf.Unknown {
				answered++
			}
		}
	}
	if answered < 400 {
		t.Errorf("only %d solves gave an answer", answered)
	}
}

package propagator_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/propagator"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/worker"
)

// A tally counts what the propagators of all cases have done.
type tally struct{ reasons, conflicts, clauses, vetoes, decisions, backtracks, observed, otherWorkers atomic.Int64 }

// A hider stands for clauses that the solver is not given. It uses every call of the interface at random, is often late,
// and panics if what it is told is no stack of levels.
type hider struct {
	hidden *[][]cnf.Lit
	bridge *propagator.Bridge
	random *rand.Rand
	tally  *tally
	// diligence is the chance that it looks at its clauses when it is asked. mute has it veto without a clause.
	diligence float64
	mute      bool

	observed map[cnf.Var]bool
	holds    map[cnf.Lit]bool
	trail    []cnf.Lit
	levels   []int
	reasons  map[cnf.Lit][]cnf.Lit
	pending  [][]cnf.Lit
	// permanent has the clauses that it has given for good, which must then hold in every model.
	permanent [][]cnf.Lit
	accepted  []cnf.Lit
}

func (h *hider) Assigned(lits []cnf.Lit) {
	for _, l := range lits {
		if h.holds[l] || h.holds[l.Not()] {
			panic(fmt.Sprint(l, " is assigned twice"))
		}
		h.holds[l], h.observed[l.Var()] = true, true
		h.trail = append(h.trail, l)
	}
}

func (h *hider) NewLevel() { h.levels = append(h.levels, len(h.trail)) }

func (h *hider) Backtrack(level cdcl.Level) {
	for _, l := range h.trail[h.levels[level]:] {
		delete(h.holds, l)
	}
	h.trail, h.levels = h.trail[:h.levels[level]], h.levels[:level]
}

// observe reports whether all variables of a clause were observed already.
func (h *hider) observe(clause []cnf.Lit) (known bool) {
	known = true
	for _, l := range clause {
		if !h.observed[l.Var()] {
			h.observed[l.Var()], known = true, false
			h.bridge.Observe(l.Var())
			h.tally.observed.Inc()
		}
	}
	return known
}

func (h *hider) notFalse(clause []cnf.Lit) []cnf.Lit {
	return slices.DeleteFunc(slices.Clone(clause), func(l cnf.Lit) bool { return h.holds[l.Not()] })
}

func (h *hider) Propagate() (cnf.Lit, bool) {
	if h.random.Float64() >= h.diligence {
		return 0, false
	}
	for _, clause := range *h.hidden {
		open := h.notFalse(clause)
		switch {
		case len(open) > 1 || len(open) == 1 && h.holds[open[0]] || !h.observe(clause):
		case h.random.IntN(8) == 0:
			h.pending = append(h.pending, clause)
			return 0, false
		case len(open) == 0:
			h.tally.conflicts.Inc()
			l := testkit.Pick(h.random, clause...)
			h.reasons[l] = clause
			return l, true
		default:
			h.reasons[open[0]] = clause
			return open[0], true
		}
	}
	return 0, false
}

func (h *hider) Reason(l cnf.Lit) []cnf.Lit {
	h.tally.reasons.Inc()
	reason := h.reasons[l]
	// No reason is asked for twice.
	delete(h.reasons, l)
	if open := h.notFalse(reason); len(open) > 1 || len(open) == 1 && open[0] != l {
		panic(fmt.Sprint("the reason for ", l, " is asked for after a backtrack"))
	}
	return reason
}

func (h *hider) Clause() (clause []cnf.Lit, forgettable, found bool) {
	if len(h.pending) == 0 {
		return nil, false, false
	}
	clause, h.pending = h.pending[0], h.pending[1:]
	h.observe(clause)
	h.tally.clauses.Inc()
	forgettable = h.random.IntN(2) == 0
	if !forgettable {
		h.permanent = append(h.permanent, clause)
	}
	return clause, forgettable, true
}

func (h *hider) Decide() (cnf.Lit, bool) {
	if len(*h.hidden) == 0 {
		return 0, false
	}
	clause := testkit.Pick(h.random, *h.hidden...)
	switch h.random.IntN(60) {
	case 0:
		h.pending = append(h.pending, clause)
	case 1:
		h.tally.backtracks.Inc()
		h.bridge.ForceBacktrack(cdcl.Level(h.random.IntN(1 + len(h.levels))))
	case 2, 3, 4, 5, 6, 7:
		h.observe(clause)
		h.tally.decisions.Inc()
		return clause[0], true
	}
	return 0, false
}

func (h *hider) Accepts(model []cnf.Lit) bool {
	if len(model) != len(h.trail) || slices.ContainsFunc(model, func(l cnf.Lit) bool { return !h.holds[l] }) {
		panic(fmt.Sprint("the model is ", model, ", but it was told ", h.trail))
	}
	for _, clause := range h.permanent {
		if len(h.notFalse(clause)) == 0 {
			panic(fmt.Sprint("the permanent clause ", clause, " was lost"))
		}
	}
	for _, clause := range *h.hidden {
		if !h.observe(clause) {
			return false
		}
		if len(h.notFalse(clause)) == 0 {
			h.tally.vetoes.Inc()
			if !h.mute {
				h.pending = append(h.pending, clause)
			}
			return false
		}
	}
	h.accepted = slices.Clone(model)
	return true
}

func TestHiddenClausesAgainstBruteForce(t *testing.T) {
	cases := 2500
	if testing.Short() {
		cases = 400
	}
	var counts tally
	verdicts := map[cnf.Verdict]int{}
	for seed := range cases {
		runCase(t, seed, &counts, verdicts)
	}
	for name, count := range map[string]int64{
		"reasons": counts.reasons.Load(), "conflicts": counts.conflicts.Load(), "clauses": counts.clauses.Load(), "vetoes": counts.vetoes.Load(),
		"decisions": counts.decisions.Load(), "backtracks": counts.backtracks.Load(), "observed": counts.observed.Load(),
		"other workers": counts.otherWorkers.Load(), "models": int64(verdicts[cnf.Satisfiable]), "refutations": int64(verdicts[cnf.Unsatisfiable]),
	} {
		if count < int64(cases/4) {
			t.Errorf("only %d %s", count, name)
		}
	}
}

func runCase(t *testing.T, seed int, counts *tally, verdicts map[cnf.Verdict]int) {
	random := testkit.Rand(seed)
	mute := seed%10 == 0
	whole := testkit.Formula(random, map[bool]int{true: 12, false: 26}[mute])
	config := session.Library(1 + seed%4)
	config.Solver.Tuning, config.Solver.Techniques = testkit.Tuning(random), testkit.Techniques(random)
	config.Solver.Seed, config.Solver.Deterministic = uint64(seed), seed%3 > 0
	var hidden [][]cnf.Lit
	hiders := make([]*hider, config.Solver.Threads)
	diligence := testkit.Pick(random, 0, 0.3, 1, 1)
	config.Solver.Propagators = func(id int, bridge *propagator.Bridge) propagator.Propagator {
		counts.otherWorkers.Add(int64(min(id, 1)))
		hiders[id] = &hider{
			hidden: &hidden, bridge: bridge, random: testkit.Rand(seed + id), tally: counts, diligence: diligence, mute: mute,
			observed: map[cnf.Var]bool{}, holds: map[cnf.Lit]bool{}, reasons: map[cnf.Lit][]cnf.Lit{},
		}
		return hiders[id]
	}
	visible, known := new(cnf.Formula), new(cnf.Formula)
	s := session.New(visible, config)
	// Only some variables are ever observed, so that the others can be eliminated.
	secret, announced := cnf.Var(whole.Vars()*testkit.Pick(random, 5, 7, 10)/10), random.IntN(2) == 0
	var call worker.Call
	for clause := range whole.Clauses() {
		known.Add(clause...)
		if slices.Max(clause).Var() < secret && random.IntN(4) > 0 {
			hidden = append(hidden, clause)
			if announced {
				call.Observed = append(call.Observed, clause...)
			}
		} else {
			visible.Add(clause...)
		}
		if known.Len() < whole.Len() && (2*known.Len() < whole.Len() || random.IntN(15) > 0) {
			continue
		}
		call.Assumptions = gen.RandomClause(random, whole.Vars(), random.IntN(4))
		call.Ticks = testkit.Pick(random, effort.Limit[effort.Ticks]{}, effort.Limit[effort.Ticks]{}, effort.AtMost(effort.Ticks(random.IntN(3000))))
		// A call that ends in the middle of a round leaves the engine without its clauses.
		ctx, cancel := context.WithTimeout(t.Context(), testkit.Pick(random, time.Hour, time.Hour, time.Duration(random.IntN(int(time.Millisecond/3)))))
		result, err := s.Run(ctx, call)
		cancel()
		verdicts[result.Verdict]++
		switch {
		case err != nil:
			t.Fatalf("seed %d: %v", seed, err)
		case result.Verdict == cnf.Satisfiable:
			err = result.Model.Check(known, append(hiders[result.Winner].accepted, call.Assumptions...))
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		case result.Verdict == cnf.Unsatisfiable && (!cnf.Subset(result.Core, call.Assumptions) || testkit.Satisfiable(known, result.Core...)):
			t.Fatalf("seed %d: %v is no core of %v", seed, result.Core, call.Assumptions)
		}
	}
}

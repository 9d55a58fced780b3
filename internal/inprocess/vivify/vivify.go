// Package vivify shortens clauses. It assumes a clause's literals false one by one, and propagates without that clause.
// A conflict or a true literal that rests on only some of them shows that the others can go. Luo et al., "An Effective
// Learnt Clause Minimization Approach for CDCL SAT Solvers".
//
// An irredundant clause is dropped as implied only through irredundant clauses.
package vivify

import (
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A Vivifier backs off from irredundant clauses where they yield little.
type Vivifier struct{ irredundant effort.Backoff }

// shares splits the budget between the tiers. What one leaves goes to the next.
func shares() [cdcl.IrredundantTier + 1]effort.Ticks { return [...]effort.Ticks{3, 3, 1, 3} }

// poorYield is the number of tries per success from which a run is poor.
const poorYield = 100

type round struct {
	*cdcl.Prober
	meter *effort.Meter
	// ranks orders literals from the most frequent among the candidates.
	ranks []uint32
	marks []bool
	// lits is the candidate in the order of its ranks, and shorter its successor.
	lits, shorter []cnf.Lit
}

// Run counts the clauses that it shortened or removed.
func (v *Vivifier) Run(p *cdcl.Prober, meter *effort.Meter) (outcome effort.Outcome) {
	z := round{Prober: p, meter: meter, ranks: make([]uint32, 2*p.Vars()), marks: make([]bool, 2*p.Vars())}
	weights, total := shares(), effort.Ticks(0)
	for _, weight := range weights {
		total += weight
	}
	budget, end := meter.Left(), meter.Spent()
	for i, weight := range weights {
		tier := cdcl.Tier(i)
		if tier == cdcl.IrredundantTier && v.irredundant.Skip() {
			break
		}
		end += budget * weight / total
		meter.Allow(end - meter.Spent())
		got := z.runTier(tier)
		if tier == cdcl.IrredundantTier {
			v.irredundant.Note(poorYield*got.Found >= got.Tried)
		}
		outcome.Tried += got.Tried
		outcome.Found += got.Found
	}
	return outcome
}

func (z *round) runTier(tier cdcl.Tier) (outcome effort.Outcome) {
	if z.Refuted() || z.meter.Exhausted() {
		return outcome
	}
	for _, c := range z.schedule(tier) {
		z.meter.Charge(1 + z.Spent())
		if z.Refuted() || z.meter.Exhausted() {
			break
		}
		outcome.Tried++
		z.SetTried(c.clause, true)
		if z.vivify(c.clause) {
			outcome.Found++
		}
	}
	return outcome
}

// vivify reports whether it shortened or removed the clause.
func (z *round) vivify(c cdcl.Clause) bool {
	z.Ignore(c)
	if slices.ContainsFunc(z.Lits(c), z.Fixed) {
		z.Remove()
		return false
	}
	z.sortOpen(c)
	consistent := z.assume()
	implied, isImplied := z.firstTrue()
	var why cdcl.Explanation
	switch {
	case isImplied:
		why = z.Explain(implied)
	case !consistent:
		why = z.ExplainConflict()
	default:
		return z.dropImpliedFalse() || z.dropLast()
	}
	subsumed := z.contains(why.Clause)
	if !consistent {
		z.Backtrack(z.Level() - 1)
	}
	z.shorter = z.shorter[:0]
	if isImplied {
		z.shorter = append(z.shorter, implied)
	}
	for _, decision := range why.Decisions {
		z.shorter = append(z.shorter, decision.Not())
	}
	switch {
	case subsumed && (z.Redundant(c) || why.Irredundant):
		z.Remove()
	case len(z.shorter) < len(z.lits):
		z.Shorten(z.shorter)
	case z.Redundant(c) && isImplied || !z.Redundant(c) && why.Irredundant:
		z.Remove()
	default:
		return false
	}
	return true
}

// sortOpen collects the literals that are not fixed, most frequent first.
func (z *round) sortOpen(c cdcl.Clause) {
	z.lits = z.lits[:0]
	for _, l := range z.Lits(c) {
		if !z.Fixed(l.Not()) {
			z.lits = append(z.lits, l)
		}
	}
	slices.SortFunc(z.lits, func(a, b cnf.Lit) int { return int(z.ranks[a]) - int(z.ranks[b]) })
}

// assume makes the literals false until one is true, and reports false on a conflict. It keeps the decisions that it
// shares with the last candidate.
func (z *round) assume() bool {
	level := cdcl.Level(0)
	for _, l := range z.lits {
		if level < z.Level() && z.Decision(level+1) == l.Not() {
			level++
			continue
		}
		if z.Free(l) || z.LevelOf(l) > level {
			z.Backtrack(level)
			level++
			if !z.Try(l.Not()) {
				return false
			}
		} else if z.True(l) {
			break
		}
	}
	z.Backtrack(level)
	return true
}

func (z *round) firstTrue() (first cnf.Lit, found bool) {
	for _, l := range z.lits {
		if z.True(l) && (!found || z.LevelOf(l) < z.LevelOf(first)) {
			first, found = l, true
		}
	}
	return first, found
}

// contains reports whether another clause subsumes the candidate.
func (z *round) contains(other []cnf.Lit) bool {
	for _, l := range z.lits {
		z.marks[l] = true
	}
	outside := slices.ContainsFunc(other, func(l cnf.Lit) bool { return !z.marks[l] && !z.Fixed(l.Not()) })
	for _, l := range z.lits {
		z.marks[l] = false
	}
	return !outside
}

func (z *round) keepDecisions(levels cdcl.Level) {
	z.shorter = z.shorter[:0]
	for level := range levels {
		z.shorter = append(z.shorter, z.Decision(level+1).Not())
	}
}

// dropImpliedFalse drops the literals that the others made false.
func (z *round) dropImpliedFalse() bool {
	if int(z.Level()) == len(z.lits) {
		return false
	}
	z.keepDecisions(z.Level())
	z.Shorten(z.shorter)
	return true
}

// dropLast tries the value that the clause itself gives its last literal. If that fails, the rest of the clause must
// hold.
func (z *round) dropLast() bool {
	rest := z.Level() - 1
	z.Backtrack(rest)
	failed := !z.Try(z.lits[rest])
	z.Backtrack(rest)
	if failed {
		z.keepDecisions(rest)
		z.Shorten(z.shorter)
	}
	return failed
}

// Package vivify shortens clauses by vivification. It assumes a clause's literals false one by one, and propagates
// without that clause. A conflict or a true literal that rests on only some of them shows that the others can go. An
// irredundant clause is removed as implied only if irredundant clauses imply it. Luo et al., "An Effective Learnt
// Clause Minimization Approach for CDCL SAT Solvers".
package vivify

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A Vivifier backs off from irredundant clauses where they yield little.
type Vivifier struct {
	Share       Share
	irredundant effort.Backoff
}

// A Share says which clauses a worker vivifies, so that no two do the same. It takes the learnt clauses that it has not
// imported, and the part Index of Count of the irredundant ones. The others import what it shortens. With a Count below
// two, it takes all.
type Share struct{ Index, Count int }

func (s Share) has(p *cdcl.Prober, c cdcl.Clause) bool {
	switch {
	case s.Count < 2:
		return true
	case p.Redundant(c):
		return !p.Imported(c)
	}
	// Clauses with the same lowest variable stay together, since they can share decisions.
	return int(slices.Min(p.Lits(c)).Var())%s.Count == s.Index
}

// poorYield is the number of tries per success from which a run is poor.
const poorYield = 100

type round struct {
	*cdcl.Prober
	meter *effort.Meter
	share Share
	// ranks orders literals from the most frequent among the candidates.
	ranks []uint32
	marks []bool
	// lits has the candidate's unfixed literals by rank, and shorter the clause that replaces it.
	lits, shorter []cnf.Lit
}

// Run counts the clauses that it shortened or removed.
func (v *Vivifier) Run(p *cdcl.Prober, meter *effort.Meter) (outcome effort.Outcome) {
	z := round{Prober: p, meter: meter, share: v.Share, ranks: make([]uint32, 2*p.Vars()), marks: make([]bool, 2*p.Vars())}
	// The tiers share the budget by these tenths. What one tier leaves goes to the next.
	tenths := [cdcl.IrredundantTier + 1]effort.Ticks{3, 3, 1, 3}
	budget, end := meter.Left(), meter.Spent()
	for i, share := range tenths {
		tier := cdcl.Tier(i)
		if tier == cdcl.IrredundantTier && v.irredundant.Skip() {
			break
		}
		end += budget * share / 10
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
	subsumed := z.subsumedBy(why.Clause)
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
		if z.Unassigned(l) || z.LevelOf(l) > level {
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

// subsumedBy reports whether another clause subsumes the candidate.
func (z *round) subsumedBy(other []cnf.Lit) bool {
	for _, l := range z.lits {
		z.marks[l] = true
	}
	outside := slices.ContainsFunc(other, func(l cnf.Lit) bool { return !z.marks[l] && !z.Fixed(l.Not()) })
	for _, l := range z.lits {
		z.marks[l] = false
	}
	return !outside
}

// shortenTo shortens the candidate to the literals that were decided on the first levels.
func (z *round) shortenTo(levels cdcl.Level) {
	z.shorter = z.shorter[:0]
	for level := range levels {
		z.shorter = append(z.shorter, z.Decision(level+1).Not())
	}
	z.Shorten(z.shorter)
}

// dropImpliedFalse drops the literals that the others made false.
func (z *round) dropImpliedFalse() bool {
	if int(z.Level()) == len(z.lits) {
		return false
	}
	z.shortenTo(z.Level())
	return true
}

// dropLast is variable instantiation. It assigns the last literal true while the others are false. On a conflict, the
// last literal can go.
func (z *round) dropLast() bool {
	rest := z.Level() - 1
	z.Backtrack(rest)
	failed := !z.Try(z.lits[rest])
	z.Backtrack(rest)
	if failed {
		z.shortenTo(rest)
	}
	return failed
}

// A candidate is a clause to vivify. Candidates are sorted by their most frequent literals, so that neighbours share
// their first decisions and propagate them once. Each clause is tried once before any is tried again.
type candidate struct {
	// key packs the three lowest ranks of the clause's literals.
	key    uint64
	clause cdcl.Clause
}

const (
	rankBits = 21
	lastRank = 1<<rankBits - 1
	// minCost is the fewest ticks that a candidate takes. It bounds how many are worth sorting for a budget.
	minCost = 8
)

func (z *round) schedule(tier cdcl.Tier) []candidate {
	affordable := int(z.meter.Left()/minCost) + 1
	var untried, tried []cdcl.Clause
	seen := 0
	for c := range z.Clauses(tier) {
		seen++
		switch {
		case !z.share.has(z.Prober, c):
		case z.Tried(c):
			tried = append(tried, c)
		default:
			untried = append(untried, c)
		}
	}
	z.meter.Scan(seen)
	if len(untried) == 0 {
		for _, c := range tried {
			z.SetTried(c, false)
		}
		untried, tried = tried, nil
	}
	first := min(affordable, len(untried))
	untried, tried = untried[len(untried)-first:], tried[:min(affordable-first, len(tried))]
	all := make([]candidate, 0, len(untried)+len(tried))
	for _, list := range [...][]cdcl.Clause{untried, tried} {
		for _, c := range list {
			all = append(all, candidate{clause: c})
		}
	}
	z.rank(all)
	for i, c := range all {
		all[i].key = z.keyOf(z.Lits(c.clause))
	}
	byKey := func(a, b candidate) int { return cmp.Compare(a.key, b.key) }
	slices.SortFunc(all[:first], byKey)
	slices.SortFunc(all[first:], byKey)
	return all
}

// rank sets the ranks of the candidates' literals.
func (z *round) rank(all []candidate) {
	counts := z.ranks
	clear(counts)
	for _, c := range all {
		for _, l := range z.Lits(c.clause) {
			counts[l]++
		}
	}
	var keys []uint64
	for l, count := range counts {
		if count > 0 {
			keys = append(keys, uint64(^count)<<32|uint64(l))
		}
	}
	slices.Sort(keys)
	for rank, key := range keys {
		z.ranks[cnf.Lit(key)] = uint32(rank)
	}
}

func (z *round) keyOf(lits []cnf.Lit) uint64 {
	a, b, c := uint32(lastRank), uint32(lastRank), uint32(lastRank)
	for _, l := range lits {
		rank := z.ranks[l]
		a, b, c = min(a, rank), min(b, max(a, rank)), min(c, max(b, rank))
	}
	return uint64(a)<<(2*rankBits) | uint64(b)<<rankBits | uint64(c)
}

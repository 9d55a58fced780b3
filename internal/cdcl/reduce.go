package cdcl

import (
	"iter"
	"math"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/mem"
)

// The reducer deletes learnt clauses that no longer earn their propagation.
// Audemard and Simon, "Predicting Learnt Clauses Quality in Modern SAT Solvers".
//
// Low glue buys patience. Tier 1 is safe until its use counter runs out, and
// tier 2 while it was used in the last two intervals. Most of the rest go,
// worst first. The tiers' limits follow the glues that analysis really uses.
type reducer struct {
	next Count
	// rounds counts the reductions since the schedule began.
	rounds Count
	// forgetting says that the next one keeps only so many clauses.
	forgetting bool
	kept       int
	// squeezing says that no tier is safe from the next one.
	squeezing bool
	// No redundant clause lies before firstRedundant.
	firstRedundant clauseRef
	// fixedSeen is how many variables were fixed at the last cleaning.
	fixedSeen               Count
	focusedUses, stableUses glueUses
	sorter                  sorter
	// before is the clause being strengthened, as it was.
	before []cnf.Lit
}

// glueUses counts resolved clauses by glue. The last entry takes all higher.
type glueUses [128]Count

const (
	// The shares of all uses that the tiers cover, and their limits before any.
	tier1Share, tier2Share = 0.5, 0.9
	tier1Glue, tier2Glue   = 2, 6
	// The share of candidates dropped rises from the first towards the second.
	firstDropShare, finalDropShare = 0.5, 0.9
)

func newReducer(tuning Tuning) reducer { return reducer{next: tuning.ReduceInterval} }

func (r *reducer) noteUse(stable bool, glue Glue) {
	uses := &r.focusedUses
	if stable {
		uses = &r.stableUses
	}
	uses[min(int(glue), len(uses)-1)]++
}

// covering returns the lowest glue that covers a share of the uses, if any.
func (u *glueUses) covering(share float64) (Glue, bool) {
	var total, sum Count
	for _, n := range u {
		total += n
	}
	for glue, n := range u {
		if sum += n; sum > 0 && float64(sum) >= share*float64(total) {
			return Glue(glue), true
		}
	}
	return 0, false
}

// tiers takes each limit from the mode that it serves, or else from the other.
func (r *reducer) tiers() (tier1, tier2 Glue) {
	limit := func(share float64, initial Glue, first, second *glueUses) Glue {
		if glue, ok := first.covering(share); ok {
			return glue
		}
		if glue, ok := second.covering(share); ok {
			return glue
		}
		return initial
	}
	tier1 = limit(tier1Share, tier1Glue, &r.focusedUses, &r.stableUses)
	return tier1, max(tier1, limit(tier2Share, tier2Glue, &r.stableUses, &r.focusedUses))
}

func (i Tag) safe(tier1, tier2 Glue) bool {
	return i.glue() <= tier1 && i.used() > 0 || i.glue() <= tier2 && i.used() >= maxUsed-1
}

// Best yields the redundant ones among some clauses that a reduction would not touch. Their glue is at least 1.
func (e *Engine) Best(clauses iter.Seq2[[]cnf.Lit, Tag]) iter.Seq2[[]cnf.Lit, Glue] {
	return func(yield func([]cnf.Lit, Glue) bool) {
		tier1, tier2 := e.reducer.tiers()
		for lits, tag := range clauses {
			if tag.Redundant() && (len(lits) == 2 || tag.safe(tier1, tier2)) && !yield(lits, max(1, tag.glue())) {
				return
			}
		}
	}
}

func (e *Engine) reducing() bool { return e.stats.Conflicts >= e.reducer.next }

// Forget drops all but about so many of the long learnt clauses, before the next
// decision, and starts the schedule of reductions again. It is for a turn to
// assumptions under which few of them are of use.
func (e *Engine) Forget(kept int) {
	r := &e.reducer
	r.rounds, r.next = 0, e.stats.Conflicts+e.options.Tuning.ReduceInterval
	// A pass over all clauses must drop enough to pay.
	if r.forgetting, r.kept = e.stats.Learnt > Count(kept+kept/4), kept; r.forgetting {
		r.next = e.stats.Conflicts
	}
}

// Squeeze drops most of the long learnt clauses before the next decision, and gives back their
// memory. It does nothing if they take too little for that to help.
func (e *Engine) Squeeze() {
	const leastPart = 8
	r := &e.reducer
	if learnt := len(e.arena.words) - r.firstRedundant.offset(); learnt > len(e.arena.words)/leastPart {
		r.squeezing, r.next = true, e.stats.Conflicts
	}
}

func (e *Engine) reduce() {
	r := &e.reducer
	e.stats.Reductions++
	r.rounds++
	from := r.firstRedundant
	if r.fixedSeen != e.stats.Fixed {
		r.fixedSeen = e.stats.Fixed
		from = min(from, e.removeFixed())
	}
	e.flagReasons()
	candidates := e.rankCandidates()
	share := finalDropShare - (finalDropShare-firstDropShare)/logOf(r.rounds)
	dropped := int(share * float64(len(candidates)))
	if r.forgetting {
		dropped, r.forgetting = max(0, len(candidates)-r.kept), false
	}
	for _, key := range candidates[:dropped] {
		e.discard(clauseRef(key))
	}
	if e.collect(from); r.squeezing {
		r.squeezing = false
		e.stats.Squeezes++
		mem.Release(e.arena.words[len(e.arena.words):])
	}
	r.next = e.stats.Conflicts + scale(e.options.Tuning.ReduceInterval, math.Sqrt(float64(r.rounds)))
}

func (e *Engine) flagReasons() {
	for _, l := range e.trail.assigned() {
		if why := e.trail.vars[l.Var()].reason; why != noReason && !why.isBinary() {
			if info := e.arena.info(clauseRef(why)); info.has(redundantFlag) {
				e.arena.setInfo(clauseRef(why), info|reasonFlag)
			}
		}
	}
}

// rankCandidates ages every learnt clause, and returns those that may go:
// highest glue first, then longest, then oldest.
func (e *Engine) rankCandidates() []uint64 {
	const sizeBits = 12
	r := &e.reducer
	tier1, tier2 := r.tiers()
	keys := r.sorter.keys[:0]
	for ref := range e.arena.clausesFrom(r.firstRedundant) {
		info := e.arena.info(ref)
		if !info.has(redundantFlag) || info.has(garbageFlag) {
			continue
		}
		glue, used := info.glue(), info.used()
		e.arena.setInfo(ref, info.withUsed(max(used, 1)-1)&^reasonFlag)
		if info.has(reasonFlag) || !r.forgetting && !r.squeezing && info.safe(tier1, tier2) {
			continue
		}
		if r.forgetting {
			// Glue counted the levels of other assumptions. Recent use says more.
			glue = Glue(maxUsed - used)
		}
		size := uint32(min(len(e.arena.lits(ref)), 1<<sizeBits-1))
		keys = append(keys, pack(^(uint32(glue)<<sizeBits|size), uint32(ref)))
	}
	r.sorter.keys = keys
	return r.sorter.sort()
}

package cdcl

import (
	"iter"
	"math"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// The reducer deletes learnt clauses that no longer earn their propagation. Audemard and Simon, "Predicting Learnt
// Clauses Quality in Modern SAT Solvers".
//
// Low glue buys patience. Tier 1 is safe until its use counter runs out, and tier 2 while it was used in the last two
// intervals. Most of the rest go, worst first. The tiers' limits follow the glues that analysis really uses.
type reducer struct {
	next effort.Count
	// rounds counts the reductions since the schedule began.
	rounds effort.Count
	// forgetting says that the next one keeps only so many clauses.
	forgetting bool
	kept       int
	// squeezing says that no tier is safe from the next one.
	squeezing bool
	// No redundant clause lies before firstRedundant.
	firstRedundant clauseRef
	// fixedSeen is how many variables were fixed at the last cleaning.
	fixedSeen               effort.Count
	focusedUses, stableUses glueUses
	sorter                  sorter
	// before is the clause being strengthened, as it was.
	before []cnf.Lit
}

// glueUses counts resolved clauses by glue. The last entry takes all higher.
type glueUses [128]effort.Count

const (
	// The shares of all uses that the tiers cover, and their limits before any.
	tier1Share, tier2Share = 0.5, 0.9
	tier1Glue, tier2Glue   = 2, 6
	// The share of candidates dropped rises from the first towards the second.
	firstDropShare, finalDropShare = 0.5, 0.9
)

func newReducer(tuning options.Search) reducer { return reducer{next: tuning.ReduceInterval} }

func (r *reducer) noteUse(stable bool, glue cnf.Glue) {
	uses := &r.focusedUses
	if stable {
		uses = &r.stableUses
	}
	uses[min(int(glue), len(uses)-1)]++
}

// covering returns the lowest glue that covers a share of the uses, if any.
func (u *glueUses) covering(share float64) (cnf.Glue, bool) {
	var total, sum effort.Count
	for _, n := range u {
		total += n
	}
	for glue, n := range u {
		sum += n
		if sum > 0 && float64(sum) >= share*float64(total) {
			return cnf.Glue(glue), true
		}
	}
	return 0, false
}

// tiers takes each limit from the mode that it serves, or else from the other.
func (r *reducer) tiers() (tier1, tier2 cnf.Glue) {
	limit := func(share float64, initial cnf.Glue, first, second *glueUses) cnf.Glue {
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

func safe(h cnf.Header, tier1, tier2 cnf.Glue) bool {
	return h.Glue() <= tier1 && h.Used() > 0 || h.Glue() <= tier2 && h.Used() >= cnf.MaxUsed-1
}

// Best yields the redundant ones among some clauses that a reduction would not touch. Their glue is at least 1.
func (e *Engine) Best(clauses iter.Seq2[[]cnf.Lit, cnf.Header]) iter.Seq2[[]cnf.Lit, cnf.Glue] {
	return func(yield func([]cnf.Lit, cnf.Glue) bool) {
		tier1, tier2 := e.reducer.tiers()
		for lits, header := range clauses {
			if header.Redundant() && (len(lits) == 2 || safe(header, tier1, tier2)) && !yield(lits, max(1, header.Glue())) {
				return
			}
		}
	}
}

func (e *Engine) reducing() bool { return e.stats.Conflicts >= e.reducer.next }

// Forget drops all but about so many of the long learnt clauses, before the next decision, and starts the schedule of
// reductions again. It is for a turn to assumptions under which few of them are of use.
func (e *Engine) Forget(kept int) {
	r := &e.reducer
	r.rounds, r.next = 0, e.stats.Conflicts+e.options.Tuning.ReduceInterval
	// A pass over all clauses must drop enough to pay.
	r.forgetting, r.kept = e.stats.Learnt > effort.Count(kept+kept/4), kept
	if r.forgetting {
		r.next = e.stats.Conflicts
	}
}

// ForceReduction drops most of the long learnt clauses before the next decision, and gives back their memory. It does
// nothing if they take too little for that to help.
func (e *Engine) ForceReduction() {
	const minPart = 8
	r := &e.reducer
	if learnt := len(e.arena.words) - r.firstRedundant.offset(); learnt > len(e.arena.words)/minPart {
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
	e.collect(from)
	if r.squeezing {
		r.squeezing = false
		e.stats.ForcedReductions++
		mem.Release(e.arena.words[len(e.arena.words):])
	}
	r.next = e.stats.Conflicts + scale(e.options.Tuning.ReduceInterval, math.Sqrt(float64(r.rounds)))
}

func (e *Engine) flagReasons() {
	for _, l := range e.trail.assigned() {
		if why := e.trail.vars[l.Var()].reason; why != noReason && !why.isBinary() {
			if header := e.arena.header(clauseRef(why)); header.Has(cnf.RedundantFlag) {
				e.arena.setHeader(clauseRef(why), header|reasonFlag)
			}
		}
	}
}

// rankCandidates ages every learnt clause, and returns those that may go: highest glue first, then longest, then
// oldest.
func (e *Engine) rankCandidates() []uint64 {
	const sizeBits = 12
	r := &e.reducer
	tier1, tier2 := r.tiers()
	keys := r.sorter.keys[:0]
	for ref := range e.arena.clausesFrom(r.firstRedundant) {
		header := e.arena.header(ref)
		if !header.Has(cnf.RedundantFlag) || header.Has(garbageFlag) {
			continue
		}
		glue, used := header.Glue(), header.Used()
		e.arena.setHeader(ref, header.WithUsed(max(used, 1)-1)&^reasonFlag)
		if header.Has(reasonFlag) || !r.forgetting && !r.squeezing && safe(header, tier1, tier2) {
			continue
		}
		if r.forgetting {
			// Glue counted the levels of other assumptions. Recent use says more.
			glue = cnf.Glue(cnf.MaxUsed - used)
		}
		size := uint32(min(len(e.arena.lits(ref)), 1<<sizeBits-1))
		keys = append(keys, pack(^(uint32(glue)<<sizeBits|size), uint32(ref)))
	}
	r.sorter.keys = keys
	return r.sorter.sort()
}

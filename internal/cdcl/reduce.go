package cdcl

import (
	"iter"
	"math"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// The reducer deletes learnt clauses that are no longer worth propagating. Audemard and Simon, "Predicting Learnt
// Clauses Quality in Modern SAT Solvers".
//
// Clauses of low glue (LBD) are kept longer. A tier-1 clause is safe until its use counter runs out, and a tier-2
// clause if it was used in the last two intervals. Most other clauses are deleted, worst first. The glue limits of the
// tiers adapt to the clauses that conflict analysis resolves.
type reducer struct {
	next effort.Count
	// A reduction passes over all clauses that were added after a learnt one. A formula that grows from call to call may have
	// millions, with few conflicts in between. So it also waits for paidAt, by which search has spent a tick on each word
	// since lastAt.
	lastAt, paidAt effort.Ticks
	// rounds counts the reductions since the schedule began.
	rounds effort.Count
	// forgetting says that Forget asked for the next reduction, which then keeps only kept of its candidates.
	forgetting bool
	kept       int
	// forced says that ForceReduction asked for the next reduction, from which no tier is then safe.
	forced bool
	// No redundant clause lies before firstRedundant.
	firstRedundant clauseRef
	// fixedSeen is how many variables were fixed at the last call of removeFixed.
	fixedSeen               effort.Count
	focusedUses, stableUses glueUses
	sorter                  sorter
	// before is the clause being strengthened, as it was.
	before []cnf.Lit
}

// glueUses counts resolved clauses by glue. The last entry counts all higher glues too.
type glueUses [128]effort.Count

const (
	// The shares of all uses that the tiers cover, and their glue limits until a clause has been used.
	tier1Share, tier2Share = 0.5, 0.9
	tier1Glue, tier2Glue   = 2, 6
	// The share of candidates that a reduction drops rises from firstDropShare towards finalDropShare.
	firstDropShare, finalDropShare = 0.5, 0.9
)

func (r *reducer) noteUse(stable bool, glue cnf.Glue) {
	uses := &r.focusedUses
	if stable {
		uses = &r.stableUses
	}
	uses[min(int(glue), len(uses)-1)]++
}

// covering returns the lowest glue that covers a share of the uses, or fallback if there are no uses.
func (u *glueUses) covering(share float64, fallback cnf.Glue) cnf.Glue {
	var total, sum effort.Count
	for _, n := range u {
		total += n
	}
	for glue, n := range u {
		sum += n
		if sum > 0 && float64(sum) >= share*float64(total) {
			return cnf.Glue(glue)
		}
	}
	return fallback
}

// tiers takes the limit of tier 1 from focused mode and that of tier 2 from stable mode, or else from the other mode.
func (r *reducer) tiers() (tier1, tier2 cnf.Glue) {
	tier1 = r.focusedUses.covering(tier1Share, r.stableUses.covering(tier1Share, tier1Glue))
	tier2 = r.stableUses.covering(tier2Share, r.focusedUses.covering(tier2Share, tier2Glue))
	return tier1, max(tier1, tier2)
}

func safe(h cnf.Header, tier1, tier2 cnf.Glue) bool {
	return h.Glue() <= tier1 && h.Used() > 0 || h.Glue() <= tier2 && h.Used() >= cnf.MaxUsed-1
}

// SafeLearnt filters clauses down to the redundant ones that are safe from reduction. It yields a glue of at least 1.
func (e *Engine) SafeLearnt(clauses iter.Seq2[[]cnf.Lit, cnf.Header]) iter.Seq2[[]cnf.Lit, cnf.Glue] {
	return func(yield func([]cnf.Lit, cnf.Glue) bool) {
		tier1, tier2 := e.reducer.tiers()
		for lits, header := range clauses {
			if header.Redundant() && (len(lits) == 2 || safe(header, tier1, tier2)) && !yield(lits, max(1, header.Glue())) {
				return
			}
		}
	}
}

func (e *Engine) reducing() bool {
	r := &e.reducer
	return e.stats.Conflicts >= r.next && (e.stats.Ticks >= r.paidAt || r.forced || r.forgetting)
}

// Forget drops all but about kept of the long learnt clauses, before the next decision, and restarts the schedule of
// reductions. It is for a change to assumptions under which few learnt clauses are useful.
func (e *Engine) Forget(kept int) {
	r := &e.reducer
	r.rounds = 0
	r.next = e.stats.Conflicts + e.options.Tuning.ReduceInterval
	// A reduction visits all clauses, so it is worth while only if it drops enough of them.
	r.forgetting = e.stats.Learnt > effort.Count(kept+kept/4)
	r.kept = kept
	if r.forgetting {
		r.next = e.stats.Conflicts
	}
}

// ForceReduction drops most of the long learnt clauses before the next decision, and gives back their memory. It does
// nothing if they take too little memory for that to help.
func (e *Engine) ForceReduction() {
	const minPart = 8
	r := &e.reducer
	if learnt := len(e.arena.words) - r.firstRedundant.offset(); learnt > len(e.arena.words)/minPart {
		r.forced = true
		r.next = e.stats.Conflicts
	}
}

func (e *Engine) reduce() {
	r := &e.reducer
	e.stats.Reductions++
	r.rounds++
	r.lastAt = e.stats.Ticks
	// A theory's reasons are garbage from the start.
	if e.theory.Theory != nil {
		e.backtrack(0)
		e.theory.words = 0
	}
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
		dropped = max(0, len(candidates)-r.kept)
		r.forgetting = false
	}
	for _, key := range candidates[:dropped] {
		e.discard(clauseRef(key))
	}
	e.collect(from)
	if r.forced {
		r.forced = false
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

// rankCandidates ages every learnt clause, and returns the candidates for deletion: highest glue first, then longest,
// then oldest.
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
		if header.Has(reasonFlag) || !r.forgetting && !r.forced && safe(header, tier1, tier2) {
			continue
		}
		if r.forgetting {
			// The glue was measured under other assumptions, so recent use is the better guide.
			glue = cnf.Glue(cnf.MaxUsed - used)
		}
		size := uint32(min(len(e.arena.lits(ref)), 1<<sizeBits-1))
		keys = append(keys, pack(^(uint32(glue)<<sizeBits|size), uint32(ref)))
	}
	r.sorter.keys = keys
	return r.sorter.sort()
}

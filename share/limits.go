package share

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/options"
)

// volume limits how many literals a port exports, and adapts the glue limit: any fixed one floods the readers on one
// formula and starves them on the next. Schreiber and Sanders, "MallobSat: Scalable SAT Solving by Clause Sharing".
//
// Each period earns credit, and each literal sent spends it. The glue limit rises with the credit saved, so it
// converges to where exports match earnings.
type volume struct {
	tuning options.Share
	// saved is the credit as a share of maxCredit, which is what SavedPeriods earn.
	saved, maxCredit float64
	staged           []Clause
}

func newVolume(tuning options.Share) volume {
	v := volume{tuning: tuning}
	v.earn(Period(tuning.SavedPeriods/4), 1)
	return v
}

func (v *volume) glueLimit() int { return 1 + int(float64(v.tuning.MaxGlue-1)*v.saved) }

// earn adds the credit of some periods. The rate falls as peers join, so that what each worker imports grows with the
// square root of their number, and only up to MaxIntake.
func (v *volume) earn(periods Period, peers int) {
	n := float64(max(peers, 1))
	earned := min(float64(v.tuning.Volume)*math.Sqrt(n), float64(v.tuning.MaxIntake)) / n
	v.maxCredit = max(earned*float64(v.tuning.SavedPeriods), float64(v.tuning.MaxSize))
	v.saved = min(1, v.saved+float64(periods)*earned/v.maxCredit)
}

func (v *volume) spend(clause Clause) { v.saved -= float64(len(clause.Lits)) / v.maxCredit }

func (v *volume) stage(clause Clause) { v.staged = append(v.staged, clause) }

// best yields the staged clauses that the credit covers, lowest glue first and then shortest, and forgets them all.
func (v *volume) best() iter.Seq[Clause] {
	return func(yield func(Clause) bool) {
		slices.SortStableFunc(v.staged, func(a, b Clause) int { return cmp.Or(a.Glue-b.Glue, len(a.Lits)-len(b.Lits)) })
		for _, clause := range v.staged {
			if len(clause.Lits) > int(math.Round(v.saved*v.maxCredit)) || !yield(clause) {
				break
			}
		}
		clear(v.staged)
		v.staged = v.staged[:0]
	}
}

// A filter stops a clause that its port sent or received lately, in any order of literals. It forgets, because a clause
// that is found again much later has probably been deleted by reduction, and is worth sharing again. It keeps only
// hashes: a collision loses a clause, which is always sound.
type filter struct {
	// slots is made at the first use.
	slots  []filterSlot
	size   int
	memory Period
}

type filterSlot struct {
	// hash is 0 in an empty slot.
	hash   uint64
	period Period
}

func newFilter(tuning options.Share) filter {
	return filter{size: powerOfTwo(tuning.FilterSlots), memory: Period(tuning.FilterPeriods)}
}

// admit reports whether the clause is new, and if so remembers it.
func (f *filter) admit(clause []cnf.Lit, now Period) bool {
	if f.slots == nil {
		f.slots = make([]filterSlot, f.size)
	}
	var hash uint64
	for _, l := range clause {
		x := (uint64(l) + 1) * 0x9e3779b97f4a7c15
		x = (x ^ x>>32) * 0xbf58476d1ce4e5b9
		hash += x ^ x>>29
	}
	slot := &f.slots[hash&uint64(len(f.slots)-1)]
	if slot.hash == hash && now-slot.period < f.memory {
		return false
	}
	*slot = filterSlot{hash, now}
	return true
}

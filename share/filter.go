package share

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/options"
)

// A filter stops a clause that its port sent or received lately, in any order of literals. It forgets, because a clause
// that is found again after a long time has probably been reduced away, and deserves another trip. It keeps only
// hashes: a collision loses a clause, which sharing may always do.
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

package check

import "slices"

// An index finds a live clause by its literals, in any order. It is a table with linear probing.
type index struct {
	slots []slot
	used  int
	// earlier leads from a clause to its last copy, which has no slot meanwhile.
	earlier map[id]id
}

// A slot is empty if its clause is 0.
type slot struct {
	hash   uint32
	clause id
}

func hashOf(lits []lit) uint32 {
	var sum uint64
	for _, l := range lits {
		mixed := (uint64(l) + 1) * 0x9e3779b97f4a7c15
		sum += (mixed ^ mixed>>31) * 0xd6e8feb86659fd93
	}
	return uint32(sum >> 32)
}

// find returns the slot of the store's interned clause, or the empty one where it belongs.
func (x *index) find(s *store, hash uint32) int {
	mask := len(x.slots) - 1
	for at := int(hash) & mask; ; at = (at + 1) & mask {
		if entry := x.slots[at]; entry.clause == 0 || entry.hash == hash && s.isInterned(entry.clause) {
			return at
		}
	}
}

func (s *store) isInterned(c id) bool {
	lits := s.litsOf(c)
	return len(lits) == len(s.clause) && !slices.ContainsFunc(lits, func(l lit) bool { return !s.marked[l] })
}

// put adds the store's newest clause, which is the interned one.
func (x *index) put(s *store) {
	if 2*x.used >= len(x.slots) {
		x.grow()
	}
	hash, c := hashOf(s.clause), s.next()-1
	entry := &x.slots[x.find(s, hash)]
	if entry.clause == 0 {
		x.used++
	} else {
		x.earlier[c] = entry.clause
	}
	*entry = slot{hash, c}
}

func (x *index) grow() {
	old := x.slots
	x.slots = make([]slot, max(16, 2*len(old)))
	if x.earlier == nil {
		x.earlier = map[id]id{}
	}
	mask := len(x.slots) - 1
	for _, entry := range old {
		if entry.clause != 0 {
			at := int(entry.hash) & mask
			for x.slots[at].clause != 0 {
				at = (at + 1) & mask
			}
			x.slots[at] = entry
		}
	}
}

// take removes and returns the newest copy of the interned clause, or 0.
func (x *index) take(s *store) id {
	if x.used == 0 {
		return 0
	}
	gap := x.find(s, hashOf(s.clause))
	c := x.slots[gap].clause
	if earlier, found := x.earlier[c]; found || c == 0 {
		x.slots[gap].clause = earlier
		delete(x.earlier, c)
		return c
	}
	// Entries that had to pass the gap move back into it.
	mask := len(x.slots) - 1
	for at := (gap + 1) & mask; x.slots[at].clause != 0; at = (at + 1) & mask {
		if (at-int(x.slots[at].hash))&mask >= (at-gap)&mask {
			x.slots[gap], gap = x.slots[at], at
		}
	}
	x.slots[gap], x.used = slot{}, x.used-1
	return c
}

package check

// An index finds a live clause by its literals, in any order. It is a hash table with linear probing.
type index struct {
	slots []slot
	used  int
	// earlier maps a clause to its previous duplicate. Only the newest duplicate has a slot.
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

// find returns the slot of the interned clause, or the empty slot where it belongs.
func (x *index) find(d *database, hash uint32) int {
	mask := len(x.slots) - 1
	for at := int(hash) & mask; ; at = (at + 1) & mask {
		if entry := x.slots[at]; entry.clause == 0 || entry.hash == hash && d.isInterned(d.litsOf(entry.clause)) {
			return at
		}
	}
}

// put adds the database's newest clause, which must be the interned clause.
func (x *index) put(d *database) {
	if 2*x.used >= len(x.slots) {
		x.grow()
	}
	hash, c := hashOf(d.clause), d.next()-1
	entry := &x.slots[x.find(d, hash)]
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
func (x *index) take(d *database) id {
	if x.used == 0 {
		return 0
	}
	gap := x.find(d, hashOf(d.clause))
	c := x.slots[gap].clause
	if earlier, found := x.earlier[c]; found || c == 0 {
		x.slots[gap].clause = earlier
		delete(x.earlier, c)
		return c
	}
	// Move back into the gap each entry whose probe sequence passes over it.
	mask := len(x.slots) - 1
	for at := (gap + 1) & mask; x.slots[at].clause != 0; at = (at + 1) & mask {
		if (at-int(x.slots[at].hash))&mask >= (at-gap)&mask {
			x.slots[gap], gap = x.slots[at], at
		}
	}
	x.slots[gap] = slot{}
	x.used--
	return c
}

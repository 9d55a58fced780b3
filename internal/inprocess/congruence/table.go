package congruence

import (
	"iter"
	"math/bits"

	"github.com/psat-solver/psat/internal/sys/mem"
)

// The table finds gates by the hash of their form, with open addressing. A gate whose form changes is filed again, and
// its old slot goes stale.
type table struct {
	slots []slot
	used  int
}

type slot struct {
	hash uint32
	gate gateID
}

func newTable(gates int) table {
	size := 1 << bits.Len(uint(gates+gates/2+8))
	return table{slots: mem.Make[slot](size, size)}
}

func (t *table) find(hash uint32) iter.Seq[gateID] {
	return func(yield func(gateID) bool) {
		mask := uint32(len(t.slots) - 1)
		for at := hash & mask; t.slots[at].gate != 0; at = (at + 1) & mask {
			if t.slots[at].hash == hash && !yield(t.slots[at].gate) {
				return
			}
		}
	}
}

// add files a gate. When the table fills it keeps only the current slots.
func (t *table) add(s slot, current func(slot) bool) {
	t.put(s)
	if 8*t.used < 7*len(t.slots) {
		return
	}
	old := t.slots
	*t = table{slots: mem.Make[slot](len(old), len(old))}
	for _, s := range old {
		if s.gate != 0 && current(s) {
			t.put(s)
		}
	}
	mem.Release(old)
}

func (t *table) put(s slot) {
	mask := uint32(len(t.slots) - 1)
	at := s.hash & mask
	for t.slots[at].gate != 0 && t.slots[at] != s {
		at = (at + 1) & mask
	}
	if t.slots[at].gate == 0 {
		t.slots[at] = s
		t.used++
	}
}

package cnf

// A Table has a number for each variable or literal, which is 0 at first. It is made of pages, so
// a huge index costs little.
type Table[K Var | Lit] struct{ pages []*[pageSize]uint32 }

const pageSize = 1 << 8

// Get returns the number of k.
func (t *Table[K]) Get(k K) uint32 {
	if page := int(k / pageSize); page < len(t.pages) && t.pages[page] != nil {
		return t.pages[page][k%pageSize]
	}
	return 0
}

// Swap sets the number of k, and returns the one before.
func (t *Table[K]) Swap(k K, number uint32) (old uint32) {
	page := int(k / pageSize)
	if page >= len(t.pages) {
		t.pages = append(t.pages, make([]*[pageSize]uint32, page+1-len(t.pages))...)
	}
	if t.pages[page] == nil {
		t.pages[page] = new([pageSize]uint32)
	}
	old, t.pages[page][k%pageSize] = t.pages[page][k%pageSize], number
	return old
}

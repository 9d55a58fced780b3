package cnf

// A Table has a number for each variable or literal, which is 0 at first. It is made of pages, so a huge index costs
// little.
type Table[K Var | Lit] struct{ pages sparse[*[pageSize]uint32] }

const pageSize = 1 << 8

// Get returns the number of k.
func (t *Table[K]) Get(k K) uint32 {
	if page := t.pages.get(int(k / pageSize)); page != nil {
		return page[k%pageSize]
	}
	return 0
}

// Swap sets the number of k, and returns the one before.
func (t *Table[K]) Swap(k K, number uint32) (old uint32) {
	page := t.pages.get(int(k / pageSize))
	if page == nil {
		page = new([pageSize]uint32)
		t.pages.set(int(k/pageSize), page)
	}
	old, page[k%pageSize] = page[k%pageSize], number
	return old
}

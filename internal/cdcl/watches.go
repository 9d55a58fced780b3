package cdcl

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// watches holds, for each literal, the clauses to visit when it turns false.
//
// All lists lie in one pool. A list starts with its binary clauses, one word each: the other literal, and
// redundantBinary if the clause was learnt. Binary clauses are stored nowhere else. Watches of long clauses follow, two
// words each: a blocker, which is some literal of the clause and spares the visit while it is true, and the clauseRef.
//
// A full list moves to the end of the pool, and the pool may move as it grows, so no slice of it outlives an addition.
type watches struct {
	lists []watchList
	pool  []cnf.Lit
	// The kernel cannot grow a list. When one is full it writes the literal and the clauseRef of the new watch to
	// spills, and spilled counts those words. spills has room for the longest list.
	spills  []cnf.Lit
	spilled uint32
	// spare is the previous pool, kept for the next defragmentation.
	spare []cnf.Lit
}

// A watchList holds offsets into the pool: binaries in [start, long), long watches in [long, end) and free space in
// [end, limit). All are even but start, which has a free word before it when it is odd.
type watchList struct {
	start, long, end, limit uint32
}

const (
	redundantBinary = 1 << 31
	watchWords      = 2
	// poolOverread is how far the kernel's prefetching may read past the last list.
	poolOverread = 4 * watchWords
)

// binaryWord is how a list holds a binary clause with that other literal.
func binaryWord(other cnf.Lit, header cnf.Header) cnf.Lit {
	if header.Redundant() {
		return other | redundantBinary
	}
	return other
}

func newWatches(vars int) watches {
	return watches{lists: mem.Make[watchList](2*vars, 2*vars)}
}

// growTo adds empty lists until there are lists for vars variables.
func (w *watches) growTo(vars int) {
	from := len(w.lists)
	w.lists = mem.Extend(w.lists, 2*vars)
	for l := from; l < 2*vars; l++ {
		at := uint32(len(w.pool))
		w.pool = w.claim(w.pool, 2*watchWords)
		w.lists[l] = watchList{at, at, at, uint32(len(w.pool))}
	}
}

func (w *watches) binaries(l cnf.Lit) []cnf.Lit { return w.pool[w.lists[l].start:w.lists[l].long] }
func (w *watches) longs(l cnf.Lit) []cnf.Lit    { return w.pool[w.lists[l].long:w.lists[l].end] }

func (w *watches) addLong(l, blocker cnf.Lit, ref clauseRef) {
	list := &w.lists[l]
	if list.end == list.limit {
		w.grow(list)
	}
	w.pool[list.end], w.pool[list.end+1] = blocker, cnf.Lit(ref)
	list.end += watchWords
}

// addBinary takes constant time: when no word is free it moves the first long watch to the end, which frees two.
func (w *watches) addBinary(l, word cnf.Lit) {
	list := &w.lists[l]
	if list.start%2 == 1 {
		list.start--
		w.pool[list.start] = word
		return
	}
	if list.end == list.limit {
		w.grow(list)
	}
	pool := w.pool
	pool[list.end], pool[list.end+1] = pool[list.long], pool[list.long+1]
	pool[list.long], pool[list.long+1] = pool[list.start], word
	list.start++
	list.long += watchWords
	list.end += watchWords
}

// removeLong searches from the end, where recent watches are.
func (w *watches) removeLong(l cnf.Lit, ref clauseRef) {
	longs := w.longs(l)
	at := len(longs) - watchWords
	for clauseRef(longs[at+1]) != ref {
		at -= watchWords
	}
	copy(longs[at:], longs[at+watchWords:])
	w.lists[l].end -= watchWords
}

// grow moves a list to the end of the pool, with twice the room for long watches.
func (w *watches) grow(list *watchList) {
	words := int(list.end - list.start&^1)
	room := max(int(list.end-list.long), words/4&^1, 2*watchWords)
	// If the pool must move, this claim moves it before lay reads the list from it.
	w.pool = w.claim(w.pool, words+room)[:len(w.pool)]
	w.pool = w.lay(list, w.pool, w.pool, room)
}

// lay copies a list from one pool to the end of another, which it returns.
func (w *watches) lay(list *watchList, from, to []cnf.Lit, room int) []cnf.Lit {
	base := list.start &^ 1
	at, words := len(to), int(list.end-base)
	to = w.claim(to, words+room)
	copy(to[at:], from[base:list.end])
	shift := uint32(at) - base
	*list = watchList{list.start + shift, list.long + shift, list.end + shift, uint32(len(to))}
	return to
}

// claim extends a pool by the words of one list.
func (w *watches) claim(pool []cnf.Lit, words int) []cnf.Lit {
	mem.MustFit(int64(len(pool) + words))
	if words > len(w.spills) {
		w.spills = mem.Extend(w.spills, words)
	}
	end := len(pool) + words
	return mem.Extend(pool, end+poolOverread)[:end]
}

// roomFor is the free space, in words, given to a list with that many words of long watches when the pool is laid out.
func roomFor(longWords uint32) int { return int(longWords/2)&^1 + watchWords }

// reserve lays out empty lists. On entry each list's long and end hold the numbers of binary and long watches to
// expect.
func (w *watches) reserve() {
	size := func(list watchList) int {
		return int(list.long+1)&^1 + watchWords*int(list.end) + roomFor(watchWords*list.end)
	}
	total := 0
	for _, list := range w.lists {
		total += size(list)
		mem.MustFit(int64(total))
	}
	w.pool = mem.Make[cnf.Lit](0, total+total/2)
	for i, list := range w.lists {
		long := uint32(len(w.pool)) + (list.long+1)&^1
		w.pool = w.claim(w.pool, size(list))
		w.lists[i] = watchList{long, long, long, uint32(len(w.pool))}
	}
}

// addReservedBinary fills a word that reserve set aside.
func (w *watches) addReservedBinary(l, word cnf.Lit) {
	w.lists[l].start--
	w.pool[w.lists[l].start] = word
}

// defragment lays the lists out afresh, in the order of their literals, once that is worth while.
func (w *watches) defragment() {
	needed := 0
	for _, list := range w.lists {
		needed += int(list.end-list.start&^1) + roomFor(list.end-list.long)
	}
	if !worthDefragmenting(int64(needed), int64(len(w.pool))) {
		return
	}
	fresh := mem.Extend(w.spare[:0], 2*needed)[:0]
	for i := range w.lists {
		list := &w.lists[i]
		fresh = w.lay(list, w.pool, fresh, roomFor(list.end-list.long))
	}
	w.pool, w.spare = fresh, w.pool
	mem.Release(w.spare)
}

// worthDefragmenting reports whether a quarter of the pool is waste, or its offsets would run out before that.
func worthDefragmenting(needed, used int64) bool {
	return 4*needed <= 3*used || used-needed > mem.MaxWords-used
}

package check

import (
	"math"
)

// A propagator has one thread's copy of the live clauses. It propagates core first: other clauses are tried only when
// the core implies nothing more, so that few further lemmas need a check.
type propagator struct {
	// now is the thread's position in the history. Clauses from this id on are gone.
	now id
	trail
	// binaries has, for each literal, the core's binary clauses that contain it.
	binaries [][]implication
	slab     slab[implication]
	tiers    [ranks]tier
	// refs has the offset of each clause that is attached to a tier, or else 0. ranks names that tier.
	refs  []uint32
	ranks []rank
	// prefetchSink is never used. It stops the compiler from removing the loads of prefetch.
	prefetchSink lit
}

// A rank names a tier. A tier is tried only when the tiers before it imply nothing more.
type rank uint8

const (
	core rank = iota
	// likely holds the clauses outside the core that the solver seems to have been using.
	likely
	unlikely
	ranks
)

type implication struct {
	other  lit
	clause id
}

// A tier stores each clause as its size, its id and its literals, of which the first two are watched. A detached clause
// has the id 0, and its watches are dropped when propagation next meets them.
type tier struct {
	words   []lit
	watches [][]watch
	slab    slab[watch]
	garbage int
	// head is the next trail position to propagate, and resume the next index in that literal's watch list.
	head, resume int
}

type watch struct {
	blocker lit
	offset  uint32
}

const header = 2

func newPropagator(vars int, clauses id) propagator {
	p := propagator{
		trail:    trail{values: make([]value, 2*vars), causes: make([]cause, vars)},
		binaries: make([][]implication, 2*vars), refs: make([]uint32, clauses), ranks: make([]rank, clauses),
	}
	for r := range p.tiers {
		p.tiers[r] = tier{words: make([]lit, 1), watches: make([][]watch, 2*vars)}
	}
	return p
}

// fits reports whether a tier has offsets left for one more clause of this size.
func (p *propagator) fits(size int, r rank) bool {
	return int64(len(p.tiers[r].words))+int64(size) < math.MaxInt32-header
}

// attach adds a clause, which must have two literals that are unassigned at the root. For the core tier it backtracks
// as far as needed, since the levels must stay closed under propagation by the core.
func (p *propagator) attach(c id, lits []lit, r rank) {
	t := &p.tiers[r]
	offset := len(t.words)
	t.words = append(append(reserve(t.words, header+len(lits)), lit(len(lits)), lit(c)), lits...)
	own := t.words[offset+header:]
	p.chooseWatches(own)
	if r == core {
		p.backtrackFor(own[0], own[1])
	}
	if len(lits) == 2 && r == core {
		p.slab.push(&p.binaries[own[0]], implication{own[1], c})
		p.slab.push(&p.binaries[own[1]], implication{own[0], c})
		t.words = t.words[:offset]
		return
	}
	t.watch(offset)
	p.refs[c], p.ranks[c] = uint32(offset), r
}

func (t *tier) watch(offset int) {
	a, b := t.words[offset+header], t.words[offset+header+1]
	t.slab.push(&t.watches[a], watch{b, uint32(offset)})
	t.slab.push(&t.watches[b], watch{a, uint32(offset)})
}

func (p *propagator) detach(c id) {
	if ref := p.refs[c]; ref != 0 {
		t := &p.tiers[p.ranks[c]]
		t.words[ref+1] = 0
		t.garbage += header + int(t.words[ref])
		p.refs[c] = 0
	}
}

// compact collects the garbage of each tier in which it exceeds a third of the words.
func (p *propagator) compact() {
	for r := range p.tiers {
		t := &p.tiers[r]
		if 3*t.garbage <= len(t.words) {
			continue
		}
		if rank(r) == core {
			// A watch may be false because its blocker is true, and rebuilding the watches loses the blockers.
			p.undo(0)
		}
		for at := 1; at < len(t.words); at += header + int(t.words[at]) {
			for _, l := range t.words[at+header:][:2] {
				t.watches[l] = t.watches[l][:0]
			}
		}
		end := 1
		for at := 1; at < len(t.words); {
			clause := t.words[at:][:header+t.words[at]]
			at += len(clause)
			if clause[1] != 0 {
				p.refs[clause[1]] = uint32(end)
				copy(t.words[end:], clause)
				t.watch(end)
				end += len(clause)
			}
		}
		t.words, t.garbage = t.words[:end], 0
	}
}

// copyOf returns the tier's copy of a clause, or nil.
func (p *propagator) copyOf(c id) []lit {
	if ref := p.refs[c]; ref != 0 {
		words := p.tiers[p.ranks[c]].words[ref:]
		return words[header:][:words[0]]
	}
	return nil
}

// propagateCore propagates with the core tier alone. It returns a false clause, or 0.
func (p *propagator) propagateCore() (conflict id) {
	for t, prefetched := &p.tiers[core], 0; conflict == 0 && p.head < len(p.lits); p.head++ {
		if p.head >= prefetched {
			prefetched = p.prefetch(t, p.head)
		}
		falsified := p.lits[p.head].not()
		conflict = p.visitBinaries(falsified)
		if conflict == 0 {
			conflict = p.visit(t, falsified, false)
		}
	}
	return conflict
}

// propagate propagates with all tiers, core first. The last level must be undone afterwards.
func (p *propagator) propagate() (conflict id) {
	for r := range p.tiers {
		p.tiers[r].head, p.tiers[r].resume = 0, 0
	}
	var prefetched [ranks]int
	for conflict = p.propagateCore(); conflict == 0; {
		r := likely
		if p.tiers[r].head == len(p.lits) {
			r = unlikely
		}
		t := &p.tiers[r]
		if t.head == len(p.lits) {
			return 0
		}
		if t.head >= prefetched[r] {
			prefetched[r] = p.prefetch(t, t.head)
		}
		conflict = p.visit(t, p.lits[t.head].not(), true)
		if conflict == 0 && p.head < len(p.lits) {
			conflict = p.propagateCore()
		}
	}
	return conflict
}

// propagateFlat is like propagate, but visits all tiers for one literal before it takes the next literal.
func (p *propagator) propagateFlat() (conflict id) {
	for at := 0; conflict == 0 && at < len(p.lits); at++ {
		falsified := p.lits[at].not()
		conflict = p.visitBinaries(falsified)
		for r := 0; conflict == 0 && r < len(p.tiers); r++ {
			p.tiers[r].resume = 0
			conflict = p.visit(&p.tiers[r], falsified, false)
		}
	}
	return conflict
}

func (p *propagator) visitBinaries(falsified lit) (conflict id) {
	list := p.binaries[falsified]
	for i := 0; i < len(list); i++ {
		switch b := list[i]; {
		case b.clause >= p.now:
			list[i] = list[len(list)-1]
			list = list[:len(list)-1]
			p.binaries[falsified] = list
			i--
		case p.values[b.other] == unset:
			p.assign(b.other, b.clause)
		case p.values[b.other] == isFalse:
			return b.clause
		}
	}
	return 0
}

// visit resumes the tier's watch list of the falsified literal. With yield, it returns after the first assignment.
func (p *propagator) visit(t *tier, falsified lit, yield bool) (conflict id) {
	list, values, words := t.watches[falsified], p.values, t.words
	i := t.resume
watches:
	for i < len(list) {
		w := list[i]
		if values[w.blocker] == isTrue {
			i++
			continue
		}
		c := id(words[w.offset+1])
		if c == 0 {
			list[i] = list[len(list)-1]
			list = list[:len(list)-1]
			continue
		}
		lits := words[w.offset+header:][:words[w.offset]]
		other := lits[0] ^ lits[1] ^ falsified
		if values[other] == isTrue {
			list[i].blocker = other
			i++
			continue
		}
		for at := 2; at < len(lits); at++ {
			l := lits[at]
			if values[l] != isFalse {
				lits[0], lits[1], lits[at] = other, l, falsified
				t.watches[l] = append(t.watches[l], watch{other, w.offset})
				list[i] = list[len(list)-1]
				list = list[:len(list)-1]
				continue watches
			}
		}
		i++
		if values[other] == isFalse {
			conflict = c
			break
		}
		p.assign(other, c)
		if yield {
			t.watches[falsified], t.resume = list, i
			return 0
		}
	}
	t.watches[falsified], t.resume = list, 0
	t.head++
	return conflict
}

// prefetch loads the watch lists of the next few trail literals, and the first clause of each list, so that the cache
// misses overlap. It returns the trail position where it stopped.
func (p *propagator) prefetch(t *tier, from int) int {
	const batch = 8
	lits, sum := p.lits[from:min(len(p.lits), from+batch)], lit(0)
	for _, l := range lits {
		sum += lit(len(t.watches[l.not()]) + len(p.binaries[l.not()]))
	}
	for _, l := range lits {
		if list := t.watches[l.not()]; len(list) > 0 {
			sum += t.words[list[0].offset]
		}
		if list := p.binaries[l.not()]; len(list) > 0 {
			sum += list[0].other
		}
	}
	p.prefetchSink += sum
	return from + len(lits)
}

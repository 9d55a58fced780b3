package check

import (
	"math"
)

// A propagator has one thread's copy of the live clauses. It propagates core first: the others are tried only when
// those give nothing more, so that few new lemmas come to need a check.
type propagator struct {
	// now is the lowest id that is gone.
	now id
	trail
	// binaries has, for each literal, those that its falsity implies by the core.
	binaries [][]binary
	slab     slab[binary]
	tiers    [ranks]tier
	// refs has each other clause's offset, or 0, and ranks its tier.
	refs  []uint32
	ranks []rank
	// warmth is of no use, but keeps the loads of warm.
	warmth lit
}

// A rank names a tier. Each is tried only when those before it give nothing more.
type rank uint8

const (
	core rank = iota
	// likely are the other clauses that the solver seems to have had in use.
	likely
	unlikely
	ranks
)

type binary struct {
	other  lit
	clause id
}

// A tier holds clauses as a size, an id and literals, of which the first two are watched. The id of one that was
// detached is 0, and its watches are dropped when they are next met.
type tier struct {
	words   []lit
	watches [][]watch
	slab    slab[watch]
	garbage int
	// head is the next place on the trail, and resume the next in that literal's list.
	head, resume int
}

type watch struct {
	blocker lit
	offset  uint32
}

const header = 2

func newPropagator(vars int, clauses id) propagator {
	p := propagator{
		trail: newTrail(vars), binaries: make([][]binary, 2*vars), refs: make([]uint32, clauses), ranks: make([]rank, clauses),
	}
	for r := range p.tiers {
		p.tiers[r] = tier{words: make([]lit, 1), watches: make([][]watch, 2*vars)}
	}
	return p
}

// fits reports whether a ref could name one more clause of this size in a tier.
func (p *propagator) fits(size int, r rank) bool {
	return int64(len(p.tiers[r].words))+int64(size) < math.MaxInt32-header
}

// attach needs a clause with two free literals, once all levels are undone. For the core it undoes as many as that
// takes, since the levels must be closed under propagation.
func (p *propagator) attach(c id, lits []lit, r rank) {
	t := &p.tiers[r]
	offset := len(t.words)
	t.words = append(append(roomy(t.words, header+len(lits)), lit(len(lits)), lit(c)), lits...)
	own := t.words[offset+header:]
	p.chooseWatches(own)
	if r == core {
		p.free(own[0], own[1])
	}
	if len(lits) == 2 && r == core {
		p.slab.push(&p.binaries[own[0]], binary{own[1], c})
		p.slab.push(&p.binaries[own[1]], binary{own[0], c})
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

// below reports whether a clause is in a tier after r.
func (p *propagator) below(c id, r rank) bool { return p.refs[c] != 0 && p.ranks[c] > r }

func (p *propagator) detach(c id) {
	if ref := p.refs[c]; ref != 0 {
		t := &p.tiers[p.ranks[c]]
		t.words[ref+1], t.garbage, p.refs[c] = 0, t.garbage+header+int(t.words[ref]), 0
	}
}

// tidy closes the gaps, once they are a third of a tier.
func (p *propagator) tidy() {
	for r := range p.tiers {
		t := &p.tiers[r]
		if 3*t.garbage <= len(t.words) {
			continue
		}
		if rank(r) == core {
			// The blockers that excuse false watches are about to go.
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

// own returns the tier's copy of a clause, or nil.
func (p *propagator) own(c id) []lit {
	if ref := p.refs[c]; ref != 0 {
		words := p.tiers[p.ranks[c]].words[ref:]
		return words[header:][:words[0]]
	}
	return nil
}

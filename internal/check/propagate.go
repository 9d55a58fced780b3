package check

import "math"

// A propagator has one thread's copy of the live clauses. It propagates core first: the others
// are tried only when those give nothing more, so that few new lemmas come to need a check.
type propagator struct {
	// now is the lowest id that is gone.
	now    id
	values []value
	trail  []lit
	causes []id
	// binaries has, for each literal, those that its falsity implies by the core.
	binaries   [][]binary
	core, rest tier
	// refs says where each other clause is: twice its offset, plus one in the core, or 0.
	refs []uint32
}

type binary struct {
	other  lit
	clause id
}

// A tier holds clauses as a size, an id and literals, of which the first two are watched. The id
// of one that was detached is 0, and its watches are dropped when they are next met.
type tier struct {
	words   []lit
	watches [][]watch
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
	newTier := func() tier { return tier{words: make([]lit, 1), watches: make([][]watch, 2*vars)} }
	return propagator{
		values: make([]value, 2*vars), causes: make([]id, vars), binaries: make([][]binary, 2*vars),
		core: newTier(), rest: newTier(), refs: make([]uint32, clauses),
	}
}

// fits reports whether a ref could name one more clause of this size, in either tier.
func (p *propagator) fits(size int) bool {
	return int64(max(len(p.core.words), len(p.rest.words)))+int64(size) < math.MaxInt32-header
}

// attach needs a clause with no true literal, and two free ones.
func (p *propagator) attach(c id, lits []lit, core bool) {
	if len(lits) == 2 && core {
		p.binaries[lits[0]] = append(p.binaries[lits[0]], binary{lits[1], c})
		p.binaries[lits[1]] = append(p.binaries[lits[1]], binary{lits[0], c})
		return
	}
	t, bit := &p.rest, uint32(0)
	if core {
		t, bit = &p.core, 1
	}
	offset := len(t.words)
	t.words = append(append(roomy(t.words, header+len(lits)), lit(len(lits)), lit(c)), lits...)
	own := t.words[offset+header:]
	for i, free := 0, 0; free < 2; i++ {
		if p.values[own[i]] == unset {
			own[free], own[i] = own[i], own[free]
			free++
		}
	}
	t.watch(offset)
	p.refs[c] = 2*uint32(offset) + bit
}

func (t *tier) watch(offset int) {
	a, b := t.words[offset+header], t.words[offset+header+1]
	t.watches[a] = append(t.watches[a], watch{b, uint32(offset)})
	t.watches[b] = append(t.watches[b], watch{a, uint32(offset)})
}

func (p *propagator) outsideCore(c id) bool { return p.refs[c] != 0 && p.refs[c]&1 == 0 }

func (p *propagator) detach(c id) {
	if ref := p.refs[c]; ref != 0 {
		t := &p.rest
		if ref&1 != 0 {
			t = &p.core
		}
		t.words[ref/2+1], t.garbage, p.refs[c] = 0, t.garbage+header+int(t.words[ref/2]), 0
	}
}

// tidy closes the gaps, once they are a third of a tier.
func (p *propagator) tidy() {
	for bit, t := range [...]*tier{&p.rest, &p.core} {
		if 3*t.garbage <= len(t.words) {
			continue
		}
		for at := 1; at < len(t.words); at += header + int(t.words[at]) {
			for _, l := range t.words[at+header:][:2] {
				t.watches[l] = t.watches[l][:0]
			}
		}
		end := 1
		for at := 1; at < len(t.words); {
			clause := t.words[at:][:header+t.words[at]]
			if at += len(clause); clause[1] != 0 {
				p.refs[clause[1]] = uint32(2*end + bit)
				copy(t.words[end:], clause)
				t.watch(end)
				end += len(clause)
			}
		}
		t.words, t.garbage = t.words[:end], 0
	}
}

func (p *propagator) assign(l lit, cause id) {
	p.values[l], p.values[l.not()], p.causes[l.variable()] = isTrue, isFalse, cause
	p.trail = append(p.trail, l)
}

func (p *propagator) backtrack() {
	for _, l := range p.trail {
		p.values[l], p.values[l.not()] = unset, unset
	}
	p.trail, p.core.head, p.rest.head, p.rest.resume = p.trail[:0], 0, 0, 0
}

// propagate returns a false clause, or 0.
func (p *propagator) propagate() (conflict id) {
	for conflict == 0 {
		switch {
		case p.core.head < len(p.trail):
			falsified := p.trail[p.core.head].not()
			if conflict = p.visitBinaries(falsified); conflict == 0 {
				conflict = p.visit(&p.core, falsified, false)
			}
		case p.rest.head < len(p.trail):
			conflict = p.visit(&p.rest, p.trail[p.rest.head].not(), true)
		default:
			return 0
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

// visit goes on in the list of the tier's head. If it is to yield, it stops at an assignment.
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
			if v := values[l]; v == isTrue {
				list[i].blocker = l
				i++
				continue watches
			} else if v == unset {
				lits[0], lits[1], lits[at] = other, l, falsified
				t.watches[l] = append(t.watches[l], watch{other, w.offset})
				list[i] = list[len(list)-1]
				list = list[:len(list)-1]
				continue watches
			}
		}
		if i++; values[other] == isFalse {
			conflict = c
			break
		}
		if p.assign(other, c); yield {
			t.watches[falsified], t.resume = list, i
			return 0
		}
	}
	t.watches[falsified], t.head, t.resume = list, t.head+1, 0
	return conflict
}

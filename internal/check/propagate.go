package check

// propagateCore returns a false clause, or 0.
func (p *propagator) propagateCore() (conflict id) {
	for t, warm := &p.tiers[core], 0; conflict == 0 && p.head < len(p.lits); p.head++ {
		if p.head >= warm {
			warm = p.warm(t, p.head)
		}
		falsified := p.lits[p.head].not()
		conflict = p.visitBinaries(falsified)
		if conflict == 0 {
			conflict = p.visit(t, falsified, false)
		}
	}
	return conflict
}

// propagate does so with all tiers. The last level must be undone afterwards.
func (p *propagator) propagate() (conflict id) {
	for r := range p.tiers {
		p.tiers[r].head, p.tiers[r].resume = 0, 0
	}
	var warm [ranks]int
	for conflict = p.propagateCore(); conflict == 0; {
		r := likely
		if p.tiers[r].head == len(p.lits) {
			r = unlikely
		}
		t := &p.tiers[r]
		if t.head == len(p.lits) {
			return 0
		}
		if t.head >= warm[r] {
			warm[r] = p.warm(t, t.head)
		}
		conflict = p.visit(t, p.lits[t.head].not(), true)
		if conflict == 0 && p.head < len(p.lits) {
			conflict = p.propagateCore()
		}
	}
	return conflict
}

// propagateFlat is propagate, with all tiers for one literal before the next.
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
	t.watches[falsified], t.head, t.resume = list, t.head+1, 0
	return conflict
}

// warm reads the heads of the lists of the next few literals, and their first clauses, so that the cache misses
// overlap. It returns where it stopped.
func (p *propagator) warm(t *tier, from int) int {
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
	p.warmth += sum
	return from + len(lits)
}

package cardinality

import "github.com/psat-solver/psat/internal/cnf"

// The proof for a violator takes the demands one by one. For each supply it counts the true literals of the demands so
// far, up to the supply's room. A chain of sums adds those counts, and a unit says that the total has reached what the
// demands ask for. In the end that is more than all rooms together. For n pigeons it takes about n³ steps.

// A count is a number in unary. It is a literal, or the sum of two counts. Nil is 0.
type count struct {
	// before and added are nil for a literal. added counts only up to width.
	before, added *count
	width         int
	// most is the highest value. atLeast has the literals that were needed so far, by value.
	most    int
	atLeast map[int]cnf.Lit
}

func (c *count) highest() int {
	if c == nil {
		return 0
	}
	return c.most
}

func single(l cnf.Lit) *count { return &count{most: 1, atLeast: map[int]cnf.Lit{1: l}} }

// plus returns the sum of c and of another count, which is cut off at limit.
func (c *count) plus(added *count, limit int) *count {
	width := min(added.highest(), limit)
	switch {
	case width == 0:
		return c
	case c == nil && width == added.most:
		return added
	}
	return &count{before: c, added: added, width: width, most: c.highest() + width, atLeast: map[int]cnf.Lit{}}
}

// atLeast returns the literal which says that a count reaches a value. It defines that when first asked, as in a
// totalizer, with an implication between the literals of neighbouring values. Few values of a long sum are ever needed.
// It recurses as deep as there are supplies, which the budget bounds.
func (p *prover) atLeast(c *count, value int) cnf.Lit {
	switch {
	case value <= 0:
		return always
	case value > c.highest() || p.failed:
		return never
	}
	if l, known := c.atLeast[value]; known {
		return l
	}
	width := min(c.width, value)
	before, added := make([]cnf.Lit, width+1), make([]cnf.Lit, width+2)
	for part := range before {
		before[part], added[part] = p.atLeast(c.before, value-part), p.atLeast(c.added, part)
	}
	added[width+1] = never
	l := p.newLit()
	c.atLeast[value] = l
	for part := range before {
		p.state(l, before[part].Not(), added[part].Not())
	}
	for part := range before {
		p.state(l.Not(), before[part], added[part+1])
	}
	if lower, known := c.atLeast[value-1]; known {
		p.state(l.Not(), lower)
	}
	if higher, known := c.atLeast[value+1]; known {
		p.state(higher.Not(), l)
	}
	return l
}

// A place is one supply in the addition of a demand. Three counts are on that supply alone: of the earlier demands, of
// this one, and of both. The sums are those counts over all supplies up to this one.
type place struct {
	room                   int
	old, own, both         *count
	oldSum, ownSum, newSum *count
	// tied has the pairs of values for which tie is done.
	tied map[[2]int]bool
}

func (p *prover) refuteMatching(v *violator) {
	rounds := p.countSupplies(v)
	places := make([]place, len(v.rooms))
	total := 0
	for i, demand := range v.demands {
		var last place
		for supply := range places {
			at := &places[supply]
			*at = place{room: v.rooms[supply], old: at.both, both: at.both, oldSum: at.newSum, ownSum: last.ownSum, newSum: at.newSum}
			if counts, touched := rounds[i][supply]; touched {
				at.own, at.both = counts.own, counts.both
				at.ownSum = last.ownSum.plus(at.own, at.room)
			}
			if at.ownSum != nil {
				at.newSum = last.newSum.plus(at.both, at.room)
			}
			last = *at
		}
		p.meter.Scan(len(places))
		met := p.atLeast(last.ownSum, demand.atLeast)
		if demand.atLeast == 1 {
			p.state(met)
		} else {
			p.byCases(met, p.externals(cnf.Negated(demand.lits)), len(demand.lits)-demand.atLeast)
		}
		p.tie(places, total, demand.atLeast)
		total += demand.atLeast
		p.state(p.atLeast(last.newSum, total))
		p.forget()
		if total > last.newSum.highest() || p.failed {
			return
		}
	}
}

// supplyCounts are the counts on one supply: of one demand, and of all demands up to that one.
type supplyCounts struct{ own, both *count }

// countSupplies returns the counts of each demand on the supplies that it touches. It derives that no supply overflows.
func (p *prover) countSupplies(v *violator) (rounds []map[int]supplyCounts) {
	totals, members := make([]*count, len(v.rooms)), make([][]cnf.Lit, len(v.rooms))
	for _, demand := range v.demands {
		round := map[int]supplyCounts{}
		for _, l := range demand.lits {
			supply := v.supplyOf[l]
			members[supply] = append(members[supply], p.External(l))
			round[supply] = supplyCounts{own: round[supply].own.plus(single(p.External(l)), 1)}
		}
		for supply, counts := range round {
			totals[supply] = totals[supply].plus(counts.own, v.rooms[supply]+1)
			round[supply] = supplyCounts{counts.own, totals[supply]}
		}
		rounds = append(rounds, round)
	}
	for supply, room := range v.rooms {
		if totals[supply].highest() > room {
			p.byCases(p.atLeast(totals[supply], room+1).Not(), members[supply], room)
		}
	}
	return rounds
}

// tie derives, for the last of the places, that the new sum reaches old+own if the two others reach old and own. It
// splits on the values of the two counts at that place, from the highest down.
func (p *prover) tie(places []place, old, own int) {
	if len(places) == 0 || p.failed {
		return
	}
	at, earlier := &places[len(places)-1], places[:len(places)-1]
	if at.ownSum == nil || old+own == 0 || old > at.oldSum.highest() || own > at.ownSum.highest() || at.tied[[2]int{old, own}] {
		return
	}
	if at.tied == nil {
		at.tied = map[[2]int]bool{}
	}
	at.tied[[2]int{old, own}] = true
	goal := []cnf.Lit{p.atLeast(at.oldSum, old).Not(), p.atLeast(at.ownSum, own).Not(), p.atLeast(at.newSum, old+own)}
	for a := min(at.old.highest(), at.room); a >= 0; a-- {
		for b := min(at.own.highest(), at.room-a); b >= 0; b-- {
			p.tie(earlier, max(0, old-a), max(0, own-b))
			p.atLeast(at.both, a+b)
			p.lemma(append(goal, p.atLeast(at.old, a).Not(), p.atLeast(at.own, b).Not())...)
		}
	}
}

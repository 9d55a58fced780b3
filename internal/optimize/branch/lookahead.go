package branch

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/pb"
)

// The lookahead bounds a node by local cores. It assumes one penalty after another to be false, and propagates. A
// conflict shows that one of the penalties behind it must be paid. They then give equal shares of their weights to a
// group, and the search for cores goes on with what is left. Li, Xu, Coll, Manyà, Habet and He, "Combining Clause Learning
// and Branch and Bound for MaxSAT".
//
// Assumptions may also make so many members of a group true that they weigh more than it has paid. The group then grows
// by those assumptions. On a graph this finds a colouring.
//
// What must hold: under the premises, the shares of a group's true members add up to at least what it has paid. A
// penalty's shares and its residual add up to its weight.
type lookahead struct {
	// order has all penalties, those of the last cores first. Most of those cores are then found again at once.
	order []cnf.Lit
	// penalties is indexed by literal.
	penalties []penalty
	// open has the penalties that the node leaves unassigned, and next is the first that has not been tried.
	open []cnf.Lit
	next int
	// patient says that a penalty which directly excludes a later one waits for that, as in greedy colouring.
	// skipped says that one has.
	patient, skipped bool

	shares []share
	groups []group
	// base is the node's level, and assumed has an entry for each level above.
	base    cdcl.Level
	assumed []assumption
	// counted has the true penalties whose shares are in their groups' use.
	counted []cnf.Lit
	core    core
	terms   []pb.Term
}

type penalty struct {
	weight, residual pb.Weight
	// shares is the first of its shares.
	shares shareID
	// place is its index in open.
	place int32
	// waits says that it has been skipped, and ranked that it has its place in the next order.
	waits, ranked bool
}

// The zero shareID and groupID are none.
type (
	shareID int32
	groupID int32
)

type share struct {
	lit    cnf.Lit
	group  groupID
	weight pb.Weight
	// sameLit and sameGroup link the lists.
	sameLit, sameGroup shareID
}

type group struct {
	paid, used pb.Weight
	members    shareID
	size       int32
}

// A charge is a reason why a penalty costs an amount beyond all that has been paid: its residual, or else a group.
type charge struct {
	lit    cnf.Lit
	group  groupID
	amount pb.Weight
}

// An assumption has what the lookahead's next and the length of its counted were before it.
type assumption struct{ next, counted int }

// A core is charges of which one must be paid.
type core struct {
	lits []cnf.Lit
	// grown is the group that it adds to, if any.
	grown  groupID
	amount pb.Weight
	// traced has the true literals that it rests on, above the base. They are marked in seen. lowest is their lowest level.
	traced []cnf.Lit
	seen   []bool
	lowest cdcl.Level
}

func newLookahead(problem *pb.Linear) *lookahead {
	k := &lookahead{order: pb.Lits(problem.Objective), penalties: make([]penalty, 2*problem.Vars)}
	k.core.seen = make([]bool, problem.Vars)
	for _, t := range problem.Objective {
		k.penalties[t.Lit].weight = t.Weight
	}
	return k
}

func (k *lookahead) tighten(a cdcl.Assignment, s *Search) (pb.Weight, outcome) {
	k.begin(a)
	s.meter.Scan(4 * len(k.order))
	gap := s.rows.gap()
	var gain pb.Weight
	for gain <= gap && !s.meter.Exhausted() {
		l, found := k.pick(a)
		if !found {
			break
		}
		if k.try(a, l, s) {
			gain += k.core.amount
			k.undo(a, k.core.lowest-1)
			k.pay()
		}
	}
	k.undo(a, k.base)
	k.terms = k.terms[:0]
	for _, l := range k.order {
		if p := &k.penalties[l]; a.Holds(l) {
			k.terms = append(k.terms, pb.Term{Lit: l, Weight: p.weight})
		} else if p.residual > gap-gain && gain <= gap {
			k.terms = append(k.terms, pb.Term{Lit: l, Weight: p.residual})
		}
	}
	k.end()
	return s.rows.allowed() - gap + gain, s.enforce(a, k.terms, s.rows.allowed()-gain)
}

func (k *lookahead) begin(a cdcl.Assignment) {
	k.base = a.Level()
	k.open, k.next = k.open[:0], 0
	k.patient, k.skipped = true, false
	k.shares = append(k.shares[:0], share{})
	k.groups = append(k.groups[:0], group{})
	for _, l := range k.order {
		if a.Open(l) {
			p := &k.penalties[l]
			p.residual, p.place = p.weight, int32(len(k.open))
			k.open = append(k.open, l)
		}
	}
}

// end orders the penalties for the next node: by their groups, small ones first.
func (k *lookahead) end() {
	for _, l := range k.open {
		k.penalties[l] = penalty{weight: k.penalties[l].weight}
	}
	slices.SortStableFunc(k.groups, func(a, b group) int { return cmp.Compare(a.size, b.size) })
	order := k.open[:0]
	rank := func(l cnf.Lit) {
		if p := &k.penalties[l]; !p.ranked {
			p.ranked = true
			order = append(order, l)
		}
	}
	for _, g := range k.groups {
		for id := g.members; id != 0; id = k.shares[id].sameGroup {
			rank(k.shares[id].lit)
		}
	}
	for _, l := range k.order {
		rank(l)
		k.penalties[l].ranked = false
	}
	k.order, k.open = order, k.order
}

// pick returns an unassigned penalty that has a residual.
func (k *lookahead) pick(a cdcl.Assignment) (_ cnf.Lit, found bool) {
	for {
		for ; k.next < len(k.open); k.next++ {
			l := k.open[k.next]
			if p := &k.penalties[l]; p.residual > 0 && a.Open(l) && (!k.patient || !p.waits) {
				return l, true
			}
		}
		if !k.patient || !k.skipped {
			return 0, false
		}
		k.patient, k.next = false, 0
	}
}

// try assumes that a penalty is false, and reports whether that has given a core.
func (k *lookahead) try(a cdcl.Assignment, penalty cnf.Lit, s *Search) bool {
	k.assumed = append(k.assumed, assumption{k.next, len(k.counted)})
	consistent := a.Try(penalty.Not())
	s.meter.Visit(2 + len(a.Latest())/4)
	if !consistent {
		k.core.begin(a.Level())
		for _, l := range a.Falsified() {
			k.trace(a, l.Not(), s)
		}
		k.analyze(a, s)
		return true
	}
	broken, found := k.count(a)
	if !found {
		return false
	}
	if k.patient && broken.group == 0 && int(k.penalties[broken.lit].place) > k.next && a.Antecedents(broken.lit)[0] == penalty {
		k.penalties[penalty].waits = true
		k.skipped = true
		k.undo(a, a.Level()-1)
		return false
	}
	k.core.begin(a.Level())
	k.trace(a, broken.lit, s)
	k.include(a, broken, s)
	k.analyze(a, s)
	return true
}

// count adds the penalties that have just turned true to their groups. It returns one that costs something: by a group
// if possible, and else the first in the order.
func (k *lookahead) count(a cdcl.Assignment) (broken charge, found bool) {
	for _, l := range a.Latest() {
		p := &k.penalties[l]
		if p.residual > 0 && (!found || p.place < k.penalties[broken.lit].place) {
			broken, found = charge{l, 0, p.residual}, true
		}
		if p.shares == 0 {
			continue
		}
		k.counted = append(k.counted, l)
		var over groupID
		for id := p.shares; id != 0; id = k.shares[id].sameLit {
			h := &k.shares[id]
			g := &k.groups[h.group]
			g.used += h.weight
			if g.used > g.paid {
				over = h.group
			}
		}
		if over != 0 {
			return charge{l, over, k.groups[over].used - k.groups[over].paid}, true
		}
	}
	return broken, found
}

// undo returns to a level.
func (k *lookahead) undo(a cdcl.Assignment, level cdcl.Level) {
	if level >= a.Level() {
		return
	}
	first := k.assumed[level-k.base]
	for _, l := range k.counted[first.counted:] {
		for id := k.penalties[l].shares; id != 0; id = k.shares[id].sameLit {
			k.groups[k.shares[id].group].used -= k.shares[id].weight
		}
	}
	k.counted, k.next = k.counted[:first.counted], min(k.next, first.next)
	k.assumed = k.assumed[:level-k.base]
	a.Backtrack(level)
}

func (c *core) begin(level cdcl.Level) {
	c.lits, c.traced = c.lits[:0], c.traced[:0]
	c.grown = 0
	c.amount, c.lowest = pb.MaxWeight, level
}

// trace makes the core rest on a true literal. One that the node has assigned becomes a premise.
func (k *lookahead) trace(a cdcl.Assignment, l cnf.Lit, s *Search) {
	c := &k.core
	switch level := a.LevelOf(l); {
	case level == 0 || c.seen[l.Var()]:
	case level <= k.base:
		s.assume(l)
	default:
		c.seen[l.Var()] = true
		c.traced = append(c.traced, l)
		c.lowest = min(c.lowest, level)
	}
}

// include adds a charge to the core. A group brings along the reasons of its true members.
func (k *lookahead) include(a cdcl.Assignment, h charge, s *Search) {
	c := &k.core
	c.amount = min(c.amount, h.amount)
	if h.group == 0 {
		c.lits = append(c.lits, h.lit)
		return
	}
	c.grown = h.group
	for id := k.groups[h.group].members; id != 0; id = k.shares[id].sameGroup {
		if l := k.shares[id].lit; a.Holds(l) {
			k.trace(a, l, s)
		}
	}
}

// analyze follows the reasons back to the assumptions.
func (k *lookahead) analyze(a cdcl.Assignment, s *Search) {
	c := &k.core
	for i := 0; i < len(c.traced); i++ {
		l := c.traced[i]
		antecedents := a.Antecedents(l)
		if antecedents == nil {
			k.include(a, charge{l.Not(), 0, k.penalties[l.Not()].residual}, s)
		}
		for _, other := range antecedents {
			if other != l {
				k.trace(a, other.Not(), s)
			}
		}
	}
	for _, l := range c.traced {
		c.seen[l.Var()] = false
	}
	s.meter.Visit(2 + 2*len(c.traced))
}

// pay gives the core's amount to its group. None of that group's members may be assigned.
func (k *lookahead) pay() {
	c := &k.core
	id := c.grown
	if id == 0 {
		id = groupID(len(k.groups))
		k.groups = append(k.groups, group{})
	}
	g := &k.groups[id]
	g.paid += c.amount
	for _, l := range c.lits {
		p := &k.penalties[l]
		p.residual -= c.amount
		k.shares = append(k.shares, share{l, id, c.amount, p.shares, g.members})
		p.shares = shareID(len(k.shares) - 1)
		g.members = p.shares
		g.size++
	}
}

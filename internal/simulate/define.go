package simulate

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/occur"
)

// A definer is the planner's room for finding one variable's step.
type definer struct {
	// ready are the variable's ready clauses, the newest first.
	ready []readyClause
	// partners has the ready binary clause of a literal, plus one. Between uses it is 0.
	partners []occur.Ref
}

type readyClause struct {
	occur.Ref
	// lit is the variable's literal in it.
	lit cnf.Lit
}

// define gives a variable a step, if its ready clauses leave it no choice that matters.
func (p *planner) define(v cnf.Var) bool {
	p.ready = p.ready[:0]
	for next := p.states[v].newest; next != 0; next = p.clauses[next-1].next {
		p.ready = append(p.ready, readyClause{next - 1, p.clauses[next-1].sum})
		p.meter.Scan(len(p.Clause(next - 1)))
	}
	return p.byTable(v) || p.byConjunction(v.Pos()) || p.byConjunction(v.Neg()) || p.byOneSide(v.Pos()) || p.byOneSide(v.Neg())
}

func (p *planner) addStep(l cnf.Lit, forcing ...occur.Ref) {
	p.steps = append(p.steps, step{l, forcing})
	p.assure(forcing)
}

func (p *planner) assure(clauses []occur.Ref) {
	for _, c := range clauses {
		p.assured[c] = true
	}
}

// A table has a bit for each assignment of tableVars variables.
type table uint64

const tableVars = 6

func columns() [tableVars]table {
	return [...]table{0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000}
}

// byTable is for any gate of up to six inputs: some clause forces the variable, whatever they are.
func (p *planner) byTable(v cnf.Var) bool {
	var (
		support = make([]cnf.Var, 0, tableVars)
		forced  [2]table
		sides   [2][]occur.Ref
	)
	for _, c := range p.ready {
		wider, where := support, ^table(0)
		for _, l := range p.Clause(c.Ref) {
			if l == c.lit {
				continue
			}
			at := slices.Index(wider, l.Var())
			if at < 0 && len(wider) == tableVars {
				where = 0
				break
			}
			if at < 0 {
				at, wider = len(wider), append(wider, l.Var())
			}
			where &= columns()[at] ^ (table(l&1) - 1)
		}
		if side := c.lit & 1; where&^forced[side] != 0 {
			support, forced[side], sides[side] = wider, forced[side]|where, append(sides[side], c.Ref)
		}
	}
	if forced[0]|forced[1] != ^table(0) {
		return false
	}
	shorter := cnf.Lit(0)
	if len(sides[1]) < len(sides[0]) {
		shorter = 1
	}
	p.addStep(v.Pos()|shorter, sides[shorter]...)
	if forced[0]&forced[1] == 0 {
		p.assure(sides[shorter^1])
	}
	return true
}

func (p *planner) byConjunction(l cnf.Lit) bool {
	gate := p.conjunction(p.Index, l)
	if gate != nil {
		p.addStep(l, gate[0])
		p.assure(gate)
	}
	return gate != nil
}

// conjunction returns the ready clauses (l ¬a ¬b ...) (¬l a) (¬l b) ... of l = AND(a, b, ...), or nil.
func (d *definer) conjunction(x *occur.Index, l cnf.Lit) []occur.Ref {
	mark := func(on bool) {
		for _, c := range d.ready {
			if lits := x.Clause(c.Ref); c.lit != l && len(lits) == 2 {
				other := lits[0] ^ lits[1] ^ c.lit
				d.partners[other] = 0
				if on {
					d.partners[other] = c.Ref + 1
				}
			}
		}
	}
	mark(true)
	defer mark(false)
	for _, c := range d.ready {
		lits := x.Clause(c.Ref)
		if c.lit != l || slices.ContainsFunc(lits, func(other cnf.Lit) bool { return other != l && d.partners[other.Not()] == 0 }) {
			continue
		}
		gate := []occur.Ref{c.Ref}
		for _, other := range lits {
			if other != l {
				gate = append(gate, d.partners[other.Not()]-1)
			}
		}
		return gate
	}
	return nil
}

// byOneSide is for a literal whose clauses are all ready, as where an encoder left half of each gate out.
// Making it false where none needs it keeps a model a model.
func (p *planner) byOneSide(l cnf.Lit) bool {
	if p.unready[l] == 0 {
		p.addStep(l, p.Holding(l)...)
	}
	return p.unready[l] == 0
}

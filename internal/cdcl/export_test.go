package cdcl

import "slices"

const HasAssembly = hasAssembly

func (e *Engine) UseGenericKernel() { e.useGeneric = true }

// SameMemory compares all that a kernel writes, but for the free space in lists.
func (e *Engine) SameMemory(other *Engine) bool {
	a, b := &e.watches, &other.watches
	for l, list := range a.lists {
		if list != b.lists[l] || !slices.Equal(a.pool[list.start:list.end], b.pool[list.start:list.end]) {
			return false
		}
	}
	return e.conflict == other.conflict && slices.Equal(e.arena.words, other.arena.words) &&
		slices.Equal(e.trail.assigned(), other.trail.assigned()) &&
		slices.Equal(e.trail.values, other.trail.values) && slices.Equal(e.trail.vars, other.trail.vars)
}

// ProbeClauses makes a few clauses false in turn, each while it is ignored.
func (e *Engine) ProbeClauses() {
	p := e.Probe()
	defer p.Close()
	clauses := slices.Collect(p.Clauses(IrredundantTier))
	for _, c := range clauses[:min(5, len(clauses))] {
		p.Backtrack(0)
		p.Ignore(c)
		for _, l := range slices.Clone(p.Lits(c)) {
			if p.Unassigned(l) && !p.Try(l.Not()) {
				break
			}
		}
	}
	p.Backtrack(0)
}

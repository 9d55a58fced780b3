package counter

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A stateSet has a bit for each state of a join. A state picks a live count for each child, the first child's fastest.
type stateSet []uint64

func (s stateSet) has(state int) bool { return s[state/64]>>(state%64)&1 != 0 }

// A join evaluates all clauses that the outputs of some nodes decide, in all states at once. It gives a variable a value
// only if that loses no assignment of the inputs: either the value is forced, or all clauses of one of its literals are
// decided, and that literal is true only where they need it.
type join struct {
	*explainer
	children []*node
	states   int
	// live has the states that satisfy the decided clauses. Its unused bits mean nothing.
	live stateSet
	// valued lists the variables that have a table, which has the states in which they are true.
	valued  []cnf.Var
	decided []clausetable.Ref
	queue   []cnf.Var
}

// join returns the parent of some nodes. It returns nil, and changes nothing, if that would explain no clause or depend
// on more than a sum.
func (e *explainer) join(children []*node, states int) *node {
	j := join{explainer: e, children: children, states: states}
	j.live = j.newSet()
	for i := range j.live {
		j.live[i] = ^uint64(0)
	}
	j.spreadOutputs()
	j.evaluate()
	parent := j.parent()
	for _, v := range j.valued {
		e.tables[v] = nil
	}
	if parent == nil {
		for _, c := range j.decided {
			e.explained[c] = false
		}
		return nil
	}
	// Any gate looks like a small counter.
	if len(parent.lits) > minInputs {
		e.bonus.Grant(e.reward * effort.Ticks(len(j.decided)))
	}
	return parent
}

func (j *join) newSet() stateSet { return make(stateSet, (j.states+63)/64) }

func (j *join) spreadOutputs() {
	stride := 1
	for _, child := range j.children {
		for _, out := range child.outputs {
			table := j.newSet()
			for start := 0; start < j.states; {
				for _, value := range out.values {
					for state := start; value && state < start+stride; state++ {
						table[state/64] |= 1 << (state % 64)
					}
					start += stride
				}
			}
			j.tables[out.variable] = table
			j.valued = append(j.valued, out.variable)
			j.bonus.Visit(2 + j.states/16)
		}
		stride *= len(child.live)
	}
}

func (j *join) evaluate() {
	for _, v := range j.valued {
		j.visit(v)
	}
	for i := 0; i < len(j.queue); i++ {
		v := j.queue[i]
		j.queued[v] = false
		if table := j.define(v); table != nil {
			j.tables[v] = table
			j.valued = append(j.valued, v)
			j.visit(v)
		}
	}
}

// visit applies the decided clauses of a variable, and queues the variables for which one of its clauses is ready.
func (j *join) visit(v cnf.Var) {
	for c := range j.unexplained(v) {
		open, last := j.openIn(c)
		switch {
		case open == 0:
			j.explained[c] = true
			j.decided = append(j.decided, c)
			for i := range j.live {
				j.live[i] &= j.satisfying(c, i)
			}
			j.bonus.Scan(4 * len(j.live))
		case open == 1 && j.owners[last] == nil && !j.queued[last]:
			j.queued[last] = true
			j.queue = append(j.queue, last)
		}
	}
}

// openIn counts the variables of a clause that have no table, and returns the last.
func (j *join) openIn(c clausetable.Ref) (open int, last cnf.Var) {
	j.bonus.Scan(4)
	for _, l := range j.Lits(c) {
		if j.tables[l.Var()] == nil {
			open++
			last = l.Var()
		}
	}
	return open, last
}

// satisfying returns one word of the states in which a literal with a table makes the clause true.
func (j *join) satisfying(c clausetable.Ref, word int) (states uint64) {
	for _, l := range j.Lits(c) {
		table := j.tables[l.Var()]
		switch {
		case table == nil:
		case l.Negated():
			states |= ^table[word]
		default:
			states |= table[word]
		}
	}
	return states
}

// forcing returns the states in which a ready clause needs l, and reports whether all clauses of l are ready.
func (j *join) forcing(l cnf.Lit) (states stateSet, complete bool) {
	states, complete = j.newSet(), true
	for _, c := range j.Occurrences(l) {
		if open, _ := j.openIn(c); open > 1 {
			complete = false
			continue
		}
		for i := range states {
			states[i] |= ^j.satisfying(c, i)
		}
		j.bonus.Scan(4 * len(states))
	}
	return states, complete
}

// define returns a table for a variable, or nil.
func (j *join) define(v cnf.Var) stateSet {
	needed, complete := j.forcing(v.Pos())
	if complete {
		return needed
	}
	banned, complete := j.forcing(v.Neg())
	for i := range banned {
		if !complete && j.live[i]&^(needed[i]|banned[i])&j.used(i) != 0 {
			return nil
		}
		banned[i] = ^banned[i]
	}
	return banned
}

// used returns the bits of a word that stand for states.
func (j *join) used(word int) uint64 { return 1<<min(64, j.states-64*word) - 1 }

// parent tries each way to count the children's literals or their negations.
func (j *join) parent() *node {
	if len(j.decided) == 0 {
		return nil
	}
	outputs := slices.DeleteFunc(slices.Clone(j.valued), func(v cnf.Var) bool {
		for range j.unexplained(v) {
			return false
		}
		return true
	})
	for negated := childSet(0); negated < 1<<len(j.children); negated += 2 {
		if parent := j.sumUp(negated, outputs); parent != nil {
			return parent
		}
	}
	return nil
}

// A childSet has a bit for each child.
type childSet uint8

func (s childSet) has(child int) bool { return s>>child&1 != 0 }

// sumUp returns nil unless all states with the same total agree in being live, and in the outputs.
func (j *join) sumUp(negated childSet, outputs []cnf.Var) *node {
	totals := j.totals(negated)
	ways := j.ways()
	j.bonus.Visit(2 + j.states/8 + len(ways)/8)
	// example has a live state for each total.
	found, example := make([]int, len(ways)), make([]int, len(ways))
	for state, total := range totals {
		if j.live.has(state) {
			found[total]++
			example[total] = state
		}
	}
	parent := &node{}
	for total, count := range found {
		if count == ways[total] {
			parent.live = append(parent.live, total)
		} else if count > 0 {
			return nil
		}
	}
	if len(parent.live) == 0 {
		return nil
	}
	for _, v := range outputs {
		table, out := j.tables[v], output{variable: v}
		j.bonus.Visit(2 + j.states/8)
		for state, total := range totals {
			if j.live.has(state) && table.has(state) != table.has(example[total]) {
				return nil
			}
		}
		for _, total := range parent.live {
			out.values = append(out.values, table.has(example[total]))
		}
		parent.outputs = append(parent.outputs, out)
	}
	for i, child := range j.children {
		lits := child.lits
		if negated.has(i) {
			lits = cnf.Negated(lits)
		}
		parent.lits = append(parent.lits, lits...)
	}
	return parent
}

// totals returns the number of true literals in each state.
func (j *join) totals(negated childSet) []int {
	totals := []int{0}
	for i, child := range j.children {
		next := make([]int, 0, len(totals)*len(child.live))
		for _, count := range child.live {
			if negated.has(i) {
				count = len(child.lits) - count
			}
			for _, total := range totals {
				next = append(next, total+count)
			}
		}
		totals = next
	}
	return totals
}

// ways returns for each total how many combinations of the children's counts give it, live or not.
func (j *join) ways() []int {
	ways := []int{1}
	for _, child := range j.children {
		next, window := make([]int, len(ways)+len(child.lits)), 0
		for total := range next {
			if total < len(ways) {
				window += ways[total]
			}
			if dropped := total - len(child.lits) - 1; dropped >= 0 {
				window -= ways[dropped]
			}
			next[total] = window
		}
		ways = next
	}
	return ways
}

package cdcl

import "github.com/psat-solver/psat/internal/cnf"

// orderJitter is how far a seed may move a variable in the initial order.
// Encoders number related variables together, and a full shuffle loses that.
const orderJitter = 16

// initialOrder lists the variables, the first to be decided last.
func (e *Engine) initialOrder(vars int) []cnf.Var {
	order := make([]cnf.Var, vars)
	for i := range order {
		order[i] = cnf.Var(i)
		if e.options.Seed != 0 {
			j := i - e.random.IntN(min(i+1, orderJitter))
			order[i], order[j] = order[j], order[i]
		}
	}
	return order
}

// decide opens a level with the best unassigned variable. There must be one.
func (e *Engine) decide() {
	v, random := e.randomVariable()
	if !random {
		v = e.bestVariable()
	}
	e.stats.Decisions++
	e.trail.decide(e.phases.literal(v, e.usesTarget()))
}

func (e *Engine) bestVariable() cnf.Var {
	if e.mode.order == EVSIDS {
		return e.heap.best(e.trail.values)
	}
	return e.queue.best(e.trail.values)
}

// outranks reports whether a would be decided before b.
func (e *Engine) outranks(a, b cnf.Var) bool {
	if e.mode.order == EVSIDS {
		return e.heap.scores[a] > e.heap.scores[b]
	}
	return e.queue.stamps[a] > e.queue.stamps[b]
}

// A burst is a few conflicts' worth of random decisions. The queue can circle
// in one corner of a formula for ever, and this throws it out.
type burst struct {
	count Count
	// The burst lasts until conflict end, and another may start at next.
	end, next Count
}

// burstTries bounds the hunt for an unassigned variable on a long trail.
const burstTries = 32

func (e *Engine) randomVariable() (cnf.Var, bool) {
	b, now := &e.burst, e.stats.Conflicts
	if e.mode.order != MoveToFront {
		return 0, false
	}
	if now >= b.end {
		if now < b.next || e.trail.level > e.assumptions.levels() {
			return 0, false
		}
		b.count++
		b.end = now + scale(e.options.Tuning.BurstLength, logOf(b.count))
		b.next = b.end + scale(e.options.Tuning.BurstInterval, logOf(b.count))
	}
	for range burstTries {
		if v := cnf.Var(e.random.IntN(e.Vars())); e.trail.values[v.Pos()] == unset {
			e.stats.RandomDecisions++
			return v, true
		}
	}
	return 0, false
}

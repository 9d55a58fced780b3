package cdcl

import (
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/cnf"
)

// orderJitter is how far a seed may move a variable in the initial order. Encoders number related variables together,
// and a full shuffle loses that.
const orderJitter = 16

// initialOrder lists the variables, the first to be decided last.
func initialOrder(vars int, options Options, random *rand.Rand) []cnf.Var {
	order := make([]cnf.Var, vars)
	for i := range order {
		order[i] = cnf.Var(i)
		if options.Seed != 0 {
			j := i - random.IntN(min(i+1, orderJitter))
			order[i], order[j] = order[j], order[i]
		}
	}
	return order
}

// decide opens a level with the best unassigned variable, or a preferred or guided one. There must be one.
func (e *Engine) decide() {
	e.stats.Decisions++
	if len(e.preferences.lits) > 0 && e.decidePreferred() {
		return
	}
	v := e.guidedVariable()
	if v == cnf.NoVar {
		v = e.bestVariable()
	} else {
		e.stats.Guided++
	}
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

package cnc

import (
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/lookahead"
)

// The conquerSelector decides whether cubes go to the engine or stay with lookahead. Neither is better on all formulas,
// and nothing in a formula says which is. So now and then a cube is done again by the other method, and the two are
// compared by their time, in ticks.
type conquerSelector struct {
	share, coldness float64
	method          Action
	// The ticks of recent rematches, with a failure counted at its limit.
	engine, lookahead float64
	// credit is what attempts have earned, less what rematches have cost or may yet.
	credit  float64
	settled int
	// doubt says that the last rematch was clearly won by the method that is not in use.
	doubt bool
}

const (
	// A rematch ends at handicap times the cost of the first attempt.
	handicap = 5
	// Lookahead keeps up if it takes less than keepingUp times the engine's ticks.
	keepingUp = 4
	// Rematches may cost eagerShare in doubt, as may the first few while lookahead keeps up. An engine that loses them
	// while it is cold would otherwise never get the cubes to warm up.
	firstFew, eagerShare = 6, 0.3
	// A clear win takes under a part in clearly of the other's time.
	clearly = 2
	// memory is the weight of the earlier rematches against a new one.
	memory = 0.85
)

func newConquerSelector(config Config) conquerSelector {
	r := conquerSelector{share: config.Tuning.RematchShare, coldness: config.Tuning.Coldness, method: Explore}
	if config.Cubing.Given != nil {
		r.method = Conquer
	}
	return r
}

func rival(method Action) Action {
	if method == Explore {
		return Conquer
	}
	return Explore
}

// A rematch is a seat's second attempt at a cube.
type rematch struct {
	node   *node
	method Action
	// against is the cost of the first attempt.
	against, limit, spent float64
}

// offer returns a rematch for an attempt, or nil if the attempts so far do not pay for one. So a dear cube is the
// likelier to have one, however many workers there are.
func (r *conquerSelector) offer(n *node, method Action, cost effort.Ticks) *rematch {
	share := r.share
	if r.doubt || r.settled < firstFew && r.keepsUp() {
		share = max(share, eagerShare)
	}
	r.credit += share * float64(cost)
	if r.credit < 0 {
		return nil
	}
	m := &rematch{node: n, method: rival(method), against: float64(cost), limit: handicap * float64(cost)}
	if !n.closed {
		// The first attempt was given up, so it would have cost more.
		m.against, m.limit = 2*float64(cost), float64(cost)
	}
	r.credit -= m.limit
	return m
}

func (r *conquerSelector) record(m *rematch, refuted bool) {
	r.credit += m.limit - m.spent
	if !refuted && m.spent < m.against {
		return
	}
	r.settled++
	engine, ahead := min(m.spent, m.limit), m.against
	if m.method == Explore {
		engine, ahead = ahead, engine
	} else {
		engine /= r.coldness
	}
	r.engine, r.lookahead = memory*r.engine+engine, memory*r.lookahead+ahead
	if r.lookahead < lookahead.TicksPerTick*r.engine {
		r.method, r.doubt = Explore, clearly*lookahead.TicksPerTick*engine < ahead
	} else {
		r.method, r.doubt = Conquer, clearly*ahead < lookahead.TicksPerTick*engine
	}
}

// startOver discounts the rematches so far, in which the engine was slowed by the clauses of its search.
func (r *conquerSelector) startOver() {
	const discount = 0.01
	r.engine, r.lookahead, r.settled = discount*r.engine, discount*r.lookahead, 0
}

// keepsUp reports whether lookahead is known to be nearly as fast as the engine, or faster.
func (r *conquerSelector) keepsUp() bool { return r.lookahead < keepingUp*r.engine }

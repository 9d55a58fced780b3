package cnc

import (
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/lookahead"
)

// The conquerSelector decides whether the engine or lookahead conquers the cubes. Neither is better on all formulas,
// and nothing in a formula says which is. So now and then there is a rematch: the other method solves a cube again, and
// their ticks are compared.
type conquerSelector struct {
	share, coldness float64
	method          Action
	// engine and lookahead sum the ticks of recent rematches, with a failure counted at its limit.
	engine, lookahead float64
	// credit is what attempts have earned, less what rematches have cost or may still cost.
	credit    float64
	rematches int
	// doubt says that the last rematch was clearly won by the method that is not in use.
	doubt bool
}

const (
	// A rematch ends at handicap times the cost of the first attempt.
	handicap = 5
	// Lookahead keeps up if it takes less than keepingUp times the engine's ticks.
	keepingUp = 4
	// Rematches may cost eagerShare while there is doubt, as may the first few while lookahead keeps up. An engine that
	// loses them for lack of learnt clauses would otherwise never get the cubes from which to learn.
	firstFew, eagerShare = 6, 0.3
	// A win is clear if the loser takes over clearly times as long.
	clearly = 2
	// memory is the weight of the earlier rematches against a new one.
	memory = 0.85
)

func newConquerSelector(config Config) conquerSelector {
	s := conquerSelector{share: config.Tuning.RematchShare, coldness: config.Tuning.Coldness, method: Explore}
	if config.Cubing.Given != nil {
		s.method = Conquer
	}
	return s
}

func rival(method Action) Action {
	if method == Explore {
		return Conquer
	}
	return Explore
}

// A rematch is a member's second attempt at a cube, by the other method.
type rematch struct {
	node   *node
	method Action
	// against is the cost of the first attempt.
	against, limit, spent float64
}

// offer returns a rematch for an attempt, or nil if the attempts so far do not pay for one. So a costly cube is
// likelier to get a rematch, however many workers there are.
func (s *conquerSelector) offer(n *node, method Action, cost effort.Ticks) *rematch {
	share := s.share
	if s.doubt || s.rematches < firstFew && s.keepsUp() {
		share = max(share, eagerShare)
	}
	s.credit += share * float64(cost)
	if s.credit < 0 {
		return nil
	}
	r := &rematch{node: n, method: rival(method), against: float64(cost), limit: handicap * float64(cost)}
	if !n.closed {
		// The first attempt was given up, so it would have cost more.
		r.against, r.limit = 2*float64(cost), float64(cost)
	}
	s.credit -= r.limit
	return r
}

func (s *conquerSelector) record(r *rematch, refuted bool) {
	s.credit += r.limit - r.spent
	if !refuted && r.spent < r.against {
		return
	}
	s.rematches++
	engine, byLookahead := min(r.spent, r.limit), r.against
	if r.method == Explore {
		engine, byLookahead = byLookahead, engine
	} else {
		engine /= s.coldness
	}
	s.engine, s.lookahead = memory*s.engine+engine, memory*s.lookahead+byLookahead
	if s.lookahead < lookahead.TicksPerEngineTick*s.engine {
		s.method = Explore
		s.doubt = clearly*lookahead.TicksPerEngineTick*engine < byLookahead
	} else {
		s.method = Conquer
		s.doubt = clearly*byLookahead < lookahead.TicksPerEngineTick*engine
	}
}

// startOver discounts the rematches so far, in which the engine was slowed by the clauses of its search.
func (s *conquerSelector) startOver() {
	const discount = 0.01
	s.engine, s.lookahead = discount*s.engine, discount*s.lookahead
	s.rematches = 0
}

// keepsUp reports whether lookahead is known to be nearly as fast as the engine, or faster.
func (s *conquerSelector) keepsUp() bool { return s.lookahead < keepingUp*s.engine }

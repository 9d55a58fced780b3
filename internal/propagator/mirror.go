package propagator

import (
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A mirror is the trail as the propagator knows it: a plain stack of levels. The engine's trail may be out of order. A
// literal that belongs to a lower level is told at the current one, and told again after a backtrack that it outlasts.
//
// The propagator hears nothing of what inprocessing assigns. It is told at the next consultation what is left of it.
type mirror struct {
	// told has the external literals in order, and isTold the positive literals of their variables.
	told   []cnf.Lit
	isTold cnf.Model
	// starts[k] is the place in told at which level k+1 begins.
	starts []int
	// Each observed literal before the place scanned on the engine's trail is in told, unless rescan is set.
	scanned int
	rescan  bool
}

// fixed counts the literals of level 0.
func (m *mirror) fixed() int {
	if len(m.starts) > 0 {
		return m.starts[0]
	}
	return len(m.told)
}

// notifyBacktrack takes back the levels that the engine has undone.
func (b *Bridge) notifyBacktrack() {
	level := b.engine.TakeLowest()
	if level >= cdcl.Level(len(b.starts)) {
		return
	}
	for _, l := range b.told[b.starts[level]:] {
		b.isTold.Set(l.Var().Neg())
	}
	b.told, b.starts = b.told[:b.starts[level]], b.starts[:level]
	b.ticks += callTicks
	b.user.Backtrack(level)
}

// notify brings the propagator up to date.
func (b *Bridge) notify() {
	b.notifyBacktrack()
	if b.rescan {
		b.scanned, b.rescan = 0, false
	}
	for {
		level := cdcl.Level(len(b.starts))
		b.tellUpTo(b.engine.End(level))
		if level == b.engine.Level() {
			return
		}
		b.starts = append(b.starts, len(b.told))
		b.ticks += callTicks
		b.user.NewLevel()
	}
}

func (b *Bridge) tellUpTo(end int) {
	before := len(b.told)
	for trail := b.engine.Trail(); b.scanned < end; b.scanned++ {
		l := b.host.ExternalOf(trail[b.scanned])
		if positive := l.Var().Pos(); b.isObserved.Holds(positive) && !b.isTold.Holds(positive) {
			b.isTold.Set(positive)
			b.told = append(b.told, l)
		}
	}
	if fresh := b.told[before:]; len(fresh) > 0 {
		b.ticks += callTicks + effort.Ticks(len(fresh))
		b.user.Assigned(fresh)
	}
}

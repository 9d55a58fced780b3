// Package propagator ties a user propagator to an engine, with the calls of IPASIR-UP. Fazekas, Niemetz, Preiner,
// Kirchweger, Szeider and Biere, "IPASIR-UP: User Propagators for CDCL".
//
// A propagator stands for a constraint on the variables that it observes. Those are frozen, so inprocessing keeps
// every model over them. Each worker has its own propagator, and all stand for the same constraint. So what one worker
// learns from its own holds for all.
package propagator

import (
	"errors"
	"fmt"
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// ErrBroken is the cause of a panic when a propagator breaks a rule of the interface.
var ErrBroken = errors.New("psat: the propagator has failed")

// Fail panics with ErrBroken. The portfolio turns that into the call's error.
func Fail(format string, args ...any) {
	panic(fmt.Errorf("%w: %s", ErrBroken, fmt.Sprintf(format, args...)))
}

// A Propagator speaks in external literals. psat.Propagator says what each call means.
type Propagator interface {
	Assigned(lits []cnf.Lit)
	NewLevel()
	Backtrack(level cdcl.Level)
	Propagate() (l cnf.Lit, found bool)
	Reason(l cnf.Lit) []cnf.Lit
	Clause() (clause []cnf.Lit, forgettable, found bool)
	Decide() (l cnf.Lit, found bool)
	Accepts(model []cnf.Lit) bool
}

// A Factory makes the propagator of one worker, on that worker's goroutine.
type Factory func(worker int, bridge *Bridge) Propagator

// A Host is the solver that has the engine.
type Host interface {
	// Freeze makes variables present for good. It may grow the engine, and queue clauses in it.
	Freeze(externals []cnf.Lit)
	// Internal and ExternalOf map a literal. One that is not present becomes a literal that no engine has.
	Internal(external cnf.Lit) cnf.Lit
	ExternalOf(internal cnf.Lit) cnf.Lit
	// Require queues an irredundant clause whose variables are present.
	Require(externals []cnf.Lit)
}

// A Bridge is the engine's Theory for one Propagator.
type Bridge struct {
	host   Host
	engine cdcl.User
	user   Propagator
	mirror
	// observed has the positive literal of each observed variable, and isObserved makes those true. shared counts the
	// variables of all workers that it has taken, and declared those that the input has been told of.
	observed         []cnf.Lit
	isObserved       cnf.Model
	shared, declared int
	// retreat, if retreating is set, is the level to which the next consultation must backtrack.
	retreat    cdcl.Level
	retreating bool
	// explaining is set while a conflict is analysed, and the engine must not change.
	explaining bool
	// given has the propagator's permanent clauses of this call, and vetoed the models that it has refused without a clause.
	given, vetoed cnf.Formula
	// busy counts the consultations since the last that has found nothing.
	busy int

	ticks           effort.Ticks
	clause, scratch []cnf.Lit
}

// callTicks is what a call of the propagator is taken to cost.
const callTicks = 4

// Connect makes a worker's propagator, and sets it as the theory of an engine without a proof.
func Connect(host Host, engine *cdcl.Engine, factory Factory, worker int) *Bridge {
	b := &Bridge{host: host, engine: engine.User()}
	b.user = factory(worker, b)
	engine.SetTheory(b)
	return b
}

// BeginCall is given the variables that all workers observe. That list only grows from call to call.
func (b *Bridge) BeginCall(observed []cnf.Lit) {
	for _, l := range observed[b.shared:] {
		b.Observe(l.Var())
	}
	b.shared = len(observed)
	// The propagator need not remember reasons from one call to the next.
	b.ForceBacktrack(0)
}

// Observe adds an observed variable, during search too.
func (b *Bridge) Observe(x cnf.Var) {
	if b.isObserved.Holds(x.Pos()) {
		return
	}
	if b.explaining {
		Fail("it observes the new variable %v while it gives a reason", x.Pos())
	}
	b.isObserved.Set(x.Pos())
	b.observed = append(b.observed, x.Pos())
	b.host.Freeze(b.observed[len(b.observed)-1:])
	if l := b.host.Internal(x.Pos()); !b.engine.Has(l) || b.engine.Holds(l) || b.engine.Holds(l.Not()) {
		// The propagator must hear of its value at the right level.
		b.ForceBacktrack(0)
		b.rescan = true
	}
}

// IsDecision reports whether an observed literal holds as a decision or an assumption.
func (b *Bridge) IsDecision(l cnf.Lit) bool {
	internal := b.internal(l, "it asks about")
	return b.engine.Has(internal) && b.engine.IsDecision(internal)
}

// ForceBacktrack has search go back to a level before it goes on.
func (b *Bridge) ForceBacktrack(level cdcl.Level) {
	if !b.retreating || level < b.retreat {
		b.retreat, b.retreating = level, true
	}
}

func (b *Bridge) internal(l cnf.Lit, role string) cnf.Lit {
	if !b.isObserved.Holds(l.Var().Pos()) {
		Fail("%s %v, whose variable is not observed", role, l)
	}
	return b.host.Internal(l)
}

// Consult is part of cdcl.Theory. It takes at most one step, so that clauses propagate before the next.
func (b *Bridge) Consult(assignment cdcl.Assignment, _ func([]cnf.Lit) bool) effort.Ticks {
	// A propagator that never runs dry must not keep the worker from looking for cancellation.
	const maxBusy = 1 << 10
	b.scanned = min(b.scanned, assignment.Unchanged())
	b.busy++
	switch {
	case b.busy > maxBusy:
		b.busy = 0
		b.engine.Pause()
	case b.retreating:
		b.retreating = false
		b.engine.Backtrack(b.retreat)
	default:
		stale := b.scanned < len(b.engine.Trail())
		b.notify()
		if b.step() || b.engine.Complete() && b.vetoes() {
			break
		}
		b.busy = 0
		if !stale {
			// Each slice begins with such a consultation, which must not use up a short one.
			return 0
		}
	}
	spent := b.ticks
	b.ticks = 0
	return spent
}

// step reports whether the propagator has given a literal or a clause, or has asked to backtrack.
func (b *Bridge) step() bool {
	if !b.retreating && (b.propagate() || b.takeClause()) {
		return true
	}
	if b.retreating {
		b.engine.ConsultAgain()
	}
	return b.retreating
}

func (b *Bridge) propagate() bool {
	b.ticks += callTicks
	external, found := b.user.Propagate()
	if !found {
		return false
	}
	switch l := b.internal(external, "it propagates"); {
	case b.engine.Holds(l):
		b.engine.ConsultAgain()
	case b.engine.Holds(l.Not()):
		conflict, _ := cnf.Normalize(append(b.reason(external, func(cnf.Var) bool { return true }), l))
		b.engine.Add(conflict, true)
	default:
		b.engine.Imply(l)
	}
	return true
}

func (b *Bridge) takeClause() bool {
	b.ticks += callTicks
	externals, forgettable, found := b.user.Clause()
	if !found {
		return false
	}
	b.add(externals, forgettable)
	if !forgettable {
		b.given.Add(externals...)
	}
	return true
}

func (b *Bridge) add(externals []cnf.Lit, forgettable bool) {
	b.clause = b.clause[:0]
	for _, l := range externals {
		b.clause = append(b.clause, b.internal(l, "its clause has"))
	}
	b.ticks += effort.Ticks(len(externals))
	b.engine.ConsultAgain()
	if clause, tautology := cnf.Normalize(b.clause); !tautology {
		b.engine.Add(clause, forgettable)
	}
}

// vetoes shows the propagator a model of the clauses, and reports whether search must go on. If the propagator refuses the
// model and does nothing else about it, vetoes rules out these values of the observed variables.
func (b *Bridge) vetoes() bool {
	b.scratch = b.scratch[:0]
	for _, l := range b.observed {
		b.scratch = append(b.scratch, l.Var().Lit(b.engine.Holds(b.host.Internal(l))))
	}
	b.ticks += callTicks + effort.Ticks(len(b.observed))
	accepted := b.user.Accepts(b.scratch)
	switch {
	case b.step():
	case len(b.observed) > len(b.scratch):
		b.engine.ConsultAgain()
	case accepted:
		return false
	default:
		blocking := cnf.Negated(b.scratch)
		b.vetoed.Add(blocking...)
		b.add(blocking, false)
	}
	return true
}

// Steer is part of cdcl.Steerer.
func (b *Bridge) Steer(_ cdcl.Assignment, choice cnf.Lit) cnf.Lit {
	b.ticks += callTicks
	if external, found := b.user.Decide(); found {
		if l := b.internal(external, "it decides"); !b.engine.Holds(l) && !b.engine.Holds(l.Not()) {
			return l
		}
	}
	return choice
}

// Explain is part of cdcl.Explainer.
func (b *Bridge) Explain(l cnf.Lit) []cnf.Lit {
	b.notifyBacktrack()
	b.explaining = true
	defer func() { b.explaining = false }()
	return b.reason(b.host.ExternalOf(l), func(x cnf.Var) bool { return b.engine.Before(x, l.Var()) })
}

// reason returns the other literals of a propagated literal's reason, as internal ones. Each must be false, and early enough.
func (b *Bridge) reason(propagated cnf.Lit, early func(cnf.Var) bool) []cnf.Lit {
	externals := b.user.Reason(propagated)
	b.ticks += callTicks + effort.Ticks(len(externals))
	if !slices.Contains(externals, propagated) {
		Fail("the reason %v for %v lacks that literal", externals, propagated)
	}
	b.clause = b.clause[:0]
	for _, external := range externals {
		if external == propagated {
			continue
		}
		l := b.internal(external, "its reason has")
		if external == propagated.Not() || !b.engine.Holds(l.Not()) || !early(l.Var()) {
			Fail("the reason %v for %v has %v, which was not false when it propagated", externals, propagated, external)
		}
		b.clause = append(b.clause, l)
	}
	return b.clause
}

// Reload must follow a move to another worker's snapshot, which lacks what only this propagator has said.
func (b *Bridge) Reload() {
	for _, clauses := range [...]*cnf.Formula{&b.given, &b.vetoed} {
		for clause := range clauses.Clauses() {
			b.host.Require(clause)
		}
	}
	for i := range b.fixed() {
		b.host.Require(b.told[i : i+1])
	}
}

// EndCall adds the call's permanent clauses to the input, from which all workers then take them. It also declares the
// variables that the propagator has observed.
func (b *Bridge) EndCall(input *cnf.Formula) {
	for clause := range b.given.Clauses() {
		input.Add(clause...)
	}
	b.given = cnf.Formula{}
	for _, l := range b.observed[b.declared:] {
		input.Declare(int(l.Var()) + 1)
	}
	b.declared = len(b.observed)
}

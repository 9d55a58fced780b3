package cdcl

import (
	"cmp"
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A Prober lets vivification decide and propagate literals in the engine. It leaves phases, variable orders and the
// search's ticks alone, and keeps the trail sorted by level. The engine must not run until the Prober is closed.
type Prober struct {
	e           *Engine
	searchTicks effort.Ticks
	// hasGarbage says that some clause was discarded, so Close must collect.
	hasGarbage bool
	decisions  []cnf.Lit
	pair       [2]cnf.Lit
	// support is the last conflict or explained literal since Ignore. Backtracking leaves the reasons that led to it
	// readable, until the next decision.
	support conflict
}

// A Clause is a handle on a clause of three or more literals. It is valid until the Prober is closed.
type Clause clauseRef

// NoClause refers to no clause.
const NoClause Clause = 0

// Probe returns a Prober at level 0. PropagateRoot must have succeeded.
func (e *Engine) Probe() *Prober { return &Prober{e: e, searchTicks: e.stats.Ticks} }

// Close returns the engine to its owner, at level 0.
func (p *Prober) Close() {
	p.Ignore(NoClause)
	p.Backtrack(0)
	p.Spent()
	if p.hasGarbage {
		p.e.collect(firstClause)
	}
}

// Spent returns the ticks of propagation since it was last called.
func (p *Prober) Spent() effort.Ticks {
	spent := p.e.stats.Ticks - p.searchTicks
	p.e.stats.Ticks = p.searchTicks
	return spent
}

// Vars is the number of variables.
func (p *Prober) Vars() int { return p.e.Vars() }

// Refuted reports whether the formula has turned out to have no model.
func (p *Prober) Refuted() bool { return p.e.refuted }

// True reports whether l is assigned and holds.
func (p *Prober) True(l cnf.Lit) bool { return p.e.trail.values[l] == isTrue }

// Unassigned reports whether l is unassigned.
func (p *Prober) Unassigned(l cnf.Lit) bool { return p.e.trail.values[l] == unset }

// Fixed reports whether l holds at level 0.
func (p *Prober) Fixed(l cnf.Lit) bool { return p.e.trail.fixed(l) == isTrue }

// Level is the number of decisions.
func (p *Prober) Level() Level { return p.e.trail.level }

// LevelOf returns the level of an assigned literal.
func (p *Prober) LevelOf(l cnf.Lit) Level { return p.e.trail.levelOf(l) }

// Decision returns the literal that opened a level above 0.
func (p *Prober) Decision(level Level) cnf.Lit { return p.e.trail.lits[p.e.trail.starts[level-1]] }

// Try decides an unassigned literal and propagates. It reports false on a conflict, which lasts until the next
// backtrack.
func (p *Prober) Try(l cnf.Lit) bool {
	p.e.trail.decide(l)
	consistent := p.e.propagate()
	p.support = p.e.conflict
	return consistent
}

// Latest returns the literals that the last decision has made true, itself first.
func (p *Prober) Latest() []cnf.Lit {
	t := &p.e.trail
	return t.lits[t.starts[t.level-1]:t.size]
}

// Antecedents returns the false literals that have implied a true one, which may be among them. It returns nil for a
// decision. The slice lasts until the next call.
func (p *Prober) Antecedents(l cnf.Lit) []cnf.Lit {
	if why := p.e.trail.vars[l.Var()].reason; why != noReason {
		return p.e.reasonLits(why)
	}
	return nil
}

// Falsified returns the clause at which the last Try has failed.
func (p *Prober) Falsified() []cnf.Lit {
	if why := p.support.reason; !why.isBinary() {
		return p.e.arena.lits(clauseRef(why))
	}
	p.pair = [2]cnf.Lit{p.support.lit, p.support.reason.other()}
	return p.pair[:]
}

// Backtrack undoes the levels above level. Probing takes no variable out of the heap or the queue, so none is put back.
func (p *Prober) Backtrack(level Level) {
	t := &p.e.trail
	if level >= t.level {
		return
	}
	keep, values := t.starts[level], t.values
	for _, l := range t.lits[keep:t.size] {
		values[l], values[l.Not()] = unset, unset
	}
	t.size, t.head = keep, keep
	t.level, t.starts = level, t.starts[:level]
	p.e.conflict = conflict{}
}

// Ignore makes propagation skip c, in place of the clause that it skipped before. It backtracks until neither clause
// could have implied a literal. There must be no conflict.
func (p *Prober) Ignore(c Clause) {
	e := p.e
	for _, ref := range [...]clauseRef{e.ignored, clauseRef(c)} {
		if ref == 0 || e.arena.header(ref).Has(garbageFlag) {
			continue
		}
		for _, l := range e.arena.lits(ref)[:firstUnwatched] {
			if e.trail.values[l] == isFalse && p.LevelOf(l) > 0 && (ref == e.ignored || p.implies(ref)) {
				p.Backtrack(p.LevelOf(l) - 1)
			}
		}
	}
	e.ignored, p.support = clauseRef(c), conflict{}
}

// implies reports whether a clause is the reason of one of its watches.
func (p *Prober) implies(ref clauseRef) bool {
	return slices.ContainsFunc(p.e.arena.lits(ref)[:firstUnwatched], func(l cnf.Lit) bool {
		return p.True(l) && p.e.trail.vars[l.Var()].reason == reason(ref)
	})
}

// A Tier is a class of long clauses.
type Tier uint8

// Learnt clauses fall into three tiers by their glue.
const (
	Tier1 Tier = iota
	Tier2
	Tier3
	IrredundantTier
)

// Clauses yields the clauses of a tier, oldest first.
func (p *Prober) Clauses(tier Tier) iter.Seq[Clause] {
	return func(yield func(Clause) bool) {
		a, from := &p.e.arena, p.e.reducer.firstRedundant
		if tier == IrredundantTier {
			from = firstClause
		}
		tier1, tier2 := p.e.reducer.tiers()
		for ref := range a.clausesFrom(from) {
			header, own := a.header(ref), Tier3
			switch {
			case header.Has(garbageFlag):
				continue
			case !header.Redundant():
				own = IrredundantTier
			case header.Glue() <= tier1:
				own = Tier1
			case header.Glue() <= tier2:
				own = Tier2
			}
			if own == tier && !yield(Clause(ref)) {
				return
			}
		}
	}
}

// Lits returns a clause's literals, which propagation reorders. The slice lasts until the next Shorten.
func (p *Prober) Lits(c Clause) []cnf.Lit { return p.e.arena.lits(clauseRef(c)) }

// Redundant reports whether a clause was learnt.
func (p *Prober) Redundant(c Clause) bool { return p.e.arena.header(clauseRef(c)).Redundant() }

// Imported reports whether a clause came from another worker.
func (p *Prober) Imported(c Clause) bool { return sourceOf(p.e.arena.header(clauseRef(c))) != NoSource }

// Tried returns what SetTried last set. It is false for a new clause.
func (p *Prober) Tried(c Clause) bool { return p.e.arena.header(clauseRef(c)).Has(triedFlag) }

// SetTried sets a flag that stays with the clause.
func (p *Prober) SetTried(c Clause, tried bool) {
	p.e.arena.setHeader(clauseRef(c), p.e.arena.header(clauseRef(c)).With(triedFlag, tried))
}

// Remove deletes the ignored clause.
func (p *Prober) Remove() {
	e := p.e
	for _, l := range e.arena.lits(e.ignored)[:firstUnwatched] {
		e.stats.Ticks += listTicks(&e.watches.lists[l])
	}
	e.unwatch(e.ignored)
	e.discard(e.ignored)
	e.ignored = 0
	p.hasGarbage = true
}

// Shorten replaces the ignored clause by some of its literals, which must follow by propagation, and exports the
// result. None of the literals may be fixed.
func (p *Prober) Shorten(lits []cnf.Lit) {
	e := p.e
	e.hint(lits, cmp.Or(p.support, conflict{reason: reason(e.ignored)}))
	if len(lits) == 1 {
		unit := lits[0]
		p.Ignore(NoClause)
		p.Backtrack(0)
		e.exportUnit(unit)
		e.addUnit(unit)
		if !e.propagate() {
			e.Refute()
		}
		return
	}
	// The two literals assigned last become unassigned, and are watched.
	height := func(l cnf.Lit) int {
		if p.Unassigned(l) {
			return len(e.trail.lits)
		}
		return int(e.trail.vars[l.Var()].position)
	}
	slices.SortFunc(lits, func(a, b cnf.Lit) int { return height(b) - height(a) })
	if !p.Unassigned(lits[1]) {
		p.Backtrack(p.LevelOf(lits[1]) - 1)
	}
	header, glue := e.arena.header(e.ignored), cnf.StrengtheningGlue
	if header.Redundant() {
		glue = min(cnf.Glue(len(lits)-1), header.Glue())
		header = header.WithGlue(glue)
	}
	e.proof.Add(lits...)
	header = header.With(cnf.OwnedFlag, !e.Export(lits, glue))
	p.Remove()
	e.attach(lits, header)
}

// LogLemma logs a clause that has the negations of all decisions, after Try has failed or Explain has been called.
func (p *Prober) LogLemma(lits []cnf.Lit) {
	if p.support.found() {
		p.e.hint(lits, p.support)
	}
	p.support = conflict{}
	p.e.proof.Add(lits...)
}

// An Explanation says why a Prober met a conflict or a true literal. Its slices last until the Prober next changes
// anything.
type Explanation struct {
	// Clause is the conflict, or the literal's reason.
	Clause []cnf.Lit
	// Decisions are the decisions on which the conflict or the literal depends.
	Decisions []cnf.Lit
	// Irredundant says that the derivation uses no learnt clause.
	Irredundant bool
}

// ExplainConflict follows reasons back from the conflict.
func (p *Prober) ExplainConflict() Explanation {
	return p.explain(p.e.conflict.lit, p.e.conflict.reason)
}

// Explain follows reasons back from a literal that was implied above level 0.
func (p *Prober) Explain(l cnf.Lit) Explanation {
	p.e.trail.vars[l.Var()].marks = seen
	defer func() { p.e.trail.vars[l.Var()].marks = 0 }()
	p.support = conflict{lit: l, reason: p.e.trail.vars[l.Var()].reason}
	return p.explain(l, p.support.reason)
}

func (p *Prober) explain(l cnf.Lit, why reason) Explanation {
	e := p.e
	t, z := &e.trail, &e.analyzer
	x := Explanation{Decisions: p.decisions[:0], Irredundant: true}
	if why.isBinary() {
		p.pair = [2]cnf.Lit{l, why.other()}
		x.Clause = p.pair[:]
	} else {
		x.Clause = e.arena.lits(clauseRef(why))
	}
	for next, lits := 0, x.Clause; ; next++ {
		if why == noReason {
			x.Decisions = append(x.Decisions, l)
		} else {
			x.Irredundant = x.Irredundant && !e.redundantReason(l, why)
			for _, other := range lits {
				if a := &t.vars[other.Var()]; a.marks == 0 && a.level > 0 {
					a.marks = seen
					z.analyzed = append(z.analyzed, other.Var())
				}
			}
		}
		if next == len(z.analyzed) {
			break
		}
		a := &t.vars[z.analyzed[next]]
		l, why = t.lits[a.position], a.reason
		if why != noReason {
			lits = e.reasonLits(why)
		}
	}
	e.stats.Ticks += effort.Ticks(len(z.analyzed))
	e.clearAnalysis()
	p.decisions = x.Decisions
	return x
}

func (e *Engine) redundantReason(l cnf.Lit, why reason) bool {
	if !why.isBinary() {
		return e.arena.header(clauseRef(why)).Redundant()
	}
	other := why.other()
	if len(e.watches.binaries(other)) < len(e.watches.binaries(l)) {
		l, other = other, l
	}
	return !slices.Contains(e.watches.binaries(l), other)
}

package cdcl

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// learn backtracks, stores the learnt clause and asserts its first literal. The second literal must have the highest
// level among the others.
func (e *Engine) learn(clause []cnf.Lit, glue cnf.Glue) {
	var level Level
	if len(clause) > 1 {
		level = e.trail.levelOf(clause[1])
	}
	if jump := e.trail.level - level; e.options.Partial && jump > Level(e.options.Tuning.PartialThreshold) {
		e.stats.PartialBacktracks++
		e.stats.PartialLevelsClassic += effort.Count(jump)
		e.amender.counting = true
		e.backtrack(e.trail.level - 1)
	} else {
		e.backtrack(level)
	}

	if len(clause) <= e.exchange.recordedSize {
		e.exchange.recorded.push(clause, cnf.LearntHeader(glue))
	}
	if len(clause) == 1 {
		e.exportUnit(clause[0])
		e.imply(clause[0], 0, noReason)
		return
	}
	e.proof.Add(clause...)
	header := cnf.LearntHeader(glue)
	if !e.Export(clause, glue) {
		header |= cnf.OwnedFlag
	}
	e.subsumeRecent(clause)
	why := e.attach(clause, header)
	if !why.isBinary() {
		e.recent.add(clauseRef(why))
	}
	e.imply(clause[0], level, why)
}

// recentClauses are the last few long learnt clauses. Conflicts in a row often learn ever shorter forms of one clause,
// and the longer ones are then dead weight in the hottest watch lists.
type recentClauses [4]clauseRef

func (r *recentClauses) add(ref clauseRef) {
	copy(r[1:], r[:])
	r[0] = ref
}

// subsumeRecent is eager subsumption: it deletes the recent clauses that the new one subsumes. None is a reason, as the
// new clause's first literal is unassigned.
func (e *Engine) subsumeRecent(clause []cnf.Lit) {
	vars, marked := e.trail.vars, false
	for i, ref := range e.recent {
		if ref == 0 {
			continue
		}
		lits := e.arena.lits(ref)
		if len(lits) <= len(clause) {
			continue
		}
		if !marked {
			for _, l := range clause {
				vars[l.Var()].marks = 1 + marks(l&1)
			}
			marked = true
		}
		spare := len(lits) - len(clause)
		for _, l := range lits {
			if vars[l.Var()].marks != 1+marks(l&1) {
				spare--
				if spare < 0 {
					break
				}
			}
		}
		if spare == 0 {
			e.stats.Subsumed++
			e.unwatch(ref)
			e.discard(ref)
			e.recent[i] = 0
		}
	}
	if marked {
		for _, l := range clause {
			vars[l.Var()].marks = 0
		}
	}
}

package cdcl

import (
	"math/bits"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// marks are the flags of a variable during one conflict analysis. They are 0 at other times.
type marks uint32

const (
	// seen: the variable is in the learnt clause, or was resolved away.
	seen marks = 1 << iota
	// removable and kept cache the verdicts of minimize.go.
	removable
	kept
)

// A block is the literals of the learnt clause that share a level.
type block struct {
	count uint32
	// first is their lowest position on the trail.
	first uint32
	// next is where the next of them goes when the clause is sorted.
	next uint32
	// stamp lets glueOf count each level once.
	stamp uint32
}

// The analyzer holds the buffers of conflict analysis, so that it allocates nothing.
type analyzer struct {
	// clause is the learnt clause. The literal that it asserts comes first.
	clause []cnf.Lit
	// analyzed are the seen variables, which get bumped.
	analyzed []cnf.Var
	// marked are variables whose marks came from minimising or shrinking.
	marked []cnf.Var
	// levels are the decision levels in the clause, except the conflict level.
	levels []Level
	// open holds the trail positions of the literals that wait to be resolved. It is empty between analyses.
	open positionSet
	// resolved are the variables that the shrinking of one block has resolved away.
	resolved []cnf.Var
	// blocks is indexed by level.
	blocks []block
	stamp  uint32
	sorted []cnf.Lit
	pair   [2]cnf.Lit
}

// reasonLits returns the literals of a reason, which may include the implied one. The slice lasts until the next call.
func (e *Engine) reasonLits(why reason) []cnf.Lit {
	if why.isBinary() {
		e.analyzer.pair[0] = why.other()
		return e.analyzer.pair[:1]
	}
	return e.arena.lits(clauseRef(why))
}

// analyze learns a clause from the conflict and backtracks so that it asserts a literal.
func (e *Engine) analyze() {
	e.stats.Conflicts++
	if e.trail.level == 0 {
		e.Refute()
		return
	}
	if e.usesTarget() {
		e.phases.noteConflictFree(e.trail.lits[:e.trail.starts[e.trail.level-1]])
	}
	if Checked {
		e.checkConflict()
	}
	falsified := e.conflict
	e.deriveFirstUIP()
	e.shorten()
	glue := cnf.Glue(len(e.analyzer.levels))
	e.mode.noteConflict(glue, e.stats.Decisions)
	e.bump()
	e.clearAnalysis()
	e.hint(e.analyzer.clause, falsified)
	e.learn(e.analyzer.clause, glue)
}

// deriveFirstUIP resolves the conflict with reasons, latest first, until one literal of the conflict's level remains.
func (e *Engine) deriveFirstUIP() {
	z, t := &e.analyzer, &e.trail
	vars, level := t.vars, t.level
	if len(z.blocks) <= int(level) {
		z.blocks = append(z.blocks, make([]block, int(level)+1)...)
	}
	// Index 0 is reserved for the UIP.
	clause, analyzed := mem.Extend(z.clause, 1), z.analyzed[:0]

	var lits []cnf.Lit
	why := e.conflict.reason
	if why.isBinary() {
		z.pair = [2]cnf.Lit{e.conflict.lit, why.other()}
		lits = z.pair[:]
	} else {
		lits = e.useClause(clauseRef(why))
	}
	e.conflict = conflict{}

	for open, position := 0, t.size; ; {
		for _, l := range lits {
			a := &vars[l.Var()]
			if a.marks != 0 || a.level == 0 {
				continue
			}
			a.marks = seen
			analyzed = append(analyzed, l.Var())
			if a.level == level {
				z.open.add(a.position)
				open++
				continue
			}
			clause = append(clause, l)
			b := &z.blocks[a.level]
			if b.count == 0 {
				z.levels = append(z.levels, a.level)
				b.first = a.position
			}
			b.count++
			b.first = min(b.first, a.position)
		}
		position = z.open.takeLatest(position)
		open--
		if open == 0 {
			clause[0] = t.lits[position].Not()
			z.clause, z.analyzed = clause, analyzed
			return
		}
		why = vars[t.lits[position].Var()].reason
		switch {
		case why.isBinary():
			z.pair[0] = why.other()
			lits = z.pair[:1]
		case why != noReason:
			lits = e.useClause(clauseRef(why))
		default:
			lits = e.theory.explainer.Explain(t.lits[position])
		}
	}
}

// useClause returns the literals of a clause that analysis resolves. A learnt clause is protected from the next
// reductions, and its glue may fall.
func (e *Engine) useClause(ref clauseRef) []cnf.Lit {
	lits, header := e.arena.lits(ref), e.arena.header(ref)
	if !header.Has(cnf.RedundantFlag) {
		return lits
	}
	if header.Has(unusedImportFlag) {
		e.stats.ImportedUsed++
		e.exchange.usedFrom[sourceOf(header)]++
	}
	glue := header.Glue()
	if glue > 1 {
		glue = e.glueOf(lits, glue)
	}
	e.reducer.noteUse(e.mode.stable, glue)
	e.arena.setHeader(ref, header.WithGlue(glue).WithUsed(cnf.MaxUsed)&^unusedImportFlag)
	return lits
}

// glueOf returns the glue (LBD) of assigned literals, or limit if that is lower.
func (e *Engine) glueOf(lits []cnf.Lit, limit cnf.Glue) cnf.Glue {
	z := &e.analyzer
	z.stamp++
	if z.stamp == 0 {
		for i := range z.blocks {
			z.blocks[i].stamp = 0
		}
		z.stamp++
	}
	vars, blocks, stamp := e.trail.vars, z.blocks, z.stamp
	blocks[0].stamp = stamp
	levels := cnf.Glue(0)
	for _, l := range lits {
		b := &blocks[vars[l.Var()].level]
		var fresh cnf.Glue
		if b.stamp != stamp {
			fresh = 1
		}
		b.stamp = stamp
		levels += fresh
		if levels > limit {
			break
		}
	}
	return levels - 1
}

func (e *Engine) clearAnalysis() {
	z, vars := &e.analyzer, e.trail.vars
	for _, v := range z.analyzed {
		vars[v].marks = 0
	}
	for _, v := range z.marked {
		vars[v].marks = 0
	}
	for _, level := range z.levels {
		z.blocks[level].count = 0
	}
	z.analyzed, z.marked, z.levels = z.analyzed[:0], z.marked[:0], z.levels[:0]
}

// A positionSet holds trail positions, as bits. Analysis takes from it the latest literal that it has still to resolve.
// Walking the trail instead would read the record of every variable on the way, and one level can hold thousands.
type positionSet []uint64

func newPositionSet(positions int) positionSet { return make(positionSet, positions/64+1) }

func (s positionSet) grown(positions int) positionSet { return mem.Pad(s, positions/64+1) }

func (s positionSet) add(position uint32) { s[position/64] |= 1 << (position % 64) }

func (s positionSet) has(position uint32) bool { return s[position/64]>>(position%64)&1 != 0 }

// takeLatest removes and returns the highest position, which must exist and be at most bound.
func (s positionSet) takeLatest(bound uint32) uint32 {
	word := bound / 64
	for s[word] == 0 {
		word--
	}
	bit := uint32(bits.Len64(s[word]) - 1)
	s[word] &^= 1 << (bit % 64)
	return word*64 + bit
}

// dropLatest removes so many positions, as takeLatest does.
func (s positionSet) dropLatest(count int, bound uint32) {
	for range count {
		bound = s.takeLatest(bound)
	}
}

// maxReasonGrowth is the factor by which reason-side bumping may enlarge the set of bumped variables.
const maxReasonGrowth = 10

// bump raises the variables of a conflict in the EVSIDS heap or the VMTF queue, whichever is in use.
func (e *Engine) bump() {
	if e.mode.decisionRate() < e.options.Tuning.ReasonBumpRate && !e.reasonBumps.Skip() {
		e.addReasonSide()
	}
	if e.mode.order == EVSIDS {
		e.heap.bump(e.analyzer.analyzed)
	} else {
		e.queue.bump(e.analyzer.analyzed)
	}
}

// addReasonSide is reason-side bumping, for when conflicts come quickly: it adds the variables in the reasons of the
// learnt clause's literals. If there are too many it adds none, and backs off. Liang et al., "Learning Rate Based
// Branching Heuristic for SAT Solvers".
func (e *Engine) addReasonSide() {
	z, vars := &e.analyzer, e.trail.vars
	analyzed, before := z.analyzed, len(z.analyzed)
	tooMany := false
	for _, l := range z.clause {
		why := vars[l.Var()].reason
		if why == noReason {
			continue
		}
		for _, other := range e.reasonLits(why) {
			if a := &vars[other.Var()]; a.marks&seen == 0 && a.level != 0 {
				a.marks |= seen
				analyzed = append(analyzed, other.Var())
			}
		}
		tooMany = len(analyzed) > maxReasonGrowth*before
		if tooMany {
			break
		}
	}
	if tooMany {
		z.marked = append(z.marked, analyzed[before:]...)
		analyzed = analyzed[:before]
	}
	z.analyzed = analyzed
	e.reasonBumps.Note(!tooMany)
}

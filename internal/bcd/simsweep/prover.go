package simsweep

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/bcd/models"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A prover finds units and equivalences by SAT sweeping. Models of the large set rule candidates out, and an engine
// proves the others. The prover goes from a circuit's inputs upwards and keeps its lemmas, so that each query builds on
// earlier answers. Heule and Biere, "Blocked Clause Decomposition".
type prover struct {
	// The engine has both sets. Unless the rest is empty, the engine must have found a model before any simulation.
	large, rest bcd.Set
	engine      *cdcl.Engine
	// cone, unless nil, confines each query to its cone of influence. The rest must then be empty.
	cone *cone
	// found is called with each proved clause, before any other prover sees it. If the engine was asked, the clause
	// follows by propagation from the engine's learnt clauses.
	found func(clause []cnf.Lit, asked bool)
	// If there is a goal, the first model that also satisfies the goal is kept as the witness, and ends the work.
	goal bcd.Set
	// flipper, unless nil, has the engine's clauses. It needs complete models, and a queue that no other prover shares.
	flipper *modelFlipper

	queue *candidateQueue
	// imported counts the queue's lemmas that the engine has, and disproved the counterexamples that it has found.
	imported, disproved int
	batch               models.Batch
	program             *models.Program
	random              *rand.Rand
	meter               *effort.Meter
}

func newProver(large, rest bcd.Set, random *rand.Rand, meter *effort.Meter) *prover {
	queue := &candidateQueue{candidates: newCandidates(large, rest), known: func(member) bool { return false }, conflicts: firstConflicts}
	return &prover{
		large: large, rest: rest, queue: queue,
		batch: make(models.Batch, large.Vars()), program: models.Compile(large, meter), random: random, meter: meter,
		found: func([]cnf.Lit, bool) {},
	}
}

// newHelper returns a prover for another goroutine. It shares the queue, and has no engine yet.
func (p *prover) newHelper(random *rand.Rand, meter *effort.Meter) *prover {
	return &prover{
		large: p.large, rest: p.rest, goal: p.goal, queue: p.queue,
		batch: make(models.Batch, p.large.Vars()), program: p.program, random: random, meter: meter,
	}
}

// simulate refines the candidates by batches of random models. It runs one batch even if the meter has stopped.
func (p *prover) simulate(batches int) {
	for i := 0; i == 0 || i < batches && !p.meter.Stopped(); i++ {
		p.batch.Randomize(p.random)
		p.refine()
	}
}

// simulateNeighbours refines the candidates by the engine's model, and by others ever further from it. A counterexample
// that random simulation missed is a rare kind of model, and so are its neighbours.
func (p *prover) simulateNeighbours() {
	const lanesPerDoubling = 8
	p.batch.Randomize(p.random)
	for _, l := range p.engine.Model() {
		// Outside the cone, random values may rule out other candidates too.
		if p.cone == nil || p.cone.inside[l.Var()] {
			p.batch[l.Var()] = models.Lanes(l&1) - 1
		}
	}
	choices := p.flippable()
	for lane := 1; lane < models.Width && len(choices) > 0; lane++ {
		for range min(len(choices), 1<<(lane/lanesPerDoubling)) {
			p.batch[choices[p.random.IntN(len(choices))]] ^= 1 << lane
		}
	}
	p.refine()
}

// flipModel refines the candidates by model flipping. One flip can prevent another, so it starts from the model twice.
func (p *prover) flipModel() {
	if p.flipper != nil && p.flipper.flipAll(p.engine.Model(), p.meter) {
		p.flipper.flipAll(p.engine.Model(), p.meter)
		p.queue.candidates.isolate(p.flipper.alone)
	}
}

// flippable lists the variables in which neighbours differ.
func (p *prover) flippable() (vars []cnf.Var) {
	if p.cone != nil {
		return slices.DeleteFunc(slices.Clone(p.cone.vars), func(x cnf.Var) bool { return !p.cone.isInput(x) })
	}
	for x := range cnf.Var(len(p.batch)) {
		vars = append(vars, x)
	}
	return vars
}

// refine splits the classes by models made from the batch. The engine's last model replaces any that falsify the rest.
func (p *prover) refine() {
	p.program.Reconstruct(p.batch, p.meter)
	if p.rest.Len() > 0 {
		valid := models.Satisfied(p.rest, p.batch)
		for _, l := range p.engine.Model() {
			p.batch[l.Var()] = p.batch[l.Var()]&valid | (models.Lanes(l&1)-1)&^valid
		}
	}
	var witness []cnf.Lit
	if p.goal.Formula != nil {
		if where := models.Satisfied(p.goal, p.batch); where != 0 {
			witness = p.batch.Lane(bits.TrailingZeros64(uint64(where)), nil)
		}
	}
	p.queue.refine(p.batch, witness, p.meter)
}

func (p *prover) done() bool { return p.queue.isClosed(p.meter) || p.meter.Stopped() }

// decideAll takes candidates until the queue is closed, the meter stops or the formula is refuted.
func (p *prover) decideAll() {
	for !p.done() && !p.engine.Refuted() {
		if at, conflicts, found := p.queue.take(p.meter); found {
			p.decide(at, conflicts)
		}
	}
}

// decide proves that a member equals its leader, or refines until it is a leader itself, unless a query is too hard.
func (p *prover) decide(at int, conflicts effort.Count) {
	for !p.done() {
		m, mustAsk, undecided := p.queue.look(at, p.meter)
		if !undecided {
			return
		}
		claims := [][]cnf.Lit{{m.lit}}
		if m.leader != constantTrue {
			claims = [][]cnf.Lit{{m.lit, m.leader.Not()}, {m.lit.Not(), m.leader}}
		}
		switch p.prove(claims, mustAsk, conflicts) {
		case cdcl.Paused:
			return
		case cdcl.Satisfiable:
			p.disproved++
			p.simulateNeighbours()
			p.flipModel()
		case cdcl.Unsatisfiable:
			p.queue.accept(at, m, p.meter)
		}
	}
}

// prove turns the claims into lemmas. With mustAsk, it first asks the engine for a counterexample to each.
func (p *prover) prove(claims [][]cnf.Lit, mustAsk bool, conflicts effort.Count) cdcl.Status {
	for _, clause := range claims {
		if mustAsk {
			if status := p.ask(conflicts, cnf.Negated(clause)...); status != cdcl.Unsatisfiable {
				return status
			}
		}
		p.found(clause, mustAsk)
		p.queue.addLemma(clause, p.meter)
	}
	return cdcl.Unsatisfiable
}

func (p *prover) ask(conflicts effort.Count, assumptions ...cnf.Lit) cdcl.Status {
	const slice = 1 << 12
	p.engine.Assume(assumptions)
	if p.cone != nil {
		p.cone.begin(assumptions)
		p.engine.Confine()
		p.widen()
	}
	for status := cdcl.Paused; ; {
		if status == cdcl.Satisfiable && p.cone != nil && p.widen() {
			status = cdcl.Paused
		}
		if status != cdcl.Paused || conflicts == 0 || p.done() {
			return status
		}
		for _, lemma := range p.queue.lemmasFrom(p.imported, p.meter) {
			p.engine.Import(lemma, 1, 0)
			p.imported++
		}
		before := p.engine.Stats()
		status = p.engine.Run(effort.Budget{Ticks: slice, Conflicts: conflicts})
		conflicts -= p.engine.Stats().Conflicts - before.Conflicts
		p.meter.Charge(1 + p.engine.Stats().Ticks - before.Ticks)
	}
}

// widen admits more of the cone to the engine's search, and reports whether there was any more.
func (p *prover) widen() bool {
	more := p.cone.grow(p.meter)
	p.engine.Admit(more)
	p.meter.Visit(len(more))
	return len(more) > 0
}

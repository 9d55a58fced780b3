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

// A prover finds units and equivalences: SAT sweeping. Models of the large set rule candidates out, and an engine
// proves the others. It goes from a circuit's inputs upwards and keeps what it proved, so that each question rests on
// answered ones. Heule and Biere, "Blocked Clause Decomposition".
type prover struct {
	// The engine has both sets. Unless the rest is empty, it must have found a model.
	large, rest bcd.Set
	engine      *cdcl.Engine
	// cone, unless nil, confines each question. That needs an empty rest.
	cone *cone
	// found sees each proved clause, before any other prover does. It follows by propagation from what the engine has
	// learnt if it was asked.
	found func(clause []cnf.Lit, asked bool)
	// If there is a goal, the first model that satisfies it too is kept as the witness, and ends the work.
	goal bcd.Set
	// flipper, unless nil, has the engine's clauses. It needs whole models, and a docket that nobody shares.
	flipper *modelFlipper

	queue *candidateQueue
	// imported counts the docket's lemmas that the engine has, and disproved its models.
	imported, disproved int
	batch               models.Batch
	program             *models.Program
	random              *rand.Rand
	meter               *effort.Meter
}

func newProver(large, rest bcd.Set, random *rand.Rand, meter *effort.Meter) *prover {
	return &prover{
		large: large, rest: rest, queue: newCandidateQueue(large, rest),
		batch: make(models.Batch, large.Vars()), program: models.Compile(large, meter), random: random, meter: meter,
		found: func([]cnf.Lit, bool) {},
	}
}

// partner returns a prover for another goroutine, with the same docket and as yet no engine.
func (p *prover) partner(random *rand.Rand, meter *effort.Meter) *prover {
	return &prover{
		large: p.large, rest: p.rest, goal: p.goal, queue: p.queue,
		batch: make(models.Batch, p.large.Vars()), program: p.program, random: random, meter: meter,
	}
}

// sample refines by so many batches of random models, and by one even if stopped.
func (p *prover) sample(batches int) {
	for i := 0; i == 0 || i < batches && !p.meter.Stopped(); i++ {
		p.batch.Randomize(p.random)
		p.refine()
	}
}

// neighbours refines by the engine's model, and by others ever further from it. What the first samples missed is rare,
// and so are its neighbours.
func (p *prover) neighbours() {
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

// flipModel refines by flips of the engine's model. One flip can rule out another, so it sets out twice.
func (p *prover) flipModel() {
	if s := p.flipper; s != nil && s.flipAll(p.engine.Model(), p.meter) {
		s.flipAll(p.engine.Model(), p.meter)
		p.queue.candidates.part(s.alone)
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

// refine makes models of the batch. The engine's last model stands in for those that break a clause of the rest.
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

func (p *prover) done() bool { return p.queue.closed.Load() || p.meter.Stopped() }

// decideAll takes candidates until there are none, or it is done.
func (p *prover) decideAll() {
	for !p.done() && !p.engine.Refuted() {
		if at, conflicts, found := p.queue.take(p.meter); found {
			p.decide(at, conflicts)
		}
	}
}

// decide proves that a member equals its leader, or makes it a leader itself, unless a question is too hard.
func (p *prover) decide(at int, conflicts effort.Count) {
	for !p.done() {
		m, doubt, undecided := p.queue.look(at)
		if !undecided {
			return
		}
		claims := [][]cnf.Lit{{m.lit}}
		if m.leader != always {
			claims = [][]cnf.Lit{{m.lit, m.leader.Not()}, {m.lit.Not(), m.leader}}
		}
		switch p.prove(claims, doubt, conflicts) {
		case cdcl.Paused:
			return
		case cdcl.Satisfiable:
			p.disproved++
			p.neighbours()
			p.flipModel()
		case cdcl.Unsatisfiable:
			p.queue.accept(at, m)
		}
	}
}

// prove makes lemmas of the clauses. If they are in doubt, it first asks for a model that breaks each.
func (p *prover) prove(claims [][]cnf.Lit, doubt bool, conflicts effort.Count) cdcl.Status {
	for _, clause := range claims {
		if doubt {
			if status := p.ask(conflicts, cnf.Negated(clause)...); status != cdcl.Unsatisfiable {
				return status
			}
		}
		p.found(clause, doubt)
		p.queue.addLemma(clause)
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
		for _, lemma := range p.queue.lemmasFrom(p.imported) {
			p.engine.Import(lemma, 1, 0)
			p.imported++
		}
		before := p.engine.Stats()
		status = p.engine.Run(effort.Budget{Ticks: slice, Conflicts: conflicts})
		conflicts -= p.engine.Stats().Conflicts - before.Conflicts
		p.meter.Charge(1 + p.engine.Stats().Ticks - before.Ticks)
	}
}

// widen gives the engine more of the cone, and reports whether there was any.
func (p *prover) widen() bool {
	more := p.cone.grow(p.meter)
	p.engine.Admit(more)
	p.meter.Visit(len(more))
	return len(more) > 0
}

package bcd

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// Facts hold in every model of a formula. They are in the input's numbering, and
// sorted by variable.
type Facts struct {
	// Backbone has literals that are always true.
	Backbone []cnf.Lit
	// Each class has two or more other literals that are always equal. Its first is
	// positive.
	Classes [][]cnf.Lit
	// Refuted says that there is no model. No facts are listed then.
	Refuted bool
	// Finished says that there are no more.
	Finished bool
	// Sampled counts the candidates that the first samples left, and Disproved the
	// models that the engine had to find to rule out the false ones.
	Sampled, Disproved int
}

// A Scope is the clauses whose facts are sought.
type Scope uint8

// The choices of Scope. The facts of the large set are facts of the formula too.
const (
	LargeSet Scope = iota
	WholeFormula
)

const (
	// firstBatches of models are drawn before the engine is asked.
	firstBatches = 32
	// A question gets firstConflicts, and conflictGrowth times more in each round, so
	// that a hard one holds up no others.
	firstConflicts cdcl.Count = 1000
	conflictGrowth cdcl.Count = 8
)

// A prover settles candidates with the engine. Samples only ever rule candidates
// out, and each fact is proved.
type prover struct {
	*Decomposition
	ctx        context.Context
	scope      Scope
	engine     *cdcl.Engine
	candidates *Candidates
	// proved marks the members that equal their leaders.
	proved []bool
	batch  batch
	random *rand.Rand
	meter  *effort.Meter
	facts  Facts
}

// Backbone finds all facts of the scope, or those that it can before ctx ends. The
// decomposition may have added no variable.
func (d *Decomposition) Backbone(ctx context.Context, scope Scope, seed uint64) Facts {
	p := prover{
		Decomposition: d, ctx: ctx, scope: scope, batch: make(batch, d.Vars()),
		random: rand.New(rand.NewPCG(seed, 3)), meter: effort.Until(ctx),
	}
	if p.load(); p.engine == nil || !p.sample() {
		return p.facts
	}
	p.proved = make([]bool, len(p.candidates.members))
	for conflicts := firstConflicts; !p.facts.Finished && ctx.Err() == nil; {
		p.facts.Finished = true
		for i := range p.candidates.members {
			p.facts.Finished = p.settle(i, conflicts) && p.facts.Finished
		}
		conflicts = min(conflicts, math.MaxInt64/conflictGrowth) * conflictGrowth
	}
	p.collect()
	return p.facts
}

func (p *prover) load() {
	f := p.Large.Fork()
	if p.scope == LargeSet {
		p.candidates = newCandidates(p.Large)
	} else {
		p.candidates = newCandidates(p.Large, p.Rest)
		for clause := range p.Rest.Clauses() {
			f.Add(clause...)
		}
		if p.Empty > 0 {
			f.Add()
		}
	}
	p.engine = cdcl.New(p.ctx, f, p.Vars(), cdcl.DefaultOptions(), nil)
}

// sample draws the first models, and reports false if there are none to be had.
func (p *prover) sample() bool {
	if p.scope == WholeFormula {
		status := p.ask(math.MaxInt64)
		if p.facts.Refuted = status == cdcl.Unsatisfiable; status != cdcl.Satisfiable {
			return false
		}
		p.neighbours()
	}
	for i := 0; i < firstBatches && p.ctx.Err() == nil; i++ {
		p.batch.scatter(p.random)
		p.refine()
	}
	for _, m := range p.candidates.members {
		if m.lit != m.leader {
			p.facts.Sampled++
		}
	}
	return p.ctx.Err() == nil
}

// neighbours refines by the engine's model, and by others ever further from it.
// What the first samples missed is rare, and so are its neighbours.
func (p *prover) neighbours() {
	const lanesPerDoubling = 8
	for _, l := range p.engine.Model() {
		p.batch[l.Var()] = lanes(l&1) - 1
	}
	for lane := 1; lane < width; lane++ {
		for range min(len(p.batch), 1<<(lane/lanesPerDoubling)) {
			p.batch[p.random.IntN(len(p.batch))] ^= 1 << lane
		}
	}
	p.refine()
}

// refine makes models of the batch. For the whole formula, the engine's last model
// stands in for those that break a clause of the rest.
func (p *prover) refine() {
	p.Large.reconstruct(p.batch, p.meter)
	if p.scope == WholeFormula {
		valid := p.Rest.satisfied(p.batch)
		for _, l := range p.engine.Model() {
			p.batch[l.Var()] = p.batch[l.Var()]&valid | (lanes(l&1)-1)&^valid
		}
	}
	p.candidates.refine(p.batch, p.meter)
}

// settle proves that a member equals its leader, or makes it a leader itself. It
// reports false if a question was too hard.
func (p *prover) settle(i int, conflicts cdcl.Count) bool {
	for m := &p.candidates.members[i]; !p.proved[i] && m.leader != m.lit; {
		claims := [][]cnf.Lit{{m.lit}}
		if m.leader != always {
			claims = [][]cnf.Lit{{m.lit, m.leader.Not()}, {m.lit.Not(), m.leader}}
		}
		switch p.prove(claims, conflicts) {
		case cdcl.Paused:
			return false
		case cdcl.Satisfiable:
			p.facts.Disproved++
			p.neighbours()
		case cdcl.Unsatisfiable:
			p.proved[i] = true
		}
	}
	return true
}

// prove asks for a model that breaks one of the clauses. The engine keeps each that
// has none.
func (p *prover) prove(claims [][]cnf.Lit, conflicts cdcl.Count) cdcl.Status {
	for _, clause := range claims {
		var denial []cnf.Lit
		for _, l := range clause {
			denial = append(denial, l.Not())
		}
		if status := p.ask(conflicts, denial...); status != cdcl.Unsatisfiable {
			return status
		}
		p.engine.Import(clause, 1)
	}
	return cdcl.Unsatisfiable
}

func (p *prover) ask(conflicts cdcl.Count, assumptions ...cnf.Lit) cdcl.Status {
	const slice = 1 << 15
	p.engine.Assume(assumptions)
	for start := p.engine.Stats().Conflicts; p.ctx.Err() == nil; {
		left := conflicts - (p.engine.Stats().Conflicts - start)
		if status := p.engine.Run(cdcl.Budget{Ticks: slice, Conflicts: left}); status != cdcl.Paused || left == 0 {
			return status
		}
	}
	return cdcl.Paused
}

func (p *prover) collect() {
	classes := map[cnf.Lit][]cnf.Lit{}
	for i, m := range p.candidates.members {
		if p.proved[i] {
			classes[m.leader] = append(classes[m.leader], p.Names.Outer(m.lit))
		}
	}
	for leader, class := range classes {
		if leader == always {
			p.facts.Backbone = slices.Sorted(slices.Values(class))
			continue
		}
		class = append(class, p.Names.Outer(leader))
		slices.Sort(class)
		sign := class[0] & 1
		for i := range class {
			class[i] ^= sign
		}
		p.facts.Classes = append(p.facts.Classes, class)
	}
	slices.SortFunc(p.facts.Classes, func(a, b []cnf.Lit) int { return cmp.Compare(a[0], b[0]) })
}

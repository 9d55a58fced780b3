package simulate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/proof"
)

// A CaseSplit proves what a Simulation has found: that no assignment of the inputs gives a model. Propagation refutes
// each assignment, and the lemmas are resolved in a tree. That costs about a thousand times what simulation does, but
// still less than a conflict of CDCL for each assignment.
//
// A proof that is only checked, and not kept, costs little more than simulation. The checker then takes all assignments
// of the last inputs as one step.
//
// The first inputs split the work into cubes, which any number of goroutines may take.
type CaseSplit struct {
	formula *cnf.Formula
	varMap  cnf.VarMap
	inputs  []cnf.Var
	// depth is the number of inputs in a cube.
	depth int
	cost  effort.Ticks
	// schedule is nil if the proof is kept. Otherwise a step takes the cases of the last inputs, and costs stepCost.
	schedule *cnf.Formula
	last     []cnf.Var
	stepCost effort.Ticks
	// known has the cubes that an earlier run has refuted, by the fingerprints of their lemmas.
	known map[uint64]bool
	// taken counts the cubes that were begun, and refuted those whose lemma is committed.
	taken, refuted atomic.Int64
}

// CaseSplit returns the proof's plan, or nil if propagation cannot follow any plan. f must be the simulated formula. The
// proof has the clauses of proved already.
func (s *Simulation) CaseSplit(f, proved *cnf.Formula, kept bool, limits options.Simulate) *CaseSplit {
	// The checker takes 2^checkedAtOnce cases side by side.
	const maxDepth, maxLast, checkedAtOnce = 12, 14, 9
	if s.provable == nil {
		return nil
	}
	c := &CaseSplit{formula: f, varMap: s.varMap, inputs: s.provable.inputs, known: map[uint64]bool{}}
	external := s.external(c.inputs)
	// forEach returns the cost of so many ticks for each assignment of so many inputs.
	forEach := func(ticks float64, inputs int) effort.Ticks {
		return effort.Ticks(min(math.Ldexp(ticks, max(0, inputs)), math.MaxInt64/2))
	}
	size := float64(1+len(s.provable.Pool)) / 2
	c.depth = min(maxDepth, len(c.inputs)/2)
	c.cost = forEach(limits.ProofCost*size, len(c.inputs))
	if !kept {
		c.schedule = s.provable.schedule(f, s.varMap)
		c.last = external[max(min(1, len(c.inputs)), len(c.inputs)-maxLast):]
		c.depth = min(c.depth, len(c.inputs)-len(c.last))
		c.cost, c.stepCost = 0, forEach(size, len(c.last)-checkedAtOnce)
		if s.provable != s.plan {
			c.cost = forEach(size, len(c.inputs)-checkedAtOnce)
		}
	}
	var first cnf.Model
	for _, x := range external[:c.depth] {
		first.Set(x.Pos())
	}
	for clause := range proved.Clauses() {
		if len(clause) == c.depth && !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return first.Holds(l.Var().Neg()) }) {
			c.known[cnf.Fingerprint(clause)] = true
		}
	}
	return c
}

// Cost estimates the ticks of the whole proof.
func (c *CaseSplit) Cost() effort.Ticks { return c.cost }

// Resumed reports whether an earlier run has refuted some cubes.
func (c *CaseSplit) Resumed() bool { return len(c.known) > 0 }

// Open reports whether there are cubes left to take.
func (c *CaseSplit) Open() bool { return c.taken.Load() < 1<<c.depth }

// lemmaOf returns the negation of a cube on the first inputs. Its bits give their values.
func (c *CaseSplit) lemmaOf(cube int64, size int) (lemma []cnf.Lit) {
	for i, x := range c.inputs[:size] {
		lemma = append(lemma, x.Lit(cube>>i&1 == 0))
	}
	return lemma
}

// A Prover is one goroutine's part in a CaseSplit.
type Prover struct {
	split  *CaseSplit
	log    *proof.Buffer
	engine *cdcl.Engine
	prober *cdcl.Prober
	// Save, unless nil, is given the lemma of each cube, in external literals, once that is committed.
	Save func([]cnf.Lit) error
	// cube is the lemma to derive, and nil between cubes. lemma negates the values that the first inputs have now.
	cube, lemma []cnf.Lit
	// levels has the engine's level before each of those got its value.
	levels []cdcl.Level
	spent  effort.Ticks
}

// Prover returns a new Prover, which has the buffer to itself. That must hold the formula. It returns nil if ctx ends.
func (c *CaseSplit) Prover(ctx context.Context, log *proof.Buffer) *Prover {
	log.SetVarMap(c.varMap)
	engine := cdcl.New(ctx, c.formula, len(c.varMap), cdcl.DefaultOptions(), log)
	if engine == nil {
		return nil
	}
	engine.PropagateRoot()
	return &Prover{split: c, log: log, engine: engine, prober: engine.Probe()}
}

// Busy reports whether the prover is in the middle of a cube.
func (p *Prover) Busy() bool { return p.cube != nil }

// Run works for about a budget, and commits its steps. Only the prover that finishes the last cube refutes.
func (p *Prover) Run(budget effort.Ticks) (refuted bool, spent effort.Ticks, err error) {
	for p.spent = 0; p.spent <= budget && err == nil && !p.engine.Refuted() && (p.Busy() || p.split.Open()); {
		if !p.Busy() {
			err = p.takeCube()
		} else if !p.branch() {
			err = p.close()
		}
		p.spent += 1 + p.prober.Spent()
	}
	return p.engine.Refuted(), p.spent, cmp.Or(err, p.log.Commit())
}

func (p *Prover) takeCube() error {
	c := p.split
	number := c.taken.Inc() - 1
	if number >= 1<<c.depth {
		return nil
	}
	p.cube = append([]cnf.Lit{}, c.lemmaOf(number, c.depth)...)
	if c.known[cnf.Fingerprint(p.external(p.cube))] {
		p.log.Import(p.cube)
		return p.finishCube()
	}
	return nil
}

func (p *Prover) external(lits []cnf.Lit) (externals []cnf.Lit) {
	for _, l := range lits {
		externals = append(externals, p.split.varMap.External(l))
	}
	return externals
}

// branch gives the next input its first value. If that is refuted, it logs the lemma and reports false.
func (p *Prover) branch() bool {
	switch depth := len(p.lemma); {
	case depth < len(p.cube):
		return p.assume(p.cube[depth].Not())
	case p.split.schedule != nil && depth == len(p.split.inputs)-len(p.split.last):
		p.log.AddByCases(p.lemma, p.split.last, p.split.schedule)
		p.spent += p.split.stepCost
		return false
	case depth < len(p.split.inputs):
		return p.assume(p.split.inputs[depth].Pos())
	}
	panic("simulate: propagation does not refute an assignment that simulation has refuted")
}

func (p *Prover) assume(l cnf.Lit) bool {
	p.lemma, p.levels = append(p.lemma, l.Not()), append(p.levels, p.prober.Level())
	if p.prober.True(l) || p.prober.Unassigned(l) && p.prober.Try(l) {
		return true
	}
	p.prober.LogLemma(p.lemma)
	return false
}

// close goes on from a lemma that was just logged: to the second value of its last input, or else to the parent.
func (p *Prover) close() error {
	for len(p.lemma) > len(p.cube) {
		last := len(p.lemma) - 1
		closed := p.lemma
		p.prober.Backtrack(p.levels[last])
		p.lemma, p.levels = p.lemma[:last], p.levels[:last]
		if !closed[last].Negated() {
			p.resolve(closed)
		} else if p.assume(closed[last]) {
			return nil
		}
	}
	if len(p.lemma) < len(p.cube) {
		p.log.Hint(p.lemma...)
		p.log.Add(p.cube...)
	}
	p.prober.Backtrack(0)
	p.lemma, p.levels = p.lemma[:0], p.levels[:0]
	return p.finishCube()
}

// resolve logs the resolvent of a lemma and of the one that differs in its last literal, and deletes the two.
func (p *Prover) resolve(child []cnf.Lit) {
	last := len(child) - 1
	for range 2 {
		p.log.Hint(child...)
		child[last] = child[last].Not()
	}
	p.log.Add(child[:last]...)
	if len(child) > max(1, p.split.depth) {
		for range 2 {
			p.log.Delete(child...)
			child[last] = child[last].Not()
		}
	}
}

func (p *Prover) finishCube() error {
	c, lemma := p.split, p.cube
	p.cube = nil
	p.log.Publish(lemma, proof.Lasting)
	err := p.log.Commit()
	if err == nil && p.Save != nil && len(lemma) > 0 {
		err = p.Save(p.external(lemma))
	}
	if err != nil || c.refuted.Inc() < 1<<c.depth {
		return err
	}
	for cube := range int64(1) << c.depth {
		p.log.Import(c.lemmaOf(cube, c.depth))
	}
	for size := c.depth; size > 0; size-- {
		for cube := range int64(1) << (size - 1) {
			p.resolve(c.lemmaOf(cube, size))
		}
	}
	p.engine.Refute()
	return nil
}

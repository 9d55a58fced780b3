package simsweep

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// Facts hold in every model of a formula. They are in the input's numbering, and sorted by variable.
type Facts struct {
	// Backbone has literals that are always true.
	Backbone []cnf.Lit
	// Each class has two or more equivalent literals that are not in the backbone. Its first literal is positive.
	Classes [][]cnf.Lit
	// Refuted says that there is no model. No facts are listed then.
	Refuted bool
	// Finished says that every fact was found.
	Finished bool
	// Sampled counts the candidates that were left after the first simulation. Disproved counts the counterexamples
	// that the engine had to find.
	Sampled, Disproved int
}

// A Scope is the clauses whose facts are sought.
type Scope uint8

// The choices of Scope. The facts of the large set are facts of the formula too.
const (
	LargeSet Scope = iota
	WholeFormula
)

// firstBatches is how many batches of models are simulated before the engine is asked.
const firstBatches = 32

// Backbone finds all facts of the scope, or as many as it can before ctx ends or the meter stops. The decomposition
// must not have added a variable.
func Backbone(ctx context.Context, d *bcd.Decomposition, meter *effort.Meter, scope Scope, seed uint64) (facts Facts) {
	f := d.Large.Fork()
	rest := bcd.Set{Formula: new(cnf.Formula)}
	if scope == WholeFormula {
		rest = d.Rest
		for clause := range rest.Clauses() {
			f.Add(clause...)
		}
		if d.Empty > 0 {
			f.Add()
		}
	}
	p := newProver(d.Large, rest, rand.New(rand.NewPCG(seed, 3)), meter)
	p.engine = cdcl.New(ctx, f, d.Vars(), cdcl.DefaultOptions(), nil)
	if p.engine == nil {
		return facts
	}
	if scope == WholeFormula {
		if status := p.ask(math.MaxInt64); status != cdcl.Satisfiable {
			return Facts{Refuted: status == cdcl.Unsatisfiable}
		}
		p.simulateNeighbours()
	}
	p.simulate(firstBatches)
	units, pairs := p.queue.candidates.count()
	p.flipper = newModelFlipper(f, p.engine.Vars(), p.meter)
	p.decideAll()
	facts = Facts{Sampled: units + pairs, Finished: p.queue.finished, Disproved: p.disproved}
	facts.collect(p.queue.facts(), d.VarMap)
	return facts
}

func (f *Facts) collect(proved []member, varMap cnf.VarMap) {
	classes := map[cnf.Lit][]cnf.Lit{}
	for _, m := range proved {
		classes[m.leader] = append(classes[m.leader], varMap.External(m.lit))
	}
	for leader, class := range classes {
		if leader == constantTrue {
			f.Backbone = slices.Sorted(slices.Values(class))
			continue
		}
		class = append(class, varMap.External(leader))
		slices.Sort(class)
		sign := class[0] & 1
		for i := range class {
			class[i] ^= sign
		}
		f.Classes = append(f.Classes, class)
	}
	slices.SortFunc(f.Classes, func(a, b []cnf.Lit) int { return cmp.Compare(a[0], b[0]) })
}

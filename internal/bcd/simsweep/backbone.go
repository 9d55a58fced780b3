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
	// Each class has two or more other literals that are always equal. Its first is positive.
	Classes [][]cnf.Lit
	// Refuted says that there is no model. No facts are listed then.
	Refuted bool
	// Finished says that there are no more.
	Finished bool
	// Sampled counts the candidates that the first samples left, and Disproved the models that the engine had to find
	// to rule out the false ones.
	Sampled, Disproved int
}

// A Scope is the clauses whose facts are sought.
type Scope uint8

// The choices of Scope. The facts of the large set are facts of the formula too.
const (
	LargeSet Scope = iota
	WholeFormula
)

// firstBatches of models are drawn before the engine is asked.
const firstBatches = 32

// Backbone finds all facts of the scope, or those that it can before ctx ends or the meter stops. The decomposition may
// have added no variable.
func Backbone(d *bcd.Decomposition, ctx context.Context, meter *effort.Meter, scope Scope, seed uint64) (facts Facts) {
	f, rest := d.Large.Fork(), bcd.Set{Formula: new(cnf.Formula)}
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
		p.neighbours()
	}
	p.sample(firstBatches)
	units, pairs := p.queue.candidates.count()
	p.flipper = newModelFlipper(f, p.engine.Vars(), p.meter)
	p.decideAll()
	facts.Sampled, facts.Finished, facts.Disproved = units+pairs, p.queue.finished, p.disproved
	facts.collect(p.queue.facts(), d.VarMap)
	return facts
}

func (f *Facts) collect(proved []member, names cnf.VarMap) {
	classes := map[cnf.Lit][]cnf.Lit{}
	for _, m := range proved {
		classes[m.leader] = append(classes[m.leader], names.External(m.lit))
	}
	for leader, class := range classes {
		if leader == always {
			f.Backbone = slices.Sorted(slices.Values(class))
			continue
		}
		class = append(class, names.External(leader))
		slices.Sort(class)
		sign := class[0] & 1
		for i := range class {
			class[i] ^= sign
		}
		f.Classes = append(f.Classes, class)
	}
	slices.SortFunc(f.Classes, func(a, b []cnf.Lit) int { return cmp.Compare(a[0], b[0]) })
}

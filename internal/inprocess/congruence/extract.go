package congruence

import (
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gates"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// This file collects the gates. Package gates recognises them.

const maxAndInputs = 10_000

// sizeCounts counts a literal's irredundant clauses of three, four, five and more literals, each up to 255. They let
// the searches pass over most literals without reading a clause.
type sizeCounts [4]uint8

func (c *sizeCounts) of(size int) *uint8 { return &c[min(size-3, len(c)-1)] }

func (c *sizeCounts) sum() int { return int(c[0]) + int(c[1]) + int(c[2]) }

type extractor struct {
	*closure
	finder    *gates.Finder[clausedb.Ref]
	functions *gates.FunctionFinder[clausedb.Ref]
	counts    []sizeCounts
}

func (z *closure) extract() {
	x := extractor{z, gates.NewFinder(z.DB, z.Vars()), gates.NewFunctionFinder(z.DB), mem.Make[sizeCounts](2*z.Vars(), 2*z.Vars())}
	defer mem.Release(x.counts)
	for r := range z.All() {
		if lits := z.Lits(r); len(lits) > 2 && !z.Redundant(r) {
			for _, l := range lits {
				count := x.counts[l].of(len(lits))
				*count = max(*count, *count+1)
			}
		}
	}
	graph := z.Graph()
	if x.sampleHasGates(graph) {
		x.extractEvery(1, graph)
	}
	graph.Free()
	x.extractXORs()
}

// sampleHasGates spares a large formula that is no circuit the look at every variable.
func (x *extractor) sampleHasGates(graph *clausedb.Graph) bool {
	const sample, minStride = 4096, 16
	// A stride that is odd meets all places of a pattern whose length is a power of two.
	stride := x.Vars()/sample | 1
	if stride < minStride {
		return true
	}
	x.extractEvery(stride, graph)
	found := len(x.gates) > 1
	x.gates, x.inputs = x.gates[:1], x.inputs[:1]
	return found
}

func (x *extractor) extractEvery(stride int, graph *clausedb.Graph) {
	for v := cnf.Var(0); int(v) < x.Vars() && !x.Done(); v += cnf.Var(stride) {
		before := len(x.gates)
		x.extractAnds(v.Pos(), graph.From(v.Pos()))
		x.extractAnds(v.Neg(), graph.From(v.Neg()))
		x.extractITEs(v)
		if !slices.ContainsFunc(x.gates[before:], x.hasDirection) {
			x.extractFunctions(v)
		}
	}
}

func (x *extractor) add(kind kind, out cnf.Lit, inputs ...cnf.Lit) {
	start := len(x.inputs)
	if uint64(start+len(inputs)) > math.MaxUint32 {
		return
	}
	x.inputs = mem.Extend(x.inputs, start+len(inputs))
	copy(x.inputs[start:], inputs)
	x.gates = mem.Extend(x.gates, len(x.gates)+1)
	x.gates[len(x.gates)-1] = gate{out: out, start: uint32(start), size: uint16(len(inputs)), kind: kind}
	x.Meter.Scan(len(inputs))
}

// extractAnds takes the binary clauses from the graph, which has the learnt ones too.
func (x *extractor) extractAnds(out cnf.Lit, implied []clausedb.Edge) {
	if len(implied) < 2 || x.counts[out] == (sizeCounts{}) {
		return
	}
	for _, edge := range implied {
		x.finder.Imply(edge.To, edge.Clause)
	}
	own := x.Occurrences(out)
	x.Meter.Visit(len(own))
	for gate := range x.finder.Ands(out, own, nil) {
		if len(gate.Inputs) > 1 && len(gate.Inputs) <= maxAndInputs {
			x.add(and, out, gate.Inputs...)
		}
	}
}

func (x *extractor) extractITEs(v cnf.Var) {
	ternaries := [2]int{int(*x.counts[v.Pos()].of(3)), int(*x.counts[v.Neg()].of(3))}
	if min(ternaries[0], ternaries[1]) < 2 {
		return
	}
	positive, negative := x.Occurrences(v.Pos()), x.Occurrences(v.Neg())
	x.Meter.Visit(len(positive) + len(negative) + 2*(ternaries[0]+ternaries[1]))
	for gate := range x.finder.ITEs(v, positive, negative) {
		x.add(ite, gate.Out, gate.Inputs...)
	}
}

// hasDirection is false for an XOR, whose output may as well be an input.
func (x *extractor) hasDirection(g gate) bool {
	inputs := x.inputsOf(&g)
	return g.kind != ite || inputs[1] != inputs[2].Not()
}

func (x *extractor) extractFunctions(v cnf.Var) {
	const maxClauses = 160
	positive, negative := x.NumOccurrences(v.Pos()), x.NumOccurrences(v.Neg())
	long := x.counts[v.Pos()].sum() + x.counts[v.Neg()].sum()
	// Only an AND gate has fewer long clauses than two.
	if min(positive, negative) == 0 || long < 2 || positive+negative > maxClauses {
		return
	}
	x.Meter.Visit(2*(positive+negative) + positive*negative/8)
	for function := range x.functions.Functions(v) {
		before := len(x.gates)
		x.add(lookUp, v.Pos(), function.Inputs...)
		if len(x.gates) > before {
			x.gates[before].truth = truthTable(function.Table)
		}
	}
}

// extractXORs finds the constraints on four and five variables, and makes each variable the output of the others.
func (x *extractor) extractXORs() {
	var candidates []clausedb.Ref
	for r := range x.All() {
		if size := x.Size(r); size > 3 && size <= maxTableInputs+1 && !x.Redundant(r) && x.frequent(x.Lits(r)) {
			candidates = append(candidates, r)
		}
	}
	var out gates.RuledOut[clausedb.Ref]
	for r, tally := range gates.Census(x.DB, candidates, x.Meter) {
		if int(tally.Count) != 1<<(x.Size(r)-1) || x.Done() {
			continue
		}
		scope := gates.Scope(x.Lits(r))
		odd, _, found := out.FindXOR(x.DB, scope, x.Meter)
		for i := 0; found && i < len(scope); i++ {
			var inputs []cnf.Lit
			for _, v := range slices.Concat(scope[:i], scope[i+1:]) {
				inputs = append(inputs, v.Pos())
			}
			x.add(xor, scope[i].Lit(!odd), inputs...)
		}
	}
}

// frequent reports whether each literal of a clause, and its negation, is in enough clauses of that size for an XOR.
func (x *extractor) frequent(lits []cnf.Lit) bool {
	needed := uint8(1) << (len(lits) - 2)
	return !slices.ContainsFunc(lits, func(l cnf.Lit) bool {
		return *x.counts[l].of(len(lits)) < needed || *x.counts[l.Not()].of(len(lits)) < needed
	})
}

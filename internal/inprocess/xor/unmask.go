package xor

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gates"
)

// An XOR constraint may be over a gate that an encoder has multiplied out, as in a ⊕ b ⊕ (p ∧ q). The gate's inputs can
// be recognised: they occur in the same scopes, whose clauses depend on them only through one bit. Unmasking defines a
// new variable for that bit and restates the clauses. Variable elimination can then remove the inputs, which leaves a
// plain XOR system.

// maxInputs bounds the inputs of such a gate.
const maxInputs = 3

// A term is a gate, or a variable that stands for itself.
type term struct {
	inputs []cnf.Var
	// output is cnf.NoVar until the gate has a variable. table is the gate's truth table.
	output cnf.Var
	table  uint8
}

type unmasker struct {
	db     *clausedb.DB
	termOf []*term
}

// unmask returns the number of scopes that it restated.
func unmask(db *clausedb.DB, scopes []xor) (restated int) {
	z := unmasker{db, findTerms(scopes, db.Vars())}
	for _, scope := range scopes {
		if db.Done() {
			break
		}
		if z.restate(scope.vars) {
			restated++
		}
	}
	return restated
}

func findTerms(scopes []xor, vars int) []*term {
	signatures := make([]uint64, vars)
	for _, scope := range scopes {
		hash := gates.HashVars(scope.lits())
		for _, v := range scope.vars {
			signatures[v] += hash * (hash>>32 | 1)
		}
	}
	termOf := make([]*term, vars)
	for _, scope := range scopes {
		for _, v := range scope.vars {
			if termOf[v] != nil {
				continue
			}
			inputs := slices.DeleteFunc(slices.Clone(scope.vars), func(other cnf.Var) bool {
				return signatures[other] != signatures[v] || termOf[other] != nil
			})
			t := &term{inputs: inputs, output: cnf.NoVar}
			if len(inputs) == 1 || len(inputs) > maxInputs {
				t = &term{[]cnf.Var{v}, v, 0b10}
			}
			for _, input := range t.inputs {
				termOf[input] = t
			}
		}
	}
	return termOf
}

// restate replaces the clauses on a scope, if they are a constraint on terms of which one is a gate.
func (z *unmasker) restate(scope []cnf.Var) bool {
	var terms []*term
	var vars []cnf.Var // the inputs of the terms, term by term
	for _, v := range scope {
		if t := z.termOf[v]; !slices.Contains(terms, t) {
			terms = append(terms, t)
			vars = append(vars, t.inputs...)
		}
	}
	if len(vars) != len(scope) || len(terms) == len(vars) || len(terms) < 2 {
		return false
	}
	var out gates.RuledOut[clausedb.Ref]
	out.Gather(z.db, vars[0], vars, true, z.db.Meter)
	tables, odd, found := separate(&out, terms)
	z.db.Meter.Visit(1 << len(vars))
	if !found {
		return false
	}
	var outputs, cases []cnf.Lit
	for i, t := range terms {
		if t.output == cnf.NoVar && !z.define(t, tables[i]) {
			return false
		}
		outputs = append(outputs, t.output.Pos())
		if len(t.inputs) > 1 {
			cases = append(cases, xor{vars: t.inputs}.lits()...)
		}
	}
	for clause := range cnf.XORClauses(outputs, odd) {
		if z.db.Proving() {
			z.db.WithExtension(func(extension clausedb.Extension) {
				p := prover{Extension: extension, db: z.db}
				p.split(p.externals(clause), p.externals(cases))
			})
		}
		z.db.Add(clause...)
	}
	for _, r := range slices.Concat(out.Full[:]...) {
		z.db.Remove(r)
	}
	return true
}

// separate reports whether the clauses say that the XOR of one function per term is odd, or even, and returns the truth
// tables. Each function is false if all its inputs are, is not constant, and equals any that its term already has.
func separate(out *gates.RuledOut[clausedb.Ref], terms []*term) (tables []uint8, odd, found bool) {
	width := 0
	for _, t := range terms {
		var table uint8
		for a := range 1 << len(t.inputs) {
			if out.Has[a<<width] != out.Has[0] {
				table |= 1 << a
			}
		}
		if table == 0 || t.output != cnf.NoVar && table != t.table {
			return nil, false, false
		}
		tables = append(tables, table)
		width += len(t.inputs)
	}
	for a := range 1 << width {
		ones, rest := 0, a
		for i, t := range terms {
			ones += int(tables[i] >> (rest % (1 << len(t.inputs))) & 1)
			rest >>= len(t.inputs)
		}
		if (out.Has[a] != out.Has[0]) != (ones%2 == 1) {
			return nil, false, false
		}
	}
	return tables, out.Has[0], true
}

// define gives a gate its output variable, and reports false if no new variable is left.
func (z *unmasker) define(t *term, table uint8) bool {
	output, ok := z.db.NewVar()
	if !ok {
		return false
	}
	t.output, t.table = output, table
	for a := range 1 << len(t.inputs) {
		clause := []cnf.Lit{output.Lit(table>>a&1 != 0)}
		for i, input := range t.inputs {
			clause = append(clause, input.Lit(a>>i&1 == 0))
		}
		z.db.Add(clause...)
	}
	return true
}

package gen

import (
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// AddFunction gives some inputs new outputs, by a table with an entry for each of their assignments, and returns the
// outputs. Like a logic minimiser, it covers the wrong rows by prime clauses, which mix inputs and outputs.
func AddFunction(random *rand.Rand, f *cnf.Formula, inputs []cnf.Lit, table []int, outputs int) []cnf.Lit {
	lits := slices.Clone(inputs)
	for i := range outputs {
		lits = append(lits, cnf.Var(f.Vars()+i).Pos())
	}
	f.Declare(f.Vars() + outputs)
	var right []int
	for in, out := range table {
		right = append(right, out<<len(inputs)|in)
	}
	covered := make([]bool, 1<<len(lits))
	for _, wrong := range random.Perm(len(covered)) {
		if covered[wrong] || slices.Contains(right, wrong) {
			continue
		}
		scope := len(covered) - 1
		for _, i := range random.Perm(len(lits)) {
			fewer := scope &^ (1 << i)
			if !slices.ContainsFunc(right, func(row int) bool { return (row^wrong)&fewer == 0 }) {
				scope = fewer
			}
		}
		for row := range covered {
			covered[row] = covered[row] || (row^wrong)&scope == 0
		}
		var clause []cnf.Lit
		for i, l := range lits {
			if scope>>i&1 != 0 {
				clause = append(clause, l^cnf.Lit(wrong>>i&1))
			}
		}
		f.Add(clause...)
	}
	return lits[len(inputs):]
}

// Cipher asks for a key that a network of random S-boxes maps to some random bits. A layer has two boxes of a width, and
// the key is the first variables. The fewer bits are given, the likelier there is a model.
func Cipher(random *rand.Rand, width, layers, given int) *cnf.Formula {
	f := new(cnf.Formula)
	f.Declare(2 * width)
	var state []cnf.Lit
	for v := range cnf.Var(2 * width) {
		state = append(state, v.Pos())
	}
	for range layers {
		var next []cnf.Lit
		for inputs := range slices.Chunk(state, width) {
			box := random.Perm(1 << width)
			// A box that is no permutation leaves some outputs without a key.
			for range width {
				box[random.IntN(len(box))] = random.IntN(len(box))
			}
			next = append(next, AddFunction(random, f, inputs, box, width)...)
		}
		random.Shuffle(len(next), func(i, j int) { next[i], next[j] = next[j], next[i] })
		state = next
	}
	for _, l := range state[:given] {
		f.Add(l ^ cnf.Lit(random.IntN(2)))
	}
	return f
}

// TableMiter claims that two copies of a random circuit of look-up tables differ. Each copy covers the tables in its own
// way. It has a model only if faulty is set, which changes a row of one table in the second copy.
func TableMiter(random *rand.Rand, inputs, tables int, faulty bool) *cnf.Formula {
	s := newStructure(random, inputs)
	const width = 4
	fault := random.IntN(tables)
	for i := range tables {
		table := make([]int, 1<<width)
		for _, row := range random.Perm(len(table))[:len(table)/2] {
			table[row] = 1
		}
		var in [2][]cnf.Lit
		for _, back := range random.Perm(inputs)[:width] {
			pair := s.wires[len(s.wires)-1-back]
			in[0], in[1] = append(in[0], pair[0]), append(in[1], pair[1])
		}
		first := AddFunction(random, s.formula, in[0], table, 1)[0]
		if faulty && i == fault {
			table[0] ^= 1
		}
		s.wires = append(s.wires, [2]cnf.Lit{first, AddFunction(random, s.formula, in[1], table, 1)[0]})
	}
	s.formula.Add(s.differences(min(tables, 8))...)
	return s.formula
}

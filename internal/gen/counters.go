package gen

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// This file has the encodings that count in unary. In such a number, literal i says that more than i inputs are true.

// A merger adds two unary numbers. Each output is true if the inputs need that, and with both only then.
type merger func(f *cnf.Formula, a, b []cnf.Lit, both bool) []cnf.Lit

// A Counter is a way to count in unary. Both says that it is encoded in both directions.
type Counter struct {
	// split says how many of so many inputs go into the first of the two numbers.
	split func(inputs int) int
	merge merger
	Both  bool
}

func half(inputs int) int { return inputs / 2 }

// Totalizer is the tree of Bailleux and Boufkhad.
func Totalizer() Counter { return Counter{split: half, merge: addDirectly} }

// SequentialCounter adds one input at a time, as Sinz does.
func SequentialCounter() Counter {
	return Counter{split: func(inputs int) int { return inputs - 1 }, merge: addDirectly}
}

// SortingNetwork is Batcher's odd-even merge sort.
func SortingNetwork() Counter { return Counter{split: half, merge: mergeOddAndEven} }

func (c Counter) count(f *cnf.Formula, lits []cnf.Lit) []cnf.Lit {
	if len(lits) == 1 {
		return lits
	}
	first := c.split(len(lits))
	return c.merge(f, c.count(f, lits[:first]), c.count(f, lits[first:]), c.Both)
}

// AtMost is the encoding that allows so many true literals, which must be fewer than all.
func (c Counter) AtMost(limit int) Encoding {
	return func(f *cnf.Formula, lits []cnf.Lit) { f.Add(c.count(f, lits)[limit].Not()) }
}

// Between is the encoding that allows from least to most true literals. Neither bound may be idle.
func (c Counter) Between(least, most int) Encoding {
	c.Both = true
	return func(f *cnf.Formula, lits []cnf.Lit) {
		sum := c.count(f, lits)
		f.Add(sum[least-1])
		f.Add(sum[most].Not())
	}
}

func addDirectly(f *cnf.Formula, a, b []cnf.Lit, both bool) (sum []cnf.Lit) {
	for range len(a) + len(b) {
		sum = append(sum, fresh(f))
	}
	// digit returns literal i of a number, or nothing if there is none.
	digit := func(number []cnf.Lit, i int) []cnf.Lit { return number[max(i, 0):min(i+1, len(number))] }
	for i := range len(a) + 1 {
		for j := range len(b) + 1 {
			if i+j > 0 {
				f.Add(append(cnf.Negated(slices.Concat(digit(a, i-1), digit(b, j-1))), sum[i+j-1])...)
			}
			if both && i+j < len(sum) {
				f.Add(append(slices.Concat(digit(a, i), digit(b, j)), sum[i+j].Not())...)
			}
		}
	}
	return sum
}

func mergeOddAndEven(f *cnf.Formula, a, b []cnf.Lit, both bool) []cnf.Lit {
	if len(a) == 0 || len(b) == 0 {
		return slices.Concat(a, b)
	}
	if len(a) == 1 && len(b) == 1 {
		return addDirectly(f, a, b, both)
	}
	var parts [2][]cnf.Lit
	for parity := range parts {
		parts[parity] = mergeOddAndEven(f, everyOther(a[parity:]), everyOther(b[parity:]), both)
	}
	sum, even, odd := slices.Clone(parts[0][:1]), parts[0][1:], parts[1]
	pairs := min(len(even), len(odd))
	for i := range pairs {
		sum = append(sum, addDirectly(f, even[i:i+1], odd[i:i+1], both)...)
	}
	return slices.Concat(sum, even[pairs:], odd[pairs:])
}

func everyOther(lits []cnf.Lit) (chosen []cnf.Lit) {
	for i := 0; i < len(lits); i += 2 {
		chosen = append(chosen, lits[i])
	}
	return chosen
}

// Zarankiewicz asks for a matrix with at least so many ones, of which no four are the corners of a rectangle. The cells
// are the first variables.
func Zarankiewicz(rows, columns, ones int, counter Counter) *cnf.Formula {
	f := new(cnf.Formula)
	var zeros []cnf.Lit
	for range rows * columns {
		zeros = append(zeros, fresh(f).Not())
	}
	for pair := range subsets(slices.Collect(slices.Chunk(zeros, columns)), 2) {
		for right := range columns {
			for left := range right {
				f.Add(pair[0][left], pair[0][right], pair[1][left], pair[1][right])
			}
		}
	}
	counter.AtMost(len(zeros)-ones)(f, zeros)
	return f
}

// Ramsey asks for a graph without a clique of one size or an independent set of another.
func Ramsey(clique, independent, nodes int) *cnf.Formula {
	f := new(cnf.Formula)
	all := make([]int, nodes)
	for i := range all {
		all[i] = i
	}
	for present, size := range [...]int{clique, independent} {
		for members := range subsets(all, size) {
			var clause []cnf.Lit
			for pair := range subsets(members, 2) {
				clause = append(clause, cnf.Var(pair[1]*(pair[1]-1)/2+pair[0]).Lit(present == 1))
			}
			f.Add(clause...)
		}
	}
	return f
}

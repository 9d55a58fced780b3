package cnf

import (
	"iter"
	"slices"
)

// Blocks double in size from firstBlock to lastBlock words, so a tiny formula costs little, and a huge formula is never
// copied to make room.
const (
	firstBlock = 1 << 8
	lastBlock  = 1 << 20
)

// Formula is a list of clauses exactly as given: repeated literals, tautologies and empty clauses included. The zero
// value has no clauses. A clause never changes, and any number of goroutines may read a Formula while none adds to it.
type Formula struct {
	// Each block holds whole clauses: a length, then that many literals.
	blocks   [][]Lit
	declared int
	used     int
	clauses  int
	literals int
	// xors, unless nil, are XOR constraints that the last clauses encode. They use variables up to stated.
	xors   *Formula
	stated int
	// gates counts the clauses that MarkGates has marked.
	gates int
}

// Add appends a copy of the clause.
func (f *Formula) Add(clause ...Lit) {
	last := len(f.blocks) - 1
	if last < 0 || cap(f.blocks[last])-len(f.blocks[last]) <= len(clause) {
		size := min(max(firstBlock, f.clauses+f.literals), lastBlock)
		f.blocks = append(f.blocks, make([]Lit, 0, max(size, len(clause)+1)))
		last++
	}
	block := f.blocks[last]
	start := len(block)
	block = block[:start+1+len(clause)]
	block[start] = Lit(len(clause))
	used := f.used
	for i, l := range clause {
		block[start+1+i] = l
		used = max(used, int(l.Var())+1)
	}
	f.blocks[last] = block
	f.used = used
	f.clauses++
	f.literals += len(clause)
}

// Reserve makes room for clauses whose literals and ends are so many in all. Only Append may read a formula
// that has had none of them.
func (f *Formula) Reserve(words int) { f.blocks = append(f.blocks, make([]Lit, 0, words)) }

// Append adds the clauses of another formula, without copying them. Nothing may be added to that one afterwards.
func (f *Formula) Append(other *Formula) {
	for _, block := range other.blocks {
		if len(block) > 0 {
			f.blocks = append(f.blocks, block)
		}
	}
	f.used = max(f.used, other.used)
	f.clauses += other.clauses
	f.literals += other.literals
}

// MarkGates records that the clauses so far define the gates of a circuit. Each has its gate's output as its first
// literal, and follows the clauses of that gate's inputs.
func (f *Formula) MarkGates() { f.gates = f.clauses }

// GateClauses counts the first clauses that are known to define gates.
func (f *Formula) GateClauses() int { return f.gates }

// Declare records that the formula has at least n variables, used or not.
func (f *Formula) Declare(n int) { f.declared = max(f.declared, n) }

// Vars is the larger of the declared count and the highest variable number.
func (f *Formula) Vars() int { return max(f.declared, f.used) }

// UsedVars is the highest variable number in a clause. Unlike Vars it does not trust a header, so it may size arrays.
func (f *Formula) UsedVars() int { return f.used }

// Len is the number of clauses.
func (f *Formula) Len() int { return f.clauses }

// Literals is the sum of the clause lengths.
func (f *Formula) Literals() int { return f.literals }

// Clauses yields the clauses in order. The caller must not change them.
func (f *Formula) Clauses() iter.Seq[[]Lit] {
	return func(yield func([]Lit) bool) {
		for _, block := range f.blocks {
			for len(block) > 0 {
				end := 1 + int(block[0])
				if !yield(block[1:end:end]) {
					return
				}
				block = block[end:]
			}
		}
	}
}

// Backward yields the clauses from the last to the first.
func (f *Formula) Backward() iter.Seq[[]Lit] {
	return func(yield func([]Lit) bool) {
		var starts []uint32
		for _, block := range slices.Backward(f.blocks) {
			starts = starts[:0]
			for at := 0; at < len(block); at += 1 + int(block[at]) {
				starts = append(starts, uint32(at))
			}
			for _, at := range slices.Backward(starts) {
				if !yield(slices.Clip(block[at+1:][:block[at]])) {
					return
				}
			}
		}
	}
}

// Undeclared returns a Fork that has only the variables up to the highest in a clause.
func (f *Formula) Undeclared() *Formula {
	fork := f.Fork()
	fork.declared = 0
	return fork
}

// Fork returns a formula with the same clauses, in the same memory. What is added to either afterwards does not show in
// the other.
func (f *Formula) Fork() *Formula {
	fork := *f
	fork.blocks = slices.Clone(f.blocks)
	if last := len(f.blocks) - 1; last >= 0 {
		fork.blocks[last] = slices.Clip(fork.blocks[last])
	}
	return &fork
}

// A Place is the position of a clause in a formula, or of the next clause to be added. The zero value is the beginning.
// A Place stays valid as the formula grows.
type Place struct{ block, offset uint32 }

// End returns the place after the last clause.
func (f *Formula) End() Place {
	if last := len(f.blocks) - 1; last >= 0 {
		return Place{uint32(last), uint32(len(f.blocks[last]))}
	}
	return Place{}
}

// At returns the clause at a place that From has yielded.
func (f *Formula) At(p Place) []Lit {
	words := f.blocks[p.block][p.offset:]
	return words[1 : 1+words[0] : 1+words[0]]
}

// From yields the clauses from *next on, and advances *next past each clause before it yields the clause.
func (f *Formula) From(next *Place) iter.Seq2[Place, []Lit] {
	return func(yield func(Place, []Lit) bool) {
		for *next != f.End() {
			if int(next.offset) == len(f.blocks[next.block]) {
				*next = Place{next.block + 1, 0}
			}
			p, clause := *next, f.At(*next)
			next.offset += 1 + uint32(len(clause))
			if !yield(p, clause) {
				return
			}
		}
	}
}

// A Query is an "a" line of iCNF. It asks about the clauses before it.
type Query struct {
	Assumptions []Lit
	// Clauses counts those clauses. They are the first of Source, which no longer changes.
	Clauses int
	Source  *Formula
	// Last says that no query follows. The reader of a pipe may not know that.
	Last bool
}

package lookahead

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A frame is the formula as a node sees it: without true clauses and false literals. Making one costs a pass over the
// parent's. In return the node's many probes meet only what matters, each clause lies in the list for its present
// length, and going back up the path undoes nothing.
type frame struct {
	// from is the size of the trail that the frame has taken in.
	from int

	binaries  [][2]cnf.Lit
	ternaries [][3]cnf.Lit
	// Long clause i is long[starts[i]:starts[i+1]], and left[i] of those are not false.
	long   []cnf.Lit
	starts []uint32
	left   []int32

	// free lists the variables in a clause. Only they have lists and weights.
	free    []cnf.Var
	lists   []list
	pool    []cnf.Lit
	weights []float64
	// implications holds the binary clauses learnt since, as linked lists. The first entry is unused.
	implications []implication
}

// A list has, for a literal, the clauses of its negation. In the pool come the other literal of each binary clause, the
// other two of each ternary, and each long one's number.
type list struct {
	binaries, ternaries, long, end uint32
	learnt                         uint32
}

type implication struct {
	lit  cnf.Lit
	next uint32
}

func (f *frame) clause(i cnf.Lit) []cnf.Lit { return f.long[f.starts[i]:f.starts[i+1]] }

func (f *frame) literals() int { return 2*len(f.binaries) + 3*len(f.ternaries) + len(f.long) }

// learn adds a binary clause.
func (f *frame) learn(a, b cnf.Lit) {
	f.binaries = append(f.binaries, [2]cnf.Lit{a, b})
	for _, pair := range [...][2]cnf.Lit{{a, b}, {b, a}} {
		head := &f.lists[pair[0].Not()].learnt
		f.implications = append(f.implications, implication{pair[1], *head})
		*head = uint32(len(f.implications) - 1)
	}
}

func countOccurrences(b bool) int {
	if b {
		return 1
	}
	return 0
}

// room returns a slice of that length, with any contents.
func room[T any](s []T, length int) []T { return slices.Grow(s[:0], length)[:length] }

// reduce fills f with what the values leave of the clauses of parent, in which they must be fully propagated. It writes
// each clause and then decides whether to keep it, since a branch there could not be predicted.
func (f *frame) reduce(parent *frame, values []value) {
	longs := len(parent.left)
	binaries := room(f.binaries, len(parent.binaries)+len(parent.ternaries)+longs+1)
	ternaries := room(f.ternaries, len(parent.ternaries)+longs+1)
	twos, threes := 0, 0
	for _, c := range parent.binaries {
		binaries[twos] = c
		twos += countOccurrences(values[c[0]]|values[c[1]] == unset)
	}
	for i := range parent.ternaries {
		c := &parent.ternaries[i]
		a, b, last := c[0], c[1], c[2]
		valueA, valueB := values[a], values[b]
		all := valueA | valueB | values[last]
		kept := &ternaries[threes]
		kept[0], kept[1], kept[2] = a, b, last
		threes += countOccurrences(all == unset)
		if valueA != unset {
			a = last
		}
		if valueB != unset {
			b = last
		}
		binaries[twos] = [2]cnf.Lit{a, b}
		twos += countOccurrences(all == isFalse)
	}

	long, starts := room(f.long, len(parent.long)+3), room(f.starts, longs+2)
	start, kept := 0, 0
	for i := range cnf.Lit(longs) {
		end, all := start, unset
		for _, l := range parent.clause(i) {
			long[end] = l
			end += countOccurrences(values[l] == unset)
			all |= values[l]
		}
		size := (end - start) * countOccurrences(all&isTrue == 0)
		head := long[start : start+3]
		binaries[twos] = [2]cnf.Lit{head[0], head[1]}
		twos += countOccurrences(size == 2)
		three := &ternaries[threes]
		three[0], three[1], three[2] = head[0], head[1], head[2]
		threes += countOccurrences(size == 3)
		starts[kept] = uint32(start)
		kept += countOccurrences(size > 3)
		start += size * countOccurrences(size > 3)
	}
	starts[kept] = uint32(start)
	f.binaries, f.ternaries, f.long, f.starts = binaries[:twos], ternaries[:threes], long[:start], starts[:kept+1]
}

// index makes the lists, given variables that include all in the clauses.
func (f *frame) index(candidates []cnf.Var) {
	lists := f.lists
	for _, x := range f.free {
		lists[x.Pos()], lists[x.Neg()] = list{}, list{}
	}
	for _, c := range f.binaries {
		lists[c[0].Not()].binaries++
		lists[c[1].Not()].binaries++
	}
	for i := range f.ternaries {
		c := &f.ternaries[i]
		lists[c[0].Not()].ternaries += 2
		lists[c[1].Not()].ternaries += 2
		lists[c[2].Not()].ternaries += 2
	}
	for _, l := range f.long {
		lists[l.Not()].long++
	}

	// Each offset starts at the end of its part, and moves down as that fills.
	free, kept, end := room(f.free, len(candidates)), 0, uint32(0)
	for _, x := range candidates {
		start := end
		for l := x.Pos(); l <= x.Neg(); l++ {
			at := &lists[l]
			at.binaries += end
			at.ternaries += at.binaries
			at.long += at.ternaries
			at.end, end = at.long, at.long
		}
		free[kept] = x
		if end > start {
			kept++
		} else {
			lists[x.Pos()], lists[x.Neg()] = list{}, list{}
		}
	}
	f.free, f.pool, f.left = free[:kept], room(f.pool, int(end)), room(f.left, len(f.starts)-1)
	f.implications = append(f.implications[:0], implication{})
	f.fill()
}

func (f *frame) fill() {
	lists, pool := f.lists, f.pool
	binary := func(l, other cnf.Lit) {
		at := &lists[l.Not()].binaries
		*at--
		pool[*at] = other
	}
	for _, c := range f.binaries {
		binary(c[0], c[1])
		binary(c[1], c[0])
	}
	ternary := func(l, a, b cnf.Lit) {
		at := lists[l.Not()].ternaries - 2
		lists[l.Not()].ternaries = at
		pool[at], pool[at+1] = a, b
	}
	for i := range f.ternaries {
		c := &f.ternaries[i]
		a, b, last := c[0], c[1], c[2]
		ternary(a, b, last)
		ternary(b, a, last)
		ternary(last, a, b)
	}
	for i := range cnf.Lit(len(f.left)) {
		clause := f.clause(i)
		f.left[i] = int32(len(clause))
		for _, l := range clause {
			at := lists[l.Not()].long - 1
			lists[l.Not()].long = at
			pool[at] = i
		}
	}
}

package cdcl

import (
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// The arena holds every clause of three or more literals in one pointer-free block, which the garbage collector never
// scans. A clause is three header words and its literals, padded to an even length. Its first two literals are watched.
//
// Allocation may move the block, so no slice of it outlives a call of add. Compaction (collect.go) changes every
// clauseRef.
type arena struct {
	words []cnf.Lit
}

// A clauseRef is a clause's offset in pairs of words. It is below 2³¹, and 0 is no clause.
type clauseRef uint32

// Offsets in a clause, in words.
const (
	infoWord = 0
	// scanWord is the index at which the last search for a new watch ended.
	scanWord    = 1
	sizeWord    = 2
	headerWords = 3
)

// firstUnwatched is the index of a clause's first literal after the watches.
const firstUnwatched = 2

const firstClause clauseRef = 1

func (r clauseRef) offset() int { return 2 * int(r) }

// span is the length of a clause of this size, in pairs of words.
func span(size int) clauseRef { return clauseRef((headerWords + size + 1) / 2) }

func newArena(capacity int) arena {
	return arena{words: mem.Make[cnf.Lit](firstClause.offset(), firstClause.offset()+capacity)}
}

func (a *arena) end() clauseRef { return clauseRef(len(a.words) / 2) }

func (a *arena) add(lits []cnf.Lit, header cnf.Header) clauseRef {
	ref, at := a.end(), len(a.words)
	end := at + span(len(lits)).offset()
	mem.MustFit(int64(end))
	a.words = mem.Extend(a.words, end)
	clause := a.words[at:]
	clause[infoWord], clause[scanWord], clause[sizeWord] = cnf.Lit(header), firstUnwatched, cnf.Lit(len(lits))
	copy(clause[headerWords:], lits)
	return ref
}

func (a *arena) lits(r clauseRef) []cnf.Lit {
	at := r.offset()
	return a.words[at+headerWords : at+headerWords+int(a.words[at+sizeWord])]
}

func (a *arena) header(r clauseRef) cnf.Header { return cnf.Header(a.words[r.offset()+infoWord]) }

func (a *arena) setHeader(r clauseRef, header cnf.Header) {
	a.words[r.offset()+infoWord] = cnf.Lit(header)
}

// removeLiterals deletes the unwatched literals that drop selects.
func (a *arena) removeLiterals(r clauseRef, drop func(cnf.Lit) bool) {
	lits := a.lits(r)
	size := firstUnwatched + len(slices.DeleteFunc(lits[firstUnwatched:], drop))
	for filler := r + span(size); filler < r+span(len(lits)); filler++ {
		a.setHeader(filler, fillerFlag)
	}
	a.words[r.offset()+sizeWord], a.words[r.offset()+scanWord] = cnf.Lit(size), firstUnwatched
}

// clausesFrom yields the clauses from r on, garbage included. The loop body may shorten the clause or move it down.
func (a *arena) clausesFrom(r clauseRef) iter.Seq[clauseRef] {
	return func(yield func(clauseRef) bool) {
		for end := a.end(); r < end; {
			if a.header(r).Has(fillerFlag) {
				r++
				continue
			}
			next := r + span(int(a.words[r.offset()+sizeWord]))
			if !yield(r) {
				return
			}
			r = next
		}
	}
}

// The engine's own flags in a clause header.
const (
	garbageFlag = cnf.FirstEngineFlag << iota
	// reasonFlag protects a reason. It is set only during a reduction.
	reasonFlag
	// unusedImportFlag marks an import until analysis first resolves it.
	unusedImportFlag
	// fillerFlag marks a pair of words that a shortened clause left behind.
	fillerFlag
	// triedFlag marks a clause that vivification has tried in its current pass.
	triedFlag
)

// A Source is the worker from which a clause was imported. The top byte of the clause's header has it plus one.
type Source uint8

// NoSource is for a clause that no running worker has produced. It counts as the engine's own.
const NoSource Source = Sources - 1

// Sources is the number of values that a Source can have.
const Sources = 1 << 8

const sourceShift = 24

func importedHeader(glue cnf.Glue, from Source) cnf.Header {
	return cnf.LearntHeader(glue) | unusedImportFlag | cnf.Header(from+1)<<sourceShift
}

func sourceOf(h cnf.Header) Source { return Source(h>>sourceShift) - 1 }

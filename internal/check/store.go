package check

import (
	"errors"
	"iter"
	"math"
	"math/bits"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// A store is a set of clauses that holds only the live ones. It finds a clause by its literals or by its hash.
type store struct {
	// words has each clause as a header and then its literals. No clause is at the offset 0.
	words   []lit
	garbage int
	// buckets is a hash table with linear probing.
	buckets []bucket
	used    int
	// shared has a bit, by its top twelve, for each hash that two clauses have had. Among a million clauses some do.
	shared [64]uint64
	// prefetchSink is never used. It stops the compiler from removing the loads of prefetch.
	prefetchSink ref
}

// A ref is the offset of a clause in a store. It lasts until the next compaction.
type ref uint32

// A bucket is empty if its clause is 0.
type bucket struct {
	hash   proof.Hash
	clause ref
}

// The words of a header.
const (
	sizeWord = iota
	// copiesWord counts how often the clause is present. It is 0 for garbage.
	copiesWord
	hashWord
	lowSerialWord
	highSerialWord
	headerWords
)

// pinned is the number of copies of a clause that is never deleted.
const pinned = ^lit(0)

var errStoreFull = errors.New("the live clauses are beyond the limit of 8 GiB")

func (s *store) lits(c ref) []lit { return s.words[c+headerWords:][:s.words[c+sizeWord]] }
func (s *store) live(c ref) bool  { return s.words[c+copiesWord] != 0 }
func (s *store) end() ref         { return ref(max(1, len(s.words))) }

func (s *store) serial(c ref) serial {
	return serial(s.words[c+highSerialWord])<<32 | serial(s.words[c+lowSerialWord])
}

func (s *store) hasRoom(size int) bool { return int64(len(s.words))+int64(size) < math.MaxUint32/2 }

// from yields the live clauses from an offset on. Clauses that are added meanwhile are yielded too.
func (s *store) from(first ref) iter.Seq[ref] {
	return func(yield func(ref) bool) {
		for c := max(1, first); c < s.end(); c += headerWords + ref(s.words[c+sizeWord]) {
			if s.live(c) && !yield(c) {
				return
			}
		}
	}
}

// appendNamed appends all clauses with this hash.
func (s *store) appendNamed(clauses []ref, hash proof.Hash) []ref {
	mask := proof.Hash(len(s.buckets) - 1)
	for at := hash & mask; s.buckets[at].clause != 0; at = (at + 1) & mask {
		if s.buckets[at].hash == hash {
			clauses = append(clauses, s.buckets[at].clause)
			if s.shared[hash>>26]>>(hash>>20%64)&1 == 0 {
				break
			}
		}
	}
	return clauses
}

// prefetch loads the buckets of some clauses, so that the cache misses overlap.
func (s *store) prefetch(clauses [][]cnf.Lit) {
	for _, clause := range clauses {
		var hash proof.Hash
		for _, l := range clause {
			hash += proof.HashOf(l)
		}
		s.prefetchSink += s.buckets[hash&proof.Hash(len(s.buckets)-1)].clause
	}
}

// find returns the clause with this hash whose literals match, or 0.
func (s *store) find(hash proof.Hash, matches func([]lit) bool) ref {
	if s.used == 0 {
		return 0
	}
	mask := proof.Hash(len(s.buckets) - 1)
	for at := hash & mask; ; at = (at + 1) & mask {
		if entry := s.buckets[at]; entry.clause == 0 || entry.hash == hash && matches(s.lits(entry.clause)) {
			return entry.clause
		}
	}
}

// insert adds a clause that the store lacks. No slice of another clause may be read afterwards.
func (s *store) insert(lits []lit, hash proof.Hash, number serial, copies lit) ref {
	if 2*s.used >= len(s.buckets) {
		s.rehash(max(16, 2*len(s.buckets)))
	}
	c := s.end()
	s.words = mem.Extend(s.words, int(c)+headerWords+len(lits))
	header := (*[headerWords]lit)(s.words[c:])
	*header = [...]lit{lit(len(lits)), copies, lit(hash), lit(number), lit(number >> 32)}
	copy(s.words[c+headerWords:], lits)
	s.file(c)
	return c
}

// makeRoom spares the store from growing step by step, for so many more clauses and literals.
func (s *store) makeRoom(clauses, literals int) {
	s.words = mem.Extend(s.words, int(s.end())+headerWords*clauses+literals)[:s.end()]
	if size := 1 << bits.Len(uint(2*(s.used+clauses))); size > len(s.buckets) {
		s.rehash(size)
	}
}

func (s *store) file(c ref) {
	hash, mask := proof.Hash(s.words[c+hashWord]), proof.Hash(len(s.buckets)-1)
	at := hash & mask
	for s.buckets[at].clause != 0 {
		if s.buckets[at].hash == hash {
			s.shared[hash>>26] |= 1 << (hash >> 20 % 64)
		}
		at = (at + 1) & mask
	}
	s.buckets[at] = bucket{hash, c}
	s.used++
}

func (s *store) rehash(size int) {
	s.buckets = mem.Zeroed(s.buckets, size)
	s.used, s.shared = 0, [64]uint64{}
	for c := range s.from(0) {
		s.file(c)
	}
}

// addCopies may be given pinned.
func (s *store) addCopies(c ref, more lit) {
	copies := &s.words[c+copiesWord]
	*copies += min(more, pinned-*copies)
}

// release deletes one copy of a clause.
func (s *store) release(c ref) {
	copies := &s.words[c+copiesWord]
	if *copies == pinned {
		return
	}
	*copies--
	if *copies > 0 {
		return
	}
	s.garbage += headerWords + len(s.lits(c))
	s.used--
	mask := proof.Hash(len(s.buckets) - 1)
	gap := proof.Hash(s.words[c+hashWord]) & mask
	for s.buckets[gap].clause != c {
		gap = (gap + 1) & mask
	}
	// Move back into the gap each entry whose probe sequence passes over it.
	for at := (gap + 1) & mask; s.buckets[at].clause != 0; at = (at + 1) & mask {
		if (at-s.buckets[at].hash)&mask >= (at-gap)&mask {
			s.buckets[gap], gap = s.buckets[at], at
		}
	}
	s.buckets[gap] = bucket{}
}

// compact closes the gaps that deleted clauses have left.
func (s *store) compact() {
	end := 1
	for at := 1; at < len(s.words); {
		clause := s.words[at:][:headerWords+s.words[at+sizeWord]]
		at += len(clause)
		if clause[copiesWord] != 0 {
			end += copy(s.words[end:], clause)
		}
	}
	s.words, s.garbage = s.words[:end], 0
	s.rehash(len(s.buckets))
}

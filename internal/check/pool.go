package check

import (
	"slices"
	"sync"

	"golang.org/x/sys/cpu"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// A pool holds the clauses that lanes have published. It is split by hash, so that workers seldom meet at a lock.
type pool struct {
	remembered int
	parts      [poolParts]poolPart
}

const poolParts = 256

// A poolPart stores external literals, sorted. Brief clauses go into young. Once that is full it replaces old.
type poolPart struct {
	mutex               sync.Mutex
	lasting, young, old store
	sorted              []lit
	_                   cpu.CacheLinePad
}

// lock returns the locked part for a clause, with the clause in its field sorted.
func (p *pool) lock(clause []cnf.Lit) (part *poolPart, hash proof.Hash) {
	var short [64]cnf.Lit
	normal := append(short[:0], clause...)
	slices.Sort(normal)
	normal = slices.Compact(normal)
	for _, l := range normal {
		hash += proof.HashOf(l)
	}
	// A store goes by the low bits.
	part = &p.parts[hash>>24]
	part.mutex.Lock()
	part.sorted = part.sorted[:0]
	for _, l := range normal {
		part.sorted = append(part.sorted, lit(l))
	}
	return part, hash
}

func (p *poolPart) matches(lits []lit) bool { return slices.Equal(lits, p.sorted) }

func (p *pool) add(clause []cnf.Lit, number serial, lifetime proof.Lifetime) error {
	part, hash := p.lock(clause)
	defer part.mutex.Unlock()
	into := &part.lasting
	if lifetime == proof.Brief {
		into = &part.young
		if into.used > 2*p.remembered/poolParts {
			clear(part.old.buckets)
			part.young, part.old = store{words: part.old.words[:0], buckets: part.old.buckets}, part.young
		}
	}
	if !into.hasRoom(len(clause)) {
		return errStoreFull
	}
	if into.find(hash, part.matches) == 0 {
		into.insert(part.sorted, hash, number, pinned)
	}
	return nil
}

// find returns 0 for a clause that the pool lacks.
func (p *pool) find(clause []cnf.Lit) serial {
	part, hash := p.lock(clause)
	defer part.mutex.Unlock()
	for _, s := range [...]*store{&part.young, &part.lasting, &part.old} {
		if c := s.find(hash, part.matches); c != 0 {
			return s.serial(c)
		}
	}
	return 0
}

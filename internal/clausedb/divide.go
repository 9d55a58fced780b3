package clausedb

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/extend"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// Encoders number related variables together, so a large formula mostly falls into parts that share few. Each part is a
// store of its own, in which the shared variables are frozen. So it has every clause of each variable that it may
// remove, and no other part's clauses or stack name that variable. The parts can thus be simplified side by side, and
// their stacks joined in any order.

// A Part is some of a store's irredundant clauses.
type Part struct {
	whole *DB
	refs  []Ref
	// shared marks the whole's variables that several parts have.
	shared []bool
	// Of the names that are left, the part may take one in so many, from its place on.
	place, parts int
	log          *proof.Buffer

	db *DB
	// toWhole gives the whole's variable for each of the store's.
	toWhole []cnf.Var
}

// anchor is the variable by which a clause is placed: its lowest, and if possible no hub. Those, such as a circuit's
// inputs, are often numbered apart from their neighbours.
func anchor(lits []cnf.Lit, hubs []cnf.Var) cnf.Var {
	lowest := cnf.NoVar
	for _, l := range lits {
		lowest = min(lowest, l.Var()|hubs[l.Var()])
	}
	return lowest &^ hubFlag
}

// A hub has more than hubClauses.
const (
	hubClauses = 30
	hubFlag    = 1 << 31
)

func (s *DB) hubs() []cnf.Var {
	hubs := make([]cnf.Var, s.Vars())
	for x := range cnf.Var(s.Vars()) {
		if s.NumOccurrences(x.Pos())+s.NumOccurrences(x.Neg()) > hubClauses {
			hubs[x] = hubFlag
		}
	}
	return hubs
}

// A reach bounds the anchors of the clauses that hold a variable.
type reach struct{ low, high cnf.Var }

// Divide cuts a settled store into so many parts, up to 256, or into fewer if more than a share of its variables would
// be shared. It returns none if two are too many. Otherwise the store is of no use until Reunite.
func (s *DB) Divide(most int, maxShared float64) []*Part {
	hubs, reaches, weights := s.hubs(), slices.Repeat([]reach{{low: cnf.NoVar}}, s.Vars()), make([]int, s.Vars())
	for r := range s.All() {
		if lits := s.Lits(r); !s.Redundant(r) {
			x := anchor(lits, hubs)
			weights[x] += len(lits)
			for _, l := range lits {
				at := &reaches[l.Var()]
				at.low, at.high = min(at.low, x), max(at.high, x)
			}
		}
	}
	for parts := most; parts > 1 && !s.Meter.Stopped(); parts /= 2 {
		homes := cutEvenly(weights, parts)
		if shared, share := sharedUnder(reaches, homes); share <= maxShared {
			return s.deal(parts, shared, func(lits []cnf.Lit) uint8 { return homes[anchor(lits, hubs)] })
		}
	}
	return nil
}

// cutEvenly gives each variable the part of the clauses that it anchors.
func cutEvenly(weights []int, parts int) (homes []uint8) {
	total, before := int64(1), int64(0)
	for _, weight := range weights {
		total += int64(weight)
	}
	homes = make([]uint8, len(weights))
	for x, weight := range weights {
		homes[x] = uint8(before * int64(parts) / total)
		before += int64(weight)
	}
	return homes
}

func sharedUnder(reaches []reach, homes []uint8) (shared []bool, share float64) {
	shared = make([]bool, len(reaches))
	used, count := 0, 0
	for x, at := range reaches {
		if at.low == cnf.NoVar {
			continue
		}
		used++
		if homes[at.low] != homes[at.high] {
			shared[x] = true
			count++
		}
	}
	return shared, float64(count) / float64(max(1, used))
}

func (s *DB) deal(count int, shared []bool, home func([]cnf.Lit) uint8) []*Part {
	parts := make([]*Part, count)
	for i := range parts {
		parts[i] = &Part{whole: s, shared: shared, place: i, parts: count, log: s.SideProof()}
	}
	for r := range s.every {
		if !s.Redundant(r) {
			p := parts[home(s.Lits(r))]
			p.refs = append(p.refs, r)
		}
	}
	s.Meter.Scan(len(s.words))
	s.disconnect()
	return parts
}

// Open returns the part as an open store, in which nothing may be equated or blocked. It only reads the whole, so each
// part may have its own goroutine.
func (p *Part) Open(meter *effort.Meter) *DB {
	w := p.whole
	inner, words := make([]cnf.Lit, w.Vars()), 0
	for _, r := range p.refs {
		words += prefixWords + w.Size(r)
		for _, l := range w.Lits(r) {
			inner[l.Var()] = 1
		}
	}
	s := &DB{Meter: meter, proof: p.log, stack: new(extend.Stack).Fork(), words: mem.Make[cnf.Lit](0, words+words/2)}
	s.nextExternal, s.externalStride, s.reserved = w.nextExternal+cnf.Var(p.place), cnf.Var(p.parts-1), w.reserved
	for x := range cnf.Var(w.Vars()) {
		if inner[x] != 0 {
			state := w.flags[x]
			inner[x] = cnf.Var(len(p.toWhole)).Pos()
			if p.shared[x] {
				state |= frozen
			}
			p.toWhole, s.varMap, s.flags = append(p.toWhole, x), append(s.varMap, w.varMap.External(x.Pos()).Var()), append(s.flags, state)
		}
	}
	s.proof.SetVarMap(s.varMap)
	s.aliases, s.marks = mem.Make[cnf.Lit](s.Vars(), s.Vars()), make([]bool, 2*s.Vars())
	for _, r := range p.refs {
		lits := s.Lits(s.place(w.Lits(r), w.header(r)))
		for i, l := range lits {
			lits[i] = inner[l.Var()] | l&1
		}
	}
	meter.Scan(2 * words)
	p.db = s
	return s
}

// Reunite takes back all parts. Each must have been opened, and may have been stopped at any point.
func (s *DB) Reunite(parts []*Part) {
	var added []cnf.Var
	for _, p := range parts {
		// A failure stays with the proof, for its owner to find.
		_ = p.log.Commit()
		p.db.disconnect()
		added = append(added, p.db.varMap[len(p.toWhole):]...)
		for _, r := range p.refs {
			s.discard(r)
		}
	}
	s.pack()
	slices.Sort(added)
	for _, name := range added {
		s.nextExternal = name
		s.NewVar()
	}
	for _, p := range parts {
		s.takeBack(p)
	}
	s.dirty = true
}

func (s *DB) takeBack(p *Part) {
	from := p.db
	for _, name := range from.varMap[len(p.toWhole):] {
		l, _ := s.varMap.Internal(name.Pos())
		p.toWhole = append(p.toWhole, l.Var())
	}
	for i, x := range p.toWhole {
		if int(x) < len(p.shared) && p.shared[x] {
			s.flags[x] |= allTouches
		} else {
			s.flags[x] = from.flags[i] &^ fixed
		}
	}
	for r := range from.every {
		lits := s.Lits(s.place(from.Lits(r), from.header(r)))
		for i, l := range lits {
			lits[i] = p.toWhole[l.Var()].Pos() | l&1
		}
	}
	entries := from.stack.Entries()
	for entry := range entries.Clauses() {
		s.stack.Push(nil, entry[0], entry)
	}
	for _, x := range from.changed {
		s.Fix(p.toWhole[x].Pos() | from.aliases[x]&1)
	}
	if from.Refuted() {
		s.Refute()
	}
	s.Meter.Scan(len(from.words) + entries.Literals())
	mem.Free(&from.words)
	mem.Free(&from.aliases)
}

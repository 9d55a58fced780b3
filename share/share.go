// Package share owns what passes between workers: learnt clauses, units and phases. It knows nothing of the engine.
//
// Each producer owns a ring for clauses, which may lose a clause but never corrupts one, and a log for units, which
// loses nothing. Neither has a lock, and a reader never blocks a writer. Each port limits the volume that it exports,
// and filters duplicates out of what it imports.
//
// Programs should use package psat. This one may change in any release.
package share

import (
	"iter"
	"slices"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

// A Period numbers a worker's slices. Rings keep 40 bits of it, which last for years.
type Period int64

// A Clause is one that a worker has published, or is about to.
type Clause struct {
	Lits []cnf.Lit
	Glue int
	// Producer and Period say who published it, and when.
	Producer int
	Period   Period
}

// A Hub connects the ports of one solver.
type Hub struct {
	tuning options.Share
	kept   Period
	// outlets points to a slice that never changes; Join replaces it.
	outlets atomic.Pointer[[]*outlet]
}

// An outlet is the side of a port that other ports read.
type outlet struct {
	ring  *ring
	units *unitLog
}

// NewHub returns a hub without ports. A writer leaves a clause in its ring for kept periods, even if it then has no
// room for new ones.
func NewHub(tuning options.Share, kept Period) *Hub {
	h := &Hub{tuning: tuning, kept: kept}
	h.outlets.Store(new([]*outlet))
	return h
}

// Join adds a port, at any time. Ports are numbered from 0 as they join. The new port receives all units ever
// published, and the clauses that the rings still hold.
func (h *Hub) Join() *Port {
	own := &outlet{ring: newRing(h.tuning.RingWords), units: newUnitLog()}
	for {
		old := h.outlets.Load()
		grown := append(slices.Clone(*old), own)
		if h.outlets.CompareAndSwap(old, &grown) {
			return &Port{hub: h, id: len(*old), own: own, volume: newVolume(h.tuning), filter: newFilter(h.tuning)}
		}
	}
}

// A Port is one worker's end of a Hub. Only that worker may use it.
type Port struct {
	hub    *Hub
	id     int
	own    *outlet
	period Period
	// units and volume hold the exports since the last Publish.
	units  []cnf.Lit
	volume volume
	filter filter
	// cursors is indexed by producer.
	cursors []cursor
	scratch Clause
	stores  effort.Count
	// Ports are made one after another, and each changes all the time.
	_ [128]byte
}

type cursor struct {
	ring  uint64
	units unitCursor
}

func (p *Port) peers() int { return len(*p.hub.outlets.Load()) - 1 }

// ExportLimits returns the export limits: the highest glue (LBD) and size that are worth exporting. Units always are.
func (p *Port) ExportLimits() (maxGlue, maxSize int) {
	if p.peers() == 0 {
		return 0, 1
	}
	return p.volume.glueLimit(), p.hub.tuning.MaxSize
}

// Export notes a clause, which must not be empty, for the next Publish. Its literals must last until then.
func (p *Port) Export(clause Clause) {
	if size := len(clause.Lits); size == 1 {
		p.units = append(p.units, clause.Lits[0])
	} else if size <= p.hub.tuning.MaxSize && p.own.ring.fits(size) {
		p.volume.stage(clause)
	}
}

// Publish sends all offered units, and the best clauses that the volume allows by this period, and returns how many it
// sent. Without peers it returns 0, though the units are kept for any that join later.
func (p *Port) Publish(period Period) (sent int) {
	for _, unit := range p.units {
		p.own.units.append(unit, period)
	}
	if p.peers() > 0 {
		sent = len(p.units)
		p.stores += effort.Count(sent)
	}
	p.volume.earn(period-p.period, p.peers())
	p.units = p.units[:0]
	p.period = period
	for clause := range p.volume.best() {
		clause.Period = period
		if p.filter.admit(clause.Lits, period) && p.own.ring.write(clause, p.hub.kept) {
			p.volume.spend(clause)
			sent++
		}
	}
	p.stores += p.own.ring.publish(period)
	return sent
}

// Stores counts the cache lines that the port has written for the others to read.
func (p *Port) Stores() effort.Count { return p.stores }

// Receive yields what the other ports have published up to and including a period, and this port has not yet seen: by
// producer, units first. A clause's literals are valid until the next is yielded. To bound the backlog of a reader that
// was away, it skips clauses from long before that period or, without a limit, long before their producer's latest.
func (p *Port) Receive(through effort.Limit[Period]) iter.Seq[Clause] {
	return func(yield func(Clause) bool) {
		clause := &p.scratch
		last, bounded := through.Bound()
		for producer, from := range *p.hub.outlets.Load() {
			if producer == len(p.cursors) {
				p.cursors = append(p.cursors, cursor{units: unitCursor{chunk: from.units.first}})
			}
			if producer == p.id {
				continue
			}
			if !bounded {
				last = Period(from.ring.latest.Load())
			}
			at := &p.cursors[producer]
			clause.Producer = producer
			for at.units.read(through, clause) {
				if !yield(*clause) {
					return
				}
			}
			// A reader stops at the head that it first saw, so a fast writer cannot keep it here.
			for head := from.ring.head.Load(); from.ring.read(&at.ring, head, through, clause); {
				stale := last-clause.Period >= Period(p.hub.tuning.Stale)
				if !stale && p.filter.admit(clause.Lits, p.period) && !yield(*clause) {
					return
				}
			}
		}
	}
}

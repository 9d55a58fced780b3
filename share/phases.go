package share

import (
	"slices"
	"sync"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A PhaseExchange lets workers trade the best assignments of their local searches. It is safe for concurrent use, and
// the zero value is empty.
type PhaseExchange struct {
	mutex sync.Mutex
	// posted has each worker's assignments, oldest first.
	posted [][]*Assignment
}

// An Assignment never changes once it is posted.
type Assignment struct {
	// Phases are external literals. Broken counts the clauses that they leave false.
	Phases []cnf.Lit
	Broken int
	Time   effort.Ticks
}

// Post adds a worker's assignment. Of that worker's assignments from before seenByAll, it keeps only the last.
func (x *PhaseExchange) Post(worker int, assignment *Assignment, seenByAll effort.Ticks) {
	x.mutex.Lock()
	defer x.mutex.Unlock()
	for len(x.posted) <= worker {
		x.posted = append(x.posted, nil)
	}
	x.posted[worker] = append(x.posted[worker], assignment)
	for len(x.posted[worker]) > 1 && x.posted[worker][1].Time < seenByAll {
		x.posted[worker] = slices.Delete(x.posted[worker], 0, 1)
	}
}

// A PhaseReader remembers which assignments one worker has been offered.
type PhaseReader struct {
	Exchange *PhaseExchange
	Worker   int
	offered  map[int]*Assignment
}

// Take looks at each other worker's latest assignment among those whose time sees accepts. It returns the best that the
// reader has not been offered before, or nil.
func (r *PhaseReader) Take(sees func(effort.Ticks) bool) (best *Assignment) {
	r.Exchange.mutex.Lock()
	defer r.Exchange.mutex.Unlock()
	if r.offered == nil {
		r.offered = map[int]*Assignment{}
	}
	for worker, posted := range r.Exchange.posted {
		for _, latest := range slices.Backward(posted) {
			if worker == r.Worker || !sees(latest.Time) {
				continue
			}
			if latest != r.offered[worker] && (best == nil || latest.Broken < best.Broken) {
				best = latest
			}
			r.offered[worker] = latest
			break
		}
	}
	return best
}

package check

import (
	"context"
	"io"
	"sync"
	"time"

	"go.uber.org/atomic"
	"golang.org/x/sync/errgroup"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/memlimit"
)

// The backward pass checks only the lemmas that the conflict rests on: the core. Every thread walks the whole history
// backwards with its own watches, and checks those that are marked and that no other has claimed. A thread marks only
// clauses that it has yet to pass, so none is missed, however the threads interleave. Wetzler, Heule and Hunt,
// "DRAT-trim"; Lammich, "Efficient Verified (UN)SAT Certificate Checking".

type mark = uint32

const (
	unmarked mark = iota
	marked
	claimed
)

type backward struct {
	*history
	options Options
	marks   []atomic.Uint32
	// news lists the marked clauses, so that each thread can favour them. 0 ends it.
	news      []atomic.Int32
	published atomic.Int32
	// places has the id that each thread has come to.
	places        []place
	checked, rats atomic.Int64
	// holders has the clauses of each literal, for RAT steps: first on added variables, and then on all.
	holders [2]func() [][]id
}

// A place has a cache line to itself.
type place struct {
	atomic.Int32
	_ [124]byte
}

// DRAT is Verify for a proof of that kind, which is not compressed.
func DRAT(ctx context.Context, f *cnf.Formula, r io.Reader, format proof.Format, options Options) (*Certificate, error) {
	options.Progress = options.progress()
	h, err := readHistory(ctx, f, r, format, options.Progress)
	if err != nil {
		return nil, err
	}
	b := &backward{
		history: h, options: options, marks: make([]atomic.Uint32, h.next()), news: make([]atomic.Int32, h.next()),
		places: make([]place, options.Memory.AdmitMore(max(1, options.Threads), h.threadNeed())),
	}
	b.holders[0] = sync.OnceValue(func() [][]id { return h.listHolders(cnf.Var(f.UsedVars())) })
	b.holders[1] = sync.OnceValue(func() [][]id { return h.listHolders(0) })
	if options.Trim {
		h.hints = make([][]id, h.next())
	}
	b.mark(h.next() - 1)
	group, ctx := errgroup.WithContext(ctx)
	for i := range b.places {
		b.places[i].Store(int32(h.next()))
	}
	for i := range b.places {
		group.Go(func() error { return newThread(b, &b.places[i]).run(ctx) })
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	c := &Certificate{Kind: TextDRAT, Lemmas: h.lemmas, Checked: b.checked.Load(), RATs: b.rats.Load(), Absent: h.absent}
	if format == proof.Binary {
		c.Kind = BinaryDRAT
	}
	if options.Trim {
		c.proof = h.store
	}
	return c, nil
}

// threadNeed estimates a thread's memory. It has its own copy of the live clauses.
func (h *history) threadNeed() memlimit.Bytes {
	return 200*memlimit.Bytes(len(h.units)) + 12*memlimit.Bytes(h.next()) + 40*memlimit.Bytes(h.inputs) + 8*memlimit.Bytes(h.formula.Literals())
}

func (b *backward) mark(c id) {
	if b.marks[c].Load() == unmarked && b.marks[c].CompareAndSwap(unmarked, marked) {
		b.news[b.published.Inc()-1].Store(int32(c))
	}
}

func (h *history) listHolders(from cnf.Var) [][]id {
	holders := make([][]id, 2*len(h.outer))
	for c := id(1); c < h.next(); c++ {
		for _, l := range h.litsOf(c) {
			if h.outer[l.variable()] >= from {
				holders[l] = append(holders[l], c)
			}
		}
	}
	return holders
}

// lead is how far a thread may run ahead of the last. Beyond that it would pass lemmas that are yet to be marked, and
// leave them all to the others.
const lead = 1 << 12

// keepUp notes where a thread is, and waits while that is too far ahead.
func (b *backward) keepUp(ctx context.Context, own *place, now id) error {
	const nap = 50 * time.Microsecond
	for own.Store(int32(now)); ctx.Err() == nil; time.Sleep(nap) {
		var last id
		for i := range b.places {
			last = max(last, id(b.places[i].Load()))
		}
		if last == now {
			b.options.Progress.Passed.Store(float64(b.next()-now) / float64(b.next()-b.inputs))
		}
		if last-now <= lead {
			return nil
		}
	}
	return context.Cause(ctx)
}

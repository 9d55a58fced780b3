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

// The backward pass checks only the core: the lemmas that the final conflict depends on. Every thread walks the whole
// history backwards with its own watches, and checks each marked lemma that no other thread has claimed. A thread marks
// only clauses that it has yet to pass, so no lemma is missed, however the threads interleave. Wetzler, Heule and Hunt,
// "DRAT-trim"; Lammich, "Efficient Verified (UN)SAT Certificate Checking".

const (
	unmarked uint32 = iota
	marked
	claimed
)

type backward struct {
	*history
	options Options
	marks   []atomic.Uint32
	// markLog lists the marked clauses, up to the first 0, so that each thread can move them to its core tier.
	markLog   []atomic.Int32
	published atomic.Int32
	// cursors has the clause id that each thread has reached.
	cursors       []cursor
	checked, rats atomic.Int64
	// hints has those of each lemma that was checked. It is nil without Options.Trim.
	hints [][]id
	// occurrences has lazy occurrence lists for RAT checks: [0] for extension variables, and [1] for all variables.
	occurrences [2]func() [][]id
}

// A cursor is padded, so that it has a cache line to itself.
type cursor struct {
	atomic.Int32
	_ [124]byte
}

func verifyBackward(ctx context.Context, f *cnf.Formula, r io.Reader, format proof.Format, options Options) (*Certificate, error) {
	h, err := readHistory(ctx, f, r, format, options)
	if err != nil {
		return nil, err
	}
	b := &backward{
		history: h, options: options, marks: make([]atomic.Uint32, h.next()), markLog: make([]atomic.Int32, h.next()),
		cursors: make([]cursor, options.Memory.AdmitMore(max(1, options.Threads), h.threadNeed())),
	}
	b.occurrences[0] = sync.OnceValue(func() [][]id { return h.listOccurrences(cnf.Var(f.UsedVars())) })
	b.occurrences[1] = sync.OnceValue(func() [][]id { return h.listOccurrences(0) })
	if options.Trim {
		b.hints = make([][]id, h.next())
	}
	b.mark(h.next() - 1)
	group, ctx := errgroup.WithContext(ctx)
	for i := range b.cursors {
		b.cursors[i].Store(int32(h.next()))
	}
	for i := range b.cursors {
		group.Go(func() error { return newThread(b, &b.cursors[i]).run(ctx) })
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return b.certificate()
}

func (b *backward) certificate() (*Certificate, error) {
	c := &Certificate{Lemmas: b.lemmas, Checked: b.checked.Load(), RATs: b.rats.Load(), Absent: b.absent}
	if !b.options.Trim {
		for clause := id(1); clause <= b.inputs; clause++ {
			if b.marks[clause].Load() != unmarked {
				c.CoreClauses++
			}
		}
		c.CoreLemmas = int64(b.published.Load()) - c.CoreClauses
		return c, nil
	}
	w := new(stepLog).newWriter()
	for lemma := b.inputs + 1; lemma < b.next(); lemma++ {
		if b.marks[lemma].Load() != unmarked {
			b.logLemma(w, lemma, b.hints[lemma])
			b.hints[lemma] = nil
		}
	}
	return c.complete(b.formula, w, []serial{b.serialOf(b.next() - 1)}, nil)
}

// threadNeed estimates a thread's memory. It has its own copy of the live clauses.
func (h *history) threadNeed() memlimit.Bytes {
	return 200*memlimit.Bytes(len(h.units)) + 12*memlimit.Bytes(h.next()) + 40*memlimit.Bytes(h.inputs) + 8*memlimit.Bytes(h.formula.Literals())
}

func (b *backward) mark(c id) {
	if b.marks[c].Load() == unmarked && b.marks[c].CompareAndSwap(unmarked, marked) {
		b.markLog[b.published.Inc()-1].Store(int32(c))
	}
}

func (h *history) listOccurrences(from cnf.Var) [][]id {
	occurrences := make([][]id, 2*len(h.external))
	for c := id(1); c < h.next(); c++ {
		for _, l := range h.litsOf(c) {
			if h.external[l.variable()] >= from {
				occurrences[l] = append(occurrences[l], c)
			}
		}
	}
	return occurrences
}

// maxLead is how many clauses a thread may run ahead of the slowest thread. Further ahead, it would pass lemmas that
// are yet to be marked, and leave all their checks to the other threads.
const maxLead = 1 << 12

// throttle publishes a thread's position, and waits while the thread is more than maxLead ahead.
func (b *backward) throttle(ctx context.Context, own *cursor, now id) error {
	own.Store(int32(now))
	for ctx.Err() == nil {
		var slowest id
		for i := range b.cursors {
			slowest = max(slowest, id(b.cursors[i].Load()))
		}
		if slowest == now {
			b.options.Progress.Passed.Store(float64(b.next()-now) / float64(b.next()-b.inputs))
		}
		if slowest-now <= maxLead {
			return nil
		}
		time.Sleep(50 * time.Microsecond)
	}
	return context.Cause(ctx)
}

// AffordsBackward reports whether the memory limit leaves room to check a proof of this many bytes backwards.
func AffordsBackward(bytes int64, memory *memlimit.Limiter) bool {
	const memoryPerByte = 10
	return memory.Affords(memlimit.Bytes(memoryPerByte * bytes))
}

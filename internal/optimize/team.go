package optimize

import (
	"context"
	"slices"
	"time"

	"go.uber.org/atomic"
	"golang.org/x/sync/errgroup"

	"github.com/psat-solver/psat/internal/clock"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/share"
	"github.com/psat-solver/psat/worker"
)

// A team is the workers, and what passes between them.
type team struct {
	owner *Optimizer
	// config is resolved for a solver that takes assumptions.
	config portfolio.Config
	// hub is nil if no clauses are shared, and group unless the run is deterministic.
	hub   *share.Hub
	group *clock.Group
	// feeds has the bounds that each worker has posted.
	feeds []share.Feed[bounds]
	// news takes bounds to the caller's goroutine.
	news chan bounds
	// busy counts the workers that have not had their whole turn.
	busy atomic.Int32
	// members changes only under the owner's mutex.
	members []*member
}

func newTeam(o *Optimizer) (*team, error) {
	config := o.config.Session.Solver
	config.Modes = portfolio.Incremental
	config, _, err := portfolio.Resolve(config)
	size := memlimit.Bytes(o.forms.Size() + o.forms.Vars)
	config.Threads = config.Memory.Admit(config.Threads, memlimit.Need{Shared: 16*memlimit.MiB + 40*size, Each: 8*memlimit.MiB + 120*size})
	t := &team{owner: o, config: config, feeds: make([]share.Feed[bounds], config.Threads), news: make(chan bounds)}
	if !config.NoShare {
		t.hub = share.NewHub(config.Tuning.Share, config.KeptPeriods())
	}
	if config.Deterministic {
		t.group = clock.NewGroup(clock.Delay(config.Tuning.Delay))
	}
	return t, err
}

// run gives up to so many workers a turn, and merges what they find into what the owner knows. It reports whether all of
// them have reached a limit.
func (t *team) run(ctx context.Context, workers int, turn effort.Ticks) (limited bool, err error) {
	t.grow(min(workers, t.config.Threads))
	t.startClocks()
	t.busy.Store(int32(len(t.members)))
	ctx, cancel := context.WithCancel(ctx)
	var group errgroup.Group
	// The workers must end even if a callback never returns.
	defer func() { cancel(); _ = group.Wait() }()
	for _, m := range t.members {
		group.Go(func() error {
			err := t.config.AsWorker(m.id, func() error { return m.run(ctx, turn) })
			// In deterministic mode the workers stop by themselves, at a time on their clocks that repeats.
			if err != nil || t.group == nil && m.closed() {
				cancel()
			}
			return err
		})
	}
	if err := t.relay(&group); err != nil {
		return false, err
	}
	for _, m := range t.members {
		t.owner.known.merge(m.bounds)
	}
	t.owner.tell(t.owner.known)
	return !slices.ContainsFunc(t.members, func(m *member) bool { return !m.limited() }), nil
}

// relay calls the callbacks until the workers have ended. No worker does that, since any may be in a long step when another
// finds a model.
func (t *team) relay(workers *errgroup.Group) error {
	const pollEvery = 20 * time.Millisecond
	ended := make(chan error, 1)
	go func() { ended <- workers.Wait() }()
	polls := time.Tick(pollEvery)
	for {
		select {
		case err := <-ended:
			return err
		case news := <-t.news:
			t.owner.tell(news)
		case <-polls:
			if poll := t.owner.config.Poll; poll != nil {
				poll()
			}
		}
	}
}

func (t *team) grow(workers int) {
	t.owner.mutex.Lock()
	defer t.owner.mutex.Unlock()
	for id := len(t.members); id < workers; id++ {
		t.members = append(t.members, newMember(t, id))
	}
	// A reader must follow a feed before its next post, or what it sees would depend on timing.
	for _, m := range t.members {
		m.merge(t.owner.known)
		m.readers = m.readers[:0]
		for i := range t.members {
			m.readers = append(m.readers, t.feeds[i].Follow())
		}
	}
}

func (t *team) startClocks() {
	if t.group == nil {
		return
	}
	var clocks []*clock.Clock
	for _, m := range t.members {
		clocks = append(clocks, m.clock)
	}
	t.group.Start(clocks)
}

// reports needs the owner's mutex. A nil team has none.
func (t *team) reports() (reports []worker.Report) {
	if t == nil {
		return nil
	}
	for _, m := range t.members {
		reports = append(reports, *m.report.Load())
	}
	return reports
}

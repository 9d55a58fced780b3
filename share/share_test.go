package share

import (
	"fmt"
	"runtime"
	"slices"
	"sync"
	"testing"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

var always effort.Limit[Period]

func tuned(change func(*options.Share)) *Hub {
	tuning := options.Default[options.Share]()
	change(&tuning)
	return NewHub(tuning, 0)
}

func publish(p *Port, period Period, clauses ...[]int) int {
	for _, clause := range clauses {
		p.Export(Clause{Lits: cnf.Clause(clause...), Glue: len(clause) - 1})
	}
	return p.Publish(period)
}

func expect(t *testing.T, p *Port, through effort.Limit[Period], want ...string) {
	t.Helper()
	var got []string
	for c := range p.Receive(through) {
		got = append(got, fmt.Sprintf("%v glue %d from %d at %d", c.Lits, c.Glue, c.Producer, c.Period))
	}
	if !slices.Equal(got, want) {
		t.Errorf("received %q, want %q", got, want)
	}
}

func TestReadersGetOthersClausesOnceAndStopAtAPeriod(t *testing.T) {
	hub := tuned(func(*options.Share) {})
	a, b := hub.Join(), hub.Join()
	publish(b, 1, []int{1, -2, 3}, []int{-4})
	publish(b, 2, []int{5, 6}, []int{7})
	expect(t, b, always)
	expect(t, a, effort.AtMost[Period](0))
	expect(t, a, effort.AtMost[Period](1), "[-4] glue 0 from 1 at 1", "[1 -2 3] glue 2 from 1 at 1")
	expect(t, a, always, "[7] glue 0 from 1 at 2", "[5 6] glue 1 from 1 at 2")
	expect(t, a, always)
	expect(t, hub.Join(), effort.AtMost[Period](1), "[-4] glue 0 from 1 at 1", "[1 -2 3] glue 2 from 1 at 1")
}

func TestFilterStopsRepeatsAndForgets(t *testing.T) {
	hub := tuned(func(s *options.Share) { s.FilterPeriods = 10 })
	a, b, reader := hub.Join(), hub.Join(), hub.Join()
	publish(a, 0, []int{1, 2, 3})
	publish(b, 0, []int{3, 1, 2})
	expect(t, reader, always, "[1 2 3] glue 2 from 0 at 0")
	expect(t, a, always)
	if sent := publish(reader, 9, []int{2, 1, 3}); sent != 0 {
		t.Error("a clause just received was sent back")
	}
	publish(reader, 10)
	publish(b, 10, []int{3, 1, 2})
	expect(t, reader, always, "[3 1 2] glue 2 from 1 at 10")
}

func TestVolumeSendsTheBestWithinItsBudget(t *testing.T) {
	hub := tuned(func(s *options.Share) { s.Volume, s.SavedPeriods = 5, 1 })
	a, b := hub.Join(), hub.Join()
	publish(a, 1, []int{1, 2, 3, 4}, []int{5, 6, 7}, []int{8, 9}, []int{10})
	expect(t, b, always, "[10] glue 0 from 0 at 1", "[8 9] glue 1 from 0 at 1", "[5 6 7] glue 2 from 0 at 1")
	starved, _ := a.ExportLimits()
	publish(a, 21)
	if rested, _ := a.ExportLimits(); starved != 1 || rested != hub.tuning.MaxGlue {
		t.Errorf("the glue limit is %d without credit and %d with all of it", starved, rested)
	}
}

func TestIntakeStaysBoundedAsWorkersAreAdded(t *testing.T) {
	const periods = 100
	intake := func(workers int) (literals int) {
		hub := tuned(func(s *options.Share) { s.Volume, s.MaxIntake, s.SavedPeriods, s.MaxSize = 20, 60, 4, 2 })
		ports := make([]*Port, workers)
		for i := range ports {
			ports[i] = hub.Join()
		}
		for period, x := Period(1), 1; period <= periods; period++ {
			for _, port := range ports {
				for range hub.tuning.Volume {
					port.Export(Clause{Lits: cnf.Clause(x, x+1), Glue: 1})
					x++
				}
				port.Publish(period)
			}
			for clause := range ports[0].Receive(always) {
				literals += len(clause.Lits)
			}
		}
		return literals / periods
	}
	for workers, want := range map[int]int{2: 20, 5: 40, 16: 60, 64: 60} {
		if got := intake(workers); got < want*9/10 || got > want*11/10 {
			t.Errorf("one of %d workers receives %d literals per period, want about %d", workers, got, want)
		}
	}
}

func TestOldClausesAreSkippedButNoUnit(t *testing.T) {
	hub := tuned(func(s *options.Share) { s.Stale = 5 })
	writer, clocked, free := hub.Join(), hub.Join(), hub.Join()
	publish(writer, 1, []int{1}, []int{2, 3})
	publish(writer, 2, []int{4, 5})
	publish(writer, 6, []int{6, 7})
	want := []string{"[1] glue 0 from 0 at 1", "[4 5] glue 1 from 0 at 2", "[6 7] glue 1 from 0 at 6"}
	expect(t, clocked, effort.AtMost[Period](6), want...)
	publish(free, 1000)
	expect(t, free, always, want...)
}

func TestKeptClausesAreNotOverwritten(t *testing.T) {
	hub := tuned(func(s *options.Share) { s.RingWords = 4 })
	hub.kept = 3
	writer, reader := hub.Join(), hub.Join()
	publish(writer, 1, []int{1, 2}, []int{3, 4})
	if sent := publish(writer, 3, []int{5, 6}); sent != 0 {
		t.Error("a clause was sent into a full ring")
	}
	publish(writer, 4, []int{7, 8})
	expect(t, reader, always, "[3 4] glue 1 from 0 at 1", "[7 8] glue 1 from 0 at 4")
}

func TestLonePortWantsOnlyUnits(t *testing.T) {
	if _, size := tuned(func(*options.Share) {}).Join().ExportLimits(); size != 1 {
		t.Errorf("it wants clauses of size %d", size)
	}
}

func TestStalledReaderSkipsClausesButNoUnit(t *testing.T) {
	hub := tuned(func(s *options.Share) { s.RingWords = 4 })
	writer, reader := hub.Join(), hub.Join()
	var want []string
	for n := 1; n <= 3*chunkUnits; n++ {
		publish(writer, 0, []int{n}, []int{n, n + 1}, []int{1, 2, 3, 4, 5, 6, n + 6})
		want = append(want, fmt.Sprintf("[%d] glue 0 from 0 at 0", n))
	}
	expect(t, reader, always, append(want, "[767 768] glue 1 from 0 at 0", "[768 769] glue 1 from 0 at 0")...)
}

// numbered returns a clause in which every word follows from its serial number, so that a mixture of two shows.
func numbered(producer int, serial Period) Clause {
	lits := make([]cnf.Lit, 2+serial%9)
	for i := range lits {
		lits[i] = cnf.Lit(serial)<<8 | cnf.Lit(producer)<<4 | cnf.Lit(i)
	}
	return Clause{Lits: lits, Glue: int(serial % 7), Producer: producer, Period: serial}
}

func TestTinyRingsNeverTear(t *testing.T) {
	const writers, clauses = 2, 30_000
	for _, words := range []int{8, 16, 64} {
		hub := tuned(func(s *options.Share) { s.RingWords, s.FilterSlots = words, 1 })
		var running atomic.Int32
		var group sync.WaitGroup
		for range writers {
			port := hub.Join()
			running.Inc()
			group.Go(func() {
				defer running.Dec()
				for serial := range Period(clauses) {
					port.Export(numbered(port.id, serial))
					port.Export(Clause{Lits: []cnf.Lit{cnf.Lit(serial)}})
					port.Publish(serial)
					if serial%100 == 0 {
						runtime.Gosched()
					}
				}
			})
		}
		// Readers join while the writers run. One stalls in the middle of each read.
		for _, stalls := range []bool{false, false, true} {
			group.Go(func() { readAll(t, hub.Join(), &running, stalls, writers*clauses) })
		}
		group.Wait()
	}
}

func readAll(t *testing.T, port *Port, writers *atomic.Int32, stalls bool, sent int) {
	var nextUnit, nextClause [2]Period
	units, clauses := 0, 0
	for last := false; !last; runtime.Gosched() {
		last = writers.Load() == 0
		for got := range port.Receive(always) {
			if len(got.Lits) == 1 {
				if got.Lits[0] != cnf.Lit(got.Period) || got.Period != nextUnit[got.Producer] {
					t.Errorf("got the unit %+v, want number %d", got, nextUnit[got.Producer])
					return
				}
				nextUnit[got.Producer]++
				units++
				continue
			}
			want := numbered(got.Producer, got.Period)
			if !slices.Equal(got.Lits, want.Lits) || got.Glue != want.Glue || got.Period < nextClause[got.Producer] {
				t.Errorf("torn or out of order: got %+v, want %+v", got, want)
				return
			}
			nextClause[got.Producer] = got.Period + 1
			clauses++
			if stalls {
				runtime.Gosched()
			}
		}
	}
	if units != sent || clauses == 0 || stalls && clauses == sent {
		t.Errorf("got %d units and %d clauses of %d; want all units, and a stalled reader overrun", units, clauses, sent)
	}
}

// Nothing else takes the processors here, so a reader is often overrun in the middle of its copy.
func TestRingUnderOneFlatOutWriter(t *testing.T) {
	const clauses = 300_000
	r := newRing(8)
	var group sync.WaitGroup
	defer group.Wait()
	group.Go(func() {
		for serial := range Period(clauses) {
			r.write(numbered(0, serial), 0)
			if serial%3 == 0 || serial == clauses-1 {
				r.publish(serial)
			}
		}
	})
	var got Clause
	for cursor := uint64(0); got.Period < clauses-1; {
		if !r.read(&cursor, r.head.Load(), always, &got) {
			runtime.Gosched()
		} else if want := numbered(0, got.Period); !slices.Equal(got.Lits, want.Lits) || got.Glue != want.Glue {
			t.Fatalf("torn: got %+v, want %+v", got, want)
		}
	}
}

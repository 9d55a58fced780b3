package effort

import "testing"

func TestMeterPausesEachPeriodAndStaysStopped(t *testing.T) {
	var m Meter
	pauses := 0
	m.Start(10, func() bool { pauses++; return pauses != 5 })
	for m.Allow(35); !m.Exhausted(); {
		m.Charge(1)
	}
	if m.Spent() != 35 || pauses != 3 || m.Stopped() {
		t.Fatalf("%d pauses in %d ticks, want 3 in 35", pauses, m.Spent())
	}
	for m.Allow(1000); !m.Exhausted(); {
		m.Charge(1)
	}
	m.Pause()
	if m.Spent() != 50 || !m.Stopped() {
		t.Errorf("after %d ticks, stopped = %v; want a lasting stop at 50", m.Spent(), m.Stopped())
	}
}

func TestBackoffRisesByOneAndHalves(t *testing.T) {
	var b Backoff
	for i, step := range []struct {
		good  bool
		skips int
	}{{true, 0}, {false, 1}, {false, 2}, {false, 3}, {false, 4}, {true, 2}, {true, 1}, {true, 0}} {
		skips := 0
		for b.Note(step.good); b.Skip(); {
			skips++
		}
		if skips != step.skips {
			t.Errorf("step %d: %d skips, want %d", i, skips, step.skips)
		}
	}
}

func TestBoundStopsWorkAtTheBudgetAndChargesAllOfIt(t *testing.T) {
	var m Meter
	m.Start(10, func() bool { return true })
	m.Allow(35)
	m.RunBounded(func(inner *Meter) {
		for !inner.Stopped() && inner.Spent() < 1000 {
			inner.Charge(1)
		}
		inner.Charge(3)
	})
	if m.Spent() != 43 || m.Stopped() {
		t.Errorf("%d ticks, stopped = %v; want 40 to the first pause after the budget, and 3 more", m.Spent(), m.Stopped())
	}
}

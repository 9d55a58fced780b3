package share

import (
	"testing"

	"github.com/psat-solver/psat/internal/effort"
)

func TestAFeedReaderStopsAtTheLastPostThatItSees(t *testing.T) {
	const posts = 1000
	var feed Feed[int]
	reader := feed.Follow()
	go func() {
		for i := 1; i <= posts; i++ {
			feed.Post(i, effort.Ticks(i))
		}
	}()
	for limit := 1; reader.Value() < posts; limit = min(limit+1, reader.Value()+3) {
		before := reader.Value()
		reader.CatchUp(func(time effort.Ticks) bool { return time <= effort.Ticks(limit) })
		if got := reader.Value(); got < before || got > limit {
			t.Fatalf("it went from %d to %d, and sees up to %d", before, got, limit)
		}
	}
}

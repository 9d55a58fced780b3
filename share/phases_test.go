package share

import (
	"testing"

	"github.com/psat-solver/psat/internal/effort"
)

func TestAReaderTakesTheBestNewPostOfAnotherThatItSees(t *testing.T) {
	var exchange PhaseExchange
	early, late := &Assignment{Broken: 5, Time: 10}, &Assignment{Broken: 7, Time: 30}
	worse, own := &Assignment{Broken: 9, Time: 10}, &Assignment{Broken: 1, Time: 10}
	exchange.Post(0, own, 0)
	exchange.Post(1, early, 0)
	exchange.Post(1, late, 20)
	exchange.Post(3, worse, 0)
	reader := PhaseReader{Exchange: &exchange}
	for _, c := range []struct {
		horizon effort.Ticks
		want    *Assignment
	}{{5, nil}, {20, early}, {20, nil}, {40, late}, {40, nil}} {
		if got := reader.Take(func(time effort.Ticks) bool { return time < c.horizon }); got != c.want {
			t.Errorf("before %d: got %+v, want %+v", c.horizon, got, c.want)
		}
	}
}

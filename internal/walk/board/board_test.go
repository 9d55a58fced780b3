package board_test

import (
	"testing"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/walk/board"
)

func TestAReaderTakesTheBestNewPostOfAnotherThatItSees(t *testing.T) {
	var b board.Board
	early, late := &board.Post{Broken: 5, Time: 10}, &board.Post{Broken: 7, Time: 30}
	worse, own := &board.Post{Broken: 9, Time: 10}, &board.Post{Broken: 1, Time: 10}
	b.Put(0, own, 0)
	b.Put(1, early, 0)
	b.Put(1, late, 20)
	b.Put(3, worse, 0)
	reader := board.Reader{Board: &b}
	for _, c := range []struct {
		horizon effort.Ticks
		want    *board.Post
	}{{5, nil}, {20, early}, {20, nil}, {40, late}, {40, nil}} {
		if got := reader.Take(func(time effort.Ticks) bool { return time < c.horizon }); got != c.want {
			t.Errorf("before %d: got %+v, want %+v", c.horizon, got, c.want)
		}
	}
}

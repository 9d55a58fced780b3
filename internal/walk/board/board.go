// Package board lets workers trade the best assignments of their local searches.
package board

import (
	"slices"
	"sync"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A Board is safe for concurrent use. The zero value is empty.
type Board struct {
	mutex sync.Mutex
	// posts has each seat's, oldest first.
	posts [][]*Post
}

// A Post never changes once it is on the board.
type Post struct {
	// Phases are by the variables' names, and leave Broken clauses false.
	Phases []cnf.Lit
	Broken int
	Time   effort.Ticks
}

// Put adds a post. Of the seat's from before a time that every reader sees, it keeps only the last.
func (b *Board) Put(worker int, post *Post, seenByAll effort.Ticks) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	for len(b.posts) <= worker {
		b.posts = append(b.posts, nil)
	}
	b.posts[worker] = append(b.posts[worker], post)
	posts := b.posts[worker]
	for len(posts) > 1 && posts[1].Time < seenByAll {
		posts = slices.Delete(posts, 0, 1)
	}
	b.posts[worker] = posts
}

// A Reader remembers what one seat has had.
type Reader struct {
	Board  *Board
	Worker int
	had    map[int]*Post
}

// Take returns the best of the other seats' latest posts that it sees and has not had, or nil.
func (r *Reader) Take(sees func(effort.Ticks) bool) (best *Post) {
	r.Board.mutex.Lock()
	defer r.Board.mutex.Unlock()
	if r.had == nil {
		r.had = map[int]*Post{}
	}
	for worker, posts := range r.Board.posts {
		for _, post := range slices.Backward(posts) {
			if worker == r.Worker || !sees(post.Time) {
				continue
			}
			if post != r.had[worker] && (best == nil || post.Broken < best.Broken) {
				best = post
			}
			r.had[worker] = post
			break
		}
	}
	return best
}

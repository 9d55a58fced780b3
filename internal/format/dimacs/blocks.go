package dimacs

import (
	"bytes"
	"io"
	"runtime"
	"slices"
	"sync"

	"github.com/psat-solver/psat/internal/cnf"
)

// Nearly all of a large file is lines that hold one clause each, and nothing else. So the text is cut into blocks at line
// ends, and each block is parsed on a goroutine of its own, on the guess that it is like that. The parser takes the
// result where the guess was right and its own state allows, and otherwise reads the block's text. So it alone decides
// what a file means, and reports all faults.

const (
	// Blocks double in size, so that a small file does not pay for large buffers.
	firstBlockSize, blockSize = 1 << 12, 1 << 18
	// maxBlocksAhead is enough to keep up with reading.
	maxBlocksAhead = 16
)

// A block is a piece of the text.
type block struct {
	text []byte
	// clauses waits for those of the text, one for each line. It gives nil if the text has anything else.
	clauses func() *cnf.Formula
}

// A blockReader yields the text of its blocks. Only the caller's goroutine reads from the source.
type blockReader struct {
	source io.Reader
	// err has ended the source.
	err           error
	size, maxSize int
	// prompt says that the source may be waiting for an answer to what it has given. Each block is then one read.
	prompt bool
	// rest is the start of a line, which the last block has left out. spare is a buffer to use again.
	rest, spare []byte
	// ahead has the blocks after the present one. Of that, unread is left, and begun says that Read has given some.
	ahead   []block
	present block
	unread  []byte
	begun   bool
}

func newBlockReader(source io.Reader, maxSize int) *blockReader {
	return &blockReader{source: source, size: min(firstBlockSize, maxSize), maxSize: maxSize}
}

// readBlock also starts to parse the block.
func (r *blockReader) readBlock() block {
	end := len(r.rest) + r.size
	text := append(slices.Grow(r.spare[:0], end+plainReach), r.rest...)
	r.rest, r.spare = r.rest[:0], nil
	r.size = min(2*r.size, r.maxSize)
	for len(text) < end && r.err == nil {
		var n int
		n, r.err = r.source.Read(text[len(text):end])
		text = text[:len(text)+n]
		if r.prompt && n > 0 {
			break
		}
	}
	if lines := bytes.LastIndexByte(text, '\n') + 1; lines > 0 && r.err == nil && !r.prompt {
		r.rest = append(r.rest, text[lines:]...)
		text = text[:lines]
	}
	clauses := sync.OnceValue(func() *cnf.Formula { return plainClauses(text) })
	if !r.prompt {
		go clauses()
	}
	return block{text, clauses}
}

// plainClauses returns nil unless each line of the text is one clause that is not empty, and ends in LF.
func plainClauses(text []byte) *cnf.Formula {
	// The scanner looks beyond the last word, so it is given zero bytes there, at which it stops.
	padded := text[:len(text)+plainReach]
	clear(padded[len(text):])
	s, f := scanner{unread: padded}, new(cnf.Formula)
	f.Reserve(bytes.Count(text, []byte(" ")) + bytes.Count(text, []byte("\n")))
	var clause []cnf.Lit
	for len(s.unread) > plainReach {
		var closed bool
		clause, closed = s.plainLiterals(clause[:0])
		if !closed || !s.fresh || s.line != f.Len()+1 || len(clause) == 0 {
			return nil
		}
		f.Add(clause...)
	}
	return f
}

// advance moves on from a block that is used up, and reports false at the end of the text.
func (r *blockReader) advance() bool {
	for len(r.unread) == 0 {
		if used := r.present; used.clauses != nil {
			// Its buffer is free once it has been parsed.
			if !r.prompt {
				used.clauses()
			}
			r.spare, r.present = used.text, block{}
		}
		// The first blocks are read one by one, so that a file which is no formula is refused at once.
		for r.err == nil && (len(r.ahead) == 0 || !r.prompt && r.size == r.maxSize && len(r.ahead) < min(2*runtime.GOMAXPROCS(0), maxBlocksAhead)) {
			r.ahead = append(r.ahead, r.readBlock())
		}
		if len(r.ahead) == 0 {
			return false
		}
		r.present, r.ahead = r.ahead[0], r.ahead[1:]
		r.unread, r.begun = r.present.text, false
	}
	return true
}

// Read never goes past the end of a block.
func (r *blockReader) Read(into []byte) (int, error) {
	if !r.advance() {
		return 0, r.err
	}
	n := copy(into, r.unread)
	r.unread, r.begun = r.unread[n:], true
	return n, nil
}

// takeBlocks adds the clauses of the next blocks, for as long as reading their text would do nothing else.
func (p *parser) takeBlocks() {
	r := p.blocks
	for len(p.unread) == 0 && p.fresh && !p.inClause() && !p.syntax.hasCubes() && !p.syntax.hasTags() && r.advance() && !r.begun {
		clauses := r.present.clauses()
		if clauses == nil || p.beyondLine == 0 && clauses.UsedVars() > p.header.vars {
			return
		}
		r.unread = nil
		p.formula.Append(clauses)
		p.line += clauses.Len()
		p.lastLine, p.endsEmpty = p.line-1, false
	}
}

package stream

import "io"

const (
	chunkSize = 1 << 18
	chunks    = 4
)

// A pipeline decompresses on a goroutine of its own, a few chunks ahead of the parser, so that reading takes as long as
// the slower of the two.
type pipeline struct {
	full, empty chan chunk
	current     chunk
	unread      []byte
}

// A chunk is some bytes, and the error that came after them.
type chunk struct {
	bytes []byte
	err   error
}

// ReadAhead takes a reader that Unwrap returned. If the text is compressed, another goroutine decompresses it ahead of
// the caller. stop lets that goroutine end, once it has filled the chunks that it was given.
func ReadAhead(text io.Reader) (_ io.Reader, stop func()) {
	if _, compressed := text.(unpacked); !compressed {
		return text, func() {}
	}
	p := &pipeline{full: make(chan chunk, chunks), empty: make(chan chunk, chunks)}
	for range chunks - 1 {
		p.empty <- chunk{}
	}
	go func() {
		for c := range p.empty {
			c = fill(c.bytes, text)
			p.full <- c
			if c.err != nil {
				return
			}
		}
	}()
	return p, func() { close(p.empty) }
}

func fill(bytes []byte, source io.Reader) chunk {
	if bytes == nil {
		bytes = make([]byte, chunkSize)
	}
	c := chunk{bytes: bytes[:0]}
	for len(c.bytes) < chunkSize && c.err == nil {
		var n int
		n, c.err = source.Read(c.bytes[len(c.bytes):chunkSize])
		c.bytes = c.bytes[:len(c.bytes)+n]
	}
	return c
}

func (p *pipeline) Read(into []byte) (int, error) {
	for len(p.unread) == 0 {
		if p.current.err != nil {
			return 0, p.current.err
		}
		p.empty <- p.current
		p.current = <-p.full
		p.unread = p.current.bytes
	}
	n := copy(into, p.unread)
	p.unread = p.unread[n:]
	return n, nil
}

package serve

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/psat-solver/psat"
)

// A message is its kind and the length of its body in bytes, as 32 bits each, and then the body. All numbers are in the
// machine's byte order. A literal has 32 bits, and any other number 64. python/psat/_process.py is the other end.

// A request is the kind of a message from the client.
type request uint32

const (
	// reset makes a new solver. Its body is the threads, the seed, and whether to be deterministic and to draw random phases.
	reset request = iota + 1
	// add has clauses that each end in 0. phases has the literals that every later solve tries first.
	add
	phases
	// solve has the limits of conflicts and ticks, and the assumptions.
	solve
	// propagate has assumptions.
	propagate
	// minimize has a number of terms, the literal and weight of each as two numbers, and the assumptions.
	minimize
	statistics
	// interrupt ends the last request, if that is still running.
	interrupt
)

// A reply is the kind of a message to the client. The requests from solve to statistics each get one, after any of the
// kind improved.
type reply uint32

const (
	// unknown has the bits of the best model of minimize, if there is one.
	unknown reply = iota + 1
	// satisfiable has a model's bits, or the implied literals. unsatisfiable has the failed assumptions.
	satisfiable
	unsatisfiable
	// improved has a cost and a bound.
	improved
	// counters has the restarts, conflicts, decisions and propagations.
	counters
	// refused and failed have a message. The first is for misuse, which has changed nothing.
	refused
	failed
)

var order = binary.NativeEndian

const headerSize = 8

func readMessage(in *bufio.Reader) (request, body, error) {
	var header [headerSize]byte
	if _, err := io.ReadFull(in, header[:]); err != nil {
		return 0, body{}, err
	}
	kind := request(order.Uint32(header[:]))
	if kind < reset || kind > interrupt {
		return 0, body{}, fmt.Errorf("%d is no request; only the Python package of this release can talk to psat serve", kind)
	}
	bytes := make([]byte, order.Uint32(header[4:]))
	if _, err := io.ReadFull(in, bytes); err != nil {
		// The client has died while it wrote.
		return 0, body{}, io.EOF
	}
	return kind, body{bytes}, nil
}

// A body is what is left of a request. It reads as zeros after its end.
type body struct{ bytes []byte }

func (b *body) number() int64 {
	var word [8]byte
	b.bytes = b.bytes[copy(word[:], b.bytes):]
	return int64(order.Uint64(word[:]))
}

// lits reads all that is left.
func (b *body) lits() []psat.Lit {
	lits := make([]psat.Lit, len(b.bytes)/4)
	for i := range lits {
		lits[i] = psat.Lit(order.Uint32(b.bytes[4*i:]))
	}
	return lits
}

// A message is a reply that is being put together.
type message []byte

func newMessage(kind reply) message {
	const room = 256
	return order.AppendUint32(order.AppendUint32(make(message, 0, room), uint32(kind)), 0)
}

func (m message) numbers(numbers ...int64) message {
	for _, n := range numbers {
		m = order.AppendUint64(m, uint64(n))
	}
	return m
}

func (m message) lits(lits []psat.Lit) message {
	for _, l := range lits {
		m = order.AppendUint32(m, uint32(l))
	}
	return m
}

func (m message) writeTo(out io.Writer) error {
	order.PutUint32(m[4:], uint32(len(m)-headerSize))
	_, err := out.Write(m)
	return err
}

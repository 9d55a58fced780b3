package aiger

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/stream"
)

var errCutShort = errors.New("the circuit ends early, so it seems cut short")

// A header has the counts of the first line. They are not trusted to size any allocation.
type header struct {
	format                                               Format
	nodes, inputs, latches, outputs, gates               int
	badStates, constraints, justiceClaims, fairnessRules int
}

type reader struct {
	in   *bufio.Reader
	line int
	header
	netlist
}

// Read reads binary or ASCII AIGER. The circuit must have no latches, and one output or bad state, which is conjoined
// with any constraints. Inputs keep their order. An error is a *stream.Diagnostic, in which name stands for the source.
func Read(r io.Reader, name string) (*Circuit, error) {
	p := reader{in: bufio.NewReader(r)}
	c, err := p.circuit()
	if err != nil {
		return nil, &stream.Diagnostic{File: name, Line: p.line, Cause: err.Error()}
	}
	return c, nil
}

func (p *reader) circuit() (*Circuit, error) {
	if err := p.readHeader(); err != nil {
		return nil, err
	}
	p.netlist = netlist{builder: NewBuilder(p.inputs), defined: map[int]*node{}}
	if p.format == Binary {
		p.implicit = p.inputs
	}
	for x := cnf.Var(0); p.format == ASCII && int(x) < p.inputs; x++ {
		wire, err := p.wires(1)
		if err == nil {
			err = p.define(wire[0], &node{wire: Input(x), state: built, line: p.line})
		}
		if err != nil {
			return nil, err
		}
	}
	var conditions []use
	for range 1 + p.constraints {
		wire, err := p.wires(1)
		if err != nil {
			return nil, err
		}
		conditions = append(conditions, use{wire[0], p.line})
	}
	for i := range p.gates {
		if err := p.readGate(i); err != nil {
			return nil, err
		}
	}
	if err := p.readEnd(); err != nil {
		return nil, err
	}
	c, line, err := p.build(conditions)
	p.line = line
	return c, err
}

func (p *reader) readHeader() error {
	start, err := p.in.Peek(len(Binary) + 1)
	p.line = 1
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	p.format = Format(strings.TrimRight(string(start), " \t"))
	if p.format != Binary && p.format != ASCII {
		return errors.New("expected an AIGER circuit, not compressed, which starts with aig or aag")
	}
	p.line = 0
	words, err := p.words()
	if err != nil {
		return err
	}
	const minCounts = 5
	counts := []*int{
		&p.nodes, &p.inputs, &p.latches, &p.outputs, &p.gates, &p.badStates, &p.constraints, &p.justiceClaims, &p.fairnessRules,
	}
	words = words[1:]
	if len(words) < minCounts || len(words) > len(counts) {
		return fmt.Errorf("expected %d to %d counts in the header", minCounts, len(counts))
	}
	for i, word := range words {
		*counts[i], err = number(word, cnf.MaxVars)
		if err != nil {
			return err
		}
	}
	switch {
	case p.latches > 0 || p.justiceClaims > 0 || p.fairnessRules > 0:
		return errors.New("this is a sequential circuit; unroll it first, as ABC's frames does")
	case p.outputs+p.badStates != 1:
		return fmt.Errorf("expected one output, found %d; ABC's orpos and andpos join several", p.outputs+p.badStates)
	case p.inputs+p.gates > p.nodes || p.format == Binary && p.inputs+p.gates != p.nodes:
		return errors.New("the header's first count does not fit its inputs and gates")
	}
	return nil
}

func number(word string, limit int) (int, error) {
	n, err := strconv.ParseUint(word, 10, 32)
	if err != nil || n > uint64(limit) {
		return 0, fmt.Errorf("expected a number up to %d, found %+.20q", limit, word)
	}
	return int(n), nil
}

// words reads a line. A line without an end may have lost digits, and so is an error.
func (p *reader) words() ([]string, error) {
	p.line++
	text, err := p.in.ReadSlice('\n')
	switch {
	case errors.Is(err, io.EOF):
		err = errCutShort
	case errors.Is(err, bufio.ErrBufferFull):
		err = errors.New("the line is too long")
	}
	return strings.Fields(string(text)), err
}

// wires reads a line of count wires.
func (p *reader) wires(count int) (wires [3]Lit, err error) {
	words, err := p.words()
	if err == nil && len(words) != count {
		err = fmt.Errorf("expected %d numbers on the line, found %d words", count, len(words))
	}
	for i := 0; i < count && err == nil; i++ {
		var n int
		n, err = number(words[i], 2*p.nodes+1)
		wires[i] = Lit(n)
	}
	return wires, err
}

func (p *reader) readGate(i int) (err error) {
	var wires [3]Lit
	if p.format == ASCII {
		wires, err = p.wires(len(wires))
	} else {
		wires, err = p.deltas(Lit(1+p.inputs+i) << 1)
	}
	if err != nil {
		return err
	}
	return p.define(wires[0], &node{inputs: gate(wires[1:]), line: p.line})
}

// deltas reads a binary gate: the differences from its own wire down to its first input, and on to its second.
func (p *reader) deltas(own Lit) (wires [3]Lit, err error) {
	wires[0] = own
	for i := range 2 {
		delta, err := binary.ReadUvarint(p.in)
		switch {
		case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
			return wires, errCutShort
		case err != nil || delta > uint64(wires[i]):
			return wires, fmt.Errorf("gate %d is damaged", own)
		}
		wires[i+1] = wires[i] - Lit(delta)
	}
	return wires, nil
}

// readEnd skips the symbol table, up to any comment. Anything else there would be more than the header counts.
func (p *reader) readEnd() error {
	for {
		text, err := p.in.ReadString('\n')
		p.line++
		text = strings.TrimSpace(text)
		switch {
		case text != "" && !strings.ContainsAny(text[:1], "iobc"):
			return fmt.Errorf("expected names or a comment after the last gate, found %+.20q", text)
		case errors.Is(err, io.EOF) || strings.HasPrefix(text, "c"):
			return nil
		case err != nil:
			return err
		}
	}
}

// A Format is one of the two encodings of AIGER. Its value is the word that opens the file.
type Format string

// The choices of Format.
const (
	Binary Format = "aig"
	ASCII  Format = "aag"
)

// Write writes the circuit.
func (c *Circuit) Write(w io.Writer, format Format) error {
	// The writer remembers its first error for Flush.
	out := bufio.NewWriter(w)
	_, err := fmt.Fprintf(out, "%s %d %d 0 1 %d\n", format, c.inputs+len(c.gates), c.inputs, len(c.gates))
	for x := cnf.Var(0); format == ASCII && int(x) < c.inputs && err == nil; x++ {
		_, err = fmt.Fprintln(out, Input(x))
	}
	_, _ = fmt.Fprintln(out, c.output)
	for i, g := range c.gates {
		if format == ASCII {
			_, _ = fmt.Fprintln(out, c.wire(i), g[0], g[1])
		} else {
			deltas := binary.AppendUvarint(out.AvailableBuffer(), uint64(c.wire(i)-g[0]))
			_, _ = out.Write(binary.AppendUvarint(deltas, uint64(g[0]-g[1])))
		}
	}
	return out.Flush()
}

// Package aiger reads and writes circuits as AIGER 1.9, text or binary, and writes its witnesses. Biere, Heljanko and
// Wieringa, "AIGER 1.9 and Beyond".
package aiger

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/stream"
)

// A Format is one of the two encodings of AIGER. Its value is the word that opens the file.
type Format string

// The choices of Format.
const (
	Binary Format = "aig"
	ASCII  Format = "aag"
)

// Opens reports whether a text begins as AIGER does.
func Opens(text string) bool {
	words := strings.Fields(text)
	return len(words) > 1 && (Format(words[0]) == Binary || Format(words[0]) == ASCII) && strings.Trim(words[1], "0123456789") == ""
}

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
	// text is the last line, without its end. ended says that it had one.
	text  []byte
	ended bool
	header
	netlist
	circuit aig.Circuit
	// ports has each wire of the circuit that is still in the file's numbering.
	ports []use
}

// Read reads a circuit, compressed or not. Its ports keep their order. An error is a *stream.Diagnostic, in which name
// stands for the source.
func Read(r io.Reader, name string) (*aig.Circuit, error) {
	text, err := stream.Unwrap(r)
	if err != nil {
		return nil, &stream.Diagnostic{File: name, Line: 1, Cause: err.Error()}
	}
	return ReadText(text, name)
}

// ReadText is Read for a file that has been unwrapped.
func ReadText(text io.Reader, name string) (*aig.Circuit, error) {
	p := reader{in: bufio.NewReader(text)}
	for _, part := range [...]func() error{p.readHeader, p.readInputs, p.readLatches, p.readPorts, p.readGates, p.readNames, p.connect} {
		if err := part(); err != nil {
			return nil, &stream.Diagnostic{File: name, Line: p.line, Cause: err.Error()}
		}
	}
	return &p.circuit, nil
}

func (p *reader) readHeader() error {
	const minCounts, shownBytes = 5, 64
	start, err := p.in.Peek(shownBytes)
	p.line = 1
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if words := strings.Fields(string(start)); len(words) > 0 {
		p.format = Format(words[0])
	}
	if p.format != Binary && p.format != ASCII {
		return errors.New("expected an AIGER circuit, which starts with aig or aag")
	}
	p.line = 0
	words, err := p.words()
	if err != nil {
		return err
	}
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
	switch defined := p.inputs + p.latches + p.gates; {
	case !p.ended:
		return errCutShort
	case p.justiceClaims > 0 || p.fairnessRules > 0:
		return errors.New("the circuit has liveness properties (justice or fairness), and psat checks only safety; " +
			"convert them first, as ABC's l2s does")
	case defined > p.nodes || p.format == Binary && defined != p.nodes:
		return errors.New("the header's first count does not fit its inputs, latches and gates")
	}
	p.graph = aig.NewGraph(p.inputs + p.latches)
	if p.format == Binary {
		p.implicit = aig.Node(p.inputs + p.latches)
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

// readLine sets text and ended. Lines of an ASCII file may end in LF, CRLF or CR.
func (p *reader) readLine() error {
	const longest = 1 << 16
	p.line++
	p.text, p.ended = p.text[:0], false
	for !p.ended {
		b, err := p.in.ReadByte()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case b == '\r' && p.format == Binary && p.line == 1:
			return errors.New("the line ends of this binary file were converted, which damages it; copy it as binary, or use an .aag file")
		case b == '\r' && p.format == ASCII:
			if next, _ := p.in.Peek(1); string(next) == "\n" {
				_, _ = p.in.Discard(1)
			}
			p.ended = true
		case b == '\n':
			p.ended = true
		case len(p.text) == longest:
			return errors.New("the line is too long")
		default:
			p.text = append(p.text, b)
		}
	}
	return nil
}

// words reads the next line that is not blank.
func (p *reader) words() ([]string, error) {
	for {
		if err := p.readLine(); err != nil {
			return nil, err
		}
		if words := strings.Fields(string(p.text)); len(words) > 0 {
			return words, nil
		}
		if !p.ended {
			return nil, errCutShort
		}
	}
}

// wires reads a line of fewest to most wires. One without an end is accepted only if it cannot have lost anything.
func (p *reader) wires(fewest, most int) (wires [3]aig.Lit, err error) {
	words, err := p.words()
	switch {
	case err != nil:
		return wires, err
	case !p.ended && len(words) < most:
		return wires, errCutShort
	case len(words) < fewest || len(words) > most:
		return wires, fmt.Errorf("expected %d numbers on the line, found %d words", min(max(len(words), fewest), most), len(words))
	}
	highest, last := 2*p.nodes+1, 0
	for i, word := range words {
		if last, err = number(word, highest); err != nil {
			return wires, err
		}
		wires[i] = aig.Lit(last)
	}
	if !p.ended && last > 0 && 10*last <= highest {
		return wires, errors.New("the circuit may be cut short: its last line has no end, and its last number may have lost digits")
	}
	return wires, nil
}

func (p *reader) readInputs() error {
	for x := cnf.Var(0); p.format == ASCII && int(x) < p.inputs; x++ {
		wires, err := p.wires(1, 1)
		if err == nil {
			err = p.define(wires[0], node{wire: aig.Source(x), state: built})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *reader) readLatches() error {
	for i := range p.latches {
		source := aig.Source(cnf.Var(p.inputs + i))
		own, next, reset, err := p.readLatch(source)
		if err != nil {
			return err
		}
		latch := aig.Latch{Reset: aig.Unknown}
		switch reset {
		case aig.False:
			latch.Reset = aig.Zero
		case aig.True:
			latch.Reset = aig.One
		case own:
		default:
			return fmt.Errorf("latch %d starts at %d; expected 0, 1, or its own number for an unknown value", own, reset)
		}
		p.circuit.Latches = append(p.circuit.Latches, latch)
		p.ports = append(p.ports, use{next, p.line})
	}
	return nil
}

// readLatch returns the wires of a latch's line. A binary file leaves out the first.
func (p *reader) readLatch(source aig.Lit) (own, next, reset aig.Lit, err error) {
	if p.format == Binary {
		wires, err := p.wires(1, 2)
		return source, wires[0], wires[1], err
	}
	wires, err := p.wires(2, 3)
	if err == nil {
		err = p.define(wires[0], node{wire: source, state: built})
	}
	return wires[0], wires[1], wires[2], err
}

func (p *reader) readPorts() error {
	for range p.outputs + p.badStates + p.constraints {
		wires, err := p.wires(1, 1)
		if err != nil {
			return err
		}
		p.ports = append(p.ports, use{wires[0], p.line})
	}
	return nil
}

func (p *reader) readGates() (err error) {
	for i := range p.gates {
		var wires [3]aig.Lit
		if p.format == ASCII {
			wires, err = p.wires(len(wires), len(wires))
		} else {
			wires, err = p.deltas(aig.Node(1 + p.inputs + p.latches + i).Lit())
		}
		if err == nil {
			err = p.define(wires[0], node{inputs: aig.Gate(wires[1:]), line: p.line})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// deltas reads a binary gate: the differences from its own wire down to its first input, and on to its second.
func (p *reader) deltas(own aig.Lit) (wires [3]aig.Lit, err error) {
	wires[0] = own
	for i := range 2 {
		delta, err := binary.ReadUvarint(p.in)
		switch {
		case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
			return wires, errCutShort
		case err != nil || delta > uint64(wires[i]):
			return wires, fmt.Errorf("gate %d is damaged", own)
		}
		wires[i+1] = wires[i] - aig.Lit(delta)
	}
	return wires, nil
}

// readNames reads the symbol table, up to any comment. Anything else there would be more than the header counts.
func (p *reader) readNames() error {
	const ctrlZ = "\x1a"
	counts := map[aig.PortKind]int{
		aig.InputPort: p.inputs, aig.LatchPort: p.latches, aig.OutputPort: p.outputs, aig.BadPort: p.badStates, aig.ConstraintPort: p.constraints,
	}
	p.circuit.Names = map[aig.Port]string{}
	for p.ended {
		if next, _ := p.in.Peek(2); len(next) > 0 && next[0] == 'c' && (len(next) == 1 || next[1] < '0' || next[1] > '9') {
			// The rest is read for the sake of a compression's checksum.
			_, err := io.Copy(io.Discard, p.in)
			return err
		}
		if err := p.readLine(); err != nil {
			return err
		}
		text := strings.TrimSpace(strings.TrimSuffix(string(p.text), ctrlZ))
		if text == "" {
			continue
		}
		label := strings.Fields(text)[0]
		kind := aig.PortKind(label[0])
		index, err := strconv.Atoi(label[1:])
		if _, known := counts[kind]; !known || err != nil {
			return fmt.Errorf("expected names or a comment after the last gate, found %+.20q", text)
		}
		if index < 0 || index >= counts[kind] {
			return fmt.Errorf("there is a name for %+.20q, but the header counts only %d of that kind", label, counts[kind])
		}
		port, name := aig.Port{Kind: kind, Index: index}, strings.TrimSpace(text[len(label):])
		if _, named := p.circuit.Names[port]; !named && name != "" {
			p.circuit.Names[port] = name
		}
	}
	return nil
}

// connect builds the gates, and gives the circuit its wires.
func (p *reader) connect() error {
	wires, line, err := p.build(p.ports)
	if err != nil {
		p.line = line
		return err
	}
	c := &p.circuit
	c.Graph = p.graph
	take := func(count int) (taken []aig.Lit) {
		taken, wires = wires[:count:count], wires[count:]
		return taken
	}
	for i, next := range take(p.latches) {
		c.Latches[i].Next = next
	}
	c.Outputs = take(p.outputs)
	c.Bad = take(p.badStates)
	c.Constraints = take(p.constraints)
	return nil
}

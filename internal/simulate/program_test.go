package simulate

import (
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/testkit"
)

func TestAssemblyAndGenericKernelsAgree(t *testing.T) {
	const slots = 6
	random := testkit.Rand(1)
	values := make([]bundle, slots)
	for range 200 {
		for s := range values {
			for i := range values[s] {
				values[s][i] = random.Uint64()
			}
		}
		instructions := make([]instruction, random.IntN(8))
		for i := range instructions {
			pick := func() slot { return slot(random.IntN(slots)) }
			instructions[i] = instruction{pick(), pick(), pick(), pick(), -random.Int32N(2), -random.Int32N(2)}
		}
		want := slices.Clone(values)
		executeGeneric(instructions, want)
		execute(instructions, values)
		if !slices.Equal(values, want) {
			t.Fatalf("the kernels differ on %+v", instructions)
		}
	}
}

func TestAFunctionsWireGivesItsTable(t *testing.T) {
	for seed := range 300 {
		random := testkit.Rand(seed)
		z := &circuit{inputs: random.IntN(9), known: map[gate]wire{}, meter: effort.Until(t.Context())}
		var inputs []wire
		for i := range z.inputs {
			inputs = append(inputs, inputWire(i))
		}
		wanted := make([]entry, 1<<z.inputs)
		for i := range wanted {
			wanted[i] = entry(random.IntN(2 + seed%2))
		}
		table := slices.Clone(wanted)
		z.require(z.function(table, inputs))
		m := newMachine(linearise(z))
		var last stage
		for _, last = range m.stages {
			execute(last.instructions, m.values)
		}
		for lane, want := range wanted {
			got := entry((m.values[last.alive][lane/64] ^ last.invert) >> (lane % 64) & 1)
			if got != table[lane] || want != free && got != want {
				t.Fatalf("seed %d: entry %d is %d, was reported as %d, and should be %d", seed, lane, got, table[lane], want)
			}
		}
	}
}

package xor

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAddingRowsKeepsTheColumnsOfExactlyOne(t *testing.T) {
	random := rand.New(rand.NewPCG(0, 0))
	for columns := 1; columns < 4*8*vectorBytes; columns += 37 {
		a, b := make(row, bytesFor(columns)), make(row, bytesFor(columns))
		var want []int
		for column := range columns {
			if random.IntN(2) == 0 {
				a.flip(column)
			}
			if random.IntN(2) == 0 {
				b.flip(column)
			}
			if a.has(column) != b.has(column) {
				want = append(want, column)
			}
		}
		a.add(b)
		if !slices.Equal(slices.Collect(a.ones()), want) {
			t.Fatalf("wrong sum of %d columns", columns)
		}
	}
}

func BenchmarkAdd(b *testing.B) {
	for _, length := range []int{8, 32, 64, 512, 4096} {
		for name, add := range map[string]func(row, row){"words": row.addWords, "vectors": row.addVectors} {
			b.Run(fmt.Sprint(length, "/", name), func(b *testing.B) {
				sum, other := make(row, length), make(row, length)
				for b.Loop() {
					add(sum, other)
				}
			})
		}
	}
}

//go:build !purego

package simulate

import "golang.org/x/sys/cpu"

func execute(instructions []instruction, values []bundle) {
	if cpu.X86.HasAVX2 {
		executeAVX2(instructions, values)
	} else {
		executeGeneric(instructions, values)
	}
}

//go:noescape
func executeAVX2(instructions []instruction, values []bundle)

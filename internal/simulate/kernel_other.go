//go:build !amd64 || purego

package simulate

func execute(instructions []instruction, values []bundle) { executeGeneric(instructions, values) }

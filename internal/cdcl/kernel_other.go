//go:build !(amd64 || arm64) || purego

package cdcl

// hasAssembly says that kernel is more than a call of its Go twin.
const hasAssembly = false

func kernel(e *Engine, budget Ticks) { e.kernelTwin(budget) }

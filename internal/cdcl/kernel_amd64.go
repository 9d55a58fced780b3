//go:build !purego

package cdcl

// hasAssembly says that runKernel is not the Go twin.
const hasAssembly = true

// kernel is kernelTwin in assembly.
//
//go:noescape
func kernel(e *Engine, budget Ticks)

func (e *Engine) runKernel(budget Ticks) {
	kernel(e, budget)
}

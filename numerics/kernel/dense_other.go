//go:build !amd64 || purego

package kernel

// Without assembly the level is always plainGo, which calls none of these.

const noAssembly = "kernel: this build has no assembly"

func multiplyPanel(*panel)                                          { panic(noAssembly) }
func transposeTiles(int, *float32, *float32, int, int, int, int)    { panic(noAssembly) }
func dotChunk(*float32, *float32, int) float64                      { panic(noAssembly) }
func axpyChunk(float32, *float32, *float32, int)                    { panic(noAssembly) }
func scaleChunk(float32, *float32, int)                             { panic(noAssembly) }
func multiplyLanes(*float32, *float32, *float32, *[8]int, bool)     { panic(noAssembly) }
func expChunk(*float32, int)                                        { panic(noAssembly) }
func tanhChunk(*float32, *float32, *float32, *float32, int)         { panic(noAssembly) }
func adamChunk(*float32, *float32, *float32, float32, float32, int) { panic(noAssembly) }
